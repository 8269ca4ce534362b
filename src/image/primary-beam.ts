import { floats, hold, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import { cos, sin, square } from '../kernels/math.ts'
import { BLANK_BITS, type Geometry } from './header.ts'
import { evlaPolynomial } from './primary-beam-evla.ts'
import type { Dish, PrimaryBeam } from './primary-beam-model.ts'

const applyRadialPattern = kernel('applyRadialPattern')

const DEGREE = Math.PI / 180
/** CASA's argument of J1 for each metre of dish and radian at 1 GHz: pi / wavelength, but for 2 parts in 10,000. */
const AIRY_SCALE = 7.016 / (1.566 * DEGREE * 24.5)
const FIRST_NULL = 3.8317
/** CASA tabulates the pattern and takes the entry below. Doing the same blanks the same pixels. */
export const TABLE_ENTRIES = 10_000

const ALMA_12M: Dish = { diameter: 10.7, blockage: 0.75, reach: 1.784 * DEGREE }
const ALMA_7M: Dish = { diameter: 6.25, blockage: 0.75, reach: 3.568 * DEGREE }
const EVLA_REACH = (58 / 60) * DEGREE
const VLA: Dish = { diameter: 25, blockage: 2.36, reach: 0.8564 * DEGREE }
const VLA_BETWEEN_BANDS: Dish = { ...VLA, diameter: 24.5, blockage: 0 }
/** In GHz: what CASA counts as within the old VLA's bands. */
const VLA_BANDS = [
  [0, 0.1],
  [0.2, 0.4],
  [1, 2],
  [4, 55],
]

/**
 * The model of a telescope's dishes, from their diameter in metres. ALMA's are CASA's, whose effective diameters allow
 * for the tapered illumination, and so are the VLA's, which depend on `frequency`, in Hz. Any other
 * is a plain Airy disk out to its first null.
 */
export function dishOf(telescope: string, diameter: number, frequency?: number): Dish | undefined {
  if (/^[EJ]VLA/i.test(telescope.trim())) return frequency ? { ...VLA, reach: EVLA_REACH, measuredAt: frequency } : VLA
  if (/^VLA/i.test(telescope.trim())) {
    const isInBand = !frequency || VLA_BANDS.some(([low, high]) => frequency > low * 1e9 && frequency < high * 1e9)
    return isInBand ? VLA : VLA_BETWEEN_BANDS
  }
  if (!(diameter > 0 && Number.isFinite(diameter))) return undefined
  if (/^(ALMA|ACA)$/i.test(telescope.trim())) {
    if (Math.abs(diameter - 12) < 0.5) return ALMA_12M
    if (Math.abs(diameter - 7) < 0.5) return ALMA_7M
  }
  return { diameter, blockage: 0, reach: FIRST_NULL / (AIRY_SCALE * diameter) }
}

/** 2 J1(x) / x to 1e-8: the power series, then Hankel's expansion (Abramowitz and Stegun 9.1.10 and 9.2.5). */
function jinc(x: number): number {
  if (x < 14) {
    let sum = 1
    for (let k = 1, term = 1; Math.abs(term) > 1e-12; k++) {
      term *= (-x * x) / (4 * k * (k + 1))
      sum += term
    }
    return sum
  }
  const inverse = 1 / (x * x)
  const p = 1 + inverse * (15 / 128 - (inverse * 4725) / 32768)
  const q = (3 / 8 - (inverse * 105) / 1024) / x
  const phase = x - 0.75 * Math.PI
  return (2 / x) * Math.sqrt(2 / (Math.PI * x)) * (p * cos(phase) - q * sin(phase))
}

/** The power pattern at each step of radius, and a last zero. There are few dishes, so each thread keeps them all. */
const tables = new Map<string, Float32Array>()

export function tableOf(dish: Dish): Float32Array {
  const polynomial = dish.measuredAt && evlaPolynomial(dish.measuredAt)
  const key = `${dish.diameter} ${dish.blockage} ${dish.reach} ${polynomial}`
  const known = tables.get(key)
  if (known) return known
  const table = hold(() => zeroed(floats(TABLE_ENTRIES + 1))).value
  if (polynomial) fillPolynomial(table, dish, polynomial)
  else fillAiry(table, dish)
  tables.set(key, table)
  return table
}

function fillAiry(table: Float32Array, { diameter, blockage, reach }: Dish): void {
  const step = (AIRY_SCALE * diameter * reach) / (TABLE_ENTRIES - 1)
  const share = square(blockage / diameter)
  for (let entry = 0; entry < TABLE_ENTRIES; entry++) {
    const x = entry * step
    // Optics would scale the blockage's argument the other way. This is CASA's formula, whose beam is 1 % wider.
    const blocked = blockage > 0 ? share * jinc((x * diameter) / blockage) : 0
    table[entry] = square((jinc(x) - blocked) / (1 - share))
  }
}

/** A fit means nothing beyond its first zero. */
function fillPolynomial(table: Float32Array, { reach }: Dish, polynomial: readonly number[]): void {
  const arcminutes = (60 * reach) / DEGREE / (TABLE_ENTRIES - 1)
  for (let entry = 0; entry < TABLE_ENTRIES; entry++) {
    const level = polynomial.reduceRight((sum, term) => sum * square(entry * arcminutes) + term)
    if (level <= 0) return
    table[entry] = level
  }
}

const USES = { replace: 0, limit: 1, divide: 2 } as const

/** The sum of several pointings' patterns, each given by its squared distances along x and y in table entries. */
function summedLevels(
  table: Float32Array,
  pointings: readonly (readonly [Float32Array, Float32Array])[],
  nx: number,
  ny: number,
): Float32Array {
  const levels = zeroed(floats(nx * ny))
  for (const [squaresX, squaresY] of pointings) {
    for (let y = 0; y < ny; y++) {
      for (let x = 0; x < nx; x++)
        levels[y * nx + x] += table[Math.min(TABLE_ENTRIES, Math.floor(Math.sqrt(squaresX[x] + squaresY[y])))]
    }
  }
  const peak = levels.reduce((most, level) => Math.max(most, level), 1)
  for (let index = 0; index < levels.length; index++) levels[index] /= peak
  return levels
}

function applyLevels(pixels: Float32Array, levels: Float32Array, limit: number, use: keyof typeof USES): void {
  const bits = new Int32Array(pixels.buffer, pixels.byteOffset, pixels.length)
  for (const [index, level] of levels.entries()) {
    const value = use === 'replace' ? level : use === 'limit' ? pixels[index] : pixels[index] / level
    if (level > Math.max(limit, 0) && !Number.isNaN(value)) pixels[index] = value
    else bits[index] = BLANK_BITS
  }
}

/**
 * Blanks the pixels where the beam is at or below its limit. The others become the beam's level ('replace'), stay as
 * they are ('limit'), or are divided by it ('divide'). `pixels` is in the kernels' memory.
 */
export function applyPrimaryBeam(
  pixels: Float32Array,
  { dish, frequency, pointing, others, limit }: PrimaryBeam,
  { nx, ny, cellX, cellY }: Geometry,
  use: keyof typeof USES,
): Float32Array {
  const table = tableOf(dish.measuredAt ? { ...dish, measuredAt: frequency } : dish)
  const entriesPerRadian = ((frequency / 1e9) * (TABLE_ENTRIES - 1)) / dish.reach
  const squares = (count: number, centre: number, cell: number): Float32Array => {
    const values = zeroed(floats(count + 3))
    for (let index = 0; index < count; index++) values[index] = square((index - centre) * cell * entriesPerRadian)
    return values
  }
  scoped(() => {
    if (others) {
      const levels = [pointing, ...others].map(([x, y]) => [squares(nx, x, cellX), squares(ny, y, cellY)] as const)
      applyLevels(pixels, summedLevels(table, levels, nx, ny), limit, use)
      return
    }
    const squaresX = squares(nx, pointing[0], cellX)
    const squaresY = squares(ny, pointing[1], cellY)
    applyRadialPattern(pixels, nx, ny, squaresX, squaresY, table, TABLE_ENTRIES, Math.max(limit, 0), USES[use])
  })
  return pixels
}

/** The beam's level at each pixel, and NaN at or below its limit, in the kernels' memory. */
export function primaryBeamPixels(beam: PrimaryBeam, geometry: Geometry): Float32Array {
  return applyPrimaryBeam(floats(geometry.nx * geometry.ny), beam, geometry, 'replace')
}
