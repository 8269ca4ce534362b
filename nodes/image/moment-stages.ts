// The stages of immoments. The maps that the cache lacks share one reading and smoothing of the planes.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import { type Artifact, defineStage, type Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { isShared } from '../../graph/scratch/scratch.ts'
import { DataError } from '../../src/errors.ts'
import { isNearBeam } from '../../src/image/common-beam.ts'
import { missingBeamProblem } from '../../src/image/flux.ts'
import type { Beam, Geometry, SkyGrid } from '../../src/image/header.ts'
import { errorMemory, momentError, type SpectraNoise } from '../../src/image/moment-errors.ts'
import { type MomentRange, momentMaps, momentMemory, type Spectra } from '../../src/image/moments.ts'
import type { Correlation } from '../../src/image/noise/correlation.ts'
import { SMOOTHING_PLANES, smoothToBeam } from '../../src/image/smooth.ts'
import { floats, scoped } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import {
  type BandRequest,
  bandSize,
  bandStage,
  type InScratch,
  makeFromBands,
  readFromScratch,
} from '../kit/planes/bands.ts'
import { croppedView } from '../kit/planes/choice.ts'
import type { Plane } from '../kit/planes/image.ts'
import { planeBytes, planeMemory, readPlane, sourceGeometry } from '../kit/planes/pixels.ts'
import { planeView } from '../kit/planes/view.ts'

interface MomentPlane {
  /** The chosen pixels. */
  readonly plane: Plane
  /** The plane that they were chosen from, if they were and it has to be smoothed. */
  readonly uncut?: Plane
  /** Both in km/s. */
  readonly velocity: number
  readonly width: number
  readonly beam: Beam | null
  /** Its number in the whole cube, for messages. */
  readonly $channel: number
}

/** The planes that moments are taken over, and nothing of the rest of their cube. */
export interface MomentCube {
  readonly geometry: Geometry
  readonly planes: readonly MomentPlane[]
  /** Where the chosen pixels lie in the `uncut` planes. */
  readonly cut?: { readonly from: Geometry; readonly x: number; readonly y: number }
  readonly commonBeam?: Beam
  readonly isPerBeam: boolean
  readonly rotation?: SkyGrid['rotation']
  readonly range?: MomentRange
}

type MomentSmoothing = Pick<MomentCube, 'commonBeam' | 'isPerBeam' | 'rotation'>

const smoothedView = planeView<MomentSmoothing & { of: Plane; beam: Beam; commonBeam: Beam }>({
  name: 'moments.smoothed',
  version: 1,
  read({ of, beam, commonBeam, isPerBeam, rotation }, geometry, work) {
    const pixels = readPlane(work, of, geometry)
    smoothToBeam(pixels, geometry, beam, commonBeam, isPerBeam, rotation)
    return pixels
  },
})

export const atCommonBeam = (
  of: Plane,
  beam: Beam | null,
  { commonBeam, isPerBeam, rotation }: MomentSmoothing,
): Plane =>
  beam && commonBeam && !isNearBeam(beam, commonBeam) ? smoothedView({ of, beam, commonBeam, isPerBeam, rotation }) : of

/** A plane is smoothed whole and then cut, since the pixels that were not chosen spread into those that were. */
const summedView = planeView<MomentPlane & MomentSmoothing & Pick<MomentCube, 'cut'>>({
  name: 'moments.summed',
  version: 1,
  read({ plane, uncut, beam, $channel, cut, ...smoothing }, geometry, work) {
    const smoothed = atCommonBeam(uncut ?? plane, beam, smoothing)
    const pixels = readPlane(work, uncut && cut ? croppedView({ of: smoothed, ...cut }) : smoothed, geometry)
    if (uncut) scoped(() => kernel('copyBlanks')(pixels, readPlane(work, plane, geometry), pixels.length))
    if (!beam && pixels.some(Boolean)) throw new DataError(`immoments: ${missingBeamProblem($channel)}.`)
    return pixels
  },
})

/** `whole` is the size of the planes that the pixels are chosen from, if they are. */
const readingMemoryOf = (geometry: Geometry, smooths: boolean, whole?: Geometry): number =>
  planeMemory(geometry) +
  (whole ? 2 * planeMemory(whole) : 0) +
  (smooths ? SMOOTHING_PLANES * planeBytes(whole ?? geometry) : 0)

/** The most that any of the maps' jobs needs, for a cube of this many planes. */
export const memoryOf = (
  geometry: Geometry,
  { moments, planes, smooths }: { moments: readonly number[]; planes: number; smooths: boolean },
  whole?: Geometry,
): number => readingMemoryOf(geometry, smooths, whole) + momentMemory(bandSize(geometry), planes, moments)

