// The mark of a picture or a page: the hash of the rest of the file, in a text chunk just before a PNG's end, or in a
// comment on the last line of SVG or HTML.

import { readFileSync } from 'node:fs'
import crc from 'crc-32'
import type { ValueHasher } from './hasher.ts'

/** The chunk IEND. */
const PNG_END_BYTES = 12

const isPng = (bytes: Buffer): boolean => bytes.toString('latin1', 1, 4) === 'PNG'

function markFor(bytes: Buffer, recipe: string): Buffer {
  if (!isPng(bytes)) return Buffer.from(`<!-- recube ${recipe} -->\n`)
  const chunk = Buffer.from(`\0\0\0\0tEXtSoftware\0recube ${recipe}\0\0\0\0`, 'latin1')
  chunk.writeUInt32BE(chunk.length - 12)
  chunk.writeInt32BE(crc.buf(chunk.subarray(4, -4)), chunk.length - 4)
  return chunk
}

const endOf = (bytes: Buffer): number => bytes.length - (isPng(bytes) ? PNG_END_BYTES : 0)

export function markedPicture(hash: ValueHasher, bytes: Buffer): { readonly bytes: Buffer; readonly recipe: string } {
  const [recipe, end] = [hash(bytes), endOf(bytes)]
  return { recipe, bytes: Buffer.concat([bytes.subarray(0, end), markFor(bytes, recipe), bytes.subarray(end)]) }
}

export function pictureRecipe(hash: ValueHasher, path: string): string | undefined {
  const file = readFileSync(path)
  const start = endOf(file) - markFor(file, hash('')).length
  if (start < 0) return undefined
  const { bytes, recipe } = markedPicture(hash, Buffer.concat([file.subarray(0, start), file.subarray(endOf(file))]))
  return bytes.equals(file) ? recipe : undefined
}
