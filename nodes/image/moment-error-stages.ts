import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import { momentError } from '../../src/image/moment-errors.ts'
import type { Correlation } from '../../src/image/noise/correlation.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'
import { type MomentCube, spectraOf } from './moment-stages.ts'

interface ErrorPlan {
  readonly cube: MomentCube
  readonly moment: number
  /** One of each for each of the cube's planes. */
  readonly sigmas: readonly number[]
  readonly levels: readonly (Plane | null)[]
  readonly correlation?: Correlation
}

export const errorMap = defineStage<ErrorPlan, Artifact>({
  name: 'moments.error',
  version: 2,
  reportRow: 'uncertainty',
  run({ cube, moment, sigmas, levels, correlation }, work) {
    const readLevels = (index: number): Float32Array | undefined => {
      const plane = levels[index]
      return plane ? readPlane(work, plane, cube.geometry) : undefined
    }
    return scoped(() => work.keep(momentError(spectraOf(work, cube), { sigmas, correlation, readLevels }, moment)))
  },
})
