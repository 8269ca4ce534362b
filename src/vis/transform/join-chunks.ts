import { byteArray, filled, floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { sum } from '../../lists.ts'
import { settle } from '../average/weights.ts'
import type { Chunk } from '../chunk.ts'
import { withSpectrum } from '../weights/spectrum.ts'
import { gainsOfWindow, type Shares } from './join-channels.ts'
import { matchRows } from './match-rows.ts'
import { type NoiseCorrelation, varianceGains, varianceOf } from './noise.ts'

const joinShares = kernel('joinShares')

/** The windows that give several of their channels to one joined channel. The others' channels keep their variance. */
function mixedWindows({ starts, windows }: Shares): Set<number> {
  const [mixed, lastJoined] = [new Set<number>(), [] as number[]]
  for (let joined = 0; joined + 1 < starts.length; joined++) {
    for (let share = starts[joined]; share < starts[joined + 1]; share++) {
      if (lastJoined[windows[share]] === joined) mixed.add(windows[share])
      lastJoined[windows[share]] = joined
    }
  }
  return mixed
}

function packShares(shares: Shares, correlations: ReadonlyMap<number, NoiseCorrelation>, isEven: boolean): Int32Array {
  const { starts, windows, channels, parts } = shares
  const words = zeroed(integers(4 * parts.length))
  const numbers = new Float32Array(words.buffer, words.byteOffset, words.length)
  for (let share = 0; share < parts.length; share++) {
    words[4 * share] = windows[share]
    words[4 * share + 1] = channels[share]
    numbers[4 * share + 2] = parts[share]
    numbers[4 * share + 3] = 1
  }
  const mixed = mixedWindows(shares)
  for (const [window, correlation] of correlations) {
    if (!mixed.has(window)) continue
    const gains = gainsOfWindow(shares, window)
    const variances = isEven ? gains.flatMap((own) => (own ? [varianceOf(own, correlation)] : [])) : []
    const mean = sum(variances) / variances.length
    for (const [joined, own] of gains.entries()) {
      if (!own) continue
      const squares = varianceGains(own, correlation).gains
      for (let share = starts[joined]; share < starts[joined + 1]; share++) {
        const at = channels[share] - own.first
        if (windows[share] === window) numbers[4 * share + 3] = isEven ? mean : squares[at] / own.gains[at]
      }
    }
  }
  return words
}

/**
 * Chunks as one, on the joined channels. `windows` and `noise` have an item for each. With `isEven` all of a window's
 * weights change by their mean factor, so that an average over channels does not lean to one side.
 */
export function joinChunks(
  parts: readonly Chunk[],
  windows: readonly number[],
  shares: Shares,
  noise: readonly NoiseCorrelation[],
  isEven = false,
): Chunk {
  const { details, places } = matchRows(
    parts.map((part) => part.details),
    windows,
  )
  const [rows, channels, { correlations }] = [details.time.length, shares.starts.length - 1, parts[0]]
  const cells = rows * channels * correlations
  const [data, flags, weights] = [floats(2 * cells), byteArray(cells), floats(cells)]
  scoped(() => {
    const windowCount = 1 + shares.windows.reduce((a, b) => Math.max(a, b))
    const addresses = zeroed(integers(3 * rows * windowCount))
    for (const [index, part] of parts.map(withSpectrum).entries()) {
      const rowCells = part.channels * correlations
      for (let row = 0; row < part.rows; row++) {
        const place = places[index][row]
        if (part.details.flagged[row] && !details.flagged[place]) continue
        const at = 3 * (place * windowCount + windows[index])
        addresses[at] = part.data.byteOffset + 8 * row * rowCells
        addresses[at + 1] = part.flags.byteOffset + row * rowCells
        addresses[at + 2] = part.weights.byteOffset + 4 * row * rowCells
      }
    }
    const starts = filled(integers, shares.starts)
    const packed = packShares(shares, new Map(windows.map((window, part) => [window, noise[part]])), isEven)
    joinShares(addresses, windowCount, rows, channels, correlations, starts, packed, data, flags, weights)
  })
  const chunk = { rows, channels, correlations, details, data, flags, weights, hasSpectrum: true }
  return settle({ chunk, hadSpectrum: parts.some(({ hasSpectrum }) => hasSpectrum) })
}
