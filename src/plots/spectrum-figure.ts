// Spectra, with the channels that were found free of lines.

import type { WindowSpectrum } from '../image/lines/continuum-ranges.ts'
import type { Spectrum } from '../image/spectrum.ts'
import { FAILED, FAINT, INK, SHADE } from './colours.ts'
import {
  gridFor,
  type LegendEntry,
  type Panel,
  type PlotFigure,
  type PlotLayer,
  type PlotPoint,
  rangeOf,
} from './figure.ts'
import type { AxisRange } from './scatter.ts'
import { handyUnit } from './ticks.ts'

type Values = readonly (number | null)[]

/** Any spectrum. Those of findChannelRanges say which channels are free, and by what thresholds. */
export interface PlottedSpectrum extends Partial<Pick<Spectrum, 'frequency' | 'velocity'>> {
  readonly channel: readonly number[]
  readonly value: Values
  readonly unit: string
  readonly radioVelocity?: readonly number[]
  readonly function?: string
  readonly free?: readonly boolean[]
  readonly thresholds?: readonly number[]
}

export type Abscissa = 'velocity' | 'frequency' | 'channel'

const FREE: LegendEntry = { label: 'line-free', colour: SHADE, sign: 'band' }

/** A channel's edge towards the next (`side` 1) or the one before (-1). Beside a gap, it is as wide as its other half. */
export function channelEdge(centres: ArrayLike<number>, at: number, side: number): number {
  const gaps = [side * (centres[at + side] - centres[at]), side * (centres[at] - centres[at - side])]
  const [gap = 0] = gaps.filter(Number.isFinite).sort((a, b) => Math.abs(a) - Math.abs(b))
  return centres[at] + (side * gap) / 2
}

/** The runs of marked channels, each out to the edges of its ends. */
export function markedSpans(centres: ArrayLike<number>, isMarked: (index: number) => boolean): AxisRange[] {
  const spans: AxisRange[] = []
  for (let at = 0; at < centres.length; at++) {
    if (!isMarked(at)) continue
    const first = at
    while (at + 1 < centres.length && isMarked(at + 1)) at++
    spans.push([channelEdge(centres, first, -1), channelEdge(centres, at, 1)])
  }
  return spans
}

export const pointsOf = (xs: readonly number[], values: Values, factor: number): PlotPoint[] =>
  xs.map((x, at) => [x, (values[at] ?? Number.NaN) * factor])

export const spectrumQuantity = (unit: string): string => (unit.endsWith('Jy') ? 'Flux density' : 'Intensity')

function panelOf(xs: readonly number[], label: string, spectrum: PlottedSpectrum, guides: readonly Values[]): Panel {
  const { value, free, channel, function: measure = '' } = spectrum
  const known = rangeOf([...value, ...guides.flat()].map((one) => one ?? Number.NaN))
  const { unit, factor } = handyUnit(spectrum.unit, known)
  const quantity = measure ? measure[0].toUpperCase() + measure.slice(1) : spectrumQuantity(unit)
  // Channels that were left out break the line.
  const steps = pointsOf(xs, value, factor).flatMap((point, at): PlotPoint[] =>
    channel[at + 1] > channel[at] + 1 ? [point, [point[0], Number.NaN]] : [point],
  )
  const range = rangeOf(xs, 0.01)
  const layers: PlotLayer[] = [
    { kind: 'bands', spans: markedSpans(xs, (at) => free?.[at] ?? false), colour: SHADE },
    { kind: 'paths', paths: [range.map((x): PlotPoint => [x, 0])], colour: FAINT, style: 'thin' },
    { kind: 'paths', paths: [steps], colour: INK, style: 'steps' },
    { kind: 'paths', paths: guides.map((guide) => pointsOf(xs, guide, factor)), colour: FAILED, style: 'dashed' },
  ]
  const y = { label: unit ? `${quantity} (${unit})` : quantity, range: [known[0] * factor, known[1] * factor] as const }
  return { x: { label, range }, y, layers }
}

/** The x axes that a spectrum can be drawn against, with the default first. */
export function abscissasOf({ radioVelocity, frequency, free }: PlottedSpectrum): Abscissa[] {
  const spectral: Abscissa[] = [
    ...(radioVelocity ? ['velocity' as const] : []),
    ...(frequency ? ['frequency' as const] : []),
  ]
  return free ? ['channel', ...spectral] : [...spectral, 'channel']
}

export function spectrumFigure(spectrum: PlottedSpectrum, abscissa: Abscissa): PlotFigure {
  const { radioVelocity = [], frequency = [], channel, thresholds = [], free } = spectrum
  const [xs, label] = {
    velocity: [radioVelocity, 'Radio velocity (km/s)'] as const,
    frequency: [frequency.map((hertz) => hertz / 1e9), 'Frequency (GHz)'] as const,
    channel: [channel, 'Channel of the cube'] as const,
  }[abscissa]
  const guides = thresholds.map((level) => xs.map(() => level))
  const legend: LegendEntry[] = free ? [FREE, { label: 'threshold', colour: FAILED, sign: 'line' }] : []
  return { title: '', panels: [panelOf(xs, label, spectrum, guides)], ...gridFor(1, 1), isShared: false, legend }
}

/** A panel for each field and window that findContinuum searched. */
export function continuumFigure(spectra: readonly WindowSpectrum[], abscissa: Abscissa, columns: number): PlotFigure {
  const panels = spectra.map(({ field, spw, frame, frequency, continuum, ...rest }): Panel => {
    const channel = [...frequency.keys()]
    const [xs, label] =
      abscissa === 'channel'
        ? [channel, 'Channel']
        : [frequency.map((hertz) => hertz / 1e9), `${frame} frequency (GHz)`]
    const name = [field, spw.length > 0 && `spw ${spw.join()}`].filter(Boolean).join(', ')
    return { ...panelOf(xs, label, { ...rest, channel }, [continuum]), name }
  })
  const legend: LegendEntry[] = [FREE, { label: 'continuum', colour: FAILED, sign: 'line' }]
  return { title: '', panels, ...gridFor(panels.length, columns), isShared: false, legend }
}
