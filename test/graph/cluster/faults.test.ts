import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { beforeAll, expect } from 'vitest'
import { LONG } from './graphs.ts'
import { atJob, damage, packsIn, startCluster, startRedis, submit, test } from './support.ts'

let alone
beforeAll(async () => {
  alone = await submit(LONG)
})

function expectWhole(run, trigger) {
  expect(trigger.hasFired).toBe(true)
  expect(run, run.stderr).toMatchObject({ status: 0, bits: alone.bits })
}

test.concurrent("a killed worker's job goes to another", async ({ onTestFinished }) => {
  const { addWorker, where } = await startCluster(onTestFinished)
  const kill = atJob('grid', 2, (child) => child.kill('SIGKILL'))
  await Promise.all([addWorker('doomed', kill), addWorker('other')])
  const run = await submit(LONG, where)
  expectWhole(run, kill)
  expect(run).toMatchObject({ inputBytes: alone.inputBytes, queue: { returned: 0 } })
})

test.concurrent('a job is delivered twice when its worker is only frozen', async ({ onTestFinished }) => {
  const { addWorker, where } = await startCluster(onTestFinished)
  let frozen
  const freeze = atJob('transpose', 1, (child) => {
    frozen = child
    child.kill('SIGSTOP')
  })
  const thaw = atJob('grid', 1, () => frozen.kill('SIGCONT'))
  await addWorker('frozen', { onLine: (...said) => freeze.onLine(...said) })
  const running = submit(LONG, where)
  while (!freeze.hasFired) await sleep(50)
  await addWorker('other', thaw)
  expectWhole(await running, thaw)
})

test.concurrent('Redis restarts and has forgotten everything', async ({ onTestFinished }) => {
  const { addWorker, where, port, stopRedis } = await startCluster(onTestFinished)
  const restart = atJob('grid', 3, () =>
    stopRedis()
      .then(() => sleep(1000))
      .then(() => startRedis(port, undefined, onTestFinished)),
  )
  await addWorker('a', restart)
  const run = await submit(LONG, where)
  expectWhole(run, restart)
  expect(run).toMatchObject({ inputBytes: alone.inputBytes, queue: { returned: 0 } })
})

test.concurrent('a submitter that is killed and started again does only the rest', async ({ onTestFinished }) => {
  const { addWorker, where } = await startCluster(onTestFinished)
  let submitter
  const kill = atJob('clean', 3, () => submitter.kill('SIGKILL'))
  await addWorker('a', kill)
  const { folder, status } = await submit(LONG, where, { onError: (_, child) => (submitter = child) })
  expect(status).toBe(null)
  const again = await submit(LONG, where, { folder })
  expectWhole(again, kill)
  expect(Object.keys(again.ran).filter((stage) => ['simulate', 'regrid', 'psf', 'dirty'].includes(stage))).toEqual([])
  expect(again.ran.minor ?? 0).toBeLessThan(alone.ran.minor)
})

test.concurrent('files of the shared store are damaged during the run', async ({ onTestFinished }) => {
  const { addWorker, where, remote } = await startCluster(onTestFinished)
  const spoil = (paths) => {
    for (const path of paths.filter((one) => !/draft|\.[0-9a-f-]{36}$/.test(one))) damage(path, [0.2, 0.4, 0.6])
  }
  const scratch = atJob('grid', 1, () => {
    const folder = join(remote, 'scratch', readdirSync(join(remote, 'scratch'))[0])
    spoil(readdirSync(folder).map((name) => join(folder, name)))
  })
  const packs = atJob('clean', 1, () => spoil(packsIn(remote)))
  const onLine = (...said) => [scratch, packs].map((trigger) => trigger.onLine(...said))
  await Promise.all([addWorker('a', { onLine }), addWorker('b', { onLine })])
  const run = await submit(LONG, where)
  expectWhole(run, packs)
  expect(run.queue.returned).toBeGreaterThan(0)
})
