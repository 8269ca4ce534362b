import { type Artifact, defineStage } from '../../graph/stage.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { momentError } from '../../src/image/moment-errors.ts'
import { noiseOf } from '../../src/image/noise.ts'
import { smoothToBeam } from '../../src/image/smooth.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Plane } from './image.ts'
import { type MomentCube, spectraOf } from './moment-stages.ts'
import { readPlane } from './pixels.ts'

export interface NoisePlan {
  readonly plane: Plane
  readonly geometry: Geometry
  /** The primary beam that the plane was divided by. */
  readonly levels: Plane | null
  readonly beam: Beam | null
  readonly commonBeam?: Beam
  readonly isPerBeam: boolean
}

/** Each is null if there is no noise to measure. */
export interface PlaneNoise {
  readonly sigma: number | null
  /** Of the middle third of each axis. */
  readonly central: number | null
}

function middleOf({ nx, ny }: Geometry): Int32Array {
  const [left, bottom] = [Math.floor(nx / 3), Math.floor(ny / 3)]
  const starts = Array.from({ length: ny - 2 * bottom }, (_, row) => (bottom + row) * nx)
  return Int32Array.from(starts.flatMap((start) => [start + left, start + nx - left]))
}

/** The noise of a plane at the common beam, with its primary-beam correction undone. */
export const planeNoise = defineStage<NoisePlan, PlaneNoise>({
  name: 'moments.noise',
  version: 1,
  counted: 'noise',
  run: ({ plane, geometry, levels, beam, commonBeam, isPerBeam }, work) =>
    scoped(() => {
      const pixels = readPlane(work, plane, geometry)
      if (beam && commonBeam) smoothToBeam(pixels, geometry, beam, commonBeam, isPerBeam)
      if (levels) {
        const response = readPlane(work, levels, geometry)
        for (let at = 0; at < pixels.length; at++) pixels[at] *= response[at]
      }
      return {
        sigma: noiseOf(pixels, undefined, true)?.sigma || null,
        central: noiseOf(pixels, middleOf(geometry), true)?.sigma || null,
      }
    }),
})

interface ErrorPlan {
  readonly cube: MomentCube
  readonly moment: number
  /** One of each for each of the cube's planes. */
  readonly sigmas: readonly (number | null)[]
  readonly levels: readonly (Plane | null)[]
}

export const errorMap = defineStage<ErrorPlan, Artifact>({
  name: 'moments.error',
  version: 1,
  counted: 'uncertainty',
  run({ cube, moment, sigmas, levels }, work) {
    const readLevels = (index: number): Float32Array | undefined => {
      const plane = levels[index]
      return plane ? readPlane(work, plane, cube.geometry) : undefined
    }
    return scoped(() => work.keep(momentError(spectraOf(work, cube), { sigmas, readLevels }, moment)))
  },
})
