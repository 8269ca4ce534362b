// A spectrum with its fit, and a stacked spectrum.

import { gaussianAt, type SpectrumFit } from '../image/spectra/line-result.ts'
import type { StackedSpectrum } from '../image/spectra/stack-result.ts'
import { sum } from '../lists.ts'
import { SPEED_OF_LIGHT } from '../sky/spectral/axis.ts'
import { type Curve, curveFigure } from './curve-figure.ts'
import type { PlotFigure } from './figure.ts'
import { spectrumQuantity } from './spectrum-figure.ts'

/** A model is drawn through at least this many points. */
const MODEL_POINTS = 600

/** So many points from each channel's value towards the next one's. */
const refined = (values: readonly (number | null)[], times: number): number[] =>
  values.flatMap((value, at) =>
    Array.from({ length: at + 1 < values.length ? times : 1 }, (_, step) => {
      const from = value ?? Number.NaN
      return from + (((values[at + 1] ?? from) - from) * step) / times
    }),
  )

export function spectrumFitFigure({ converged, components, spectrum, unit }: SpectrumFit): PlotFigure {
  const { channel, frequency, radioVelocity } = spectrum
  const along = radioVelocity ?? frequency.map((hertz) => hertz / 1e9)
  const times = Math.ceil(MODEL_POINTS / channel.length)
  const [x, hertz, baseline] = [along, frequency, spectrum.baseline].map((values) => refined(values, times))
  const lines = components.map(({ amplitude, frequency: centre, fwhm }) =>
    hertz.map((each) => amplitude * gaussianAt((SPEED_OF_LIGHT / 1000) * (each / centre - 1), fwhm)),
  )
  const onBaseline = (some: readonly number[][]): Curve => ({
    x,
    y: baseline.map((level, at) => level + sum(some.map((line) => line[at]))),
  })
  // Channels that were left out break the steps.
  const shown = channel.flatMap((number, at) => (channel[at + 1] > number + 1 ? [at, -1] : [at]))
  const pick = (values: readonly (number | null)[]): (number | null)[] => shown.map((at) => values[at] ?? null)
  return curveFigure({
    title: converged ? '' : 'No line was fitted',
    x: radioVelocity ? { name: 'Radio velocity', unit: 'km/s' } : { name: 'Frequency', unit: 'GHz' },
    y: { name: spectrumQuantity(unit), unit },
    data: {
      x: shown.map((at) => along[at] ?? Number.NaN),
      y: pick(spectrum.value),
      error: pick(spectrum.error),
      style: 'steps',
    },
    ...(converged && { fit: onBaseline(lines), residual: pick(spectrum.residual) }),
    parts: lines.length > 1 ? lines.map((line) => onBaseline([line])) : [],
  })
}

export const stackFigure = ({ velocity, value, error, unit }: StackedSpectrum): PlotFigure =>
  curveFigure({
    title: '',
    x: { name: 'Velocity from the line', unit: 'km/s' },
    y: { name: spectrumQuantity(unit), unit },
    data: { x: velocity, y: value, error, style: 'steps' },
  })
