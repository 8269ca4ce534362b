// Which of a model's planes make the value at a data channel.
import type { Channel } from '../spectral/axis.ts'

/** Frequencies are in Hz, in the frame that the data are brought to. */
export type ModelSpectrum =
  /** Plane k is times ((frequency - reference) / reference) to the power k. One term serves every frequency. */
  | { readonly kind: 'taylor'; readonly terms: number; readonly reference: number }
  | { readonly kind: 'linear' | 'nearest'; readonly channels: readonly Channel[] }

/** Less than this part of a channel is rounding. */
const SLIVER = 1e-4

/**
 * Visits the planes for one data channel, each with its gain. A cube's planes count by how much of the channel they
 * cover, which between channels of one width is linear interpolation. Beyond the cube there are none.
 */
export function forEachShare(
  spectrum: ModelSpectrum,
  frequency: number,
  width: number,
  visit: (plane: number, gain: number) => void,
): void {
  if (spectrum.kind === 'taylor') {
    const offset = (frequency - spectrum.reference) / spectrum.reference
    for (let term = 0, gain = 1; term < spectrum.terms; term++, gain *= offset) visit(term, gain)
    return
  }
  const { channels } = spectrum
  const last = channels.length - 1
  const planeAt = (rank: number): number => (channels[last].frequency < channels[0].frequency ? last - rank : rank)
  // Planes meet half-way between their centres, so that they leave no gap.
  const edge = (rank: number): number => {
    const [below, above] = [channels[planeAt(rank - 1)], channels[planeAt(rank)]]
    if (below && above) return (below.frequency + above.frequency) / 2
    return above ? above.frequency - Math.abs(above.width) / 2 : below.frequency + Math.abs(below.width) / 2
  }
  const rankOf = (wanted: number): number => {
    let low = 0
    for (let high = last; low < high; ) {
      const middle = (low + high + 1) >> 1
      if (edge(middle) <= wanted) low = middle
      else high = middle - 1
    }
    return low
  }
  const [bottom, top, own] = [edge(0), edge(last + 1), rankOf(frequency)]
  // A channel about as narrow as the planes is in the cube or out of it. A wide one dilutes what it covers.
  const isNarrow = width < 1.5 * (edge(own + 1) - edge(own))
  if (isNarrow && !(frequency >= bottom && frequency < top)) return
  if (isNarrow && (spectrum.kind === 'nearest' || width === 0)) {
    visit(planeAt(own), 1)
    return
  }
  const [low, high] = [Math.max(bottom, frequency - width / 2), Math.min(top, frequency + width / 2)]
  const whole = isNarrow ? high - low : width
  for (let rank = rankOf(low); rank <= last && edge(rank) < high; rank++) {
    const overlap = Math.min(high, edge(rank + 1)) - Math.max(low, edge(rank))
    if (overlap > SLIVER * Math.min(whole, edge(rank + 1) - edge(rank))) visit(planeAt(rank), overlap / whole)
  }
}
