// A MeasurementSet of ours holds a small file with its recipe and a checksum of all its other files.
import { lstatSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fullHash } from '../../graph/core/keys.ts'
import { ByteFile } from '../../src/formats/casacore/byte-file.ts'
import { digestOf } from '../../src/kernels/digest.ts'
import { byteArray, scoped } from '../../src/kernels/heap.ts'

const MARK_FILE = 'recube.mark'
const MARK = /^recube ([0-9a-f]{32}) ([0-9a-f]{32})\n$/
const MARK_BYTES = 73
/** A piece stays in the processor's cache between reading and hashing. */
const PIECE_BYTES = 1 << 20

export interface Piece {
  readonly path: string
  readonly start: number
  readonly length: number
}

/** Everything in a folder, as paths from it in a fixed order, but for the locks, which even a reader changes. */
export function filesWithin(folder: string, within = ''): string[] {
  return readdirSync(join(folder, within), { withFileTypes: true })
    .filter(({ name }) => name !== 'table.lock')
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const name = within ? `${within}/${entry.name}` : entry.name
      return entry.isDirectory() ? filesWithin(folder, name) : [name]
    })
}

export const piecesOf = (path: string, size: number): Piece[] =>
  Array.from({ length: Math.ceil(size / PIECE_BYTES) }, (_, piece) => {
    const start = piece * PIECE_BYTES
    return { path, start, length: Math.min(PIECE_BYTES, size - start) }
  })

/** The pieces' hashes, joined. */
export function hashPieces(pieces: readonly Piece[]): string {
  const hashes = pieces.map(({ path, start, length }) => {
    const file = new ByteFile(path)
    try {
      return scoped(() => {
        const bytes = byteArray(length)
        file.readDirectly(start, bytes)
        return fullHash(digestOf(bytes))
      })
    } finally {
      file.close()
    }
  })
  return hashes.join('')
}

/** What a mark vouches for. */
export interface Inventory {
  readonly sizes: readonly (readonly [name: string, size: number])[]
  readonly pieces: readonly Piece[]
}

export function inventoryOf(folder: string): Inventory {
  const sizes = filesWithin(folder)
    .filter((name) => name !== MARK_FILE)
    .map((name): [string, number] => {
      const stats = lstatSync(join(folder, name))
      return [name, stats.isFile() ? stats.size : -1]
    })
  return { sizes, pieces: sizes.flatMap(([name, size]) => piecesOf(join(folder, name), Math.max(0, size))) }
}

export function writeMark(folder: string, recipe: string, { sizes }: Inventory, hashes: string): void {
  writeFileSync(join(folder, MARK_FILE), `recube ${recipe} ${fullHash([recipe, sizes, hashes])}\n`)
}

/** The recipe of a MeasurementSet that is ours and unedited. */
export function msRecipe(folder: string): string | undefined {
  const stats = lstatSync(join(folder, MARK_FILE), { throwIfNoEntry: false })
  if (!stats?.isFile() || stats.size !== MARK_BYTES) return undefined
  const [, recipe, checksum] = MARK.exec(readFileSync(join(folder, MARK_FILE), 'utf8')) ?? []
  if (!recipe) return undefined
  const { sizes, pieces } = inventoryOf(folder)
  return fullHash([recipe, sizes, hashPieces(pieces)]) === checksum ? recipe : undefined
}
