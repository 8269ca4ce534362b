// Maps as a table with a row for each pixel.

import { toDirection } from '../sky/projection.ts'
import { DEGREE } from '../units/quantity.ts'
import type { SkyGrid } from './header.ts'
import type { Column } from './table.ts'

/** The digits that tell any two single-precision numbers apart. */
const SINGLE_DIGITS = 9

/** The place of each of the `chosen` pixels, in the maps and on the sky, and then each map's value. */
export function pixelColumns(
  grid: SkyGrid,
  maps: readonly (Omit<Column, 'values'> & { readonly pixels: Float32Array })[],
  chosen: readonly number[],
): Column[] {
  const { nx } = grid.geometry
  const [x, y] = [chosen.map((at) => at % nx), chosen.map((at) => Math.floor(at / nx))]
  const directions = x.map((column, row) => toDirection(grid, column, y[row]))
  const [longitude, latitude] = /^GAL/i.test(grid.centre.frame) ? ['l', 'b'] : ['ra', 'dec']
  return [
    { name: 'x', values: x },
    { name: 'y', values: y },
    { name: longitude, unit: 'deg', values: directions.map(({ ra }) => ra / DEGREE) },
    { name: latitude, unit: 'deg', values: directions.map(({ dec }) => dec / DEGREE) },
    ...maps.map(({ pixels, ...title }) => ({
      ...title,
      values: chosen.map((at) => Number(pixels[at].toPrecision(SINGLE_DIGITS))),
    })),
  ]
}
