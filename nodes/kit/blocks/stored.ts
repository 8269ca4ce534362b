// Blocks that are kept in the cache, such as averages and simulations.

import type { Work } from '../../../graph/core/stage.ts'
import { byteArray, floats } from '../../../src/kernels/heap.ts'
import type { Chunk } from '../../../src/vis/chunk.ts'
import { type Block, changeBlock, type StoredSource } from './vis.ts'

/** Copies a chunk into the cache. Only a stage may. */
export function storeChunk(work: Work, { channels, correlations, hasSpectrum, ...chunk }: Chunk): StoredSource {
  return {
    kind: 'stored',
    shape: { channels, correlations },
    details: work.save(chunk.details),
    data: work.keep(chunk.data),
    flags: work.keep(chunk.flags),
    weights: work.keep(chunk.weights),
    hasSpectrum,
  }
}

export function readStored(work: Work, source: StoredSource): Chunk {
  const details = work.load(source.details)
  return {
    ...source.shape,
    rows: details.time.length,
    details,
    data: work.readInto(source.data, floats(source.data.size / 4)),
    flags: work.readInto(source.flags, byteArray(source.flags.size)),
    weights: work.readInto(source.weights, floats(source.weights.size / 4)),
    hasSpectrum: source.hasSpectrum,
  }
}

/** The same block, to be kept in the cache when it is first needed. */
export const keptBlock = (block: Block): Block => changeBlock(block, (source) => ({ kind: 'kept', of: [source] }))
