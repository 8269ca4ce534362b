// Axes whose numbers are not plain: sky coordinates, times, and fluxes in a handy unit.
import { ticks } from 'd3-array'
import type { ImageHeader } from '../image/header.ts'
import { sum } from '../lists.ts'
import { toDirection } from '../sky/projection.ts'
import type { Channel, SpectralAxis } from '../sky/spectral/axis.ts'
import { toVelocity } from '../sky/spectral/velocity.ts'
import { brightnessOf } from '../units/pixel-unit.ts'
import { ARCSEC, DEGREE } from '../units/quantity.ts'
import { isoTime } from '../vis/look/listing.ts'
import { type PlotAxis, rangeOf, type Tick } from './figure.ts'
import type { AxisRange } from './scatter.ts'

/** In seconds, of time or of arc. */
const ROUND_STEPS = [
  ...[1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1].flatMap((unit) => [unit, 2 * unit, 5 * unit]),
  ...[1, 60].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12, 24, 48, 120, 240, 720, 2400, 8760].map((hours) => 3600 * hours),
]
const EDGE_SAMPLES = 64

function roundTicks([from, to]: AxisRange, maxTicks: number): { values: number[]; step: number } {
  const [low, high] = [Math.min(from, to), Math.max(from, to)]
  const step = ROUND_STEPS.find((size) => (high - low) / size <= maxTicks) ?? (high - low) / maxTicks
  const first = Math.ceil(low / step)
  return { values: Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step), step }
}

const withMinus = (text: string): string => text.replace(/^-/, '\u2212')
const decimalsFor = (step: number): number => Math.max(0, -Number(step.toExponential(0).split('e')[1]))

function inSixtieths(seconds: number, step: number, marks: string, turn: number): string {
  const [whole, fraction] = Math.abs(seconds).toFixed(decimalsFor(step)).split('.')
  const two = (value: number): string => String(Math.floor(value)).padStart(2, '0')
  const parts = [two((Number(whole) / 3600) % turn), two((Number(whole) / 60) % 60), two(Number(whole) % 60)]
  if (fraction) parts[2] += `.${fraction}`
  const shown = step >= 60 ? parts.slice(0, 2) : parts
  return (seconds < 0 ? '\u2212' : '') + shown.map((part, at) => part + marks[at]).join('')
}

/** Where a coordinate, sampled evenly over `range`, crosses round values. */
function crossings(samples: readonly number[], range: AxisRange, round: readonly number[]): [number, number][] {
  return round.flatMap((value): [number, number][] => {
    const at = samples.findIndex((sample, index) => (sample - value) * (samples[index + 1] - value) <= 0)
    if (at < 0) return []
    const share = (at + (value - samples[at]) / (samples[at + 1] - samples[at])) / (samples.length - 1)
    return [[value, range[0] + share * (range[1] - range[0])]]
  })
}

function edgeTicks(
  degrees: number[],
  range: AxisRange,
  maxTicks: number,
  kind: 'hours' | 'degrees' | 'decimal',
): Tick[] {
  const samples = degrees.map((angle) => angle * { hours: 240, degrees: 3600, decimal: 1 }[kind])
  const known = samples.filter(Number.isFinite)
  if (known.length < 2) return []
  const span: AxisRange = [Math.min(...known), Math.max(...known)]
  if (kind === 'decimal') {
    const labelOf = (value: number): string => `${withMinus(String(Number((value % 360).toFixed(9))))}°`
    return crossings(samples, range, ticks(...span, maxTicks - 1)).map(([value, at]) => ({ at, label: labelOf(value) }))
  }
  const { values, step } = roundTicks(span, maxTicks)
  return crossings(samples, range, values).map(([value, at]) => ({
    at,
    label: kind === 'hours' ? inSixtieths(value, step, 'ʰᵐˢ', 24) : inSixtieths(value, step, '°′″', 360),
  }))
}

const pixelRanges = ({ geometry: { nx, ny } }: ImageHeader): AxisRange[] => [
  [-0.5, nx - 0.5],
  [-0.5, ny - 0.5],
]

/** Ranges in pixels, with the coordinates along the bottom and left edges. `width` is the panel's. */
export function worldAxes(header: ImageHeader, width: number): [PlotAxis, PlotAxis] {
  const [across, up] = pixelRanges(header)
  const along = ([from, to]: AxisRange): number[] =>
    Array.from({ length: EDGE_SAMPLES + 1 }, (_, at) => from + (at * (to - from)) / EDGE_SAMPLES)
  const { frame, ra } = header.centre
  // Longitudes are kept within half a turn of the centre's, and above zero, so that none jumps at 0h.
  const middle = 360 + ((ra / DEGREE + 360) % 360)
  const unwrap = (angle: number): number => angle + 360 * Math.round((middle - angle) / 360)
  const longitudes = along(across).map((x) => unwrap(toDirection(header, x, up[0]).ra / DEGREE))
  const latitudes = along(up).map((y) => toDirection(header, across[0], y).dec / DEGREE)
  const isGalactic = frame === 'GALACTIC'
  const maxTicks = Math.max(2, Math.floor(width / 95))
  return [
    {
      label: isGalactic ? 'Galactic longitude' : `Right ascension (${frame})`,
      range: across,
      ticks: edgeTicks(longitudes, across, maxTicks, isGalactic ? 'decimal' : 'hours'),
    },
    {
      label: isGalactic ? 'Galactic latitude' : `Declination (${frame})`,
      range: up,
      ticks: edgeTicks(latitudes, up, maxTicks + 2, isGalactic ? 'decimal' : 'degrees'),
    },
  ]
}

