import { closeSync, openSync, readSync } from 'node:fs'
import { defineStage, type Work } from '../../graph/core/stage.ts'
import { writeAt } from '../../src/formats/fits/write-data.ts'
import { arrangeSlab, type Belonging, type Slab, writeRows } from '../../src/formats/uvfits/write-groups.ts'
import { type GroupFormat, groupBytes } from '../../src/formats/uvfits/write-plan.ts'
import { byteArray, scoped, zeroed } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import { readBlock, readDetails, whileUnchanged } from '../kit/blocks/source.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'
import { planeHash } from './fits-mark.ts'

/** A slab, with the blocks that may have rows in it. */
export interface SlabInput extends Slab {
  readonly blocks: readonly (Belonging & { readonly source: BlockSource })[]
}

/** A slab of up to this size is put together in memory. A larger one has long rows, which go straight to the file. */
export const GATHERED_BYTES = 32 * 1024 * 1024
/** The file is hashed in pieces of this size. */
export const PIECE_BYTES = 8 * 1024 * 1024

const sourcesOf = ({ blocks }: SlabInput): BlockSource[] => blocks.map(({ source }) => source)

const arrange = (work: Work, slab: SlabInput): ReturnType<typeof arrangeSlab> =>
  arrangeSlab(
    slab.blocks.map((block) => ({ ...block, details: scoped(() => readDetails(work, block.source)) })),
    slab,
  )

/** With 'r+' no file is ever created, so a job that outlasts an interrupted export leaves nothing behind. */
export function withFile<Value>(path: string, mode: 'r' | 'r+', use: (file: number) => Value): Value {
  const file = openSync(path, mode)
  try {
    return use(file)
  } finally {
    closeSync(file)
  }
}

export const countGroups = defineStage({
  name: 'exportuvfits.count',
  version: 1,
  run: (slab: SlabInput, work): number => whileUnchanged(work, sourcesOf(slab), () => arrange(work, slab).count),
})

/** Writes a slab's groups into a draft that holds zeros there, from the byte `position`. */
export const writeSlab = defineStage<{ slab: SlabInput; format: GroupFormat; $draft: string; position: number }, null>({
  name: 'exportuvfits.slab',
  version: 1,
  cached: false,
  run({ slab, format, $draft, position }, work) {
    const write = (file: number): void => {
      const { count, placements } = arrange(work, slab)
      const bytes = count * groupBytes(format)
      const gathered = bytes <= GATHERED_BYTES ? zeroed(byteArray(bytes)) : undefined
      const put = (part: Uint8Array, at: number): void =>
        gathered ? gathered.set(part, at) : writeAt(file, part, position + at)
      slab.blocks.forEach((block, index) => {
        if (placements[index].groups.every((group) => group < 0)) return
        scoped(() => writeRows(readBlock(work, block.source), format, block, placements[index], put))
      })
      if (gathered) writeAt(file, gathered, position)
    }
    whileUnchanged(work, sourcesOf(slab), () => withFile($draft, 'r+', (file) => scoped(() => write(file))))
    return null
  },
})

export interface Piece {
  readonly $path: string
  readonly position: number
  readonly bytes: number
}

/** The bytes of a file from `start` to `end`, as pieces. */
export const piecesOf = ($path: string, start: number, end: number): Piece[] =>
  Array.from({ length: Math.ceil((end - start) / PIECE_BYTES) }, (_, index) => {
    const position = start + index * PIECE_BYTES
    return { $path, position, bytes: Math.min(PIECE_BYTES, end - position) }
  })

/** The FITS checksum and the hash of a piece. */
export function readPiece({ $path, position, bytes }: Piece): { sum: number; hash: string } {
  return scoped(() => {
    const piece = byteArray(bytes)
    piece.fill(
      0,
      withFile($path, 'r', (file) => readSync(file, piece, 0, bytes, position)),
    )
    return { hash: planeHash(piece), sum: kernel('sumFitsWords')(piece, bytes / 4) }
  })
}

export const sealPiece = defineStage({ name: 'exportuvfits.seal', version: 1, cached: false, run: readPiece })
