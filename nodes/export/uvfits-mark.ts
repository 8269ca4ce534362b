// A UVFITS file carries the mark of a FITS image, with pieces of all that follows its header in place of planes.
import { readSync, statSync } from 'node:fs'
import { BLOCK_BYTES } from '../../src/formats/fits/read-header.ts'
import { paddedSize } from '../../src/formats/fits/write-header.ts'
import { markedHeader } from './fits-mark.ts'
import { piecesOf, readPiece, withFile } from './uvfits-jobs.ts'

/** Our header takes four blocks. */
const MAX_HEADER_BYTES = 10 * BLOCK_BYTES

/** The recipe that a file was written from, if its mark is ours and still holds. */
export function uvfitsRecipe(path: string): string | undefined {
  const start = Buffer.alloc(MAX_HEADER_BYTES)
  withFile(path, 'r', (file) => readSync(file, start, 0, start.length, 0))
  const found = /^((?:.{80})+?)RECUBEID= '(\w+).*?DATASUM = '(\d+)/s.exec(start.toString('latin1'))
  const { size } = statSync(path)
  if (!found || size !== paddedSize(size)) return undefined
  const [, text, recipe, sum] = found
  const headerWith = (planeHashes: readonly string[]): Buffer =>
    markedHeader(text.match(/.{80}/gs) ?? [], recipe, { sum: Number(sum), planeHashes, rest: Buffer.alloc(0) })
  const { length } = headerWith([])
  const hashes = piecesOf(path, length, size).map((piece) => readPiece(piece).hash)
  return headerWith(hashes).equals(start.subarray(0, length)) ? recipe : undefined
}
