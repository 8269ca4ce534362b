// The mark of text that is too long to hold in memory: a comment on its first line, with the recipe and a seal that hashes
// the rest in pieces.
import { readSync, statSync } from 'node:fs'
import { withFile } from '../../../system/file.ts'
import { hashSealedPiece, sealedPieces } from './fits.ts'
import type { ValueHasher } from './hasher.ts'

/** Its length is always the same. */
export const markLine = (hash: ValueHasher, recipe: string, pieceHashes: readonly string[]): Buffer =>
  Buffer.from(`# recube ${recipe} ${hash([recipe, pieceHashes])}\n`)

/** The recipe that a file was written from, if its mark is ours and still holds. */
export function longTextRecipe(hash: ValueHasher, path: string): string | undefined {
  const line = Buffer.alloc(markLine(hash, hash(''), []).length)
  withFile(path, 'r', (file) => readSync(file, line, 0, line.length, 0))
  const [, recipe] = /^# recube (\w+) /.exec(line.toString('latin1')) ?? []
  if (!recipe) return undefined
  const hashes = sealedPieces(path, line.length, statSync(path).size).map((piece) => hashSealedPiece(hash, piece).hash)
  return markLine(hash, recipe, hashes).equals(line) ? recipe : undefined
}
