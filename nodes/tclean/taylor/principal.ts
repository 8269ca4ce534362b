// One Taylor term of a plane, in the form of a plain one, so that the usual products can be made of it.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import type { Artifact } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import { memoryToClean } from '../forecast.ts'
import type { CleanedPlane, GriddedPlane, Taylor } from '../types.ts'
import { principal } from './stages.ts'

/** A plane that was never cleaned has its dirty images for residuals. */
export const termResiduals = ({ taylor }: GriddedPlane, { residual, higher }: CleanedPlane): Artifact[] => [
  residual.pixels,
  ...(higher?.map((term) => term.residual) ?? (taylor as Taylor).dirties),
]

export function principalResiduals(
  context: Context,
  plane: GriddedPlane,
  cleaned: CleanedPlane,
): Effect.Effect<Artifact[], Failure> {
  const input = { residuals: termResiduals(plane, cleaned), moments: (plane.taylor as Taylor).moments }
  return context.call(principal, input, memoryToClean(plane))
}

/** Its figures, which no image reads, stay the first term's. */
export function oneTerm(
  { higher, ...first }: CleanedPlane,
  term: number,
  pixels = first.residual.pixels,
): CleanedPlane {
  const model = term === 0 ? first.model : higher?.[term - 1].model
  return { ...first, model, residual: { ...first.residual, pixels } }
}

/** What a term's image is restored from. A plane with no Taylor terms is that already. */
export function toRestore(
  context: Context,
  plane: GriddedPlane,
  cleaned: CleanedPlane,
  term = 0,
): Effect.Effect<CleanedPlane, Failure> {
  if (!plane.taylor) return Effect.succeed(cleaned)
  return Effect.map(principalResiduals(context, plane, cleaned), (residuals) => oneTerm(cleaned, term, residuals[term]))
}
