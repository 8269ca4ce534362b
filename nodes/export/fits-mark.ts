// How a FITS file shows that recube wrote it and that it is unedited. CHECKSUM alone would not do: astropy renews it
// when it saves a change, and it does not notice pixels that trade places. So a seal hashes all else in the file.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs'
import { contentHash } from '../../graph/core/keys.ts'
import { BLOCK_BYTES } from '../../src/formats/fits/read-header.ts'
import { checksumOf, isChecksumRight } from '../../src/formats/fits/write-data.ts'
import { headerBytes, textCard } from '../../src/formats/fits/write-header.ts'
import { digestOf } from '../../src/kernels/digest.ts'
import { byteArray, scoped } from '../../src/kernels/heap.ts'

const RECIPE = 'RECUBEID'
const SEAL = 'RECUBESL'
/** Our headers take two or three blocks, and more only for very long names. */
const MAX_HEADER_BYTES = 100 * BLOCK_BYTES

/** The hash of a plane as the file holds it, given as a whole array of the kernels' memory. */
export const planeHash = (plane: ArrayBufferView): string => contentHash(digestOf(plane))

const cardsIn = (header: Buffer): string[] => header.toString('latin1').match(/.{80}/gs) ?? []

/** `rest` is all that follows the last plane. */
function sealOf(header: Buffer, planeHashes: readonly string[], rest: Buffer): string {
  const cards = cardsIn(header).filter((card) => !card.startsWith(SEAL) && !card.startsWith('CHECKSUM'))
  return contentHash([cards, planeHashes, rest])
}

/** The primary header with our mark. Its length depends on `cards` alone. */
export function markedHeader(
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
  return withSeal(sealOf(withSeal(''), data.planeHashes, data.rest))
}

function reading<Value>(
  path: string,
  body: (read: (start: number, into: Buffer) => Buffer, size: number) => Value,
): Value {
  const file = openSync(path, 'r')
  try {
    return body((start, into) => into.subarray(0, readSync(file, into, 0, into.length, start)), fstatSync(file).size)
  } finally {
    closeSync(file)
  }
}

/** The recipe that a file was written from, if its mark is ours and still holds. */
export function fitsRecipe(path: string): string | undefined {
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
      return Array.from({ length: planes }, (_, index) => planeHash(read(header.length + index * bytes, plane)))
    })
    const seal = sealOf(header, hashes, read(size - restBytes, Buffer.alloc(restBytes)))
    return seal === value(SEAL) ? value(RECIPE) : undefined
  })
}

/** Whether a file is UVFITS, which is an input and never an image. */
export const holdsVisibilities = (path: string): boolean =>
  reading(path, (read) => cardsIn(read(0, Buffer.alloc(BLOCK_BYTES))).some((card) => /^GROUPS {2}= +T/.test(card)))
