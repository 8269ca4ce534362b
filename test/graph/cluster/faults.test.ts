import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { beforeAll, expect } from 'vitest'
import { LONG } from './graphs.ts'
import { damage, packsIn, startCluster, startRedis, startWorker, submit, test } from './support.ts'

let alone
beforeAll(async () => {
  alone = await submit(LONG)
})

/** Calls `act` once, when a worker has taken its `count`th job of a stage. */
function atJob(stage, count, act) {
  const trigger = { hasFired: false }
  trigger.onLine = (text, child) => {
    if (trigger.hasFired || text.split(`\n${stage}: `).length <= count) return
    trigger.hasFired = true
    act(child)
  }
  return trigger
}

function expectWhole(run, trigger) {
  expect(trigger.hasFired).toBe(true)
  expect(run, run.stderr).toMatchObject({ status: 0, bits: alone.bits })
}

test("a killed worker's job goes to another", async () => {
  const { where } = await startCluster()
  const kill = atJob('grid', 2, (child) => child.kill('SIGKILL'))
  await Promise.all([startWorker(where, 'doomed', kill), startWorker(where, 'other')])
  const run = await submit(LONG, where)
  expectWhole(run, kill)
  expect(run).toMatchObject({ inputBytes: alone.inputBytes, queue: { returned: 0 } })
})

test('a job is delivered twice when its worker is only frozen', async () => {
  const { where } = await startCluster()
  let frozen
  const freeze = atJob('transpose', 1, (child) => {
    frozen = child
    child.kill('SIGSTOP')
  })
  const thaw = atJob('grid', 1, () => frozen.kill('SIGCONT'))
  await startWorker(where, 'frozen', { onLine: (...said) => freeze.onLine(...said) })
  const running = submit(LONG, where)
  while (!freeze.hasFired) await sleep(50)
  await startWorker(where, 'other', thaw)
  expectWhole(await running, thaw)
})

test('Redis restarts and has forgotten everything', async () => {
  const { where, port, stopRedis } = await startCluster()
  const restart = atJob('grid', 3, () =>
    stopRedis()
      .then(() => sleep(1000))
      .then(() => startRedis(port)),
  )
  await startWorker(where, 'a', restart)
  const run = await submit(LONG, where)
  expectWhole(run, restart)
  expect(run).toMatchObject({ inputBytes: alone.inputBytes, queue: { returned: 0 } })
})

test('a submitter that is killed and started again does only the rest', async () => {
  const { where } = await startCluster()
  let submitter
  const kill = atJob('clean', 3, () => submitter.kill('SIGKILL'))
  await startWorker(where, 'a', kill)
  const { folder, status } = await submit(LONG, where, { onError: (_, child) => (submitter = child) })
  expect(status).toBe(null)
  const again = await submit(LONG, where, { folder })
  expectWhole(again, kill)
  expect(Object.keys(again.ran).filter((stage) => ['simulate', 'regrid', 'psf', 'dirty'].includes(stage))).toEqual([])
  expect(again.ran.minor ?? 0).toBeLessThan(alone.ran.minor)
})

test('files of the shared store are damaged during the run', async () => {
  const { where, remote } = await startCluster()
  const spoil = (paths) => {
    for (const path of paths.filter((one) => !/draft|\.[0-9a-f-]{36}$/.test(one))) damage(path, [0.2, 0.4, 0.6])
  }
  const scratch = atJob('grid', 1, () => {
    const folder = join(remote, 'scratch', readdirSync(join(remote, 'scratch'))[0])
    spoil(readdirSync(folder).map((name) => join(folder, name)))
  })
  const packs = atJob('clean', 1, () => spoil(packsIn(remote)))
  const onLine = (...said) => [scratch, packs].map((trigger) => trigger.onLine(...said))
  await Promise.all([startWorker(where, 'a', { onLine }), startWorker(where, 'b', { onLine })])
  const run = await submit(LONG, where)
  expectWhole(run, packs)
  expect(run.queue.returned).toBeGreaterThan(0)
})
