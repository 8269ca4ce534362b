import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect } from 'vitest'
import { writeFiles } from '../../app/cli/command.ts'
import { WIDE } from './graphs.ts'
import { atJob, startCluster, submit, test } from './support.ts'

let alone
beforeAll(async () => {
  alone = await submit(WIDE)
})

/** Exports the cube again, from a cache that has it. */
async function exportAgain(where) {
  rmSync(join(alone.folder, 'cube.fits'))
  const run = await submit(WIDE, where, { folder: alone.folder })
  expect(run, run.stderr).toMatchObject({
    status: 0,
    bits: alone.bits,
    outputs: alone.outputs,
    warnings: alone.warnings,
  })
  expect(readdirSync(run.folder).filter((name) => name.includes('draft'))).toEqual([])
  return run
}

/** The options of a worker that runs `code` whenever it opens a draft in the graph's folder, at `path`. */
function onOpening(code) {
  const script = `const fs = require('node:fs')
    const open = fs.openSync
    fs.openSync = (path, ...rest) => {
      if (String(path).startsWith(${JSON.stringify(join(alone.folder, '.recube-draft'))})) { ${code} }
      return open(path, ...rest)
    }`
  return { env: { NODE_OPTIONS: `--require ${join(writeFiles({ 'mount.cjs': script }), 'mount.cjs')}` } }
}

test('a worker writes the planes, and an export does not wait for one that has gone', async () => {
  const { addWorker, where } = await startCluster()
  const leave = atJob('exportfits.planes', 3, (child) => child.kill('SIGKILL'))
  await addWorker('a', { ...leave, words: ['--timeout', '1s'] })
  const shared = await exportAgain([...where, '--trace', 'trace.json'])
  const { traceEvents } = JSON.parse(readFileSync(join(shared.folder, 'trace.json'), 'utf8'))
  const jobs = traceEvents.filter(({ cat, ph }) => cat === 'job' && ph === 'b')
  expect(jobs).toMatchObject(Array(2).fill({ name: 'exportfits.planes', args: { worker: 'a', units: 1 } }))
  expect([shared.queue.workers, shared.queue.returned, leave.hasFired]).toEqual([{ a: 2 }, 0, false])
  expect(shared.stderr).not.toContain('cannot write in')
  expect([(await exportAgain(where)).queue.returned > 0, leave.hasFired]).toEqual([true, true])
  expect((await exportAgain(where)).queue).toMatchObject({ jobs: 0, returned: 0 })
})

test.each([
  ['cannot see the folder', "path += '.absent'"],
  ['writes to a copy of its own', "fs.copyFileSync(path, (path = require('node:path').basename(path)))"],
])('the run writes the planes itself if a worker %s', async (_, code) => {
  const { addWorker, where } = await startCluster()
  await addWorker('a', onOpening(code))
  const { stderr, queue } = await exportAgain(where)
  expect([stderr, queue.workers]).toEqual([expect.stringContaining('Some workers cannot write in'), { a: 2 }])
})
