// The primary beam of a baseline: the product of its two dishes' voltage patterns.
import type { PixelWindow } from '../gridding/gridder.ts'
import type { Geometry } from '../image/header.ts'
import { tableOf } from '../image/primary-beam.ts'
import type { Dish } from '../image/primary-beam-model.ts'
import { floats, hold, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { square } from '../kernels/math.ts'

const applyRadialPattern = kernel('applyRadialPattern')

const ENTRIES = 10_000
/** A least power below this is a null, beyond which the voltage has the other sign. */
const NULL_POWER = 1e-6

/** Where some baselines looked, and with what. */
export interface Pointing {
  readonly dishes: readonly [Dish, Dish]
  /** In pixels counted from 0. */
  readonly centre: readonly [x: number, y: number]
}

/** The radius at 1 GHz, in radians, beyond which the pattern is zero. */
export const reachOf = ([first, second]: Pointing['dishes']): number => Math.min(first.reach, second.reach)

/** A dish's voltage at each of ENTRIES steps out to `reach`. */
function voltages(dish: Dish, reach: number): Float64Array {
  const powers = tableOf(dish)
  let sign = 1
  const signed = Float64Array.from(powers, (power, at) => {
    if (power < NULL_POWER && power < powers[at - 1] && power <= powers[at + 1]) sign = -sign
    return sign * Math.sqrt(Math.max(power, 0))
  })
  const step = (reach / dish.reach) * ((powers.length - 2) / (ENTRIES - 1))
  return Float64Array.from({ length: ENTRIES }, (_, entry) => signed[Math.round(entry * step)])
}

/** There are few pairs of dishes, so each thread keeps them all. */
const tables = new Map<string, Float32Array>()

function productOf(dishes: Pointing['dishes']): Float32Array {
  const key = JSON.stringify(dishes)
  const known = tables.get(key)
  if (known) return known
  const [first, second] = dishes.map((dish) => voltages(dish, reachOf(dishes)))
  const table = hold(() => zeroed(floats(ENTRIES + 1))).value
  for (let entry = 0; entry < ENTRIES; entry++) table[entry] = first[entry] * second[entry]
  tables.set(key, table)
  return table
}

/** The pattern over a box of the image's pixels, in the kernels' memory. */
export function patternOver(
  { firstX, firstY, width, height }: PixelWindow,
  { dishes, centre }: Pointing,
  frequency: number,
  { cellX, cellY }: Geometry,
): Float32Array {
  const table = productOf(dishes)
  const levels = floats(width * height)
  const entriesPerRadian = ((frequency / 1e9) * (ENTRIES - 1)) / reachOf(dishes)
  const squares = (count: number, first: number, cell: number): Float32Array => {
    const values = zeroed(floats(count + 3))
    for (let index = 0; index < count; index++) values[index] = square((first + index) * cell * entriesPerRadian)
    return values
  }
  scoped(() => {
    const [alongX, alongY] = [squares(width, firstX - centre[0], cellX), squares(height, firstY - centre[1], cellY)]
    applyRadialPattern(levels, width, height, alongX, alongY, table, ENTRIES, -Infinity, 0)
  })
  return levels
}

/** The pattern at one pixel. */
export function patternAt(x: number, y: number, pointing: Pointing, frequency: number, geometry: Geometry): number {
  return scoped(() => patternOver({ firstX: x, firstY: y, width: 1, height: 1 }, pointing, frequency, geometry)[0])
}

/** How many times further than a single pointing's beam a mosaic's patterns are followed. */
const SIDELOBE_REACH = 1

export const withSidelobes = (dish: Dish): Dish => ({ ...dish, reach: SIDELOBE_REACH * dish.reach })
