// The closing table.

import { oneLine } from '../../graph/explain/format.ts'
import { formatSize } from '../../graph/parameters/sizes.ts'
import type { Report } from '../../graph/report/report.ts'
import { plural } from '../../system/plural.ts'
import { formatSeconds } from './progress.ts'
import { shownPath } from './source-text.ts'

/** Threads finish in any order, so the order of rows is fixed here. Users' nodes go before the exports. */
const PIPELINE =
  'simulate split average contsub regrid density psf dirty widepsf mask automask minor major residual restore pbcor moments'.split(
    ' ',
  )

function rank(stage: string): number {
  if (stage === 'export') return PIPELINE.length + 1
  return PIPELINE.includes(stage) ? PIPELINE.indexOf(stage) : PIPELINE.length
}

export function inPipelineOrder(stages: Report['stages']): Report['stages'] {
  return Object.fromEntries(Object.entries(stages).sort(([one], [other]) => rank(one) - rank(other)))
}

/** Lines up rows of cells: the first column to the left, and the rest to the right. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)))
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column])
  return rows.map((row) => row.map(pad).join('  ').trimEnd())
}

function sharingLines({ remote, queue }: Report): string[] {
  if (!remote) return []
  const moved = `shared store: ${formatSize(remote.fetchedBytes)} fetched, ${formatSize(remote.pushedBytes)} added`
  return queue ? [moved, `queue: ${queue.jobs} jobs on ${Object.keys(queue.workers).length} workers`] : [moved]
}

/** @param values Lines that give the targets' values. */
export function summary(report: Report, seconds: number, values: readonly string[] = []): string {
  const { stages, outputs, images, warnings, why } = report
  const rows = Object.entries(inPipelineOrder(stages)).map(([stage, count]) => [
    stage,
    String(count.computed),
    String(count.reused),
    count.computed > 0 ? formatSeconds(count.seconds) : '',
  ])
  const about = new Map(images.map(({ path, text }) => [path, `: ${oneLine(text)}`]))
  const files = outputs.map(
    ({ path, written }) => `${written ? 'wrote    ' : 'unchanged'} ${shownPath(path)}${about.get(path) ?? ''}`,
  )
  const caveat = warnings.length === 0 ? '' : `, with ${plural(warnings.length, 'warning')}`
  const counts = rows.length > 0 ? [...table([['stage', 'computed', 'reused', 'time'], ...rows]), ''] : []
  const cause = why && rows.length > 0 ? [why, ''] : []
  return [
    ...cause,
    ...counts,
    ...sharingLines(report),
    ...files.sort(),
    ...values,
    `Done in ${formatSeconds(seconds)}${caveat}.`,
    '',
  ].join('\n')
}
