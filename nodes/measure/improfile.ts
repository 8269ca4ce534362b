import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { type Artifact, defineStage, type Saved } from '../../graph/core/stage.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { publicTask } from '../../graph/registry.ts'
import { ParameterError } from '../../src/errors.ts'
import { chosenPlanes } from '../../src/image/choice.ts'
import { diskGeometry } from '../../src/image/disk.ts'
import type { Geometry } from '../../src/image/header.ts'
import { totalError } from '../../src/image/noise/area-sums.ts'
import { finiteRuns } from '../../src/image/plane-area.ts'
import {
  type Annuli,
  annulusRuns,
  countedPixels,
  planAnnuli,
  planeWeights,
  type RadialProfile,
  radiiOf,
  sumWithin,
} from '../../src/image/radial-profile.ts'
import { intersect, maskArea } from '../../src/imaging/clean/mask.ts'
import { kernel } from '../../src/kernels/instance.ts'
import { sum } from '../../src/lists.ts'
import { curveFigure } from '../../src/plots/curve-figure.ts'
import { imageTaskParts } from '../kit/image-task.ts'
import { readMask } from '../kit/planes/clean-parts.ts'
import { diskParameters } from '../kit/planes/disk-parameters.ts'
import type { Image } from '../kit/planes/image.ts'
import { checkNoise, noiseInputs, noiseModel, noiseParameter } from '../kit/planes/noise-model.ts'
import type { choiceParameters } from '../kit/planes/parameters.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import { noiseOfAreas, planeSum } from '../kit/planes/region-noise.ts'
import { planeStage } from '../kit/planes/stage.ts'
import { presentation } from '../kit/presentation.ts'
import { optionalQuantity, quantity } from '../kit/quantities.ts'

/** The MaskRuns of each annulus: `all` of them together, and `each` by itself. */
const layOutAnnuli = defineStage<
  { annuli: Annuli; geometry: Geometry },
  { all: Saved<Int32Array[]>; each: Artifact[] }
>({
  name: 'improfile.annuli',
  version: 1,
  reportRow: 'improfile',
  memory: ({ geometry }) => 2 * planeMemory(geometry),
  run({ annuli, geometry }, work) {
    const runs = annulusRuns(annuli, geometry)
    return { all: work.save(runs), each: runs.map((own) => work.keep(own)) }
  },
})

const sumAnnuli = planeStage<{ annuli: Saved<Int32Array[]> }, { sums: number[]; area: Artifact }>({
  name: 'improfile.plane',
  version: 1,
  memory: ({ geometry, annuli }) => planeBytes(geometry) + 2 * annuli.size,
  run(pixels, { annuli }, work) {
    const area = work.keep(finiteRuns(pixels))
    kernel('zeroBlanks')(pixels, pixels.length)
    return { sums: work.load(annuli).map((runs) => sumWithin(pixels, runs)), area }
  },
})

const Radius = optionalQuantity('angle', "an angle, such as '0.1arcsec'", "It must be above zero, like '0.1arcsec'.")

const parameters = {
  ...diskParameters,
  /** The width of an annulus. Default: half of the beam's major axis, and at least a pixel. */
  dr: parameter(Radius, ''),
  /** The last annulus holds this radius. Default: the distance to the furthest side of the chosen pixels. */
  rmax: parameter(Radius, ''),
  /** Only pixels within this angle of the major axis count, on both sides and in the disk's plane. Default: `'90deg'`, all. */
  wedge: parameter(quantity('angle', '30deg', Number.MIN_VALUE), '90deg'),
  /** For the errors: a level, one for each channel, or a noise cube. Default: [measured](shared/noise.md). */
  noise: noiseParameter,
}

const { entry, inputOf, task } = imageTaskParts({
  name: 'improfile',
  parameters,
  inputs: {
    ...noiseInputs,
    unmasked: (_, options, choose) => (options.mask ? choose({ ...options, mask: undefined }) : null),
  },
  example: { inc: '40deg', pa: '20deg', mask: 'IM0 > 0' },
  memory: (geometry) => 2 * planeMemory(geometry),
  describe(image, settings) {
    checkNoise('improfile', image.whole, settings.noise)
    const disk = diskGeometry('improfile', image, settings)
    planAnnuli(image, disk, settings)
    return disk
  },
  run: (image, settings, context, disk) =>
    Effect.gen(function* () {
      const [{ work }, { geometry }, planes] = [context, image.header, chosenPlanes(image)]
      const annuli = planAnnuli(image, disk, settings)
      const { all, each } = yield* context.call(layOutAnnuli, { annuli, geometry })
      const found = yield* image.reduce(sumAnnuli, { annuli: all }, (outputs) => outputs)
      const unmasked = settings.unmasked?.planes.filter((_, at) => image.isChosen[at]) ?? []
      const before = yield* context.map(
        planeSum,
        unmasked.map((plane) => ({ plane, geometry, withMedian: false })),
      )
      const [masked, whole] = [found, before].map((list) => list.map(({ area }) => readMask(work, area)))
      const counted = countedPixels(masked, whole)
      const npixels = work.load(all).map((runs) => maskArea(intersect(runs, counted)))
      if (npixels.every((count) => count === 0)) {
        throw new ParameterError('improfile: every pixel of the annuli is blank. Check center, rmax, region and mask.')
      }

      const model = yield* noiseModel('improfile', image, settings, context)
      const noises = yield* noiseOfAreas(
        image,
        model,
        found.map(({ area }) => area),
        each,
        context,
      )
      const { weights, unit } = planeWeights(image, planes)
      const isEmpty = (at: number): boolean => model.planes[planes[at]].sigma === 0 && !found[at].sums.some(Boolean)
      const errors = noises.map((noise) =>
        totalError(
          noise,
          weights.map((weight, at) => (isEmpty(at) ? 0 : weight)),
        ),
      )
      const problem = noises.find((noise, at) => noise.problem && errors[at] === null)?.problem
      if (problem) work.warn(`improfile: errors are left out, since ${problem}`)
      const meanOf = (total: number | null, at: number): number | null =>
        total === null || npixels[at] === 0 ? null : total / npixels[at]
      return {
        radius: radiiOf(annuli),
        value: each.map((_, at) => meanOf(sum(found.map(({ sums }, plane) => weights[plane] * sums[at])), at)),
        error: errors.map(meanOf),
        npixels,
        unit,
      } satisfies RadialProfile
    }),
})

const present = presentation<RadialProfile>({
  name: 'improfile',
  table: ({ radius, value, error, npixels, unit }) => [
    { name: 'radius', unit: 'arcsec', values: radius },
    { name: 'value', unit, values: value },
    { name: 'error', unit, values: error },
    { name: 'npixels', values: npixels },
  ],
  figure: ({ radius, value, error, unit }) =>
    curveFigure({
      title: '',
      x: { name: 'Radius', unit: 'arcsec' },
      y: { name: 'Mean', unit },
      data: { x: radius, y: value, error, style: 'line' },
    }),
})

/** The radial profile of an inclined disk or galaxy, with errors: of a map, or of a cube's integrated intensity. */
export const improfile = publicTask(
  entry,
  (image: Lazy<Image>, options: Written<typeof parameters & typeof choiceParameters> = {}): Handle<RadialProfile> =>
    present(task(inputOf(image, options), options)),
)
