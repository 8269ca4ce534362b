import { contentHash } from '../../graph/keys.ts'
import { type Artifact, defineStage, type Work } from '../../graph/stage.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { momentMaps, type PixelRange, type Spectra } from '../../src/image/moments.ts'
import { smoothToBeam } from '../../src/image/smooth.ts'
import { Slot } from '../../src/kernels/slot.ts'
import type { Plane } from './image.ts'
import { readPlane } from './pixels.ts'

/** The planes that moments are taken over, and nothing of the rest of their cube. */
export interface MomentCube {
  readonly geometry: Geometry
  readonly planes: readonly { readonly plane: Plane; readonly velocity: number; readonly beam: Beam | null }[]
  /** Of one channel, in km/s. */
  readonly width: number
  readonly commonBeam?: Beam
  readonly isPerBeam: boolean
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

/** As in CASA, the pixels that were not chosen are blank already, and so count as zero in the smoothing. */
export function spectraOf(work: Work, cube: MomentCube): Spectra {
  const { geometry, planes, width, commonBeam, isPerBeam, range } = cube
  const read = (index: number): Float32Array => {
    const { plane, beam } = planes[index]
    const pixels = readPlane(work, plane, geometry)
    if (beam && commonBeam) smoothToBeam(pixels, geometry, beam, commonBeam, isPerBeam)
    return pixels
  }
  const velocities = planes.map(({ velocity }) => velocity)
  return { size: geometry.nx * geometry.ny, velocities, width, range, read }
}

const momentMap = defineStage<MapInput, Artifact>({
  name: 'moments',
  version: 1,
  counted: 'moments',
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
