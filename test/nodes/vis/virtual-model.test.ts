import { expect, test } from 'vitest'
import { exportms, flagdata, predict, readVis, split, uvsub } from '../../../app/library.ts'
import { textKeyword } from '../../../src/formats/casacore/write/record.ts'
import { rewrite } from '../../support/changed-sets.ts'
import { readRows } from '../../support/rows.ts'
import { project, TINY } from '../pipeline/support.ts'

test('MODEL_DATA is refused for a field whose model is virtual, and serves for the others', async () => {
  const { compute } = project({ threads: 1 })
  const small = split(readVis(TINY), { spw: '0:0~1' })
  const { values: path } = await compute(exportms(predict(small, { flux: '1Jy' }), { outputvis: 'stale.ms' }))
  const residuals = (field) => readRows(split(uvsub(readVis(path)), { field }))
  const [before] = (await compute([residuals(0), residuals(1)])).values
  rewrite(path, 'SOURCE', () => ({ keywords: new Map([['definedmodel_field_1', textKeyword('model_1')]]) }))
  expect((await compute(residuals(0))).values[0].rows).toEqual(before[0].rows)
  const vis = readVis(path)
  const [{ rows }] = (await compute(readRows(predict(vis, { flux: '2Jy' }), 'model'))).values
  expect(rows.at(-1).data.slice(0, 2)).toEqual([2, 0])
  const users = [
    residuals(1),
    readRows(split(vis, { datacolumn: 'model' })),
    readRows(flagdata(vis, { mode: 'clip', datacolumn: 'residual_data', clipminmax: [0, 1] })),
    exportms(vis, { outputvis: 'again.ms' }),
  ]
  for (const user of users) await expect(compute(user)).rejects.toThrow(/virtual model for field 1 \(Disk\)/)
})
