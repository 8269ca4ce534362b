// The noise that a moment's error is worked out from: that which the user gave, or else that which was measured.

import { DataError, ParameterError } from '../errors.ts'
import type { Warn } from '../warn.ts'
import type { ImageHeader } from './header.ts'
import type { ChannelNoise } from './noise/channel-noise.ts'
import { range } from './noise/correlation.ts'
import { quantile } from './noise/quantile.ts'
import { pixelLevel } from './pixel-level.ts'

/** The noise is also measured in this many planes on each side, in case emission fills the chosen ones. */
const SIDE_PLANES = 24

/** If the noise that is given and that which is measured differ by more than this factor, they are not the same noise. */
const MAX_DISAGREEMENT = 3

/** One for each channel of the whole image, or nothing if the noise is to be measured. */
export function givenSigmas(
  noise: readonly (string | number)[],
  { unit, spectral }: ImageHeader,
): number[] | undefined {
  if (noise.length === 0) return undefined
  const count = spectral.channels.length
  if (noise.length !== 1 && noise.length !== count) {
    throw new ParameterError(
      `immoments: noise has ${noise.length} values. Give one, or ${count}: one for each channel.`,
    )
  }
  const sigmas = noise.map((written) => pixelLevel('immoments: noise', written, unit))
  const bad = sigmas.findIndex((sigma) => !(sigma > 0 && sigma < Infinity))
  if (bad >= 0) throw new ParameterError(`immoments: noise = ${noise[bad]} is not valid. It must be above zero.`)
  return spectral.channels.map((_, at) => sigmas[at % sigmas.length])
}

/** The planes in which to measure the noise of these `channels`, in a cube of `count`. */
export const noisePlanes = (channels: readonly number[], count: number): number[] =>
  range(Math.max(0, channels[0] - SIDE_PLANES), Math.min(count, channels[channels.length - 1] + SIDE_PLANES + 1))

export function checkMeasuredNoise({ sigmas, isHidden }: ChannelNoise, warn: Warn): void {
  if (isHidden) {
    throw new DataError(
      "immoments: emission fills every plane, so the noise cannot be measured for .error. Give a larger cube, or noise, such as noise: '2mJy/beam'.",
    )
  }
  const unknown = sigmas.filter((sigma) => sigma === 0).length
  if (unknown === 0) return
  warn(
    `immoments: ${unknown} of the planes are blank or mostly one value, so their noise cannot be measured. Where they count, .error is blank unless you give noise.`,
  )
}

/** Whether the cube shows the noise that was given. A model does not, nor does a cube that emission fills. */
export function showsNoise({ sigmas, isHidden }: ChannelNoise, given: readonly number[]): boolean {
  const ratio = quantile(
    sigmas.map((sigma, at) => sigma / given[at]),
    0.5,
  )
  return !isHidden && ratio < MAX_DISAGREEMENT && ratio > 1 / MAX_DISAGREEMENT
}
