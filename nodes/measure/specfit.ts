import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { publicTask } from '../../graph/registry.ts'
import { ParameterError } from '../../src/errors.ts'
import { requireSpectralAxis } from '../../src/image/axis-numbers.ts'
import { chosenPlanes } from '../../src/image/choice.ts'
import { requireVelocities } from '../../src/image/spectra/line-axis.ts'
import type { LineFitPlan } from '../../src/image/spectra/line-fit.ts'
import { LINE_MAPS, lineMapUnit } from '../../src/image/spectra/line-maps.ts'
import { planLineFit } from '../../src/image/spectra/line-request.ts'
import { fitSpectrum, type SpectrumFit } from '../../src/image/spectra/line-result.ts'
import type { StackFunction } from '../../src/image/spectra/stack-result.ts'
import { spectrumOf, withErrors } from '../../src/image/spectrum-measure.ts'
import type { Column } from '../../src/image/table.ts'
import { spectrumFitFigure } from '../../src/plots/line-figures.ts'
import { imageTaskParts } from '../kit/image-task.ts'
import type { Image } from '../kit/planes/image.ts'
import { checkNoise, type NoiseRequest, noiseInputs } from '../kit/planes/noise-model.ts'
import type { choiceParameters } from '../kit/planes/parameters.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { regionSums } from '../kit/planes/region-noise.ts'
import type { TaskImage } from '../kit/planes/task-image.ts'
import { presentation } from '../kit/presentation.ts'
import { imview } from '../plot/imview.ts'
import { describePixelFits, fitPixels, type PixelFits } from './specfit-maps.ts'
import { refusedBySpecfit, specfitParameters } from './specfit-parameters.ts'
import { inOneBeam, requireFlux, tableOfMaps } from './spectra.ts'

const fitRegion = Effect.fnUntraced(function* (
  image: TaskImage,
  given: NoiseRequest,
  { plan, name }: { plan: LineFitPlan; name: StackFunction },
  context: Context,
): Effect.fn.Return<SpectrumFit, Failure> {
  // A flux density allows for each plane's own beam.
  const { cube, request } =
    name === 'mean' ? yield* inOneBeam('specfit', image, given, context) : { cube: image, request: given }
  const { sums, noise } = yield* regionSums('specfit', cube, request, context)
  if (noise.problem) context.work.warn(`specfit: some errors are not known, since ${noise.problem}`)
  const planes = chosenPlanes(cube)
  const byPlane = new Map(planes.map((plane, at) => [plane, sums[at]]))
  const spectrum = withErrors(
    spectrumOf(cube, byPlane, cube.corner[2], { function: name, unit: 'km/s' }),
    cube,
    planes,
    noise,
  )
  return fitSpectrum(spectrum, noise, { axis: cube.header.spectral, planes, plan }, (text) => context.work.warn(text))
})

const { entry, inputOf, task } = imageTaskParts({
  name: 'specfit',
  version: 2,
  parameters: specfitParameters,
  refused: refusedBySpecfit,
  inputs: noiseInputs,
  example: { multifit: true, nsigma: 0 },
  memory: planeMemory,
  describe(image, settings) {
    const [{ header }, plan] = [image, planLineFit(image, settings)]
    requireSpectralAxis(header, 'specfit', settings.axis)
    checkNoise('specfit', image.whole, settings.noise)
    if (!settings.multifit) return undefined
    requireVelocities('specfit with multifit', header.spectral)
    if (settings.function === 'mean') return describePixelFits(header, plan)
    throw new ParameterError("specfit: with multifit, each pixel is fitted in the image's unit. Leave out function.")
  },
  run(image, settings, context): Effect.Effect<SpectrumFit | PixelFits, Failure> {
    const [plan, { uncut, noise, function: name }] = [planLineFit(image, settings), settings]
    if (plan.isMap) return fitPixels(image, { uncut, noise }, plan, context)
    if (name === 'flux density') requireFlux('specfit', image)
    return fitRegion(image, { uncut, noise }, { plan, name }, context)
  },
})

function tableOfLines({ components, unit }: SpectrumFit): Column[] {
  return [
    { name: 'component', values: [...components.keys()] },
    ...LINE_MAPS.map((name) => ({ name, unit: lineMapUnit(name, unit), values: components.map((line) => line[name]) })),
    ...(['frequency', 'frequencyError'] as const).map((name) => ({
      name,
      unit: 'Hz',
      values: components.map((line) => line[name]),
    })),
  ]
}

function tableOfPixels({ components, model, residual, ...others }: PixelFits, context: Context): Column[] {
  const lines = components.flatMap((line, at) =>
    LINE_MAPS.map((name) => [name + (components.length > 1 ? at : ''), line[name]] as const),
  )
  const rest = (['continuum', 'continuumError', 'reducedChiSquared'] as const).filter((name) => others[name])
  return tableOfMaps([...lines, ...rest.map((name) => [name, others[name]] as const)], context)
}

const present = presentation<SpectrumFit | PixelFits>({
  name: 'specfit',
  table: (fit, context) => ('spectrum' in fit ? tableOfLines(fit) : tableOfPixels(fit, context)),
  figure(fit, context) {
    if ('spectrum' in fit) return spectrumFitFigure(fit)
    const plot = context.need(imview(fit.components[0]?.center ?? fit.continuum))
    return Effect.map(plot, ({ figure }) => context.work.load(figure))
  },
})

type SpecfitOptions = Written<typeof specfitParameters & typeof choiceParameters>

function declare(image: Lazy<Image>, options: SpecfitOptions & { readonly multifit: true }): Handle<PixelFits>
function declare(image: Lazy<Image>, options?: SpecfitOptions): Handle<SpectrumFit>
function declare(image: Lazy<Image>, options?: SpecfitOptions): Handle {
  return present(task(inputOf(image, options), options))
}

/** Fits Gaussian lines and a baseline to a region's spectrum, or with `multifit` to every pixel's. */
export const specfit = publicTask(entry, declare)
