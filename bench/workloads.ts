// Large planes: a disk's cube and its continuum, beside release 0.1.0, and how they use the cores.
import { copyFileSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parallelismOf } from './critical-path.ts'
import { DATA, dataSet, ROOT } from './inputs.ts'
import { type ParamValues, REPEATS, Workspace } from './measure.ts'
import { besideRelease, inTurns } from './release.ts'
import { atLeast, atMost, note, timeRow } from './table.ts'

/** These runs take many seconds each. */
const FEW = Math.min(REPEATS, 3)
const RELEASE_CUBE = join(DATA, 'bench-release')

/** Two cores against one, and what the trace says of more. */
export async function scaling(graph: string, settings: ParamValues, gain: number, parallelism?: number): Promise<void> {
  const files = new Set<string>()
  const onCores = (cores: number) => async () => {
    const space = new Workspace(settings, graph, { cores })
    const cold = await space.run()
    if (files.add(await space.bits(['pbcor.fits'])).size > 1) throw new Error('One core and two gave other bits.')
    return { cold }
  }
  const [one, two] = await inTurns([1, 2].map(onCores), FEW)
  timeRow('cold, on one core', one.cold)
  atLeast('times the time on two', one.cold.seconds / two.cold.seconds, gain)

  const space = new Workspace(settings, graph)
  const file = join(space.folder, 'trace.json')
  await space.run({}, ['--threads', '1', '--trace', file])
  const { work, path, ...parts } = parallelismOf(JSON.parse(readFileSync(file, 'utf8')))
  note(
    Object.entries({ work, ...parts })
      .map(([name, seconds]) => `${name} ${seconds.toFixed(2)} s`)
      .join(', '),
  )
  if (parallelism) atLeast('work over critical path', work / path, parallelism)
  note(
    `projected: ${[16, 64].map((cores) => `${(path + (work - path) / cores).toFixed(1)} s on ${cores} cores`).join(', ')}`,
  )
}

/** Keeps the release's cube, or checks this build's against it. The release is timed first. */
function compare(space: Workspace, build: string, threshold: number): void {
  if (build === ROOT) space.check('cube', `${RELEASE_CUBE}:${threshold}`)
  else copyFileSync(join(space.folder, 'pbcor.fits'), `${RELEASE_CUBE}.pbcor.fits`)
}

export async function disk(): Promise<void> {
  const vis = dataSet('long')
  const measure = async (build: string) => {
    const space = new Workspace({ vis }, 'disk', { build })
    const runs = { cold: await space.run(), '1.2 to 1 mJy': await space.run({ threshold: '1mJy' }) }
    compare(space, build, 1e-3)
    return runs
  }
  const { cold, '1.2 to 1 mJy': deeper } = await besideRelease(measure, { cold: 1.6, '1.2 to 1 mJy': 2.5 }, FEW)
  const cubeBytes = 20 * 4 * 2048 * 2048
  atMost('cubes of cache', cold.cacheBytes / cubeBytes, 3)
  atMost('cubes more for the threshold', (deeper.cacheBytes - cold.cacheBytes) / cubeBytes, 1)
  await scaling('disk', { vis }, 1.8, 16)
}

/** The disk in 200 planes, of which the brightest is asked for first after each tweak. */
export async function firstPlane(): Promise<void> {
  const space = new Workspace({ vis: dataSet('long'), start: '-30km/s', width: '0.35km/s', nchan: 200 }, 'disk')
  timeRow('200 planes, cold', await space.run())
  const deeper = await space.run({ threshold: '1mJy' }, ['--first-plane', '95'])
  timeRow('1.2 to 1 mJy', deeper)
  const seconds = Number(/^plane 95: .* after ([\d.]+) s$/m.exec(deeper.log)?.[1])
  atMost(`of the run until plane 95, in ${seconds} s`, seconds / deeper.seconds, 0.1)
}

export async function continuum(): Promise<void> {
  const vis = dataSet('long')
  const measure = async (build: string) => {
    const space = new Workspace({ vis }, 'continuum', { build })
    const cold = await space.run()
    compare(space, build, 1.5e-4)
    return { cold }
  }
  await besideRelease(measure, {}, FEW)
  await scaling('continuum', { vis }, 1.7, 8)
}
