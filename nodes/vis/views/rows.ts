import { countRows } from '../../../src/formats/ms/row-runs.ts'
import { timeRuns } from '../../../src/vis/details.ts'
import type { RowRuns } from '../../../src/vis/file.ts'
import { takeDetails, takeRows } from '../../../src/vis/take-rows.ts'
import { mapSources } from '../../kit/blocks/renumber.ts'
import { readDetails, readSource } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'
import type { Block } from '../../kit/blocks/vis.ts'

const rowsStep = blockView({
  name: 'rows',
  version: 1,
  read: ([source], runs: RowRuns, work) => takeRows(readSource(work, source), runs),
  details: ([source], runs, work) => takeDetails(readDetails(work, source), runs),
})

/** The time stamp of each row, without reading anything. */
export function rowTimes({ rows, times }: Block): Float64Array {
  const all = new Float64Array(rows)
  for (let run = 0, at = 0; run < times.length; at += times[run + 1], run += 2) {
    all.fill(times[run], at, at + times[run + 1])
  }
  return all
}

/** The block with only these of its rows, counted from its first; nothing if there are none. */
export function withRows(block: Block, runs: RowRuns): Block[] {
  const rows = countRows(runs)
  if (rows === 0 || rows === block.rows) return rows === 0 ? [] : [block]
  const all = rowTimes(block)
  const taken: number[] = []
  for (let run = 0; run < runs.length; run += 2)
    for (const time of all.subarray(runs[run], runs[run] + runs[run + 1])) taken.push(time)
  return [
    { ...block, rows, times: timeRuns(taken), sources: mapSources(block.sources, (source) => rowsStep(source, runs)) },
  ]
}
