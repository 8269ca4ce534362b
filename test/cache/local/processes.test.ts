import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { withStore } from '../../../graph/store/with-store.ts'
import { packageFile } from '../../../src/package-file.ts'
import { OWN_PROCESS } from '../../app/cli/command.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ask, bitsIn, coldRun, computed, graphFolder, RUN, removeExports, seeded, succeed } from './support.ts'

const KILLS = Number(process.env.RECUBE_KILLS ?? 8)

// The kills are spread over its time, so it starts as the killed runs do.
const cold = await coldRun(OWN_PROCESS)

/** Kills a run so long after it has made its cache's folder. Tells whether it was still running, and how long it ran. */
async function killedRun(folder, milliseconds) {
  const env = { ...process.env, RECUBE_CACHE: '' }
  const child = spawn(process.execPath, [packageFile('dist', 'cli.js'), ...RUN], { cwd: folder, env, stdio: 'ignore' })
  let start
  const watch = setInterval(() => {
    if (!existsSync(join(folder, '.recube/format.json'))) return
    clearInterval(watch)
    start = performance.now()
    setTimeout(() => child.kill('SIGKILL'), milliseconds)
  }, 1)
  const [, signal] = await once(child, 'exit')
  clearInterval(watch)
  return { wasKilled: signal === 'SIGKILL', lasted: performance.now() - start }
}

test(`a run that is killed at any of ${KILLS} moments spoils nothing`, { timeout: 30_000 * KILLS }, async () => {
  const [folder, random] = [graphFolder(), seeded(20_250_101)]
  const cache = join(folder, '.recube')
  let [span, kills, resumed] = [1000 * cold.seconds, 0, 0]
  while (kills < KILLS) {
    rmSync(cache, { recursive: true, force: true })
    removeExports(folder)
    // One moment from each equal part of the run. A run that ends first is tried again, sooner.
    const { wasKilled, lasted } = await killedRun(folder, (span * (kills + random())) / KILLS)
    if (!wasKilled) {
      span = 0.95 * Math.min(span, lasted)
      continue
    }
    kills++
    for (const [index, bits] of bitsIn(folder).entries()) expect([undefined, cold.bits[index]]).toContain(bits)
    expect((await succeed(folder, ['cache', 'verify'])).damaged).toEqual([])
    const finished = await withStore(
      { cache },
      (store) => [...store.tables.results.getKeys()].filter((key) => store.result(key).node.endsWith('minor')).length,
    )
    const next = await succeed(folder, RUN)
    expect(next.stages.minor.computed).toBe(cold.stages.minor.computed - finished)
    if (computed(next) < computed(cold)) resumed++
    expect(bitsIn(folder)).toEqual(cold.bits)
  }
  expect(resumed).toBeGreaterThan(0)
})

test('four processes that start at once on no cache all give the same bits', async () => {
  const [cache, folders] = [join(scratchFolder(), 'new'), [0, 1, 2, 3].map(() => graphFolder())]
  await Promise.all(folders.map((folder) => succeed(folder, [...RUN, '--cache', cache], OWN_PROCESS)))
  for (const folder of folders) expect(bitsIn(folder)).toEqual(cold.bits)
  await succeed(folders[0], ['cache', 'verify', '--cache', cache])
  expect(readdirSync(join(cache, 'running'))).toEqual([])
})

test('four processes on one cache give the same bits while it is collected to nothing', async () => {
  const [cache, folders] = [scratchFolder(), [0, 1, 2, 3].map(() => graphFolder())]
  await succeed(graphFolder(), [...RUN, '--cache', cache])
  let isRunning = true
  const runs = Promise.all(
    folders.map(async (folder, index) => {
      await new Promise((resolve) => setTimeout(resolve, 150 * index))
      return ask(folder, [...RUN, '--cache', cache], OWN_PROCESS)
    }),
  ).finally(() => {
    isRunning = false
  })
  const collections = []
  while (isRunning) collections.push(await succeed(cache, ['cache', 'gc', '--max-size', '0', '--cache', cache]))
  for (const { status, stderr } of await runs) expect(status, stderr).toBe(0)
  for (const folder of folders) expect(bitsIn(folder)).toEqual(cold.bits)
  expect(collections.some(({ bytesAfter, bytesBefore }) => bytesAfter < bytesBefore)).toBe(true)
  await succeed(cache, ['cache', 'verify', '--cache', cache])
})
