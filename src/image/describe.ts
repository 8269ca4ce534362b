// An image's header under the keywords of CASA's imhead.
import { ParameterError } from '../errors.ts'
import { DAY_SECONDS, MJD_OF_1970 } from '../sky/time.ts'
import { ARCSEC, DEGREE } from '../units/quantity.ts'
import { beamArea, isSameBeam, largestBeam } from './beam.ts'
import { describeAxes, EXTREME_KEYS, type Extremes, extremeKeywords } from './describe-axes.ts'
import type { Beam, ImageHeader } from './header.ts'

/** An image but for its pixels. */
export interface Described {
  readonly header: ImageHeader
  readonly beams?: readonly (Beam | null)[]
}

export interface KeywordQuantity {
  value: number
  unit: string
}

export interface BeamRecord {
  major: KeywordQuantity
  minor: KeywordQuantity
  positionangle: KeywordQuantity
}

interface Labels {
  object: string
  telescope: string
  observer: string
  /** UTC, as `'2011/09/29/18:50:36.528000'`, or `''` if it is not known. */
  'date-obs': string
  equinox: string
  projection: string
  reffreqtype?: string
  /** In Hz; empty if the image has none. */
  restfreq?: number[]
}

/** The lists have an entry for each axis. Pixels count from 0. */
export interface ImageSummary extends Labels {
  ndim: number
  shape: number[]
  axisnames: string[]
  axisunits: string[]
  refpix: number[]
  refval: number[]
  incr: number[]
  unit: string
  imagetype: string
  restoringbeam?: BeamRecord
  /** `beams['*5']['*0']` is that of channel 5. */
  perplanebeams?: { nChannels: number; nStokes: 1; beams: Record<string, { '*0': BeamRecord }> }
}

const ALIASES: Readonly<Record<string, string>> = {
  bmaj: 'beammajor',
  bmin: 'beamminor',
  bpa: 'beampa',
  epoch: 'date-obs',
}

/** The canonical name of a keyword. */
export function keywordOf(written: string): string {
  const key = written.trim().toLowerCase()
  return Object.hasOwn(ALIASES, key) ? ALIASES[key] : key
}

/** As CASA shows a plane that has no beam. */
export const NO_BEAM: Beam = { major: 0, minor: 0, angle: 0 }

/** One beam if all the planes that have a beam share it, or else one for each. */
export function distinctBeams({ beams = [] }: Described): Beam[] {
  const largest = largestBeam(beams)
  if (!largest) return []
  return beams.every((beam) => !beam || isSameBeam(beam, largest)) ? [largest] : beams.map((beam) => beam ?? NO_BEAM)
}

/** Without the last digits, which only a change of unit has put there. */
const measure = (value: number, unit: string): KeywordQuantity => ({ value: Number(value.toPrecision(14)), unit })

const beamRecord = ({ major, minor, angle }: Beam): BeamRecord => ({
  major: measure(major / ARCSEC, 'arcsec'),
  minor: measure(minor / ARCSEC, 'arcsec'),
  positionangle: measure(angle / DEGREE, 'deg'),
})

function dateOf(time: number): string {
  if (time === 0) return ''
  const [seconds, fraction] = time.toFixed(6).split('.')
  const iso = new Date(1000 * (Number(seconds) - MJD_OF_1970 * DAY_SECONDS)).toISOString()
  return `${iso.slice(0, 19).replace(/[-T]/g, '/')}.${fraction}`
}

function labelsOf({ observation, centre, projection = 'SIN', spectral, absent }: ImageHeader): Labels {
  const { object, telescope, observer, time } = observation
  const restfreq = spectral.restFrequency ? [spectral.restFrequency] : []
  return {
    ...{ object, telescope, observer, 'date-obs': dateOf(time), equinox: centre.frame, projection },
    ...(!absent?.includes('spectral') && { reffreqtype: spectral.frame }),
    restfreq,
  }
}

const byChannel = <Value>(values: readonly Value[]): Record<string, Value> =>
  Object.fromEntries(values.map((value, channel) => [`*${channel}`, value]))

