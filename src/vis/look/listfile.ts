// A saved listing ends in a checksum, which shows that recube wrote it and that nobody has added to it.
import { createHash } from 'node:crypto'
import { readFileSync, statSync } from 'node:fs'
import { ByteFile } from '../../formats/casacore/byte-file.ts'
import { isFits } from '../../formats/fits/read-header.ts'

/** Far more than any listing, so that a large file in the way is not read. */
const MAX_BYTES = 1 << 27
const SEAL = /Listed by recube, checksum (\w+)\n$/

const checksumOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 16)

export function sealed(lines: readonly string[]): { text: string; checksum: string } {
  const body = `${lines.join('\n')}\n\n`
  const checksum = checksumOf(body)
  return { text: `${body}Listed by recube, checksum ${checksum}\n`, checksum }
}

/** A file's checksum, if it has one that still holds. */
export function sealOf(path: string): string | undefined {
  if (statSync(path).size > MAX_BYTES) return undefined
  const text = readFileSync(path, 'utf8')
  const seal = SEAL.exec(text)
  return seal && checksumOf(text.slice(0, seal.index)) === seal[1] ? seal[1] : undefined
}

/** If a file holds data that no listing may replace, says what they are: it could be the very file that is listed. */
export function preciousIn(path: string): string | undefined {
  const file = new ByteFile(path)
  try {
    return isFits(file) ? 'FITS data' : undefined
  } finally {
    file.close()
  }
}
