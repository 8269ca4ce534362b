import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { publicTask } from '../../graph/registry.ts'
import { chosenPlanes } from '../../src/image/choice.ts'
import { isNoiseGiven } from '../../src/image/noise/given.ts'
import { addModel, movedBy, type PixelModel } from '../../src/image/source-fit/component.ts'
import type { FitNoise } from '../../src/image/source-fit/errors.ts'
import { type FitRequest, fitPlane, type PlaneFit } from '../../src/image/source-fit/plane.ts'
import { type FitPlan, planFit } from '../../src/image/source-fit/request.ts'
import { componentsIn, type SourceFit, sourceFitOf, warnOfFits } from '../../src/image/source-fit/result.ts'
import { fitColumns } from '../../src/image/source-fit/table.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { boxAround, withFitMarked } from '../../src/plots/source-fit-figure.ts'
import { imsubimage } from '../image/imsubimage.ts'
import { imageTaskParts } from '../kit/image-task.ts'
import { ParameterError, type Plane, planeStage, planeView, readPlane } from '../kit/index.ts'
import { BLANK_PLANE, type Image, type ImageDescription, imageOf } from '../kit/planes/image.ts'
import {
  checkNoise,
  type NoiseRequest,
  noiseInputs,
  noiseModel,
  type PlaneNoise,
  pixelNoiseMemory,
  readPixelNoise,
} from '../kit/planes/noise-model.ts'
import type { choiceParameters } from '../kit/planes/parameters.ts'
import { planeBytes } from '../kit/planes/pixels.ts'
import type { TaskImage } from '../kit/planes/task-image.ts'
import { presentation } from '../kit/presentation.ts'
import { imview } from '../plot/imview.ts'
import { imfitParameters, readEstimates, refusedByImfit } from './imfit-parameters.ts'

/** Measured for a source that fills the plane: its residuals, the list of its pixels, and six planes of weights. */
const FIT_PLANES = 14

const fitOfPlane = planeStage<FitRequest & { noise?: PlaneNoise }, PlaneFit>({
  name: 'imfit.plane',
  version: 2,
  memory: ({ geometry, noise }) => FIT_PLANES * planeBytes(geometry) + (noise ? pixelNoiseMemory(noise, geometry) : 0),
  run(pixels, request, work) {
    const whole = request.noise && readPixelNoise(work, request.noise, request.geometry)
    const noise: FitNoise | undefined = whole && {
      sigmas: whole.sigmas,
      covarianceOfSums: (window, weights) => scoped(() => whole.within(window).covarianceOfSums(weights)),
    }
    return fitPlane(pixels, request, noise)
  },
})

/** A plane plus `factor` times a model. */
const withModelView = planeView<{ of: Plane; model: PixelModel; factor: number }>({
  name: 'imfit',
  version: 1,
  read: ({ of, model, factor }, geometry, work) => addModel(readPlane(work, of, geometry), geometry, model, factor),
})

interface Fitted extends Record<'data' | 'model' | 'residual', Image> {
  readonly fit: SourceFit
}

const fitImage = Effect.fnUntraced(function* (
  image: TaskImage,
  settings: NoiseRequest & { dooff: boolean },
  { request, rms, noiseBeam }: FitPlan,
  context: Context,
) {
  const { planes, beams, corner } = image
  if (request.isPoint && !beams?.some(Boolean)) {
    throw new ParameterError('imfit: point needs a beam, and the image has none. Put one with imhead.')
  }
  const noise = yield* noiseModel('imfit', image, { ...settings, noise: rms ? [rms] : settings.noise }, context)
  const chosen = chosenPlanes(image)
  const inputs = chosen.map((at) => {
    const { sigma, levels, spatial } = noise.planes[at]
    const own = { sigma, levels, spatial: noiseBeam === undefined ? spatial : { beam: noiseBeam } }
    return { ...request, plane: planes[at], beam: beams?.[at] ?? null, ...(sigma > 0 && { noise: own }) }
  })
  const fits = yield* context.map(fitOfPlane, inputs, { label: 'imfit' })
  warnOfFits(image, fits, request.count, (text) => context.work.warn(text))
  if (fits.some((fit, at) => 'model' in fit && !inputs[at].noise)) {
    context.work.warn(`imfit gives no errors, and cannot tell a source from noise: ${noise.problem}`)
  }
  const models = new Map(fits.map((fit, at) => [corner[2] + chosen[at], 'model' in fit && movedBy(fit.model, corner)]))
  const { uncut } = settings
  const withModel = (factor: number, to?: Plane): Image => ({
    ...uncut,
    planes: uncut.planes.map((of, channel) => {
      const model = models.get(channel)
      return model ? withModelView({ of: to ?? of, model, factor }) : BLANK_PLANE
    }),
  })
  const [model, residual] = [withModel(1, { kind: 'constant', value: 0 }), withModel(-1)]
  return { fit: sourceFitOf(image, fits, settings.dooff), data: uncut, model, residual } satisfies Fitted
})

