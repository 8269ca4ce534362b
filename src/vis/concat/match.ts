// Whether two rows of a subtable describe the same antenna, field, window or observation.

import type { Direction } from '../../sky/direction.ts'
import { convertDirection } from '../../sky/frames.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import { add, norm, unitVector } from '../../sky/vectors.ts'
import { asPointed } from '../field-direction.ts'
import type { Antenna, Field, Observation, VisMeta, Window } from '../meta.ts'
import { windowBandwidth } from '../meta.ts'

export interface Tolerances {
  /** In Hz. */
  readonly freqtol: number
  /** In radians. */
  readonly dirtol: number
  readonly respectname: boolean
}

/** `pointingtol` is in radians: how far apart dishes may point and still share a primary beam. */
export type FieldTolerances = Pick<Tolerances, 'dirtol' | 'respectname'> & { readonly pointingtol: number }

/** How well two rows match, the lowest being best. Undefined if they do not match. */
export type Distance<Row> = (old: Row, added: Row) => number | undefined

/** In metres. The position of one pad is refined by much less than this between executions. */
const SAME_PAD = 1
/** Windows of one channel can share a centre and nothing else, so bandwidths must agree to this share. */
const SAME_BANDWIDTH = 0.25
/** In channels. Windows further apart stay two, since joining them would move the lines of one. */
const MAX_CHANNEL_OFFSET = 0.01
/** In wavelengths over the dish's diameter. Pointings so far apart have primary beams that differ by 0.5 %. */
const MAX_POINTING_OFFSET = 0.004

/** A row with neither name nor pad only holds a place in the table, and matches nothing. */
export const antennaDistance: Distance<Antenna> = (old, added) => {
  const isNamesake = old.name === added.name && old.station === added.station && old.name + old.station !== ''
  return isNamesake && norm(add(old.position, added.position, -1)) <= SAME_PAD ? 0 : undefined
}

/** How far apart dishes may point, in radians, for the narrowest primary beam of these sets. It is infinite if they give no diameter. */
export function pointingTolerance(sets: readonly VisMeta[]): number {
  const sizes = sets.map(({ antennas, windows }) => {
    const diameter = antennas.reduce((most, antenna) => Math.max(most, antenna.diameter), 0)
    return (
      (diameter * windows.reduce((most, { frequencies }) => Math.max(most, frequencies[0] ?? 0), 0)) / SPEED_OF_LIGHT
    )
  })
  return MAX_POINTING_OFFSET / Math.max(...sizes)
}

/** The chord between two directions, which is their angle where it matters. Infinite if the frames do not convert. */
export function separation(old: Direction, added: Direction): number {
  const isSame = old.frame === added.frame
  if (!isSame && ![old, added].every(({ frame }) => frame === 'J2000' || frame === 'ICRS')) return Infinity
  return norm(add(unitVector(old), unitVector(isSame ? added : convertDirection(added, old.frame)), -1))
}

/** A field of the same name is preferred. A field that moves matches only its own copy. */
export const fieldDistance =
  ({ dirtol, pointingtol, respectname }: FieldTolerances): Distance<Field> =>
  (old, added) => {
    const isNamesake = old.name === added.name
    const isItself = old.from?.some((one) => added.from?.some((other) => one.join() === other.join()))
    if (respectname && !isNamesake) return undefined
    if ((old.moves || added.moves) && !isItself) return undefined
    if (separation(asPointed(old).direction, asPointed(added).direction) > pointingtol) return undefined
    const apart = separation(old.direction, added.direction)
    return apart <= dirtol ? apart + (isNamesake ? 0 : Math.PI) : undefined
  }

/** The largest difference, in Hz, between the channels of two windows of one length, taken the way that fits. */
export function frequencyOffset(old: Window, added: Window): { offset: number; isReversed: boolean } {
  const last = old.frequencies.length - 1
  const rises = ({ frequencies }: Window): boolean => frequencies[last] > frequencies[0]
  const isReversed = rises(old) !== rises(added)
  const offset = old.frequencies.reduce(
    (most, frequency, at) => Math.max(most, Math.abs(frequency - added.frequencies[isReversed ? last - at : at])),
    0,
  )
  return { offset, isReversed }
}

const narrowestOf = ({ widths }: Window): number =>
  widths.reduce((least, width) => Math.min(least, Math.abs(width)), Infinity)

/** `channels` bounds the offset as `freqtol` does, in widths of a channel. */
export const windowDistance =
  ({ freqtol }: Tolerances, channels = MAX_CHANNEL_OFFSET): Distance<Window> =>
  (old, added) => {
    if (old.frame !== added.frame || old.frequencies.length !== added.frequencies.length) return undefined
    const { offset } = frequencyOffset(old, added)
    if (!(offset <= freqtol) || offset > channels * narrowestOf(added)) return undefined
    return Math.abs(windowBandwidth(old) - windowBandwidth(added)) <= SAME_BANDWIDTH * windowBandwidth(added)
      ? offset
      : undefined
  }

export const observationDistance: Distance<Observation> = (old, added) => {
  const identity = ({ telescope, observer, project, span }: Observation): string =>
    JSON.stringify([telescope, observer, project, span])
  return identity(old) === identity(added) ? 0 : undefined
}
