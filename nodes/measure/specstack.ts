import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { publicTask } from '../../graph/registry.ts'
import { ParameterError } from '../../src/errors.ts'
import { chosenPlanes } from '../../src/image/choice.ts'
import { fluxScale } from '../../src/image/flux.ts'
import { batchCovariances } from '../../src/image/spectra/stack.ts'
import { planStack } from '../../src/image/spectra/stack-request.ts'
import { type Stack, type StackedSpectrum, stackedSpectrum } from '../../src/image/spectra/stack-result.ts'
import { unlike } from '../../src/lists.ts'
import { stackFigure } from '../../src/plots/line-figures.ts'
import { imageTaskParts } from '../kit/image-task.ts'
import { cropped } from '../kit/planes/choice.ts'
import { diskParameters, keplerParameters } from '../kit/planes/disk-parameters.ts'
import { type Image, storedPlane } from '../kit/planes/image.ts'
import { checkNoise, type NoiseRequest, noiseInputs, noiseModel, noiseParameter } from '../kit/planes/noise-model.ts'
import { type choiceParameters, optionalImage } from '../kit/planes/parameters.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import type { TaskImage } from '../kit/planes/task-image.ts'
import { presentation } from '../kit/presentation.ts'
import { optionalQuantity, quantity } from '../kit/quantities.ts'
import { labelPixels, layOutRows, rowCovariances, rowsOfPlane, type Shifts } from './specstack-stages.ts'
import { inOneBeam, MeanOrFlux, requireFlux } from './spectra.ts'

const parameters = {
  /** A map of each pixel's radio velocity, such as moment 1. Its blank pixels are left out. Default: Keplerian rotation. */
  velocity: optionalImage('Give a map of velocities, such as maps[1] of immoments or .velocity of impeak.'),
  ...keplerParameters,
  ...diskParameters,
  /** Pixels at a smaller radius in the disk are left out. Default: `'0arcsec'`. */
  rmin: parameter(quantity('angle', '0.5arcsec', 0), '0arcsec'),
  /** Pixels at this radius in the disk and beyond are left out. Default: none are. */
  rmax: parameter(
    optionalQuantity('angle', "an angle, such as '3arcsec'", "It must be above zero, like '3arcsec'."),
    '',
  ),
  /** The spectrum, and so `totalFlux`, reaches this far on each side of the line. Default: as far as the cube does. */
  vmax: parameter(
    optionalQuantity('velocity', "a velocity, such as '2km/s'", "It must be above zero, like '2km/s'."),
    '',
  ),
  /** The `'flux density'` (the default) of the shifted pixels, or their `'mean'`. */
  function: parameter(MeanOrFlux, 'flux density'),
  /** The noise: a level, one for each channel, or a cube such as [imnoise](imnoise.md)'s. Default: [measured](shared/noise.md). */
  noise: noiseParameter,
}

const stackOf = Effect.fnUntraced(function* (
  cube: TaskImage,
  request: NoiseRequest,
  shifts: Shifts,
  context: Context,
): Effect.fn.Return<Stack, Failure> {
  const [{ geometry, axis }, channels, chosen] = [shifts, cube.planes.length, chosenPlanes(cube)]
  const plane = storedPlane(yield* context.call(labelPixels, shifts))
  const [summed, model] = yield* Effect.all(
    [
      cube.reduce(rowsOfPlane, { labels: plane, channels }, (all) => all),
      noiseModel('specstack', cube, request, context),
    ],
    { concurrency: 2 },
  )
  const areas = unlike(summed.map(({ area }) => area))
  const { labels, totals, batches } = yield* context.call(layOutRows, { plane, geometry, areas, channels })
  if (batches.length === 0) {
    throw new ParameterError(
      "specstack: no chosen pixel has a velocity within the chosen channels. Check velocity or vlsr against the cube's radio velocities, and region, rmin and rmax.",
    )
  }
  if (model.problem) context.work.warn(`specstack: some errors are not known, since ${model.problem}`)
  const known = chosen.filter((at) => model.planes[at].sigma > 0)
  const { levels, spatial } = model.planes[known[known.length >> 1] ?? 0]
  const shared = { labels: storedPlane(labels), geometry, channels, noise: { sigma: 1, levels, spatial } }
  const found = yield* context.map(
    rowCovariances,
    batches.map((batch) => ({ ...shared, ...batch })),
    { label: 'specstack' },
  )
  const planes = cube.planes.map((_, at) => summed[chosen.indexOf(at)])
  const sigmas = model.planes.map(({ sigma }) => sigma)
  return { axis, planes, totals, ...batchCovariances(batches, found), sigmas, correlation: model.correlation }
})

const { entry, inputOf, task } = imageTaskParts({
  name: 'specstack',
  parameters,
  inputs: noiseInputs,
  example: { mstar: 1, dist: 100, vlsr: '-2km/s', inc: '45deg', pa: '60deg' },
  memory: planeMemory,
  describe(image, settings) {
    checkNoise('specstack', image.whole, settings.noise)
    planStack(image, settings)
    return undefined
  },
  run: (image, settings, context) =>
    Effect.gen(function* () {
      const { velocity, uncut, noise, function: name, vmax = Infinity } = settings
      if (name === 'flux density') requireFlux('specstack', image)
      const { star, scale, ...place } = planStack(image, settings)
      const { cube, request } = yield* inOneBeam('specstack', image, { uncut, noise }, context)
      const { geometry, spectral: axis, unit } = cube.header
      const by = star ?? { map: cropped((velocity as Image).planes[0], image), scale }
      const stack = yield* stackOf(cube, request, { ...place, geometry, axis, by }, context)
      const flux = fluxScale(cube.header, cube.beams, false)
      return stackedSpectrum(stack, { function: name, vmax: vmax / 1000, unit, flux })
    }),
})

const present = presentation<StackedSpectrum>({
  name: 'specstack',
  table: ({ velocity, npixels, value, error, unit }) => [
    { name: 'velocity', unit: 'km/s', values: velocity },
    { name: 'npixels', values: npixels },
    { name: 'value', unit, values: value },
    { name: 'error', unit, values: error },
  ],
  figure: stackFigure,
})

/** The spectrum of a disk or a galaxy, after each pixel's is shifted by a velocity map or by Keplerian rotation. */
export const specstack = publicTask(
  entry,
  (image: Lazy<Image>, options?: Written<typeof parameters & typeof choiceParameters>): Handle<StackedSpectrum> =>
    present(task(inputOf(image, options), options)),
)
