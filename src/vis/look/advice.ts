// What advise says of an image: its scales from the baselines, and its noise from the weights or the radiometer equation.

import { DataError } from '../../errors.ts'
import { distinct, median, sum } from '../../lists.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import { formatQuantity } from '../../units/quantity.ts'
import type { Warn } from '../../warn.ts'
import { narrowWindows } from '../renumber.ts'
import type { SelectedWindow } from '../selection/window.ts'
import { type CoveredWindow, coverageOf, deepestPointing, type UvCoverage } from './coverage.ts'
import { bandwidthOf, type Depth, type ExpectedNoise, noiseOf, type Receiver, radiometerDepth } from './noise.ts'
import type { Observed } from './observed.ts'
import { type Scales, scalesOf } from './scales.ts'
import { inScienceWindows, onTarget } from './science.ts'
import type { SampleTally } from './tally.ts'

export interface Noises {
  readonly weights: ExpectedNoise
  /** Null without `tsys`. */
  readonly radiometer: ExpectedNoise | null
}

/** Frequencies are in Hz, lengths in metres, angles in arcsec, times in seconds and noise in Jy/beam. */
export interface Advice extends Scales, Omit<UvCoverage, 'windows'> {
  readonly bandwidth: number
  /** The width of `noise`'s channel, which lies in the window with the finest channels. */
  readonly channelWidth: number
  readonly noise: Noises
  /** `nsigma` times the continuum's noise: the radiometer equation's given `tsys`, and else the weights'. */
  readonly threshold: string
  /** The same for a channel. */
  readonly channelThreshold: string
  /** The noise in a channel at the centre of each window. */
  readonly spws: readonly {
    readonly file: number
    readonly spw: number
    readonly frequency: number
    readonly channelWidth: number
    readonly weights: number | null
    readonly radiometer: number | null
  }[]
}

/** The rows that the advice is for: one pointing, of the target and in its science windows if the selection has any. */
export function advisedRows<Set extends Observed & { readonly windows: readonly SelectedWindow[] }>(
  selected: readonly Set[],
  note: Warn,
): Set[] {
  const narrowed = selected.map((set): Set => {
    const target = onTarget(set.portions, set.meta)
    const science = inScienceWindows(target, set.meta)
    const portions = science.length > 0 ? science : target
    if (portions.length < set.portions.length) {
      const spws = distinct(portions.map(({ window }) => window)).join()
      note(`advise leaves out the calibration data of ${set.name}, and takes spw ${spws}.`)
    }
    return { ...set, portions, meta: narrowWindows(set.meta, set.windows) }
  })
  const { sets, pointings } = deepestPointing(narrowed)
  if (pointings > 1) note(`The advice is for the deepest of ${pointings} pointings. Choose another with field.`)
  return sets
}

/** `diameter`, in metres, overrides the file's. */
export function adviseScales(sets: readonly Observed[], diameter: number | undefined, note: Warn): UvCoverage & Scales {
  const coverage = coverageOf(sets, diameter)
  const scales = scalesOf(coverage)
  const side = scales.imsize * Number.parseFloat(scales.cell)
  if (scales.fov === null) {
    note("advise: the file gives no dish diameter, so imsize follows the shortest baseline. Set diameter, like '12m'.")
  } else if (side < 1.7 * scales.fov) {
    const share = (side / scales.fov).toPrecision(2)
    note(`advise: imsize is the most that tclean can make, and spans ${share} of the field of view.`)
  }
  return { ...coverage, ...scales }
}

/** What the weights of a set's rows add to 1 / variance in one window. `tallies` has one for each of its portions. */
export function measuredDepth(
  { portions }: Observed,
  tallies: readonly SampleTally[],
  { spw, nchan, bandwidth }: CoveredWindow,
): Depth {
  const own = tallies.filter((_, at) => portions[at].window === spw)
  const channels = Array.from({ length: nchan }, (_, channel) => sum(own.map(({ weights }) => weights[channel])))
  const typical = median(channels.filter((weight) => weight > 0))
  return { total: sum(channels), perHertz: (typical * nchan) / bandwidth }
}

/** advise's parameters of these names. */
export interface NoiseRequest extends Omit<Receiver, 'tsys'> {
  readonly tsys?: number
  /** `kind` is 'channel', 'frequency' or 'velocity'. */
  readonly width?: { readonly kind: string; readonly value: number }
  readonly nsigma: number
}

/** `byWeights` has a depth for each window, and `names` is what messages call the data. */
export function adviseNoise(
  { windows, ...facts }: UvCoverage & Scales,
  byWeights: readonly Depth[],
  request: NoiseRequest,
  names: string,
): Advice {
  const { tsys, efficiency, npol, width = { kind: 'channel', value: 1 }, nsigma } = request
  const byRadiometer = tsys && windows.map((window) => radiometerDepth(window, { tsys, efficiency, npol }))
  const each = windows.map((window) => {
    const hertz: Record<string, number> = {
      channel: window.bandwidth / window.nchan,
      velocity: window.centre / SPEED_OF_LIGHT,
      frequency: 1,
    }
    const channelWidth = width.value * hertz[width.kind]
    const weights = noiseOf(windows, byWeights, window, channelWidth)
    const radiometer = byRadiometer ? noiseOf(windows, byRadiometer, window, channelWidth) : null
    return { window, channelWidth, noise: { weights, radiometer } }
  })
  const [finest] = each
    .filter((_, at) => byWeights[at].total > 0)
    .sort(({ window: a }, { window: b }) => a.bandwidth / a.nchan - b.bandwidth / b.nchan)
  if (!finest) {
    throw new DataError(
      `advise: all the chosen data of ${names} are flagged or of zero weight. Choose another field or spw, or check the flags.`,
    )
  }
  const { channelWidth, noise } = finest
  if (noise.radiometer?.continuum === null) {
    throw new DataError(
      `advise: tsys cannot be used, because ${names} gives no ${facts.diameter ? 'integration time. Leave tsys out' : "dish diameter. Set diameter, like '12m'"}.`,
    )
  }
  const { continuum, channel } = noise.radiometer ?? noise.weights
  const threshold = (rms: number | null): string => formatQuantity(nsigma * (rms ?? 0), 'flux', 3)
  return {
    ...facts,
    bandwidth: bandwidthOf(windows),
    channelWidth,
    noise,
    threshold: threshold(continuum),
    channelThreshold: threshold(channel),
    spws: each.map(({ window: { file, spw, centre }, channelWidth, noise }) => ({
      file,
      spw,
      frequency: centre,
      channelWidth,
      weights: noise.weights.channel,
      radiometer: noise.radiometer?.channel ?? null,
    })),
  }
}
