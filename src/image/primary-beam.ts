import { divided } from '../kernels/divide.ts'
import { floats, hold, scoped, zeroed } from '../kernels/heap.ts'
import { cos, sin, square } from '../kernels/math.ts'
import type { Geometry } from './header.ts'
import { FIT_REACHES, type Fit, fitOf } from './primary-beam-fits.ts'
import type { Dish, FitName, PrimaryBeam } from './primary-beam-model.ts'

const applyRadialPattern = divided('applyRadialPattern')

const DEGREE = Math.PI / 180
/** CASA's argument of J1 for each metre of dish and radian at 1 GHz: pi / wavelength, but for 2 parts in 10,000. */
const AIRY_SCALE = 7.016 / (1.566 * DEGREE * 24.5)
const FIRST_NULL = 3.8317
/** CASA tabulates the pattern and takes the entry below. Doing the same blanks the same pixels. */
export const TABLE_ENTRIES = 10_000

const ALMA_12M: Dish = { diameter: 10.7, blockage: 0.75, reach: 1.784 * DEGREE }
const ALMA_7M: Dish = { diameter: 6.25, blockage: 0.75, reach: 3.568 * DEGREE }
const VLA: Dish = { diameter: 25, blockage: 2.36, reach: 0.8564 * DEGREE }
const VLA_BETWEEN_BANDS: Dish = { ...VLA, diameter: 24.5, blockage: 0 }
/** In GHz: what CASA counts as within the old VLA's bands. */
const VLA_BANDS = [
  [0, 0.1],
  [0.2, 0.4],
  [1, 2],
  [4, 55],
]

const ARCMINUTE = DEGREE / 60

const fitted = (fit: FitName, diameter: number): Dish => ({
  diameter,
  blockage: 0,
  reach: FIT_REACHES[fit] * ARCMINUTE,
  fit,
})

/** The arrays whose dishes are all alike, by their names in a file. */
const ARRAYS: readonly (readonly [name: RegExp, dish: Dish])[] = [
  [/^ATA$/i, { diameter: 6, blockage: 0.5, reach: 3.568 * DEGREE }],
  [/^ATCA/i, fitted('ATCA', 22)],
  [/^(BIMA|HATCREEK)/i, fitted('BIMA', 6.1)],
  [/^[EJ]VLA/i, fitted('EVLA', 25)],
  [/^(IRAM.?PDB|NOEMA|PDBI)/i, { diameter: 15, blockage: 1, reach: 1.784 * DEGREE }],
  [/^MeerKAT$/i, fitted('MeerKAT', 13.5)],
  [/^SMA$/i, fitted('SMA', 6)],
  [/^WSRT/i, fitted('WSRT', 25)],
]

/**
 * The model of a telescope's dish, from its diameter in metres. ALMA's are CASA's, whose effective diameters allow
 * for the tapered illumination. Some depend on `frequency`, in Hz. A telescope that has no model of its own gets
 * a plain Airy disk out to its first null.
 */
export function dishOf(telescope: string, diameter: number, frequency?: number): Dish | undefined {
  const [, own] = ARRAYS.find(([name]) => name.test(telescope.trim())) ?? []
  if (own) return own.fit && frequency ? { ...own, measuredAt: frequency } : own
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
  const fit = dish.fit && fitOf(dish.fit, dish.measuredAt ?? 0)
  const key = `${dish.diameter} ${dish.blockage} ${dish.reach} ${dish.fit} ${fit?.variant}`
  const known = tables.get(key)
  if (known) return known
  const table = hold(() => zeroed(floats(TABLE_ENTRIES + 1))).value
  if (fit) fillFit(table, dish, fit)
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

/** A fit means nothing beyond its first zero, or beyond its own reach, which a wider partner's table passes. */
function fillFit(table: Float32Array, { reach, fit }: Dish, { power }: Fit): void {
  const step = reach / ARCMINUTE / (TABLE_ENTRIES - 1)
  const end = FIT_REACHES[fit as FitName] + step / 2
  for (let entry = 0; entry < TABLE_ENTRIES && entry * step < end; entry++) {
    const level = power(entry * step)
    if (level <= 0) return
    table[entry] = level
  }
}

const USES = { replace: 0, limit: 1, divide: 2 } as const

/**
 * Blanks the pixels where the beam is at or below its limit. The others become the beam's level ('replace'), stay as
 * they are ('limit'), or are divided by it ('divide'). `pixels` is in the kernels' memory.
 */
export function applyPrimaryBeam(
  pixels: Float32Array,
  { dish, frequency, pointing, limit }: PrimaryBeam,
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
    const squaresX = squares(nx, pointing[0], cellX)
    const squaresY = squares(ny, pointing[1], cellY)
    const rows = { items: ny, nanoseconds: nx }
    applyRadialPattern(rows, pixels, nx, squaresX, squaresY, table, TABLE_ENTRIES, Math.max(limit, 0), USES[use])
  })
  return pixels
}

/** The beam's level at each pixel, and NaN at or below its limit, in the kernels' memory. */
export function primaryBeamPixels(beam: PrimaryBeam, geometry: Geometry): Float32Array {
  return applyPrimaryBeam(floats(geometry.nx * geometry.ny), beam, geometry, 'replace')
}
