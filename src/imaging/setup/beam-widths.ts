// Reading the parameters that are written as ellipses: uvtaper and restoringbeam.
import type { Beam } from '../../image/header.ts'
import { DEGREE, parseQuantity, plainText, type QuantityKind } from '../../units/quantity.ts'

/** Two widths of one kind, and the position angle of the first. */
export interface BeamWidths extends Beam {
  readonly kind: QuantityKind
}

type WrittenWidths = string | number | readonly (string | number)[]

/** A list may also be written in one text. A comma between two digits is a decimal one, to be refused as that. */
function itemsOf(given: WrittenWidths): string[] {
  return [given]
    .flat()
    .map((item) => plainText(String(item)))
    .map((text) => (/^\[.*\]$/.test(text) ? text.slice(1, -1).replace(/(['"])(.*?)\1/g, '$2') : text))
    .flatMap((text) => text.split(/(?<!\d),|,(?!\d)|(?<=[^\d\s.,+-]) (?=[\d.+-])/))
    .map((text) => text.trim())
    .filter((text) => text !== '')
}

function ellipseOf(items: readonly string[], kinds: readonly QuantityKind[], bareUnit?: string): BeamWidths {
  if (items.length > 3) throw new Error('Give one width, or [major, minor, position angle].')
  const [first, second = first] = items.slice(0, 2).map((item) => parseQuantity(item, kinds, bareUnit))
  if (first.kind !== second.kind) throw new Error('Give both widths as angles, or both in wavelengths.')
  if (first.value < 0 || second.value < 0) throw new Error('A width cannot be negative.')
  const [major, minor] = [Math.max(first.value, second.value), Math.min(first.value, second.value)]
  const written = items[2] ?? '0'
  const { value } = parseQuantity(written, ['angle'], Number(written) === 0 ? 'deg' : undefined)
  // Equal ellipses get equal keys: the larger width comes first, and its angle is above -90 degrees and at most 90.
  const degrees = Number((value / DEGREE + (first.value < second.value ? 90 : 0)).toFixed(9))
  const angle = major === minor ? 0 : (degrees - 180 * Math.ceil(degrees / 180 - 0.5)) * DEGREE
  return { kind: first.kind, major, minor, angle: angle + 0 }
}

/** Undefined for no taper. */
export function parseTaper(given: WrittenWidths): BeamWidths | undefined {
  const items = itemsOf(given)
  if (items.length === 0) return undefined
  const taper = ellipseOf(items, ['angle', 'wavelengths'], 'lambda')
  if (taper.kind === 'angle') return taper.major > 0 ? taper : undefined
  if (taper.minor > 0) return taper
  throw new Error('A taper of no wavelengths would leave no data. For no taper, give [].')
}

const WORDS = ['common', 'common-trimmed'] as const

/** Undefined for each plane's own beam. */
export function parseRestoringBeam(given: WrittenWidths): BeamWidths | (typeof WORDS)[number] | undefined {
  const items = itemsOf(given)
  if (items.length === 0) return undefined
  if (/^[a-z]/i.test(items[0])) {
    const word = WORDS.find((known) => known === items.join().toLowerCase())
    if (word) return word
    throw new Error("It must be 'common', 'common-trimmed', or widths such as ['0.5arcsec', '0.4arcsec', '30deg'].")
  }
  const beam = ellipseOf(items, ['angle'])
  if (beam.minor > 0) return beam
  throw new Error("Its widths must be above zero. For each plane's own beam, give ''.")
}
