// The noise that errors are worked out from: that which the user gave, or else that which was measured.

import { ParameterError } from '../../errors.ts'
import { PUT_UNIT, unitRatio } from '../../units/pixel-unit.ts'
import type { ImageHeader } from '../header.ts'
import { pixelLevel } from '../pixel-level.ts'
import { requireSameGrid } from '../same-grid.ts'
import type { ChannelNoise } from './channel-noise.ts'
import { range } from './correlation.ts'
import { quantile } from './quantile.ts'

/** One level for all channels, one for each, or none. */
export type GivenLevels = readonly (string | number)[]

/** The noise is also measured in this many planes on each side, in case emission fills the chosen ones. */
const SIDE_PLANES = 24

/** If the noise that is given and that which is measured differ by more than this factor, they are not the same noise. */
const MAX_DISAGREEMENT = 3

/** One for each channel of the whole image, or nothing if the noise is to be measured. */
export function givenSigmas(task: string, noise: GivenLevels, { unit, spectral }: ImageHeader): number[] | undefined {
  if (noise.length === 0) return undefined
  const count = spectral.channels.length
  if (noise.length !== 1 && noise.length !== count) {
    throw new ParameterError(`${task}: noise has ${noise.length} values. Give one, or ${count}: one for each channel.`)
  }
  const sigmas = noise.map((written) => pixelLevel(`${task}: noise`, written, unit))
  const bad = sigmas.findIndex((sigma) => !(sigma > 0 && sigma < Infinity))
  if (bad >= 0) throw new ParameterError(`${task}: noise = ${noise[bad]} is not valid. It must be above zero.`)
  return spectral.channels.map((_, at) => sigmas[at % sigmas.length])
}

/** Checks a noise cube against its image, and gives what its pixels are multiplied by to be in the image's unit. */
export function noiseCubeScale(task: string, noise: ImageHeader, image: ImageHeader): number {
  requireSameGrid(task, ['the image', image], ['noise', noise], true)
  const scale = noise.unit === image.unit ? 1 : unitRatio(noise.unit, image.unit)
  if (scale) return scale
  const remedy = noise.unit ? "Give the noise in the image's unit, as imnoise does" : PUT_UNIT
  throw new ParameterError(`${task}: the image is in '${image.unit}', and noise is in '${noise.unit}'. ${remedy}.`)
}

/** The planes in which to measure the noise of these `channels`, in a cube of `count`. */
export const noisePlanes = (channels: readonly number[], count: number): number[] =>
  range(Math.max(0, channels[0] - SIDE_PLANES), Math.min(count, channels[channels.length - 1] + SIDE_PLANES + 1))

export const HIDDEN_NOISE =
  "emission fills every plane, so the noise cannot be measured. Give a larger image that no mask has blanked, or noise, such as noise: '2mJy/beam'."

export const LIKE_BEAM =
  "the image shows too little empty sky to measure how its noise is correlated, so that is taken to be as its beam is. An interferometer's error over many beams is then too large."

export const FLAT_NOISE =
  "some planes are blank or mostly one value, so their noise cannot be measured. Give noise, such as noise: '2mJy/beam'."

/** Whether the cube shows the noise that was given. A model does not, nor does a cube that emission fills. */
export function showsNoise({ sigmas, isHidden }: ChannelNoise, given: readonly number[]): boolean {
  const ratio = quantile(
    sigmas.map((sigma, at) => sigma / given[at]),
    0.5,
  )
  return !isHidden && ratio < MAX_DISAGREEMENT && ratio > 1 / MAX_DISAGREEMENT
}

/** Whether the parameter `noise` holds levels or a noise cube. */
export const isNoiseGiven = (noise: object): boolean => !Array.isArray(noise) || noise.length > 0
