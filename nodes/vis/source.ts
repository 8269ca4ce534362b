import { contentHash } from '../../graph/keys.ts'
import type { Work } from '../../graph/stage.ts'
import { applyFit, type FitBasis, fitBasis } from '../../src/contsub/fit.ts'
import { floats, octets, zeroed } from '../../src/kernels/heap.ts'
import { Slot } from '../../src/kernels/slot.ts'
import type { Chunk } from '../../src/vis/chunk.ts'
import { readChunk } from '../../src/vis/read-chunk.ts'
import { takeChannels } from '../../src/vis/take-channels.ts'
import { checkUnchanged, fileAt } from './files.ts'
import type { FileSource, FitSpec, Source } from './vis.ts'

/** The block that was last read from a file, so that hashing it and fitting it take one read. */
const lastRead = new Slot<Chunk>()
let lastHashed: string | undefined
const lastBasis = new Slot<FitBasis>()

const readKey = ({ $file, $rows, $column, weights }: FileSource): string =>
  `${$file.stamp} ${$column} ${weights} ${$rows}`

function fileOf(source: Source): FileSource | undefined {
  if (source.kind === 'file') return source
  return source.kind === 'stored' ? undefined : fileOf(source.of)
}

/** Whether reading a source would take the very data that this thread has just hashed. */
export function isInMemory(source: Source): boolean {
  const file = fileOf(source)
  return !file || (lastHashed === readKey(file) && lastRead.peek(lastHashed) !== undefined)
}

/** Reads a block in order to hash it. */
export function readToHash(work: Work, source: FileSource): Chunk {
  const chunk = readSource(work, source)
  lastHashed = readKey(source)
  return chunk
}

export function basisOf(work: Work, fit: FitSpec): FitBasis {
  return lastBasis.get(contentHash(fit), () => fitBasis(work.load(fit.frequencies), fit.channels, fit.order))
}

/** A block's data, valid until the scope ends or another block is read. They must not be changed. */
export function readSource(work: Work, source: Source): Chunk {
  switch (source.kind) {
    case 'file':
      return lastRead.get(readKey(source), () => {
        lastHashed = undefined
        const chunk = readChunk(fileAt(source.$file), source.$rows, source.shape, source.$column, source.weights)
        work.countInput(chunk.data.byteLength + chunk.weights.byteLength + Math.ceil(chunk.flags.length / 8))
        return chunk
      })
    case 'stored': {
      const details = work.load(source.details)
      return {
        ...source.shape,
        rows: details.time.length,
        details,
        data: work.readInto(source.data, floats(source.data.size / 4)),
        flags: zeroed(octets(source.data.size / 8)),
        weights: work.readInto(source.weights, floats(source.weights.size / 4)),
        hasSpectrum: false,
      }
    }
    case 'channels':
      return takeChannels(readSource(work, source.of), source.channels)
    case 'line':
    case 'continuum': {
      if (!source.coefficients) throw new Error('A block was read before its continuum was fitted.')
      const chunk = readSource(work, source.of)
      const coefficients = work.readInto(source.coefficients, floats(source.coefficients.size / 4))
      return applyFit(chunk, basisOf(work, source.fit), coefficients, source.kind)
    }
  }
}

/** Runs `read`, and fails if a file behind these sources changed meanwhile, whatever `read` made of it. */
export function whileUnchanged<Value>(work: Work, sources: readonly Source[], read: () => Value): Value {
  const places = new Map(sources.map((source) => fileOf(source)?.$file).map((place) => [place?.stamp, place]))
  try {
    return read()
  } finally {
    for (const place of places.values()) if (place) checkUnchanged(place, work.load(place.files))
  }
}
