// Small text files, as editors and spreadsheets on any system save them.
import { readFileSync, statSync } from 'node:fs'
import { decodeText, UNMARKED_UTF16 } from '../../system/text.ts'
import { DataError } from '../errors.ts'

/** Room for some 200,000 channels of a spectrum, and far more than the regions of a crowded field take. */
const MAX_BYTES = 16 * 1024 * 1024

/** Undefined for what is not a text file of at most 16 MB. It throws the file system's errors as they are. */
export function readText(path: string): string | undefined {
  const stats = statSync(path)
  if (!stats.isFile() || stats.size > MAX_BYTES) return undefined
  return decodeText(readFileSync(path))
}

/** The file's text, or an error that ends with `remedy`. */
export function requireText(path: string, remedy: string): string {
  let fault = `is not a text file of at most 16 MB, or is ${UNMARKED_UTF16}`
  try {
    const text = readText(path)
    if (text !== undefined) return text
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    fault = code === 'ENOENT' ? 'does not exist' : `cannot be read (${message})`
  }
  throw new DataError(`${path} ${fault}. ${remedy}`)
}
