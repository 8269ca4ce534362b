// Small text files, as editors and spreadsheets on any system save them.
import { isUtf8 } from 'node:buffer'
import { readFileSync, statSync } from 'node:fs'
import { DataError } from '../errors.ts'

/** Room for some 200,000 channels of a spectrum, and far more than the regions of a crowded field take. */
const MAX_BYTES = 16 * 1024 * 1024

/** UTF-16 shows by its mark, or by the zero in its first letter. Only labels and comments can depend on a code page. */
function encodingOf(bytes: Buffer): string {
  if (bytes[0] === 0xfe || bytes[0] === 0) return 'utf-16be'
  if (bytes[0] === 0xff || bytes[1] === 0) return 'utf-16le'
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252'
}

/** Undefined for what is not a text file of at most 16 MB. It throws the file system's errors as they are. */
export function readText(path: string): string | undefined {
  const stats = statSync(path)
  if (!stats.isFile() || stats.size > MAX_BYTES) return undefined
  const bytes = readFileSync(path)
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes)
  return text.includes('\0') || text.startsWith('SIMPLE  =') ? undefined : text
}

/** The file's text, or an error that ends with `remedy`. */
export function requireText(path: string, remedy: string): string {
  let fault = 'is not a text file of at most 16 MB'
  try {
    const text = readText(path)
    if (text !== undefined) return text
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    fault = code === 'ENOENT' ? 'does not exist' : `cannot be read (${message})`
  }
  throw new DataError(`${path} ${fault}. ${remedy}`)
}
