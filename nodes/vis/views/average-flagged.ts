// Finding the rows that `keepflags: false` keeps.
import { defineStage } from '../../../graph/core/stage.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { isWhollyFlagged } from '../../../src/vis/average/weights.ts'
import type { RowRuns } from '../../../src/vis/file.ts'
import { runsWhere } from '../../../src/vis/take-rows.ts'
import { prepareSource } from '../../kit/blocks/prepare.ts'
import { readBlock, whileUnchanged } from '../../kit/blocks/source.ts'
import type { BlockSource } from '../../kit/blocks/vis.ts'

const unflaggedRows = defineStage({
  name: 'unflagged rows',
  version: 1,
  run: (source: BlockSource, work): RowRuns =>
    scoped(() => {
      const chunk = whileUnchanged(work, [source], () => readBlock(work, source))
      return runsWhere(chunk.rows, (row) => !isWhollyFlagged(chunk, row))
    }),
})

/** It looks at each source straight after pinning it, while its data are still in memory. */
export const findUnflaggedRows = defineStage({
  name: 'find unflagged rows',
  version: 1,
  cached: false,
  run: (sources: readonly BlockSource[], work): RowRuns[] =>
    whileUnchanged(work, sources, () => sources.map((source) => work.call(unflaggedRows, prepareSource(work, source)))),
})
