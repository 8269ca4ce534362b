// Passes over all of a cube's pixels, for its sums and ranks. Each is divided among the threads.

import type * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import { defineStage } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { type PlanePasses, type PlaneSurvey, surveyPlanes } from '../../../src/image/statistics.ts'
import { ranksMemory } from '../../../src/image/statistics-ranks.ts'
import { type Limits, type SampledSums, sumsOf } from '../../../src/image/statistics-sums.ts'
import { joinTallies, type Tally } from '../../../src/image/statistics-survey.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { spansOf } from '../../../system/spans.ts'
import type { Plane } from './image.ts'
import { planeBytes, readingMemory, readPlane } from './pixels.ts'

/** A job reads about this much. Each gives back up to a few megabytes, so there are at most about MAX_JOBS. */
const [JOB_BYTES, MAX_JOBS] = [8 * 1024 * 1024, 128]
/** How many times its share of a bracket's values one job has room for. */
const SPARE_ROOM = 4

interface Part<Request> {
  readonly planes: readonly Plane[]
  readonly geometry: Geometry
  readonly request: Request
}

const sumsJob = defineStage<Part<Limits>, SampledSums[]>({
  name: 'imstat.sums',
  version: 1,
  cached: false,
  memory: ({ planes, geometry }) => readingMemory(planes, geometry) + planeBytes(geometry),
  run: ({ planes, geometry, request }, work) =>
    planes.map((plane) => scoped(() => sumsOf(readPlane(work, plane, geometry), request))),
})

const surveyJob = defineStage<Part<PlaneSurvey>, Tally>({
  name: 'imstat.survey',
  version: 1,
  cached: false,
  memory: ({ planes, geometry }) =>
    readingMemory(planes, geometry) + ranksMemory(geometry.nx * geometry.ny * planes.length),
  run: ({ planes, geometry, request }, work) =>
    scoped(() => joinTallies([surveyPlanes(request, planes, (plane) => readPlane(work, plane, geometry))])),
})

export function passesOf(
  context: Context,
  { planes, geometry }: Pick<Part<unknown>, 'planes' | 'geometry'>,
): PlanePasses<Effect.Effect<unknown, Failure>> {
  function divide(indices: readonly number[]): Plane[][] {
    const share = Math.max(JOB_BYTES, (indices.length * planeBytes(geometry)) / MAX_JOBS)
    const spans = spansOf(
      indices.map(() => planeBytes(geometry)),
      share,
    )
    return spans.map(({ first, end }) => indices.slice(first, end).map((at) => planes[at]))
  }
  return {
    *sums(indices, request) {
      const parts = divide(indices).map((some) => ({ planes: some, geometry, request }))
      return (yield* context.map(sumsJob, parts)).flat()
    },
    *survey(indices, { survey, ...values }) {
      const parts = divide(indices).map((some) => {
        const share = Math.min(1, (SPARE_ROOM * some.length) / indices.length)
        const pixels = some.length * geometry.nx * geometry.ny
        const own = 'room' in survey ? { ...survey, room: Math.min(pixels, Math.ceil(share * survey.room)) } : survey
        return { planes: some, geometry, request: { ...values, survey: own } }
      })
      return joinTallies(yield* context.map(surveyJob, parts))
    },
  }
}
