// The mark of a FITS image or a UVFITS file. CHECKSUM alone would not do: astropy renews it when it saves a change, and
// it does not notice pixels that trade places. So a seal hashes all else in the file: an image plane by plane, and
// UVFITS in pieces of a fixed size.

import { fstatSync, readSync, statSync } from 'node:fs'
import { withFile } from '../../../system/file.ts'
import { digestOf } from '../../kernels/digest.ts'
import { byteArray, scoped } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { BLOCK_BYTES } from '../fits/read-header.ts'
import { checksumOf, isChecksumRight } from '../fits/write-data.ts'
import { headerBytes, paddedSize, textCard } from '../fits/write-header.ts'
import type { ValueHasher } from './hasher.ts'

const RECIPE = 'RECUBEID'
const SEAL = 'RECUBESL'
/** Our headers take two or three blocks, and more only for very long names. */
const MAX_HEADER_BYTES = 100 * BLOCK_BYTES
/** Our UVFITS header takes four blocks. */
const MAX_UVFITS_HEADER_BYTES = 10 * BLOCK_BYTES
export const SEALED_PIECE_BYTES = 8 * 1024 * 1024

/** The hash of a plane as the file holds it, given as a whole array of the kernels' memory. */
export const planeHash = (hash: ValueHasher, plane: ArrayBufferView): string => hash(digestOf(plane))

const cardsIn = (header: Buffer): string[] => header.toString('latin1').match(/.{80}/gs) ?? []

/** `rest` is all that follows the last plane. */
function sealOf(hash: ValueHasher, header: Buffer, planeHashes: readonly string[], rest: Buffer): string {
  const cards = cardsIn(header).filter((card) => !card.startsWith(SEAL) && !card.startsWith('CHECKSUM'))
  return hash([cards, planeHashes, rest])
}

/** The primary header with our mark. Its length depends on `cards` alone. */
export function markedHeader(
  hash: ValueHasher,
  cards: readonly string[],
  recipe: string,
  data: { readonly sum: number; readonly planeHashes: readonly string[]; readonly rest: Buffer },
): Buffer {
  const withSeal = (seal: string): Buffer =>
    headerBytes(
      [
        ...cards,
        textCard(RECIPE, recipe, 'What it was written from'),
        textCard(SEAL, seal, 'Hash of the rest of the file'),
      ],
      data.sum,
    )
  return withSeal(sealOf(hash, withSeal(''), data.planeHashes, data.rest))
}

function reading<Value>(
  path: string,
  body: (read: (start: number, into: Buffer) => Buffer, size: number) => Value,
): Value {
  return withFile(path, 'r', (file) =>
    body((start, into) => into.subarray(0, readSync(file, into, 0, into.length, start)), fstatSync(file).size),
  )
}

/** The recipe that a file was written from, if its mark is ours and still holds. */
export function fitsRecipe(hash: ValueHasher, path: string): string | undefined {
  return reading(path, (read, size) => {
    const start = read(0, Buffer.alloc(MAX_HEADER_BYTES))
    const cards = cardsIn(start)
    const end = cards.findIndex((card) => card.trimEnd() === 'END')
    const value = (keyword: string): string | undefined =>
      cards
        .slice(0, Math.max(end, 0))
        .find((card) => card.startsWith(`${keyword.padEnd(8)}=`))
        ?.match(/= *'?(\w+)/)?.[1]
    const header = start.subarray(0, BLOCK_BYTES * (Math.floor((80 * end) / BLOCK_BYTES) + 1))
    if (!value(SEAL) || header.length % BLOCK_BYTES !== 0) return undefined
    if (!isChecksumRight(checksumOf(header), Number(value('DATASUM')))) return undefined
    const [nx, ny, third, fourth] = [1, 2, 3, 4].map((axis) => Number(value(`NAXIS${axis}`) ?? 1))
    const [bytes, planes] = [4 * nx * ny, third * fourth]
    const restBytes = size - header.length - bytes * planes
    // Padding, and a table of 20 bytes for each plane with its own header and padding.
    if (!(bytes > 0 && restBytes >= 0 && restBytes <= 20 * planes + 3 * BLOCK_BYTES)) return undefined
    const hashes = scoped(() => {
      const { buffer, byteOffset } = byteArray(bytes)
      const plane = Buffer.from(buffer, byteOffset, bytes)
      return Array.from({ length: planes }, (_, index) => planeHash(hash, read(header.length + index * bytes, plane)))
    })
    const seal = sealOf(hash, header, hashes, read(size - restBytes, Buffer.alloc(restBytes)))
    return seal === value(SEAL) ? value(RECIPE) : undefined
  })
}

/** Whether a file is UVFITS, which is an input and never an image. */
export const holdsVisibilities = (path: string): boolean =>
  reading(path, (read) => cardsIn(read(0, Buffer.alloc(BLOCK_BYTES))).some((card) => /^GROUPS {2}= +T/.test(card)))

export interface SealedPiece {
  readonly $path: string
  readonly position: number
  readonly bytes: number
}

/** The bytes of a file from `start` to `end`, as pieces. */
export const sealedPieces = ($path: string, start: number, end: number): SealedPiece[] =>
  Array.from({ length: Math.ceil((end - start) / SEALED_PIECE_BYTES) }, (_, index) => {
    const position = start + index * SEALED_PIECE_BYTES
    return { $path, position, bytes: Math.min(SEALED_PIECE_BYTES, end - position) }
  })

/** The FITS checksum and the hash of a piece. */
export function hashSealedPiece(
  hash: ValueHasher,
  { $path, position, bytes }: SealedPiece,
): { sum: number; hash: string } {
  return scoped(() => {
    const piece = byteArray(bytes)
    piece.fill(
      0,
      withFile($path, 'r', (file) => readSync(file, piece, 0, bytes, position)),
    )
    return { hash: planeHash(hash, piece), sum: kernel('sumFitsWords')(piece, bytes / 4) }
  })
}

/** The recipe that a file was written from, if its mark is ours and still holds. */
export function uvfitsRecipe(hash: ValueHasher, path: string): string | undefined {
  const start = Buffer.alloc(MAX_UVFITS_HEADER_BYTES)
  withFile(path, 'r', (file) => readSync(file, start, 0, start.length, 0))
  const found = /^((?:.{80})+?)RECUBEID= '(\w+).*?DATASUM = '(\d+)/s.exec(start.toString('latin1'))
  const { size } = statSync(path)
  if (!found || size !== paddedSize(size)) return undefined
  const [, text, recipe, sum] = found
  const headerWith = (planeHashes: readonly string[]): Buffer =>
    markedHeader(hash, text.match(/.{80}/gs) ?? [], recipe, { sum: Number(sum), planeHashes, rest: Buffer.alloc(0) })
  const { length } = headerWith([])
  const hashes = sealedPieces(path, length, size).map((piece) => hashSealedPiece(hash, piece).hash)
  return headerWith(hashes).equals(start.subarray(0, length)) ? recipe : undefined
}
