// Release 0.1.0, which is timed beside this build. It is built once from the repository's history, outside the project.
import { execFileSync } from 'node:child_process'
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { DATA, ROOT } from './inputs.ts'
import { medianRun, REPEATS, type RunMeasurement } from './measure.ts'
import { atLeast, timeRow } from './table.ts'

const COMMIT = '8b16494'

export function releaseBuild(): string {
  const [folder, draft] = [join(DATA, 'release-0.1.0'), join(DATA, 'release.draft')]
  if (existsSync(folder)) return folder
  console.error(`Building release 0.1.0 in ${folder}`)
  rmSync(draft, { recursive: true, force: true })
  mkdirSync(draft, { recursive: true })
  execFileSync('tar', ['-x'], { cwd: draft, input: execFileSync('git', ['archive', COMMIT], { maxBuffer: 1e9 }) })
  for (const words of [['ci'], ['run', 'build']]) execFileSync('npm', words, { cwd: draft })
  renameSync(draft, folder)
  return folder
}

/** Each of some runs, by its name. */
export type Runs = Readonly<Record<string, RunMeasurement>>

/** Does each way's runs in turns, so that all meet the same changes in the machine's speed, and gives the medians. */
export async function inTurns(ways: readonly (() => Promise<Runs>)[], repeats: number = REPEATS): Promise<Runs[]> {
  const all = ways.map((): Runs[] => [])
  for (let turn = 0; turn < repeats; turn++) for (const [at, way] of ways.entries()) all[at].push(await way())
  return all.map((turns) =>
    Object.fromEntries(Object.keys(turns[0]).map((name) => [name, medianRun(turns.map((runs) => runs[name]))])),
  )
}

/** Times `measure` with the release and with this build. `gains` has each run's target, as a multiple of the release's speed. */
export async function besideRelease(
  measure: (build: string) => Promise<Runs>,
  gains: Readonly<Record<string, number>>,
  repeats?: number,
): Promise<Runs> {
  const [release, own] = await inTurns(
    [releaseBuild(), ROOT].map((build) => () => measure(build)),
    repeats,
  )
  for (const name of Object.keys(own)) {
    timeRow(`${name}, release 0.1.0`, release[name])
    timeRow(name, own[name])
    atLeast('times as fast as the release', release[name].seconds / own[name].seconds, gains[name] ?? 1)
  }
  return own
}
