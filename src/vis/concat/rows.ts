// What concat does to the rows of a set. Each function leaves its chunk as it is.
import { byteArray, filled, floats } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Chunk } from '../chunk.ts'
import type { RowDetails } from '../file.ts'

/** New antenna ids for the rows of one block. */
export interface AntennaChange {
  /** The new id for each old one. */
  readonly ids: readonly number[]
  /** For each correlation, its place once a baseline is reversed. Without this, no baseline is reversed. */
  readonly partners?: readonly number[]
}

/** XY is YX from the other end of a baseline. Undefined if some correlation's partner is not there. */
export function partnersOf(correlations: readonly string[]): number[] | undefined {
  const partners = correlations.map((name) => correlations.indexOf(name.length === 2 ? name[1] + name[0] : name))
  return partners.includes(-1) ? undefined : partners
}

const isTurned = ({ antenna1, antenna2 }: RowDetails, { ids, partners }: AntennaChange, row: number): boolean =>
  partners !== undefined && ids[antenna1[row]] > ids[antenna2[row]]

export function renumberDetails(details: RowDetails, change: AntennaChange): RowDetails {
  const antenna1 = details.antenna1.map((id) => change.ids[id])
  const antenna2 = details.antenna2.map((id) => change.ids[id])
  const uvw = details.uvw.slice()
  for (let row = 0; row < antenna1.length; row++) {
    if (!isTurned(details, change, row)) continue
    ;[antenna1[row], antenna2[row]] = [antenna2[row], antenna1[row]]
    for (let at = 3 * row; at < 3 * row + 3; at++) uvw[at] = -uvw[at]
  }
  return { ...details, antenna1, antenna2, uvw }
}

/** Trades each cell from `start` to `end` with its partner's. */
function tradeCells(cells: Float32Array | Uint8Array, start: number, end: number, partners: readonly number[]): void {
  partners.forEach((partner, own) => {
    if (partner <= own) return
    for (let at = start; at < end; at += partners.length) {
      const held = cells[at + own]
      cells[at + own] = cells[at + partner]
      cells[at + partner] = held
    }
  })
}

/** Keeps the lower id first: a baseline that comes out the other way round is turned, and its data conjugated. */
export function renumberAntennas(chunk: Chunk, change: AntennaChange): Chunk {
  const details = renumberDetails(chunk.details, change)
  const turned = Array.from(details.time.keys()).filter((row) => isTurned(chunk.details, change, row))
  const { partners } = change
  if (!partners || turned.length === 0) return { ...chunk, details }
  const [data, flags, weights] = [
    filled(floats, chunk.data),
    filled(byteArray, chunk.flags),
    filled(floats, chunk.weights),
  ]
  const partPartners = partners.flatMap((partner) => [2 * partner, 2 * partner + 1])
  const [cells, weightCells] = [flags.length / chunk.rows, weights.length / chunk.rows]
  const conjugate = kernel('conjugateCells')
  for (const row of turned) {
    conjugate(data, row * cells, cells)
    tradeCells(data, 2 * row * cells, 2 * (row + 1) * cells, partPartners)
    tradeCells(flags, row * cells, (row + 1) * cells, partners)
    tradeCells(weights, row * weightCells, (row + 1) * weightCells, partners)
  }
  return { ...chunk, details, data, flags, weights }
}

export function reverseChannels(chunk: Chunk): Chunk {
  const { rows, channels } = chunk
  const reverse = kernel('reverseCells')
  const reversed = <Typed extends Float32Array | Uint8Array>(from: Typed, make: (length: number) => Typed): Typed => {
    const into = make(from.length)
    reverse(from, into, rows, channels, from.byteLength / (rows * channels))
    return into
  }
  return {
    ...chunk,
    data: reversed(chunk.data, floats),
    flags: reversed(chunk.flags, byteArray),
    weights: chunk.hasSpectrum ? reversed(chunk.weights, floats) : chunk.weights,
  }
}

export function scaleWeights(chunk: Chunk, factor: number): Chunk {
  const weights = floats(chunk.weights.length)
  kernel('scaleCells')(chunk.weights, weights, weights.length, factor)
  return { ...chunk, weights }
}
