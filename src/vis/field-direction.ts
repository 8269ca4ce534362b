// Where a field is on the sky. Times are in UTC seconds since MJD 0.
import { DataError } from '../errors.ts'
import type { Direction } from '../sky/direction.ts'
import { type BodyState, offsetFrom, stateAt } from '../sky/ephemeris.ts'
import { SPEED_OF_LIGHT } from '../sky/spectral/axis.ts'
import type { Field } from './meta.ts'

const mjd = (time: number): string => (time / 86_400).toFixed(4)

/** The place and velocity of the body that a field follows. It is refused if no ephemeris covers the time. */
export function bodyAt({ name, ephemeris }: Field, time: number): BodyState {
  if (!ephemeris) {
    throw new DataError(
      `The field ${name} moves, but the file holds no ephemeris table for it. ` +
        "Attach one with CASA's fixplanets, or leave the field out with field.",
    )
  }
  const state = stateAt(ephemeris, time)
  if (state && Math.abs(state.velocity) < SPEED_OF_LIGHT) return state
  const { times } = ephemeris
  const extent = times.length > 0 ? `runs from MJD ${mjd(times[0])} to ${mjd(times[times.length - 1])}` : 'is empty'
  throw new DataError(
    `The ephemeris of the field ${name} ${extent}, and has no valid entry for the data at MJD ${mjd(time)}. ` +
      "Attach one that covers them with CASA's fixplanets, or leave them out with timerange.",
  )
}

/** Whether `directionAt` has an answer. Listings ask this, since they describe a field and do not refuse it. */
export const hasDirectionAt = ({ moves, drift, ephemeris }: Field, time: number): boolean =>
  ephemeris ? stateAt(ephemeris, time) !== undefined : !moves || drift !== undefined

/** The phase centre at a time: fixed, on a polynomial, or offset from a body. It is refused if the file does not say. */
export function directionAt(field: Field, time: number): Direction {
  const { direction, moves, drift } = field
  if (!moves) return direction
  if (!drift) return offsetFrom(bodyAt(field, time).direction, direction)
  const elapsed = time - drift.epoch
  const change = (axis: number): number => drift.terms.reduceRight((sum, term) => (sum + term[axis]) * elapsed, 0)
  return { frame: direction.frame, ra: direction.ra + change(0), dec: direction.dec + change(1) }
}

/** The field as the dishes saw it: with its phase centre back where they pointed. */
export const asPointed = (field: Field): Field => (field.pointing ? { ...field, direction: field.pointing } : field)

/** Where the dishes pointed at a time, which is the centre of the primary beam. */
export const pointingAt = (field: Field, time: number): Direction => directionAt(asPointed(field), time)