export const errorMemoryOf = (geometry: Geometry): number =>
  readingMemoryOf(geometry, true) + planeMemory(geometry) + errorMemory(bandSize(geometry))

type SpectralPart = Omit<Spectra, 'size' | 'read'>

function requestOf(cube: MomentCube): Omit<BandRequest<SpectralPart>, 'pixelBytes'> {
  const { geometry, planes, range, ...shared } = cube
  const { commonBeam } = shared
  const isReady = ({ uncut, beam }: MomentPlane): boolean =>
    !commonBeam || (!uncut && beam !== null && isNearBeam(beam, commonBeam))
  const [{ plane }] = planes
  const whole = plane.kind === 'view' ? sourceGeometry(plane, geometry) : undefined
  return {
    task: 'immoments',
    planes: planes.map((each) => (isReady(each) ? each.plane : summedView({ ...each, ...shared }))),
    geometry,
    spec: { velocities: planes.map(({ velocity }) => velocity), widths: planes.map(({ width }) => width), range },
    readingBytes: readingMemoryOf(geometry, !planes.every(isReady), whole),
  }
}

/** A map is known by what it is made from. `$made` is where the bands have left its pixels. */
interface MapInput {
  readonly cube: MomentCube
  readonly moment: number
  readonly $made?: InScratch
}

const keeping = {
  remote: ({ $made }: MapInput): boolean => $made !== undefined && isShared($made.scratch),
  memory: ({ cube }: MapInput): number => planeBytes(cube.geometry),
  run: ({ cube: { geometry }, $made }: MapInput, work: Work): Artifact =>
    scoped(() => work.keep(readFromScratch($made as InScratch, floats(geometry.nx * geometry.ny)))),
}

const momentMap = defineStage({ name: 'moments', version: 2, reportRow: 'moments', ...keeping })

const momentBands = bandStage<SpectralPart & { moments: readonly number[] }>({
  name: 'moments.bands',
  memory: ({ velocities, moments }, size) => momentMemory(size, velocities.length, moments),
  run: (band, { moments, ...spectral }) => ({ parts: momentMaps({ ...spectral, ...band }, moments) }),
})

/** The pixels of each map. */
export function makeMaps(
  context: Context,
  cube: MomentCube,
  wanted: readonly number[],
): Effect.Effect<Artifact[], Failure> {
  const prepare = Effect.fnUntraced(function* (missing: MapInput[]) {
    const [{ spec, ...request }, moments] = [requestOf(cube), missing.map(({ moment }) => moment)]
    const pixelBytes = moments.map(() => 4)
    const { made } = yield* makeFromBands(context, momentBands, { ...request, spec: { ...spec, moments }, pixelBytes })
    return missing.map((input, at) => ({ ...input, $made: made[at] }))
  })
  const inputs = wanted.map((moment) => ({ cube, moment }))
  return Effect.scoped(context.map(momentMap, inputs, { prepare }))
}

interface ErrorPlan extends MapInput {
  /** One of each for each of the cube's planes. */
  readonly sigmas: readonly number[]
  readonly levels: readonly (Plane | null)[]
  readonly correlation?: Correlation
}

const errorMap = defineStage<ErrorPlan, Artifact>({
  name: 'moments.error',
  version: 2,
  reportRow: 'uncertainty',
  ...keeping,
})

/** `places` says which of the band's planes has the levels of each of the cube's, or is -1. */
type ErrorSpec = SpectralPart & Omit<SpectraNoise, 'readLevels'> & { moment: number; places: readonly number[] }

const errorBands = bandStage<ErrorSpec>({
  name: 'moments.error.bands',
  memory: (_, size) => errorMemory(size),
  run(band, { moment, sigmas, correlation, places, ...spectral }) {
    const readLevels = (at: number): Float32Array | undefined => (places[at] < 0 ? undefined : band.read(places[at]))
    return { parts: [momentError({ ...spectral, ...band }, { sigmas, correlation, readLevels }, moment)] }
  },
})

export function makeError(context: Context, plan: ErrorPlan): Effect.Effect<Artifact, Failure> {
  const prepare = Effect.fnUntraced(function* () {
    const { cube, levels, ...noise } = plan
    const request = requestOf(cube)
    const planes = [...request.planes]
    const places = levels.map((plane) => (plane ? planes.push(plane) - 1 : -1))
    const spec = { ...request.spec, ...noise, places }
    const { made } = yield* makeFromBands(context, errorBands, { ...request, planes, spec, pixelBytes: [4] })
    return [{ ...plan, $made: made[0] }]
  })
  return Effect.map(Effect.scoped(context.map(errorMap, [plan], { prepare })), ([pixels]) => pixels)
}
