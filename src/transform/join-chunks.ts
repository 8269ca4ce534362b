import { filled, floats, integers, octets, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import type { Chunk } from '../vis/chunk.ts'
import type { Shares } from './join-channels.ts'
import { matchRows } from './match-rows.ts'
import { withSpectrum } from './weights.ts'

const joinShares = kernel('joinShares')

function packShares({ windows, channels, parts }: Shares): Int32Array {
  const words = integers(4 * parts.length)
  const numbers = new Float32Array(words.buffer, words.byteOffset, words.length)
  for (let share = 0; share < parts.length; share++) {
    words[4 * share] = windows[share]
    words[4 * share + 1] = channels[share]
    numbers[4 * share + 2] = parts[share]
  }
  return words
}

/** Chunks of these windows as one, on the joined channels, with a weight for each channel. */
export function joinChunks(parts: readonly Chunk[], windows: readonly number[], shares: Shares): Chunk {
  const { details, places } = matchRows(
    parts.map((part) => part.details),
    windows,
  )
  const [rows, channels, { correlations }] = [details.time.length, shares.starts.length - 1, parts[0]]
  const cells = rows * channels * correlations
  const [data, flags, weights] = [floats(2 * cells), octets(cells), floats(cells)]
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
    joinShares(addresses, windowCount, rows, channels, correlations, starts, packShares(shares), data, flags, weights)
  })
  return { rows, channels, correlations, details, data, flags, weights, hasSpectrum: true }
}
