// The mark by which a picture or a page shows that it is ours and unedited: the hash of the rest of the file, in a text
// chunk just before a PNG's end, or in a comment on the last line of SVG or HTML.
import { readFileSync, writeFileSync } from 'node:fs'
import crc from 'crc-32'
import * as Effect from 'effect/Effect'
import { contentHash } from '../../graph/core/keys.ts'
import type { Artifact, Work } from '../../graph/core/stage.ts'
import { preciousIn } from '../../src/vis/look/listfile.ts'
import type { Contents, Format } from '../kit/exports/target.ts'

/** The chunk IEND. */
const PNG_END_BYTES = 12

const isPng = (bytes: Buffer): boolean => bytes.toString('latin1', 1, 4) === 'PNG'

function markFor(bytes: Buffer, hash: string): Buffer {
  if (!isPng(bytes)) return Buffer.from(`<!-- recube ${hash} -->\n`)
  const chunk = Buffer.from(`\0\0\0\0tEXtSoftware\0recube ${hash}\0\0\0\0`, 'latin1')
  chunk.writeUInt32BE(chunk.length - 12)
  chunk.writeInt32BE(crc.buf(chunk.subarray(4, -4)), chunk.length - 4)
  return chunk
}

const endOf = (bytes: Buffer): number => bytes.length - (isPng(bytes) ? PNG_END_BYTES : 0)

function marked(bytes: Buffer): { readonly bytes: Buffer; readonly recipe: string } {
  const [recipe, end] = [contentHash(bytes), endOf(bytes)]
  return { recipe, bytes: Buffer.concat([bytes.subarray(0, end), markFor(bytes, recipe), bytes.subarray(end)]) }
}

function recipeOfMarked(path: string): string | undefined {
  const file = readFileSync(path)
  const start = endOf(file) - markFor(file, contentHash('')).length
  if (start < 0) return undefined
  const { bytes, recipe } = marked(Buffer.concat([file.subarray(0, start), file.subarray(endOf(file))]))
  return bytes.equals(file) ? recipe : undefined
}

export const markedFormat = (task: string, parameter: string): Format => ({
  task,
  parameter,
  recipeOf: recipeOfMarked,
  precious: preciousIn,
})

/** A picture or a page, with its mark. */
export function markedContents(work: Work, plain: Artifact): Contents {
  const { bytes, recipe } = marked(work.readInto(plain, Buffer.alloc(plain.size)))
  return { recipe, write: (draft) => Effect.sync(() => writeFileSync(draft, bytes)) }
}
