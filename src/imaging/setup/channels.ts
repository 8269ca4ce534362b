// Whether the data's channels suit the cube's planes and its interpolation.

import { ParameterError } from '../../errors.ts'
import { around, type FrequencyRange, hull } from '../../sky/spectral/data-channels.ts'
import { formatQuantity } from '../../units/quantity.ts'
import type { Warn } from '../../warn.ts'
import type { InputMapping } from '../regrid/input-mapping.ts'
import { channelsPerPoint, type PlaneRule } from '../regrid/taps.ts'
import type { SetupOptions } from './types.ts'

/** Beyond this many channels for each point, 'linear' gives some channels a fifth less than their due. */
const MAX_CHANNELS_PER_POINT = 1.2
/** Channels this many times wider than both the planes and another window's would wash out what that one resolves. */
const MAX_COARSENESS = 3

/** A window where it overlaps the cube. */
interface Overlap extends FrequencyRange {
  /** As in 'spw 3 of a.ms'. */
  readonly name: string
  readonly channelWidth: number
  readonly channelsPerPoint: number
}

function refuseCoarseWindows(overlaps: readonly Overlap[], planeWidth: number): void {
  for (const coarse of overlaps) {
    const fine = overlaps.find(
      ({ low, high, channelWidth }) =>
        coarse.channelWidth > MAX_COARSENESS * Math.max(channelWidth, planeWidth) &&
        Math.min(high, coarse.high) - Math.max(low, coarse.low) > planeWidth,
    )
    if (!fine) continue
    const [wide, narrow] = [coarse, fine].map(({ channelWidth }) => formatQuantity(channelWidth, 'frequency', 3))
    throw new ParameterError(
      `tclean: ${coarse.name} has channels of ${wide}, which would wash out the lines that ${fine.name} resolves ` +
        `with ${narrow}. Leave it out with spw, or give a width as wide as its channels.`,
    )
  }
}

/** `names` has one for each of the mapping's bands. */
export function checkChannels(
  warn: Warn,
  { interpolation }: SetupOptions,
  { bands, blocks }: InputMapping,
  rules: readonly PlaneRule[],
  names: readonly string[],
): void {
  const planes = rules.filter((rule) => rule.take !== 'all')
  if (planes.length === 0) return
  const cube = hull(planes.map(({ frequency, width }) => around(frequency, width)))
  const factors = bands.map((): number[] => [])
  for (const { band, runs } of blocks) factors[band].push(runs[0], runs[runs.length - 2])
  const overlaps = bands.flatMap((band, index): Overlap[] => {
    const { frequencies, widths } = band
    const [factor] = factors[index]
    const own = hull([0, frequencies.length - 1].map((end) => around(frequencies[end] * factor, widths[end])))
    const [low, high] = [Math.max(own.low, cube.low), Math.min(own.high, cube.high)]
    const sparsest = factors[index].reduce((most, one) => Math.max(most, channelsPerPoint(band, one, planes[0])), 0)
    return low < high
      ? [{ low, high, name: names[index], channelWidth: Math.abs(widths[0]), channelsPerPoint: sparsest }]
      : []
  })
  if (interpolation === 'sinc') refuseCoarseWindows(overlaps, Math.abs(planes[0].width))
  const sparse = overlaps.find((overlap) => overlap.channelsPerPoint > MAX_CHANNELS_PER_POINT)
  if (!sparse) return
  warn(
    `tclean: at this width, interpolation '${interpolation}' takes one point for every ${sparse.channelsPerPoint.toFixed(1)} ` +
      `channels of ${sparse.name}, and leaves out the data between them. Leave interpolation out to use every channel.`,
  )
}
