import * as Effect from 'effect/Effect'
import { defineTask } from '../../graph/define-task.ts'
import { prepareAll } from '../../nodes/kit/blocks/pass.ts'
import { readBlock } from '../../nodes/kit/blocks/source.ts'
import { scoped } from '../../src/kernels/heap.ts'

function rowsOfChunk({ sources, times, rows, ...ids }, { details, channels, correlations, ...chunk }) {
  if (rows !== chunk.rows) throw new Error(`A block of ${rows} rows gave ${chunk.rows}.`)
  const cells = channels * correlations
  const cut = (array, row, size) => [...array.subarray(row * size, (row + 1) * size)]
  return Array.from({ length: rows }, (_, row) => ({
    ...ids,
    ...Object.fromEntries(Object.entries(details).map(([name, column]) => [name, column[row]])),
    uvw: cut(details.uvw, row, 3),
    data: cut(chunk.data, row, 2 * cells),
    flags: cut(chunk.flags, row, cells),
    weights: cut(chunk.weights, row, chunk.hasSpectrum ? cells : correlations),
  }))
}

/** A target whose value is, for each set, its subtables and every row of one column, as plain numbers. */
export const readRows = (vis, column = 'data') => readRowsTask({ vis, column })

const readRowsTask = defineTask({
  name: 'readRows',
  cached: false,
  run: ({ vis, column }, _, context) =>
    Effect.forEach(vis.sets, (set) => {
      const blocks = context.work.load(set.blocks)
      const sources = blocks.map((block) => block.sources[column])
      return Effect.map(prepareAll(context, sources), (prepared) => ({
        sources,
        meta: context.work.load(set.meta),
        rows: prepared.flatMap((source, index) =>
          scoped(() => rowsOfChunk(blocks[index], readBlock(context.work, source))),
        ),
      }))
    }),
})
