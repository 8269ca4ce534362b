// The gains of 'sinc' interpolation, worked out with no table.
import { edgeCorrections, SINC_RADIUS } from '../../../../src/sky/spectral/sinc.ts'

/**
 * The mean of a spectrum from position `low` to `high`, which lie within the adjoining channels from `first` to before
 * `end`. An edge near either end of those uses as many channels as it has on both sides.
 */
export function sincGains(low, high, first, end) {
  const edges = [low, high].map((position) => {
    const channel = Math.floor(position)
    const reach = position === channel ? 0 : Math.min(SINC_RADIUS - 1, channel - first, end - 1 - channel)
    return { from: channel - reach, corrections: edgeCorrections(position - channel, reach + 1) }
  })
  const start = Math.min(...edges.map(({ from }) => from))
  const stop = Math.max(
    Math.ceil(high),
    ...edges.map(({ from, corrections: { length } }) => (length > 1 ? from + length : 0)),
  )
  const gains = Float64Array.from({ length: stop - start }, (_, at) => {
    const channel = start + at
    const overlap = Math.max(0, Math.min(high, channel + 1) - Math.max(low, channel))
    const [below, above] = edges.map(({ from, corrections }) => corrections[channel - from] ?? 0)
    return (overlap + above - below) / (high - low)
  })
  return { first: start, gains }
}
