// Stamping an input before it is read, so that a change to it while the run goes on is noticed.
import * as Effect from 'effect/Effect'
import { stampOf } from '../../system/stamp.ts'
import { fullHash } from '../core/keys.ts'
import type { Hash } from '../core/stage.ts'

/** The hash of the files' stamp, once the clock has moved on far enough for any further change to alter that. */
export const settledStamp = (files: readonly string[]): Effect.Effect<Hash> =>
  Effect.suspend(() => {
    const { text, unsettledMs } = stampOf(files)
    return Effect.as(unsettledMs > 0 ? Effect.sleep(unsettledMs) : Effect.void, fullHash(text))
  })