export function summaryOf(image: Described): ImageSummary {
  const axes = describeAxes(image.header)
  const beams = distinctBeams(image).map(beamRecord)
  return {
    ...labelsOf(image.header),
    imagetype: 'Intensity',
    unit: image.header.unit,
    ndim: axes.length,
    shape: axes.map(({ length }) => length),
    axisnames: axes.map(({ ctype }) => ctype),
    axisunits: axes.map(({ cunit }) => cunit),
    refpix: axes.map(({ crpix }) => crpix),
    refval: axes.map(({ crval }) => crval),
    incr: axes.map(({ cdelt }) => cdelt),
    ...(beams.length === 1 && { restoringbeam: beams[0] }),
    ...(beams.length > 1 && {
      perplanebeams: { nChannels: beams.length, nStokes: 1, beams: byChannel(beams.map((beam) => ({ '*0': beam }))) },
    }),
  }
}

/** The same position angle, from -pi/2 to pi/2. */
export const nearNorth = (angle: number): number =>
  Math.abs(angle) > Math.PI / 2 ? angle - Math.PI * Math.round(angle / Math.PI) : angle

function beamKeywords(beams: readonly Beam[]): Record<string, unknown> {
  if (beams.length === 0) return {}
  const sorted = beams.filter((beam) => beam !== NO_BEAM).sort((a, b) => beamArea(a) - beamArea(b))
  const median = beamRecord(sorted[sorted.length >> 1])
  // Unlike the summary's, this angle is turned to within 90 degrees of north, as in CASA.
  const beampa = measure(nearNorth(beams[0].angle) / DEGREE, 'deg')
  if (beams.length === 1) return { beammajor: median.major, beamminor: median.minor, beampa }
  const each = byChannel(beams.map(beamRecord))
  return { perplanebeams: { nChannels: beams.length, nStokes: 1, 'median area beam': median, ...each } }
}

/** Every keyword. Those of the extremes are there only if `planes` is given, with an entry for each. */
export function keywordsOf(image: Described, planes?: readonly (Extremes | null)[]): Record<string, unknown> {
  const axes = describeAxes(image.header)
  const ofAxes = axes.flatMap(({ length: _, ...axis }, index) =>
    Object.entries(axis).map(([name, value]) => [`${name}${index + 1}`, value]),
  )
  return {
    ...labelsOf(image.header),
    imtype: 'Intensity',
    bunit: image.header.unit,
    shape: axes.map(({ length }) => length),
    ...Object.fromEntries(ofAxes),
    ...beamKeywords(distinctBeams(image)),
    ...(planes && extremeKeywords(image.header, planes)),
  }
}

function whyAbsent(key: string, keywords: Record<string, unknown>): string {
  if (/^beam(major|minor|pa)$/.test(key)) {
    return keywords.perplanebeams ? "It has a beam for each plane: get 'perplanebeams'." : 'It has no beam.'
  }
  if (key === 'masks') return 'A masked pixel is a blank one, so an image has no named masks.'
  return `It has ${[...new Set([...Object.keys(keywords), ...EXTREME_KEYS])].join(', ')}.`
}

/** One keyword, as CASA's mode 'get' gives it: a number that has a unit comes with it. */
export function keywordIn(image: Described, key: string, planes?: readonly (Extremes | null)[]): unknown {
  const keywords = keywordsOf(image, planes)
  if (!Object.hasOwn(keywords, key)) {
    throw new ParameterError(`imhead: hdkey = '${key}' is not a keyword of the image. ${whyAbsent(key, keywords)}`)
  }
  if (key === 'restfreq') {
    const value = image.header.spectral.restFrequency
    if (value) return { value, unit: 'Hz' }
    throw new ParameterError('imhead: the image has no rest frequency. Give tclean or readImage a restfreq.')
  }
  const [, name, axis] = /^(crval|cdelt)(\d)$/.exec(key) ?? []
  if (!name) return keywords[key]
  if (name === 'crval' && keywords[`ctype${axis}`] === 'Stokes') return [image.header.stokes]
  return { value: keywords[key], unit: keywords[`cunit${axis}`] }
}
