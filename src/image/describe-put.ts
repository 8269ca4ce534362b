// The keywords that imhead can change. None of them moves or rescales a pixel.
import { ParameterError } from '../errors.ts'
import { normalizeUnit } from '../units/pixel-unit.ts'
import { formatQuantity, parseQuantity, type QuantityKind } from '../units/quantity.ts'
import { type Described, distinctBeams, nearNorth } from './describe.ts'
import type { Beam, ImageHeader } from './header.ts'

const BEAM_PARTS: Readonly<Record<string, keyof Beam>> = { beammajor: 'major', beamminor: 'minor', beampa: 'angle' }
const NAMES = ['object', 'telescope', 'observer']
const WHOLE_BEAM = "Put 'beam', with an hdvalue such as ['1arcsec', '0.5arcsec', '30deg']."

function refuse(key: string, why: string): never {
  throw new ParameterError(`imhead cannot put ${key}. ${why}`)
}

/** From text, or from the `{ value, unit }` that mode 'get' gives. */
function quantityOf(key: string, given: unknown, kind: QuantityKind): number {
  const { value, unit } = Object(given) as { value?: unknown; unit?: unknown }
  const text = value === undefined ? String(given) : `${value}${unit ?? ''}`
  try {
    return parseQuantity(text, [kind]).value
  } catch (error) {
    return refuse(key, `hdvalue = '${text}' is not valid. ${(error as Error).message}`)
  }
}

function wholeBeam(given: unknown): Beam {
  const { major, minor, positionangle } = Object(given) as Record<string, unknown>
  const parts = Array.isArray(given) ? given : [major, minor, positionangle]
  if (parts.length !== 3 || parts.includes(undefined)) refuse('beam', `It has three parts. ${WHOLE_BEAM}`)
  const angles = parts.map((part) => quantityOf('beam', part, 'angle'))
  return { major: angles[0], minor: angles[1], angle: angles[2] }
}

function newBeam(image: Described, key: string, given: unknown): Beam {
  const old = distinctBeams(image)
  if (key !== 'beam' && old.length !== 1) {
    refuse(key, `The image has ${old.length === 0 ? 'no beam' : 'a beam for each plane'}. ${WHOLE_BEAM}`)
  }
  const beam = key === 'beam' ? wholeBeam(given) : { ...old[0], [BEAM_PARTS[key]]: quantityOf(key, given, 'angle') }
  if (!(beam.minor > 0 && beam.major >= beam.minor)) {
    const [major, minor] = [beam.major, beam.minor].map((width) => formatQuantity(width, 'angle'))
    refuse(key, `The beam would be ${major} x ${minor}, and it needs major >= minor > 0. ${WHOLE_BEAM}`)
  }
  return { ...beam, angle: nearNorth(beam.angle) }
}

const isBeamKey = (key: string): boolean => key === 'beam' || Object.hasOwn(BEAM_PARTS, key)

/** The header with a keyword changed. For a keyword of the beam, it only checks the value. */
export function putInHeader(header: ImageHeader, key: string, given: unknown): ImageHeader {
  if (isBeamKey(key)) {
    if (key === 'beam') newBeam({ header }, key, given)
    else quantityOf(key, given, 'angle')
    return header
  }
  if (key === 'restfreq') {
    const restFrequency = quantityOf(key, given, 'frequency')
    if (restFrequency <= 0) refuse(key, "It must be above zero, like '230.538GHz'.")
    return { ...header, spectral: { ...header.spectral, restFrequency } }
  }
  if (key !== 'bunit' && !NAMES.includes(key)) {
    refuse(`'${key}'`, `It can put bunit, ${NAMES.join(', ')}, restfreq, beam, ${Object.keys(BEAM_PARTS).join(', ')}.`)
  }
  if (typeof given !== 'string') refuse(key, 'hdvalue must be text.')
  if (key === 'bunit') return { ...header, unit: normalizeUnit(given) }
  return { ...header, observation: { ...header.observation, [key]: given } }
}

export function withKeyword<Image extends Described>(image: Image, key: string, given: unknown): Image {
  if (!isBeamKey(key)) return { ...image, header: putInHeader(image.header, key, given) }
  const beam = newBeam(image, key, given)
  return { ...image, beams: image.header.spectral.channels.map(() => beam) }
}
