import { rmSync } from 'node:fs'
import { join } from 'node:path'
import type { DataColumn } from '../../../vis/file.ts'
import type { Numbers } from '../../casacore/values.ts'
import type { NewColumn, Storage } from '../../casacore/write/description.ts'
import { reserveStandard, reserveTiled } from '../../casacore/write/reserve.ts'
import { type StripWriter, standardStrip, tiledStrip } from '../../casacore/write/strip.ts'
import { DATA_COLUMNS } from '../measurement-set.ts'
import type { MainLayout, RowPlacement } from './layout.ts'
import { mainColumns } from './schema.ts'

const SPECTRUM_COLUMNS = ['WEIGHT_SPECTRUM', 'SIGMA_SPECTRUM']

const isTiled = ({ axes, shape }: NewColumn): boolean => axes > 0 && !shape

/** Makes the main table's files, full of zeros. They have room for spectra of weights, which cost nothing if unused. */
export function reserveMain(
  folder: string,
  layout: MainLayout,
  present: readonly DataColumn[],
  uvwFrame?: string,
): Storage[] {
  const { rowCount, shapes, spans } = layout
  const absent: string[] = Object.entries(DATA_COLUMNS).flatMap(([key, name]) =>
    present.includes(key as DataColumn) ? [] : [name],
  )
  return mainColumns(uvwFrame).flatMap((column, sequence) => {
    if (absent.includes(column.name)) return []
    if (!isTiled(column)) return [reserveStandard(folder, sequence, column, rowCount)]
    if (column.name === 'FLAG_CATEGORY') return [reserveTiled(folder, sequence, column, rowCount, [], [])]
    const cells = shapes.map(({ correlations, channels }) => [correlations, channels].slice(0, column.axes))
    return [reserveTiled(folder, sequence, column, rowCount, cells, spans)]
  })
}

/** Removes the spectra of weights, and gives what is left. */
export function dropSpectra(folder: string, { shapes }: MainLayout, storages: readonly Storage[]): Storage[] {
  const spectra = storages.filter(({ columns }) => SPECTRUM_COLUMNS.includes(columns[0].name))
  for (const { sequence } of spectra) {
    const strips = [standardStrip(sequence), ...shapes.map((_, shape) => tiledStrip(sequence, shape))]
    for (const { file } of strips) rmSync(join(folder, file))
  }
  return storages.filter((storage) => !spectra.includes(storage))
}

/** Writes columns of a block, by name, each as an array of that column's type. */
export type PutColumns = (values: Readonly<Record<string, Numbers>>) => void

export function blockWriter(writer: StripWriter, { shape, pieces }: RowPlacement, rows: number): PutColumns {
  const columns = mainColumns()
  return (named) => {
    for (const [name, values] of Object.entries(named)) {
      const sequence = columns.findIndex((column) => column.name === name)
      const tiled = isTiled(columns[sequence])
      const strip = tiled ? tiledStrip(sequence, shape) : standardStrip(sequence)
      const width = values.length / rows
      for (let piece = 0, at = 0; piece < pieces.length; at += pieces[piece] * width, piece += 3) {
        writer.write(strip, pieces[piece + (tiled ? 2 : 1)] * width, values.subarray(at, at + pieces[piece] * width))
      }
    }
  }
}
