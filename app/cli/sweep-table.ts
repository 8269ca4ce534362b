// The table that ends a sweep: one for each image, with a row for each combination.

import type { Figures } from '../../src/image/figures.ts'
import { valueText } from '../explore/combinations.ts'
import type { SweepRow } from '../explore/sweep.ts'
import { shownPath } from './source-text.ts'
import { table } from './summary.ts'

export const describeParams = (params: SweepRow['params']): string =>
  Object.entries(params)
    .map(([name, value]) => `${name}=${valueText(value)}`)
    .join(' ')

const figure = (value: number | null, unit: string): string =>
  value === null ? '-' : `${value.toPrecision(4)} ${unit}`.trim()

function cellsOf({ beam, rms, peak, flux, unit, fluxUnit }: Figures): string[] {
  const shape = beam ? `${beam.major.toPrecision(3)}" x ${beam.minor.toPrecision(3)}", ${beam.pa.toFixed(1)} deg` : '-'
  return [shape, figure(rms, unit), figure(peak, unit), figure(flux, fluxUnit)]
}

export function sweepTable(rows: readonly SweepRow[]): string[] {
  const names = Object.keys(rows[0].params)
  const values = ({ params }: SweepRow): string[] => names.map((name) => valueText(params[name]) || "''")
  const example = rows.find(({ images }) => images.length > 0)
  if (!example)
    return ['', ...table([[...names, 'run'], ...rows.map((row) => [...values(row), row.ok ? 'done' : 'failed'])])]
  return example.images.flatMap(({ file }, index) => [
    '',
    file ? shownPath(file).replace(`.${example.label}`, '.*') : `image ${index + 1}`,
    ...table([
      [...names, 'beam', 'rms', 'peak', 'flux'],
      ...rows.map((row) => [
        ...values(row),
        ...(row.images[index] ? cellsOf(row.images[index]) : [row.ok ? '-' : 'failed', '-', '-', '-']),
      ]),
    ]),
  ])
}
