// Preparing a source: hashing what it reads from its file, and computing what its views need.

import { fullHash } from '../../../graph/core/keys.ts'
import { defineStage, type Hash, type Work } from '../../../graph/core/stage.ts'
import { digestOf } from '../../../src/kernels/digest.ts'
import { readBlock, readingBlocks, readToHash } from './source.ts'
import { storeChunk } from './stored.ts'
import { blockViewOf } from './view.ts'
import type { BlockSource, ColumnHashes, FileSource } from './vis.ts'

/** Keyed by where the block is and by the file's stamp, unlike any other stage. */
const fingerprint = defineStage({
  name: 'fingerprint',
  version: 3,
  run({ $source }: { place: string; $source: FileSource }, work): ColumnHashes {
    const { details, data, flags, weights } = readToHash(work, $source)
    const hash = (array: ArrayBufferView): Hash => fullHash(digestOf(array))
    return { details: fullHash(details), data: hash(data), flags: hash(flags), weights: hash(weights) }
  },
})

const average = defineStage({
  name: 'average',
  version: 1,
  reportRow: 'average',
  run: (source: BlockSource, work): BlockSource =>
    readingBlocks(work, [source], () => storeChunk(work, readBlock(work, source))),
})

/** A source that is prepared already stays as it is. */
export function prepareSource(work: Work, source: BlockSource): BlockSource {
  switch (source.kind) {
    case 'file':
      if (source.content) return source
      return { ...source, content: work.call(fingerprint, { place: fullHash(source), $source: source }) }
    case 'stored':
      return source
    case 'kept':
      return work.call(average, prepareSource(work, source.of[0]))
    case 'step': {
      const of = source.of.map((input) => prepareSource(work, input))
      return { ...source, of, made: source.made ?? blockViewOf(source).prepare?.(of, source.spec, work) }
    }
  }
}
