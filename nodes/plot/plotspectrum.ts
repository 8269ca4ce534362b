import * as Effect from 'effect/Effect'
import { isHandle, type Lazy, partOr } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import type { Context } from '../../graph/core/task.ts'
import { type Decoded, parameter } from '../../graph/parameters/parameters.ts'
import { choice } from '../../graph/parameters/schemas.ts'
import { ParameterError } from '../../src/errors.ts'
import { fluxScale } from '../../src/image/flux.ts'
import type { FoundContinuum } from '../../src/image/lines/continuum-ranges.ts'
import type { Spectrum } from '../../src/image/spectrum.ts'
import { type PlotFigure, requireFewPanels } from '../../src/plots/figure.ts'
import { abscissasOf, continuumFigure, type PlottedSpectrum, spectrumFigure } from '../../src/plots/spectrum-figure.ts'
import { brightnessOf } from '../../src/units/pixel-unit.ts'
import { plainSpectrum } from '../image/specflux.ts'
import type { Image } from '../kit/planes/image.ts'
import { hasImageHeader } from '../kit/planes/input.ts'
import type { ChannelRanges } from '../lines/find-channel-ranges.ts'
import { gridParameters, labelAndRangeParameters, plotTask } from './plot-task.ts'

const parameters = {
  /** `'velocity'`, `'frequency'` or `'channel'`. Default: `''`, the one that suits the spectrum. */
  xaxis: parameter(choice(['', 'velocity', 'frequency', 'channel']), ''),
  ...gridParameters,
  ...labelAndRangeParameters,
}

function figureOf(given: unknown, { xaxis, gridcols }: Decoded<typeof parameters>): PlotFigure {
  const { spectra, value, channel } = Object(given) as Partial<FoundContinuum & PlottedSpectrum>
  if (!spectra?.length && !(Array.isArray(value) && Array.isArray(channel))) {
    throw new ParameterError(
      'plotspectrum takes a cube, or the result of specflux, findChannelRanges or findContinuum.',
    )
  }
  const possible = spectra ? (['frequency', 'channel'] as const) : abscissasOf(given as PlottedSpectrum)
  const abscissa = xaxis || possible[0]
  if (!possible.some((one) => one === abscissa)) {
    throw new ParameterError(`plotspectrum: this spectrum has no ${xaxis}. Give xaxis: '${possible[0]}'.`)
  }
  if (!spectra) return spectrumFigure(given as PlottedSpectrum, abscissa)
  requireFewPanels('plotspectrum', spectra.length, 'Search fewer fields or windows at once.')
  return continuumFigure(spectra, abscissa, gridcols)
}

/** Plots a spectrum: a whole cube's, specflux's, or that in which a search found the line-free channels, which are shaded. */
export const plotspectrum = plotTask({
  name: 'plotspectrum',
  version: 2,
  input: 'spectrum',
  parameters,
  declare(spectrum: Lazy<Image | Spectrum | FoundContinuum | ChannelRanges>) {
    const isWholeClean = isRecord(spectrum) && !isHandle(spectrum) && 'image' in spectrum
    return isWholeClean ? spectrum.image : partOr(spectrum, 'spectrum')
  },
  figure: Effect.fnUntraced(function* (given: unknown, options: Decoded<typeof parameters>, context: Context) {
    if (!hasImageHeader(given)) return figureOf(given, options)
    const { unit, observation } = given.header
    const hasFlux = brightnessOf(unit)?.base === 'Jy' && fluxScale(given.header, (given as Image).beams, false)
    const spectrum = yield* context.need(plainSpectrum(given as Image, { function: hasFlux ? 'flux density' : 'mean' }))
    return { ...figureOf(spectrum, options), title: observation.object }
  }),
})
