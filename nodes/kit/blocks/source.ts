// Reading a block, from its file or from the cache, and through its views.

import type { Work } from '../../../graph/core/stage.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { Slot } from '../../../src/kernels/slot.ts'
import type { Chunk } from '../../../src/vis/chunk.ts'
import type { RowDetails } from '../../../src/vis/file.ts'
import { unfoldRuns } from '../../../src/vis/folded-runs.ts'
import { readChunk } from '../../../src/vis/read-chunk.ts'
import { inKernelMemory } from '../../../src/vis/take-rows.ts'
import { checkUnchanged, fileAt } from './files.ts'
import { readStored } from './stored.ts'
import { blockViewOf, isView } from './view.ts'
import { anySource, type Block, type BlockSource, type FileSource, type ViewSource } from './vis.ts'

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

/** A prepared source's data, valid until the scope ends or another source is read. They must not be changed. */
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
    case 'step':
      return inKernelMemory(readView(work, source))
  }
}

function readView(work: Work, source: ViewSource): Chunk {
  const { of, spec, made } = source
  const { name, prepare, change, read } = blockViewOf(source)
  if (prepare && made === undefined) throw new Error(`The view ${name} was read before it was prepared.`)
  if (read) return read(of, spec, work, made)
  if (change) return change(readBlock(work, of[0]), spec, work, made)
  throw new Error(`The view ${name} has neither change nor read.`)
}

/** A source's small columns. It need not be prepared, and no data are read, so a task's `describe` may ask. */
export function readDetails(work: Work, source: BlockSource): RowDetails {
  if (source.kind === 'file') return fileAt(source.$file).readDetails(unfoldRuns(source.$rows))
  if (source.kind === 'stored') return work.load(source.details)
  const own = isView(source) && blockViewOf(source).details?.(source.of, source.spec, work)
  return own || readDetails(work, source.of[0])
}

export const detailsOf = (work: Work, block: Block): RowDetails => readDetails(work, anySource(block))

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

/** For a stage that reads blocks: `whileUnchanged`, and then frees the kernels' memory that `read` used. */
export const readingBlocks = <Value>(work: Work, sources: readonly BlockSource[], read: () => Value): Value =>
  scoped(() => whileUnchanged(work, sources, read))
