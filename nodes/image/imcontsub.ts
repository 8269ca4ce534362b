import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { contentHash } from '../../graph/core/keys.ts'
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { wholeNumber } from '../../graph/parameters/schemas.ts'
import { publicTask, type TaskEntry } from '../../graph/registry.ts'
import {
  applyContinuum,
  continuumLevels,
  continuumMemory,
  fitContinuum,
  fittedPlanes,
  type Side,
} from '../../src/image/continuum.ts'
import type { Geometry } from '../../src/image/header.ts'
import { doubles, scoped } from '../../src/kernels/heap.ts'
import { Slot } from '../../src/kernels/slot.ts'
import { type ImageTaskParts, imageTaskParts } from '../kit/image-task.ts'
import { bandSize, bandStage, type MadePlanes, makeFromBands, readFromScratch } from '../kit/planes/bands.ts'
import { type Image, imageOf, type Plane } from '../kit/planes/image.ts'
import { declaredImage } from '../kit/planes/input.ts'
import { choiceParameters } from '../kit/planes/parameters.ts'
import { planeBytes, planeMemory, readPlane } from '../kit/planes/pixels.ts'
import { inCommonBeam } from '../kit/planes/smoothing.ts'
import { planeView } from '../kit/planes/view.ts'

/** A plane, and the value there of each polynomial. */
interface LevelledPlane {
  readonly of: Plane
  readonly levels: readonly number[]
}

interface FitInput {
  readonly planes: readonly LevelledPlane[]
  readonly geometry: Geometry
  /** Where the bands have left the coefficients, and how many spectra they could not fit. */
  readonly $fit?: MadePlanes
}

const fitBands = bandStage<readonly (readonly number[])[]>({
  name: 'imcontsub.bands',
  memory: (levels, size) => continuumMemory(size, levels[0].length),
  run(band, levels) {
    const { coefficients, unfitted } = fitContinuum({ ...band, levels })
    return { parts: coefficients, count: unfitted }
  },
})

/** Gives a plane of doubles for each polynomial. */
const continuumFit = defineStage<FitInput, Artifact[]>({
  name: 'imcontsub',
  version: 1,
  reportRow: 'imcontsub',
  memory: ({ geometry }) => 2 * planeBytes(geometry),
  run({ geometry: { nx, ny }, $fit }, work) {
    const { made, count } = $fit as MadePlanes
    if (count > 0) {
      work.warn(
        `imcontsub: blanks leave too few line-free channels for fitorder = ${made.length - 1} in ${count} of the ` +
          'spectra, which are left blank. Lower fitorder, or give more chans.',
      )
    }
    return made.map((plane) => scoped(() => work.keep(readFromScratch(plane, doubles(nx * ny)))))
  },
})

function fit(context: Context, input: FitInput): Effect.Effect<Artifact[], Failure> {
  const prepare = Effect.fnUntraced(function* () {
    const [planes, spec] = [input.planes.map(({ of }) => of), input.planes.map(({ levels }) => levels)]
    const request = { task: 'imcontsub', planes, geometry: input.geometry, spec, pixelBytes: spec[0].map(() => 8) }
    return [{ ...input, $fit: yield* makeFromBands(context, fitBands, request) }]
  })
  return Effect.map(Effect.scoped(context.map(continuumFit, [input], { prepare })), ([planes]) => planes)
}

/** Every plane of a cube needs the same coefficients, so a thread keeps the latest, if they are no larger than this. */
const MAX_HELD_BYTES = 32 * 1024 * 1024
const latestFit = new Slot<Float64Array[]>()

/** A plane's continuum, or what that leaves of it. */
const continuumView = planeView<LevelledPlane & { side: Side; coefficients: readonly Artifact[] }>({
  name: 'continuum',
  version: 1,
  read({ of, levels, side, coefficients }, geometry, work) {
    const pixels = readPlane(work, of, geometry)
    const read = (term: Artifact): Float64Array => work.readInto(term, doubles(pixels.length))
    const isSmall = coefficients.length * coefficients[0].size <= MAX_HELD_BYTES
    const held = isSmall && latestFit.get(contentHash(coefficients), () => coefficients.map(read))
    return applyContinuum(pixels, side, levels, (term) => (held ? held[term] : read(coefficients[term])))
  },
})

const parameters = {
  /** The order of the polynomial, up to 20. Default: 0. */
  fitorder: parameter(wholeNumber(0, 20), 0),
  /** The line-free channels, which are fitted: `'0~9;50~59'`. The result has all channels. Default: all. */
  chans: choiceParameters.chans,
}
const CHOOSES = ['box', 'region', 'stokes'] as const
type ImcontsubOptions = Written<typeof parameters & Pick<typeof choiceParameters, (typeof CHOOSES)[number]>>

const sideTask = (side: Side, entry?: TaskEntry): ImageTaskParts<typeof parameters, Image> =>
  imageTaskParts(
    {
      name: side === 'line' ? 'imcontsub' : 'imcontsub.continuum',
      version: 2,
      parameters,
      chooses: CHOOSES,
      inputs: { whole: declaredImage },
      refused: {
        linefile: 'It returns the line image: pass that to exportfits.',
        contfile: "The fit is the result's .continuum: pass that to exportfits.",
      },
      memory: (geometry, { fitorder = 0 }) =>
        planeMemory(geometry) + 4 * planeBytes(geometry) + continuumMemory(bandSize(geometry), fitorder + 1),
      describe(image, { chans, fitorder }, context) {
        const { fitted, canonical } = fittedPlanes(image, chans, fitorder)
        context.canonical('chans', canonical)
        return { header: image.header, fitted }
      },
      run: (image, { whole, fitorder }, context, { header, fitted }) =>
        Effect.gen(function* () {
          const { planes, beams } = yield* inCommonBeam('imcontsub', image, whole, context)
          const levels = continuumLevels(planes.length, fitted, fitorder)
          const input = {
            planes: fitted.map((at) => ({ of: planes[at], levels: levels[at] })),
            geometry: header.geometry,
          }
          const coefficients = yield* fit(context, input)
          const views = planes.map((of, at) => continuumView({ of, levels: levels[at], side, coefficients }))
          return imageOf(header, views, beams)
        }),
    },
    entry,
  )

const line = sideTask('line')
const continuum = sideTask('continuum', line.entry)

type LineImage = Handle<Image> & {
  /** The fit, as a cube. */
  readonly continuum: Handle<Image>
}

/** Fits a polynomial to each spectrum's line-free channels. It gives the line image, whose `.continuum` is the fit. */
export const imcontsub = publicTask(line.entry, (image: Lazy<Image>, options?: ImcontsubOptions): LineImage => {
  // `chans` says which channels are fitted, and has no part in the choice of pixels.
  const input = line.inputOf(image, { ...options, chans: undefined })
  return line.task(input, options, { continuum: continuum.task(input, options) })
})
