// What collection takes depends on measured times. Here the losses are chosen by a seed, so that a fault recurs.
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { pack } from '../../cache/pack.ts'
import { chunkKey } from '../../cache/records.ts'
import { seal } from '../../cache/seal.ts'
import { fullHash } from '../../graph/keys.ts'
import { withStore } from '../../graph/with-store.ts'
import { project } from '../pipeline/support.ts'

function lose(store, { seed, bytes, records, makers = [] }) {
  const { root, artifacts, chunks, results, catalogue } = store.tables
  const isChosen = (share, name) => Number.parseInt(fullHash([seed, name]).slice(0, 4), 16) < share * 65536
  root.transactionSync(() => {
    for (const key of [...results.getKeys()]) {
      const { node, output } = store.result(key)
      if (isChosen(records, [node, JSON.stringify(output).length]))
        for (const table of [results, catalogue]) table.removeSync(key)
    }
    for (const hash of [...artifacts.getKeys()]) {
      const record = store.artifact(hash)
      if (record.kept && (isChosen(bytes, hash) || makers.includes(store.result(record.maker)?.node))) {
        chunks.removeSync(chunkKey(hash, 0))
        artifacts.putSync(hash, seal(hash, pack({ ...record, kept: false })))
      }
      if (!store.artifact(hash).kept && !results.doesExist(record.maker)) artifacts.removeSync(hash)
    }
  })
}

test('whichever bytes and records are lost, the exports are those of a cold run', async () => {
  const share = fc.constantFrom(0, 0.1, 0.5, 0.9, 1)
  const changes = [{ threshold: '60mJy' }, { threshold: '50mJy', perchanweightdensity: false }, { threshold: '40mJy' }]
  const cold = await Promise.all(changes.map(async (change) => (await project().reduce(change)).bits))
  const { folder, reduce } = project()
  await reduce()
  const loss = fc.record({ seed: fc.nat(), bytes: share, records: share, change: fc.nat(changes.length - 1) })
  const property = fc.asyncProperty(loss, async ({ change, ...chosen }) => {
    await withStore({ cache: join(folder, 'cache') }, (store) => lose(store, chosen))
    for (const name of ['cube', 'mom0', 'mom1']) rmSync(join(folder, `${name}.fits`))
    expect((await reduce(changes[change])).bits).toEqual(cold[change])
  })
  const only = (change, ...makers) => [{ seed: 0, bytes: 0, records: 0, change, makers }]
  // Parts that only a task can make again, and that it must then trust.
  const examples = [
    only(2, 'regrid.rows', 'widepsf', 'restore'),
    only(1),
    only(1, 'regrid', 'density', 'psf', 'widepsf', 'restore'),
  ]
  await fc.assert(property, { seed: 2, numRuns: 15, examples, endOnFailure: true })
})