/** Round values of `value = (pixel - zero) * step`, placed in pixels. */
export function scaledTicks(range: AxisRange, zero: number, step: number, count: number): Tick[] {
  const [from, to] = range.map((pixel) => (pixel - zero) * step)
  return ticks(from, to, count).map((value) => ({ at: zero + value / step, label: withMinus(String(value)) }))
}

/** Ranges in pixels, with arcseconds from the reference pixel. East is positive. */
export function offsetAxes(header: ImageHeader, width: number): PlotAxis[] {
  const { geometry, referencePixel, rotation, centre } = header
  const names = rotation ? ['x', 'y'] : centre.frame === 'GALACTIC' ? ['Longitude', 'Latitude'] : ['RA', 'Dec']
  const steps = [((rotation ? 1 : -1) * geometry.cellX) / ARCSEC, geometry.cellY / ARCSEC]
  return pixelRanges(header).map((range, axis) => {
    // A number at the very edge would run into the next panel's.
    const inner: AxisRange = [0.94 * range[0] + 0.06 * range[1], 0.06 * range[0] + 0.94 * range[1]]
    const marks = scaledTicks(inner, referencePixel[axis], steps[axis], Math.max(3, Math.floor(width / 70)))
    return { label: `${names[axis]} offset (arcsec)`, range, ticks: marks }
  })
}

/** `range` is in UTC seconds since MJD 0. */
export function timeAxis(range: AxisRange, width: number): PlotAxis {
  const { values, step } = roundTicks(range, Math.max(3, Math.floor(width / 85)))
  const [first, last] = range.map((time) => isoTime(time).slice(0, 10))
  const [from, to] = step >= 86_400 ? [0, 10] : step >= 6 * 3600 ? [5, 16] : [11, step >= 60 ? 16 : step >= 1 ? 19 : 23]
  return {
    label: `Time (UTC), ${first === last ? first : `${first} to ${last}`}`,
    range,
    ticks: values.map((at) => ({ at, label: isoTime(at).slice(from, to).replace('T', ' ') })),
  }
}

/** Janskys become mJy or µJy where the greatest value would otherwise start with zeros. */
export function handyUnit(unit: string, range: AxisRange): { unit: string; factor: number } {
  const greatest = Math.max(...range.map(Math.abs))
  const shown = unit.replace('.km/s', ' km/s')
  if (brightnessOf(unit)?.name !== 'Jy' || greatest >= 0.5 || greatest === 0) return { unit: shown, factor: 1 }
  return greatest >= 5e-4 ? { unit: `m${shown}`, factor: 1e3 } : { unit: `µ${shown}`, factor: 1e6 }
}

/** How to number channels: by velocity where there is a rest frequency, and else by frequency. */
export function spectralScale({ restFrequency: rest, veltype, frame }: SpectralAxis): {
  label: string
  unit: string
  valueOf(channel: Pick<Channel, 'frequency'>): number
} {
  if (!rest) return { label: `${frame} frequency (GHz)`, unit: 'GHz', valueOf: ({ frequency }) => frequency / 1e9 }
  return {
    label: `${frame} ${veltype} velocity (km/s)`,
    unit: 'km/s',
    valueOf: ({ frequency }) => toVelocity(frequency, rest, veltype) / 1000,
  }
}

/** A channel's velocity or frequency, with digits enough to tell it from its neighbours. */
export function channelName(spectral: SpectralAxis, channel: Channel): string {
  const { valueOf: at, unit } = spectralScale(spectral)
  const width = Math.abs(at({ frequency: channel.frequency + channel.width }) - at(channel))
  const text = at(channel).toFixed(width > 0 ? Math.min(9, decimalsFor(width) + 1) : 3)
  return `${Number(text) === 0 ? text.replace('-', '') : withMinus(text)} ${unit}`
}

/** A gap of this many seconds separates two executions. */
const LONG_GAP = 6 * 3600

/** A time axis with the long pauses cut out. `place` puts a time on it, and `breaks` are where the cuts lie. */
export function brokenTimeAxis(
  times: readonly number[],
  width: number,
): { axis: PlotAxis; breaks: number[]; place(time: number): number } {
  const sorted = times.toSorted((a, b) => a - b)
  const starts = sorted.filter((time, at) => !(time - sorted[at - 1] < LONG_GAP))
  const ends = sorted.filter((time, at) => !(sorted[at + 1] - time < LONG_GAP))
  const whole = timeAxis(rangeOf(sorted), width)
  if (starts.length < 2) return { axis: whole, breaks: [], place: (time) => time }
  const gap = Math.max(60, (0.2 * sum(ends.map((end, at) => end - starts[at]))) / starts.length)
  const lefts = starts.map((_, part) => sum(ends.slice(0, part).map((end, at) => end - starts[at] + gap)))
  const place = (time: number): number => {
    const part = starts.findLastIndex((start) => start <= time)
    return lefts[part] + time - starts[part]
  }
  const every = Math.ceil((100 * starts.length) / width)
  const ticks = starts
    .map((start, at) => Math.max(start, 60 * Math.floor((start + ends[at]) / 120)))
    .map((time) => ({ at: place(time), label: isoTime(time).slice(5, 16).replace('T', ' ') }))
    .filter((_, at) => at % every === 0)
  const range: AxisRange = [-gap / 2, place(ends[ends.length - 1]) + gap / 2]
  return {
    axis: { label: `${whole.label}, without the gaps`, range, ticks },
    breaks: lefts.slice(1).map((left) => left - gap / 2),
    place,
  }
}
