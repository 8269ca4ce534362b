// The spectrum and the thresholds that findChannelRanges is given.

import { inspect } from 'node:util'
import { ParameterError } from '../../errors.ts'
import type { Window } from '../../vis/meta.ts'
import { pixelLevel } from '../pixel-level.ts'
import type { Spectrum } from '../spectrum.ts'
import type { Profile } from './ranges.ts'

const NAME = 'findChannelRanges'

/** From specflux's result, or from a list of values. */
export function asProfile(given: unknown): Profile {
  const {
    value,
    channel,
    unit = '',
  } = (Array.isArray(given) || ArrayBuffer.isView(given) ? { value: given } : Object(given)) as Partial<Spectrum>
  const values = ArrayBuffer.isView(value) ? Array.from(value) : value
  if (!Array.isArray(values) || values.length === 0 || values.some((one) => one !== null && typeof one !== 'number')) {
    throw new ParameterError(
      `${NAME} takes a spectrum first: the result of specflux, a list of numbers, or the path of a text file.`,
    )
  }
  const channels = Array.from(channel ?? values.keys())
  if (
    channels.length !== values.length ||
    channels.some((at, index) => !Number.isInteger(at) || at <= (channels[index - 1] ?? -1))
  )
    throw new ParameterError(`${NAME}: the spectrum needs a channel for each value, in rising order.`)
  return { channel: channels, value: values.map((one) => (Number.isNaN(one) ? null : one)), unit }
}

function inUnit(level: number | string, unit: string): number {
  if (typeof level === 'number') return level
  if (unit) return pixelLevel(`${NAME}: threshold`, level, unit)
  throw new ParameterError(
    `${NAME}: threshold = '${level}' has a unit, but the spectrum states no unit. Give a plain number.`,
  )
}

/** The values between which a channel is free. */
export function limitsOf(
  { threshold, absorption }: { threshold: readonly (number | string)[]; absorption: boolean },
  unit: string,
): { low: number; high: number } {
  const [first, second] = threshold.map((level) => inUnit(level, unit)).sort((a, b) => a - b)
  if (second === undefined) return absorption ? { low: first, high: Infinity } : { low: -Infinity, high: first }
  if (absorption) return { low: first, high: second }
  throw new ParameterError(
    `${NAME}: threshold = ${inspect(threshold)} has two values. Set absorption: true, or give one.`,
  )
}

/** The mean step in frequency from one of its cube's channels to the next, if a spectrum gives frequencies. */
export function channelStep(given: unknown): number | undefined {
  const { frequency, channel } = Object(given) as Partial<Spectrum>
  if (!frequency || !channel || channel.length < 2) return undefined
  const last = channel.length - 1
  return (frequency[last] - frequency[0]) / (channel[last] - channel[0])
}

/** A change of frame alters a channel's width by far less than this share. */
const MAX_STEP_ERROR = 0.01

export function requireSameStep(step: number | undefined, { frequencies }: Window, id: number, chanavg: number): void {
  if (step === undefined || frequencies.length < 2) return
  const ratio = step / (frequencies[1] - frequencies[0])
  if (Math.abs(ratio / chanavg - 1) <= MAX_STEP_ERROR) return
  const problem =
    ratio < 0 ? 'run the other way from those' : `are ${Number(ratio.toPrecision(3))} times as far apart as those`
  throw new ParameterError(
    `${NAME}: the spectrum's channels ${problem} of spw ${id}, and chanavg = ${chanavg}. ` +
      "Make the cube on the data's own channels, or use findContinuum, which gives frequencies.",
  )
}
