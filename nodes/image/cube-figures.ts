// imstat's figures for all of a cube's pixels together.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import { defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { type Measured, measure, streamedPlanes } from '../../src/image/statistics.ts'
import type { StatisticsRequest } from '../../src/image/statistics-groups.ts'
import type { SampledSums } from '../../src/image/statistics-sums.ts'
import type { Plane } from '../kit/planes/image.ts'
import { passesOf } from '../kit/planes/passes.ts'

/** Files the figures under what they were found from. */
const cubeFigures = defineStage<StatisticsRequest<Plane> & { $found?: Measured }, Measured>({
  name: 'imstat.cube',
  version: 1,
  reportRow: 'imstat',
  run: ({ $found }) => $found as Measured,
})

/** `finite` has the sums of each plane's finite pixels. */
export function measureCube(
  context: Context,
  request: StatisticsRequest<Plane>,
  finite: readonly SampledSums[],
): Effect.Effect<Measured, Failure> {
  const { geometry, algorithm, isRobust } = request
  const prepare = Effect.fnUntraced(function* () {
    const population = streamedPlanes(geometry.nx * geometry.ny, finite, passesOf(context, request))
    return [{ ...request, $found: yield* measure(population, algorithm, isRobust) }]
  })
  return Effect.map(context.map(cubeFigures, [request], { prepare }), ([figures]) => figures)
}
