// From tclean's parameters to the weights that shape the PSF.

import type { Work } from '../../graph/core/stage.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { Taper } from '../../src/imaging/gridding/taper.ts'
import { widthOnSky } from '../../src/imaging/gridding/taper.ts'
import type { DensityScheme } from '../../src/imaging/gridding/weighting.ts'
import { square } from '../../src/kernels/math.ts'
import type { parameters } from './parameters.ts'
import type { GriddedPlane, Setup, Weighting } from './types.ts'

export const WEIGHT_READS = ['weighting', 'robust', 'noise', 'npixels', 'perchanweightdensity', 'uvtaper'] as const
type Options = Pick<Decoded<typeof parameters>, (typeof WEIGHT_READS)[number]>

/** How many cells each way 'superuniform' sums, unless `npixels` says. */
const USUAL_REACH = 3

/** As in CASA, 'superuniform' has one density for the whole cube, whatever `perchanweightdensity` says. */
export const isDensityShared = ({ rules }: Setup, { weighting, perchanweightdensity }: Options): boolean =>
  !perchanweightdensity || weighting === 'superuniform' || rules[0].take === 'all'

/** CASA's density for one plane is this many times ours: it counts each hand, and takes the mean of a box of cells. */
export const ownDensityScale = (hands: number, reach = 0): number => hands / square(2 * reach + 1)

export function taperOf({ uvtaper }: Options): Taper | undefined {
  if (!uvtaper) return undefined
  const { kind, major, minor, angle } = uvtaper
  return kind === 'angle' ? { major, minor, angle } : { major: widthOnSky(major), minor: widthOnSky(minor), angle }
}

/** Between the centres of the cube's first and last planes, as a part of their mean. */
function bandwidthOf(setup: Setup, options: Options): number {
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
function reachOf(setup: Setup, options: Options): number | undefined {
  if (options.npixels === 0) return undefined
  if (!isDensityShared(setup, options)) return options.npixels
  throw new ParameterError(
    `tclean: npixels = ${options.npixels} with weighting '${options.weighting}' is only for a cube with ` +
      "perchanweightdensity: true. Leave npixels out, or use 'superuniform'.",
  )
}

/** Nothing, if the weights do not depend on their density. */
export function densitySchemeOf(setup: Setup, options: Options): DensityScheme | undefined {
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

export function checkWeights(
  work: Work,
  { weighting, npixels, uvtaper }: Options,
  planes: readonly GriddedPlane[],
): void {
  if (npixels > 0 && (weighting === 'natural' || weighting === 'radial')) {
    work.warn(`tclean: npixels does nothing with weighting '${weighting}'.`)
  }
  const hasSamples = planes.some(({ aperture }) => aperture.sampling.parts.length > 0)
  if (uvtaper && hasSamples && planes.every(({ psf }) => !psf.half && psf.dropped === 0)) {
    throw new DataError(
      'tclean: uvtaper leaves no weight on any baseline, or else all the selected data are flagged. ' +
        "Check its unit, as in '0.5arcsec' or '200klambda': a bare number counts wavelengths.",
    )
  }
}

/** How the planes of an image are weighted. */
export interface WeightPlan {
  /** The weighting of planes that share no density. */
  readonly own: Weighting
  /** The density that the planes share, if they do. It comes from all the selected channels. */
  readonly shared?: DensityScheme
  /** It is applied after the density, which does not depend on it. */
  readonly taper?: Taper
  /** Whether each sample's nearer channel's weight is needed too. */
  readonly nearestWeights: boolean
}

export function planWeights(setup: Setup, options: Options): WeightPlan {
  const density = densitySchemeOf(setup, options)
  const shared = isDensityShared(setup, options) ? density : undefined
  return {
    own: density ?? { scheme: options.weighting === 'radial' ? 'radial' : 'natural' },
    shared,
    taper: taperOf(options),
    nearestWeights: density !== undefined && !shared && setup.rules[0].take === 'linear',
  }
}
