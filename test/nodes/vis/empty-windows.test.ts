import { expect, test } from 'vitest'
import { concat, cvel, flagdata, listobs, readVis, split, uvcontsub } from '../../../app/library.ts'
import { rewrite } from '../../support/changed-sets.ts'
import { readRows } from '../../support/rows.ts'
import { copyOfTiny, project, TINY } from '../pipeline/support.ts'

const { compute } = project({ threads: 1 })

/** The tiny set, with a third window of one channel that no row uses. */
const listed = readVis(
  rewrite(copyOfTiny(), 'SPECTRAL_WINDOW', ({ rows }) => {
    const widths = Object.fromEntries(['CHAN_WIDTH', 'EFFECTIVE_BW', 'RESOLUTION'].map((name) => [name, [2e9]]))
    return { rows: [...rows, { ...rows[0], ...widths, NUM_CHAN: 1, CHAN_FREQ: [183e9] }] }
  }),
)

test.each([
  ['split', (vis) => split(vis, { spw: '*:5~20', scan: 2 })],
  ['flagdata', (vis) => flagdata(split(vis, { scan: 2 }), { spw: '0~2:5~20' })],
  ['cvel', (vis) => cvel(vis, { scan: 2, spw: vis === listed ? '0,2' : '0' })],
  ['fitspw', (vis) => uvcontsub(vis, { fitspw: '*:2~5;18~21', scan: 2 })],
  ['fitspec', (vis) => uvcontsub(vis, { fitspec: { '*': { '*': { chan: '2~5' } } }, scan: 2, datacolumn: 'data' })],
])('%s passes over a window without rows', async (_, task) => {
  const { values } = await compute([listed, readVis(TINY)].map((vis) => readRows(task(vis))))
  expect(values[0][0].rows).toEqual(values[1][0].rows)
})

test('a window must have the channels only if the other terms leave it rows', async () => {
  const vis = concat([split(listed, { spw: '0:0~2' }), split(listed, { spw: '1' })])
  const { values } = await compute(listobs(vis, { spw: '*:5~20', observation: 1 }))
  expect(values.spws.map(({ id }) => id)).toEqual([1])
  await expect(compute(listobs(vis, { spw: '*:5~20' }))).rejects.toThrow(/matches no channel of window 0/)
})
