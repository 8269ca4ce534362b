// From places along a cube's channels to frequencies and velocities.

import { ParameterError } from '../../errors.ts'
import { SPEED_OF_LIGHT, type SpectralAxis } from '../../sky/spectral/axis.ts'
import { toVelocity } from '../../sky/spectral/velocity.ts'
import { type ChoiceDescription, chosenPlanes } from '../choice.ts'

export interface AxisPoint {
  /** In Hz. */
  readonly frequency: number
  /** The Hz from one channel to the next. */
  readonly step: number
  /** The radio velocity in km/s, as immoments has it. NaN without a rest frequency. */
  readonly velocity: number
  /** The km/s of radio velocity from one channel to the next, whichever way they run. */
  readonly radioWidth: number
  /** A channel's width in km/s as the source sees it, c times its width over its frequency, as specflux has it. */
  readonly width: number
}

/** The axis at a channel number that need not be whole. It has two channels or more. */
export function axisAt({ channels, restFrequency: rest = Number.NaN }: SpectralAxis, place: number): AxisPoint {
  const below = Math.max(0, Math.min(channels.length - 2, Math.floor(place)))
  const step = channels[below + 1].frequency - channels[below].frequency
  const frequency = channels[below].frequency + (place - below) * step
  const speed = (SPEED_OF_LIGHT * Math.abs(step)) / 1000
  const velocity = toVelocity(frequency, rest, 'radio') / 1000
  return { frequency, step, velocity, radioWidth: speed / rest, width: speed / frequency }
}

/** Undoes `axisAt`, for a radio velocity in km/s. NaN beyond the first and the last channel. */
export function placeOfVelocity(axis: SpectralAxis): (velocity: number) => number {
  const velocities = axis.channels.map((_, at) => axisAt(axis, at).velocity)
  const last = velocities.length - 1
  return (velocity) => {
    let place = (last * (velocity - velocities[0])) / (velocities[last] - velocities[0])
    if (!(place >= 0 && place <= last)) return Number.NaN
    // An axis that is even in optical velocity is a little uneven in radio velocity.
    for (let step = 0; step < 3; step++) {
      const below = Math.max(0, Math.min(last - 1, Math.floor(place)))
      place = below + (velocity - velocities[below]) / (velocities[below + 1] - velocities[below])
    }
    return place
  }
}

export function requireChannels(task: string, choice: ChoiceDescription, least: number): void {
  const { length } = chosenPlanes(choice)
  if (length >= least) return
  const remedy = choice.whole.spectral.channels.length < least ? 'Give it a cube of more.' : 'Choose more with chans.'
  throw new ParameterError(`${task} needs at least ${least} channels, and has ${length}. ${remedy}`)
}

export function requireVelocities(task: string, { restFrequency }: SpectralAxis): void {
  if (restFrequency) return
  throw new ParameterError(
    `${task} needs velocities, and the image has no rest frequency. Give tclean or readImage a restfreq.`,
  )
}
