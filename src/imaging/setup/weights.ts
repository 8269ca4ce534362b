// From tclean's parameters to the weights that shape the PSF.

import { ParameterError } from '../../errors.ts'
import { square } from '../../kernels/math.ts'
import { type Taper, widthOnSky } from '../gridding/taper.ts'
import type { DensityScheme, WeightingWith } from '../gridding/weighting.ts'
import type { BeamWidths } from './beam-widths.ts'
import type { ImageSetup } from './types.ts'

export interface WeightOptions {
  readonly weighting: 'natural' | 'uniform' | 'superuniform' | 'briggs' | 'briggsbwtaper' | 'briggsabs' | 'radial'
  readonly robust: number
  /** In Jy. */
  readonly noise: number
  readonly npixels: number
  readonly perchanweightdensity: boolean
  readonly uvtaper?: BeamWidths
}

/** How many cells each way 'superuniform' sums, unless `npixels` says. */
const USUAL_REACH = 3

/** As in CASA, 'superuniform' has one density for the whole cube, whatever `perchanweightdensity` says. */
const isDensityShared = ({ rules }: ImageSetup, { weighting, perchanweightdensity }: WeightOptions): boolean =>
  !perchanweightdensity || weighting === 'superuniform' || rules[0].take === 'all'

/** CASA's density for one plane is this many times ours: it counts each hand, and takes the mean of a box of cells. */
const ownDensityScale = (hands: number, reach = 0): number => hands / square(2 * reach + 1)

function taperOf({ uvtaper }: WeightOptions): Taper | undefined {
  if (!uvtaper) return undefined
  const { kind, major, minor, angle } = uvtaper
  return kind === 'angle' ? { major, minor, angle } : { major: widthOnSky(major), minor: widthOnSky(minor), angle }
}

/** Between the centres of the cube's first and last planes, as a part of their mean. */
function bandwidthOf(setup: ImageSetup, options: WeightOptions): number {
  if (isDensityShared(setup, options) || options.npixels > 0) {
    throw new ParameterError(
      "tclean: weighting 'briggsbwtaper' is only for a cube with perchanweightdensity: true and npixels: 0. " +
        "Otherwise, use 'briggs'.",
    )
  }
  const { channels } = setup.header.spectral
  const [first, last] = [channels[0].frequency, channels[channels.length - 1].frequency]
  return (2 * Math.abs(last - first)) / (last + first)
}

/** With one density for all channels, CASA takes `npixels` for the side of the whole grid, which its manual does not say. */
function reachOf(setup: ImageSetup, options: WeightOptions): number | undefined {
  if (options.npixels === 0) return undefined
  if (!isDensityShared(setup, options)) return options.npixels
  throw new ParameterError(
    `tclean: npixels = ${options.npixels} with weighting '${options.weighting}' is only for a cube with ` +
      "perchanweightdensity: true. Leave npixels out, or use 'superuniform'.",
  )
}

/** Undefined if the weights do not depend on their density. */
function densitySchemeOf(setup: ImageSetup, options: WeightOptions): DensityScheme | undefined {
  const { weighting, robust, noise, npixels } = options
  switch (weighting) {
    case 'natural':
    case 'radial':
      return undefined
    case 'uniform':
      return { scheme: 'uniform', reach: reachOf(setup, options) }
    case 'superuniform':
      return { scheme: 'uniform', reach: npixels || USUAL_REACH }
    case 'briggs':
      return { scheme: 'briggs', robust, reach: reachOf(setup, options) }
    case 'briggsbwtaper':
      return { scheme: 'briggs', robust, bandwidth: bandwidthOf(setup, options) || undefined }
    case 'briggsabs': {
      if (robust === 0 && noise === 0) {
        throw new ParameterError("tclean: with weighting 'briggsabs', robust and noise cannot both be 0. Set noise.")
      }
      const scale = isDensityShared(setup, options) ? 1 : ownDensityScale(setup.hands, npixels)
      return {
        scheme: 'briggsabs',
        floor: 2 * square(noise),
        gain: scale * square(robust),
        reach: reachOf(setup, options),
      }
    }
  }
}

/** How the planes of an image are weighted. */
export interface WeightPlan {
  /** The weighting of planes that share no density. */
  readonly own: WeightingWith<never>
  /** The density that the planes share, if they do. It comes from all the selected channels. */
  readonly shared?: DensityScheme
  /** It is applied after the density, which does not depend on it. */
  readonly taper?: Taper
  /** Whether each sample's nearer channel's weight is needed too. */
  readonly nearestWeights: boolean
}

export function planWeights(setup: ImageSetup, options: WeightOptions): WeightPlan {
  const density = densitySchemeOf(setup, options)
  const shared = isDensityShared(setup, options) ? density : undefined
  return {
    own: density ?? { scheme: options.weighting === 'radial' ? 'radial' : 'natural' },
    shared,
    taper: taperOf(options),
    nearestWeights: density !== undefined && !shared && setup.rules[0].take === 'linear',
  }
}

/** A plane's sum of weights as CASA counts it: once for each hand, and under uniform weights by its own measure of density. */
export const casaSumOfWeights = (weight: number, weighting: WeightingWith<object>, hands: number): number =>
  weight * (weighting.scheme === 'uniform' ? hands / ownDensityScale(hands, weighting.reach) : hands)
