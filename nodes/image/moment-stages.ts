import { contentHash } from '../../graph/core/keys.ts'
import { type Artifact, defineStage, type Work } from '../../graph/core/stage.ts'
import { DataError } from '../../src/errors.ts'
import { isNearBeam } from '../../src/image/common-beam.ts'
import { missingBeamProblem } from '../../src/image/flux.ts'
import type { Beam, Geometry, SkyGrid } from '../../src/image/header.ts'
import { momentMaps, type PixelRange, type Spectra } from '../../src/image/moments.ts'
import { smoothToBeam } from '../../src/image/smooth.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import { Slot } from '../../src/kernels/slot.ts'
import { croppedView } from '../kit/planes/choice-views.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'
import { planeView } from '../kit/planes/view.ts'

const copyBlanks = kernel('copyBlanks')

export interface MomentPlane {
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
  readonly range?: PixelRange
  readonly $scratchFolder: string
}

interface MapInput {
  readonly cube: MomentCube
  readonly moment: number
  /** The moments to work out in the same pass over the planes. It includes this one, and has no effect on it. */
  readonly $together: readonly number[]
}

const latestMaps = new Slot<Float32Array[]>()

type Smoothing = Pick<MomentCube, 'commonBeam' | 'isPerBeam' | 'rotation'>

const smoothedView = planeView<Smoothing & { of: Plane; beam: Beam; commonBeam: Beam }>({
  name: 'moments.smoothed',
  version: 1,
  read({ of, beam, commonBeam, isPerBeam, rotation }, geometry, work) {
    const pixels = readPlane(work, of, geometry)
    smoothToBeam(pixels, geometry, beam, commonBeam, isPerBeam, rotation)
    return pixels
  },
})

export const atCommonBeam = (of: Plane, beam: Beam | null, { commonBeam, isPerBeam, rotation }: Smoothing): Plane =>
  beam && commonBeam && !isNearBeam(beam, commonBeam) ? smoothedView({ of, beam, commonBeam, isPerBeam, rotation }) : of

/** A plane is smoothed whole and then cut, since the pixels that were not chosen spread into those that were. */
function readAtCommonBeam(work: Work, cube: MomentCube, { plane, uncut, beam, $channel }: MomentPlane): Float32Array {
  const { geometry, cut, commonBeam } = cube
  const smoothed = atCommonBeam(uncut ?? plane, beam, cube)
  const pixels = readPlane(work, uncut && cut ? croppedView({ of: smoothed, ...cut }) : smoothed, geometry)
  if (uncut) scoped(() => copyBlanks(pixels, readPlane(work, plane, geometry), pixels.length))
  if (!beam && commonBeam && pixels.some(Boolean)) {
    throw new DataError(`immoments: ${missingBeamProblem($channel)}.`)
  }
  return pixels
}

export function spectraOf(work: Work, cube: MomentCube): Spectra {
  const { geometry, planes, range } = cube
  return {
    size: geometry.nx * geometry.ny,
    velocities: planes.map(({ velocity }) => velocity),
    widths: planes.map(({ width }) => width),
    range,
    read: (index) => readAtCommonBeam(work, cube, planes[index]),
  }
}

const momentMap = defineStage<MapInput, Artifact>({
  name: 'moments',
  version: 2,
  reportRow: 'moments',
  run({ cube, moment, $together }, work) {
    const maps = latestMaps.get(contentHash([cube, $together]), () =>
      momentMaps(spectraOf(work, cube), $together, cube.$scratchFolder),
    )
    return work.keep(maps[$together.indexOf(moment)])
  },
})

/** Gives the pixels of each map. Those that the cache lacks share one reading and smoothing of the planes. */
export const momentsJob = defineStage<{ cube: MomentCube; moments: readonly number[] }, Artifact[]>({
  name: 'moments.together',
  version: 1,
  cached: false,
  run({ cube, moments }, work) {
    const $together = moments.filter((moment) => !work.peek(momentMap, { cube, moment, $together: [] }))
    try {
      return moments.map((moment) => work.call(momentMap, { cube, moment, $together }))
    } finally {
      latestMaps.clear()
    }
  },
})
