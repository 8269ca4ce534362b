// Reading the parameters that lay out an image's pixels and planes. Text that is blank gives undefined, for the default.
import type { Direction } from '../../sky/direction.ts'
import { parseDirection } from '../../sky/parse-direction.ts'
import type { SpectralValue } from '../../sky/spectral/resolve.ts'
import { parseQuantity } from '../../units/quantity.ts'

type WrittenValue = string | number

/** The wide PSF and its transform, for a plane of this many pixels, fill most of a thread's 4 GB. */
export const MAX_PIXELS = 8192 * 8192
const MIN_SIDE = 8
const MAX_SIDE = 16384

const PLANETS = /^(SUN|MOON|MERCURY|VENUS|MARS|JUPITER|SATURN|URANUS|NEPTUNE|PLUTO|COMET)$/i
const TABLE_PATH = /\/|\.(tab|eph\w*)$/i

const isBlank = (value: string | number): boolean => typeof value === 'string' && value.trim() === ''

function pairOf<Item, Value>(given: Item | readonly Item[], read: (item: Item) => Value): [Value, Value] {
  const items: readonly Item[] = Array.isArray(given) ? given : [given as Item]
  if (items.length < 1 || items.length > 2) throw new Error('Give one value, or two: [x, y].')
  return [read(items[0]), read(items[items.length - 1])]
}

export function parseImageSize(given: number | readonly number[]): [number, number] {
  const size = pairOf(given, (side) => {
    if (Number.isInteger(side) && side >= MIN_SIDE && side <= MAX_SIDE) return side
    throw new Error(
      `Each side must be a whole number of pixels from ${MIN_SIDE} to ${MAX_SIDE}, and a plane at most 8192 x 8192 in all.`,
    )
  })
  if (size[0] * size[1] > MAX_PIXELS)
    throw new Error('A plane may have at most 8192 x 8192 pixels. Use a larger cell, or image a part.')
  return size
}

/** In radians. */
export function parseCell(given: WrittenValue | readonly WrittenValue[]): [number, number] {
  return pairOf(given, (written) => {
    const { value } = parseQuantity(written, ['angle'], 'arcsec')
    if (value > 0) return value
    throw new Error("It must be above zero, like '0.1arcsec'.")
  })
}

/** In Hz. */
export function parseFrequency(given: WrittenValue | readonly WrittenValue[]): number | undefined {
  if (typeof given === 'object' && given.length > 1) throw new Error('Give one frequency.')
  const written = typeof given === 'object' ? (given[0] ?? '') : given
  if (isBlank(written)) return undefined
  const { value } = parseQuantity(written, ['frequency'], 'Hz')
  if (value >= 1e6) return value
  throw new Error("It must be at least 1 MHz. Write it with its unit, like '230.538GHz'.")
}

export function parseSpectralPosition(written: WrittenValue): SpectralValue | undefined {
  if (isBlank(written)) return undefined
  if (typeof written === 'number' ? Number.isInteger(written) : /^\s*[+-]?\d+\s*$/.test(written)) {
    return { kind: 'channel' as const, value: Number(written) + 0 }
  }
  return parseQuantity(written, ['frequency', 'velocity']) as { kind: 'frequency' | 'velocity'; value: number }
}

/** A number is a field's id. */
export function parsePhaseCentre(written: WrittenValue): Direction | number | 'TRACKFIELD' | undefined {
  if (isBlank(written)) return undefined
  if (/^\s*\d+\s*$/.test(String(written))) return Number(written)
  const text = String(written).trim()
  if (/^TRACKFIELD$/i.test(text)) return 'TRACKFIELD'
  const source = PLANETS.test(text) ? 'the planets by name' : TABLE_PATH.test(text) && 'an ephemeris outside the data'
  if (!source) return parseDirection(String(written))
  throw new Error(
    `recube cannot follow ${source}. Attach the ephemeris to the field, as CASA's fixplanets does, and give 'TRACKFIELD'.`,
  )
}
