// The primary beam of a baseline: the product of its two dishes' voltage patterns.

import type { Geometry } from '../../image/header.ts'
import { TABLE_ENTRIES, tableOf } from '../../image/primary-beam.ts'
import type { Dish } from '../../image/primary-beam-model.ts'
import { divided } from '../../kernels/divide.ts'
import { floats, scoped, zeroed } from '../../kernels/heap.ts'
import { KernelCache } from '../../kernels/kernel-cache.ts'
import { hypot, square } from '../../kernels/math.ts'
import type { PixelWindow } from '../gridding/gridder.ts'

const applyRadialPattern = divided('applyRadialPattern')

/** A minimum of power below this is a null, beyond which the voltage has the other sign. */
const NULL_POWER = 1e-6

/** Where some baselines looked, and with what. */
export interface Pointing {
  readonly dishes: readonly [Dish, Dish]
  /** In pixels counted from 0. */
  readonly centre: readonly [x: number, y: number]
}

/** The radius at 1 GHz, in radians, beyond which the pattern is zero: about the first null of the wider beam. */
export const reachOf = ([first, second]: Pointing['dishes']): number => Math.max(first.reach, second.reach)

/** A dish's voltage at each of TABLE_ENTRIES steps out to `reach`. */
function voltages(dish: Dish, reach: number): Float64Array {
  const powers = tableOf({ ...dish, reach })
  let sign = 1
  return Float64Array.from({ length: TABLE_ENTRIES }, (_, at) => {
    const power = powers[at]
    if (power < NULL_POWER && power < powers[at - 1] && power <= powers[at + 1]) sign = -sign
    return sign * Math.sqrt(power)
  })
}

const lastTables = new KernelCache<Float32Array>(16)

function productOf(dishes: Pointing['dishes'], frequency: number): Float32Array {
  const tuned = dishes.map((dish) => (dish.measuredAt ? { ...dish, measuredAt: frequency } : dish))
  return lastTables.get(JSON.stringify(tuned), () => {
    const [first, second] = tuned.map((dish) => voltages(dish, reachOf(dishes)))
    const table = zeroed(floats(TABLE_ENTRIES + 1))
    for (let entry = 0; entry < TABLE_ENTRIES; entry++) table[entry] = first[entry] * second[entry]
    return table
  })
}

const entriesPerRadian = (dishes: Pointing['dishes'], frequency: number): number =>
  ((frequency / 1e9) * (TABLE_ENTRIES - 1)) / reachOf(dishes)

/** The radius, in radians, at which the pattern first falls below `level`. */
export const radiusOf = (dishes: Pointing['dishes'], frequency: number, level: number): number =>
  productOf(dishes, frequency).findIndex((own) => own < level) / entriesPerRadian(dishes, frequency)

/** The radius, in radians, beyond which the pattern's size is never above `level`. */
export const outerRadiusOf = (dishes: Pointing['dishes'], frequency: number, level: number): number =>
  (productOf(dishes, frequency).findLastIndex((own) => Math.abs(own) > level) + 1) / entriesPerRadian(dishes, frequency)

/** The pattern at a few places, which are in pixels. */
export function levelsAt(
  places: readonly Pointing['centre'][],
  { dishes, centre }: Pointing,
  frequency: number,
  { cellX, cellY }: Geometry,
): number[] {
  const [table, scale] = [productOf(dishes, frequency), entriesPerRadian(dishes, frequency)]
  return places.map(([x, y]) => {
    const radius = hypot((x - centre[0]) * cellX, (y - centre[1]) * cellY)
    return table[Math.min(TABLE_ENTRIES, Math.floor(radius * scale))]
  })
}

/** The pattern over a box of the image's pixels, in the kernels' memory. */
export function patternOver(
  { firstX, firstY, width, height }: PixelWindow,
  { dishes, centre }: Pointing,
  frequency: number,
  { cellX, cellY }: Geometry,
): Float32Array {
  const table = productOf(dishes, frequency)
  const levels = floats(width * height)
  const scale = entriesPerRadian(dishes, frequency)
  const squares = (count: number, first: number, cell: number): Float32Array => {
    const values = zeroed(floats(count + 3))
    for (let index = 0; index < count; index++) values[index] = square((first + index) * cell * scale)
    return values
  }
  scoped(() => {
    const [alongX, alongY] = [squares(width, firstX - centre[0], cellX), squares(height, firstY - centre[1], cellY)]
    const rows = { items: height, nanoseconds: width }
    applyRadialPattern(rows, levels, width, alongX, alongY, table, TABLE_ENTRIES, -Infinity, 0)
  })
  return levels
}

/** The pattern at one pixel. */
export const patternAt = (x: number, y: number, pointing: Pointing, frequency: number, geometry: Geometry): number =>
  levelsAt([[x, y]], pointing, frequency, geometry)[0]
