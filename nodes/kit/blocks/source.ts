import type { Work } from '../../../graph/core/stage.ts'
import { Slot } from '../../../src/kernels/slot.ts'
import type { Chunk } from '../../../src/vis/chunk.ts'
import type { RowDetails } from '../../../src/vis/file.ts'
import { unfoldRuns } from '../../../src/vis/folded-runs.ts'
import { readChunk } from '../../../src/vis/read-chunk.ts'
import { checkUnchanged, fileAt } from './files.ts'
import { readStored } from './stored.ts'
import { blockViewOf } from './view.ts'
import type { BlockSource, FileSource } from './vis.ts'

/** The block that was last read from a file, so that hashing it and fitting it take one read. */
const lastRead = new Slot<Chunk>()
let lastHashed: string | undefined

const readKey = ({ $file, $rows, $column, weights }: FileSource): string =>
  `${$file.stamp} ${$column} ${weights} ${$rows}`

/** The parts of input files that a source is read from. */
export function filesOf(source: BlockSource): FileSource[] {
  if (source.kind === 'file') return [source]
  return source.kind === 'stored' ? [] : source.of.flatMap(filesOf)
}

/** Reads a block in order to hash it. */
export function readToHash(work: Work, source: FileSource): Chunk {
  const chunk = readBlock(work, source)
  lastHashed = readKey(source)
  return chunk
}

/** A pinned source's data, valid until the scope ends or another source is read. They must not be changed. */
export function readBlock(work: Work, source: BlockSource): Chunk {
  switch (source.kind) {
    case 'file':
      return lastRead.get(readKey(source), () => {
        lastHashed = undefined
        const chunk = readChunk(
          fileAt(source.$file),
          unfoldRuns(source.$rows),
          source.shape,
          source.$column,
          source.weights,
        )
        work.countInput(chunk.data.byteLength + chunk.weights.byteLength + Math.ceil(chunk.flags.length / 8))
        return chunk
      })
    case 'stored':
      return readStored(work, source)
    case 'kept':
      return readBlock(work, source.of[0])
    case 'step': {
      const step = blockViewOf(source)
      if (step.prepare && source.made === undefined) throw new Error(`The step ${step.name} was read before pinning.`)
      return step.read(source.of, source.spec, work, source.made)
    }
  }
}

/** A source's small columns. It need not be pinned, and no data are read, so a light task may ask. */
export function readDetails(work: Work, source: BlockSource): RowDetails {
  if (source.kind === 'file') return fileAt(source.$file).readDetails(unfoldRuns(source.$rows))
  if (source.kind === 'stored') return work.load(source.details)
  const own = source.kind === 'step' && blockViewOf(source).details?.(source.of, source.spec, work)
  return own || readDetails(work, source.of[0])
}

/** Runs `read`, and fails if a file behind these sources changed meanwhile, whatever `read` made of it. */
export function whileUnchanged<Value>(work: Work, sources: readonly BlockSource[], read: () => Value): Value {
  const files = sources.flatMap(filesOf)
  // Data that were hashed a moment ago are still in memory, and need no second look at the file.
  const isInMemory = (file: FileSource): boolean =>
    file.content !== undefined && lastHashed === readKey(file) && lastRead.peek(lastHashed) !== undefined
  const places = new Map(files.every(isInMemory) ? [] : files.map(({ $file }) => [$file.stamp, $file]))
  try {
    return read()
  } finally {
    for (const place of places.values()) checkUnchanged(place, work.load(place.files))
  }
}
