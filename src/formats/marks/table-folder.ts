// The mark of a MeasurementSet or another casacore table: a small file in its folder, with its recipe and a checksum of
// all its other files.

import { existsSync, lstatSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { DataError } from '../../errors.ts'
import { digestOf } from '../../kernels/digest.ts'
import { byteArray, scoped } from '../../kernels/heap.ts'
import { ByteFile } from '../casacore/byte-file.ts'
import { openTable } from '../casacore/open.ts'
import type { CasaTable } from '../casacore/table.ts'
import type { ValueHasher } from './hasher.ts'

const MARK_FILE = 'recube.mark'
const MARK = /^recube ([0-9a-f]{32}) ([0-9a-f]{32})\n$/
const MARK_BYTES = 73
/** A piece stays in the processor's cache between reading and hashing. */
const PIECE_BYTES = 1 << 20

export interface FilePiece {
  readonly path: string
  readonly start: number
  readonly length: number
}

/** The paths of a folder's files, from it and in a fixed order. Locks are left out, since even a reader changes them. */
export function filesWithin(folder: string, within = ''): string[] {
  return readdirSync(join(folder, within), { withFileTypes: true })
    .filter(({ name }) => name !== 'table.lock')
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((entry) => {
      const name = within ? `${within}/${entry.name}` : entry.name
      return entry.isDirectory() ? filesWithin(folder, name) : [name]
    })
}

export const filePieces = (path: string, size: number): FilePiece[] =>
  Array.from({ length: Math.ceil(size / PIECE_BYTES) }, (_, piece) => {
    const start = piece * PIECE_BYTES
    return { path, start, length: Math.min(PIECE_BYTES, size - start) }
  })

/** The pieces' hashes, joined. */
export function hashPieces(hash: ValueHasher, pieces: readonly FilePiece[]): string {
  const hashes = pieces.map(({ path, start, length }) => {
    const file = new ByteFile(path)
    try {
      return scoped(() => {
        const bytes = byteArray(length)
        file.readDirectly(start, bytes)
        return hash(digestOf(bytes))
      })
    } finally {
      file.close()
    }
  })
  return hashes.join('')
}

/** The files that a mark covers. */
export interface Inventory {
  readonly sizes: readonly (readonly [name: string, size: number])[]
  readonly pieces: readonly FilePiece[]
}

export function inventoryOf(folder: string): Inventory {
  const sizes = filesWithin(folder)
    .filter((name) => name !== MARK_FILE)
    .map((name): [string, number] => {
      const stats = lstatSync(join(folder, name))
      return [name, stats.isFile() ? stats.size : -1]
    })
  return { sizes, pieces: sizes.flatMap(([name, size]) => filePieces(join(folder, name), Math.max(0, size))) }
}

export function writeMark(
  hash: ValueHasher,
  folder: string,
  recipe: string,
  { sizes }: Inventory,
  hashes: string,
): void {
  writeFileSync(join(folder, MARK_FILE), `recube ${recipe} ${hash([recipe, sizes, hashes])}\n`)
}

/** The recipe of a table that is ours and unedited. */
export function tableRecipe(hash: ValueHasher, folder: string): string | undefined {
  const stats = lstatSync(join(folder, MARK_FILE), { throwIfNoEntry: false })
  if (!stats?.isFile() || stats.size !== MARK_BYTES) return undefined
  const [, recipe, checksum] = MARK.exec(readFileSync(join(folder, MARK_FILE), 'utf8')) ?? []
  if (!recipe) return undefined
  const { sizes, pieces } = inventoryOf(folder)
  return hash([recipe, sizes, hashPieces(hash, pieces)]) === checksum ? recipe : undefined
}

/** Says what a folder holds, unless it is empty, a table of this kind, or a table too damaged to tell. */
export function otherContents(path: string, kind: string, isOfKind: (table: CasaTable) => boolean): string | undefined {
  if (!existsSync(join(path, 'table.dat'))) {
    return readdirSync(path).length > 0 ? `files that are no ${kind}` : undefined
  }
  try {
    const table = openTable(path)
    table.close()
    return isOfKind(table) ? undefined : `an image or another table that is no ${kind}`
  } catch (error) {
    if (error instanceof DataError) return undefined
    throw error
  }
}
