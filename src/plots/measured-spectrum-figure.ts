import type { MeasuredSpectrum } from '../image/spectrum.ts'
import { curveFigure } from './curve-figure.ts'
import type { PlotFigure } from './figure.ts'

/** specflux's spectrum within the band of its errors. */
export function measuredSpectrumFigure(spectrum: MeasuredSpectrum): PlotFigure {
  const { channel, frequency, radioVelocity, value, error, unit, function: name } = spectrum
  const places = radioVelocity ?? frequency.map((hertz) => hertz / 1e9)
  // Each channel that was left out gets a place and no value, so that it breaks the curve.
  const rows = channel.flatMap((number, at) => {
    const span = (channel[at + 1] ?? number + 1) - number
    return Array.from({ length: span }, (_, step) =>
      step === 0
        ? { x: places[at], y: value[at], error: error[at] }
        : { x: places[at] + ((places[at + 1] - places[at]) * step) / span, y: null, error: null },
    )
  })
  return curveFigure({
    title: '',
    x: radioVelocity ? { name: 'Radio velocity', unit: 'km/s' } : { name: 'Frequency', unit: 'GHz' },
    y: { name: name[0].toUpperCase() + name.slice(1), unit },
    data: { x: rows.map(({ x }) => x), y: rows.map(({ y }) => y), error: rows.map((row) => row.error), style: 'steps' },
  })
}
