// Fills a draft in parts. On a cluster the workers write those that they can, and this machine writes the rest.
import { dirname } from 'node:path'
import * as Effect from 'effect/Effect'
import { acceptParts, type Receipt, type SizedDraft } from '../../system/draft-part.ts'
import { type Failure, RunError } from '../core/errors.ts'
import type { Stage } from '../core/stage.ts'
import type { Context } from '../core/task.ts'

export interface PartPlace {
  readonly $draft: SizedDraft
  /** Whether another machine may be asked to write it. */
  readonly isOffered: boolean
}

/** Null from a worker that cannot reach the draft. */
export type WrittenPart<Found> = { readonly receipt: Receipt; readonly found: Found } | null

/** Runs `stage` until each part is in the draft, and gives what it found out about each. */
export function writeParts<Part, Found>(
  context: Context,
  stage: Stage<Part & PartPlace, WrittenPart<Found>>,
  parts: readonly Part[],
  place: PartPlace,
): Effect.Effect<Found[], Failure> {
  return Effect.gen(function* () {
    const inputs = parts.map((part) => ({ ...part, ...place }))
    const written = yield* context.map(stage, inputs, { label: parts.length > 1 ? 'export' : undefined })
    const receipts = written.map((part) => part?.receipt)
    const isThere = acceptParts(place.$draft, receipts)
    const missing = parts.filter((_, index) => !isThere[index])
    const found = written.map((part) => part?.found as Found)
    if (missing.length === 0) return found
    const folder = dirname(place.$draft.path)
    if (!place.isOffered) return yield* Effect.fail(new RunError(`A draft in ${folder} was changed. Run again.`))
    context.work.note(
      `Some workers cannot write in ${folder}, so this machine did. Exports are quicker to a folder that all share.`,
    )
    const again = yield* writeParts(context, stage, missing, { ...place, isOffered: false })
    return found.map((first, index) => (isThere[index] ? first : (again.shift() as Found)))
  })
}