const { entry, inputOf, task } = imageTaskParts({
  name: 'imfit',
  parameters: imfitParameters,
  refused: refusedByImfit,
  example: { point: true, dooff: true },
  inputs: { ...noiseInputs, estimates: (_, { estimates }) => readEstimates(null, { estimates }) },
  memory: (geometry) => FIT_PLANES * planeBytes(geometry),
  describe(image, settings) {
    const plan = planFit(image, settings)
    if (plan.rms && isNoiseGiven(settings.noise)) throw new ParameterError('imfit: give noise or rms, not both.')
    checkNoise('imfit', image.whole, settings.noise, settings.pbimage)
    return { data: { header: image.whole }, ...plan }
  },
  run: (image, settings, context, plan) => fitImage(image, settings, plan, context),
})

const figures = defineTask({ name: 'imfit.figures', label: 'imfit', run: ({ fit }: Fitted): SourceFit => fit })

const images = defineTask<{ all: Fitted; name: 'model' | 'residual' }, Record<never, never>, Image>({
  name: 'imfit.image',
  label: 'imfit',
  describe: ({ all }: { all: { data: ImageDescription } }): ImageDescription => ({ header: all.data.header }),
  run({ all, name }, _, context): Image {
    context.canonical('image', name)
    return all[name]
  },
})

/** The data, the model and the residual round the components, in the channel that has the brightest. */
const drawFit = Effect.fnUntraced(function* ({ fit, ...all }: Fitted, context: Context) {
  const components = componentsIn(fit.results)
  if (components.length === 0) {
    const { figure } = yield* context.need(imview(all.data, { title: 'imfit found nothing' }))
    return context.work.load(figure)
  }
  const { channel } = components.reduce((a, b) => (Math.abs(b.peak.value) > Math.abs(a.peak.value) ? b : a)).spectrum
  const shown = components.filter(({ spectrum }) => spectrum.channel === channel)
  const { header, beams } = all.data
  const thrice = <Item>(items: readonly Item[]): Item[] => [items[channel], items[channel], items[channel]]
  const three = imageOf(
    { ...header, spectral: { ...header.spectral, channels: thrice(header.spectral.channels) } },
    [all.data, all.model, all.residual].map(({ planes }) => planes[channel]),
    beams && thrice(beams),
  )
  const box = boxAround(shown, header)
  const { figure } = yield* context.need(imview(imsubimage(three, { box }), { chans: '0~2', gridcols: 3 }))
  return withFitMarked(context.work.load(figure), shown, header, [box[0], box[1]], fit.converged.length > 1)
})

const present = presentation<Fitted>({ name: 'imfit', table: ({ fit }) => fitColumns(fit), figure: drawFit })

export type SourceFitHandle = Handle<SourceFit> & {
  /** The components and the zero level, on the whole image. It is blank in a channel that gave no numbers. */
  readonly model: Handle<Image>
  /** The whole image less the model. */
  readonly residual: Handle<Image>
}

/** Fits Gaussian sources to each plane, with errors for correlated noise and sizes deconvolved from the beam. */
export const imfit = publicTask(
  entry,
  (image: Lazy<Image>, options: Written<typeof imfitParameters & typeof choiceParameters> = {}): SourceFitHandle => {
    const all = task(inputOf(image, options), options)
    const parts = { model: images({ all, name: 'model' }), residual: images({ all, name: 'residual' }) }
    return present(figures(all, {}, parts), all)
  },
)
