import { isUtf8 } from 'node:buffer'
import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs'
import { DataError } from '../errors.ts'

/** The contours of a crowded field take a megabyte or so. */
const MOST_BYTES = 16 * 1024 * 1024

function startOf(path: string): string {
  const [file, start] = [openSync(path, 'r'), Buffer.alloc(9)]
  try {
    return start.toString('latin1', 0, readSync(file, start))
  } finally {
    closeSync(file)
  }
}

/** UTF-16 shows by its mark, or by the zero in its first letter. Only labels and comments can depend on a code page. */
function encodingOf(bytes: Buffer): string {
  if (bytes[0] === 0xfe || bytes[0] === 0) return 'utf-16be'
  if (bytes[0] === 0xff || bytes[1] === 0) return 'utf-16le'
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252'
}

/** The text of a region file, or null for what may be an image: a folder, FITS, or gzip. */
export function readRegionText(path: string): string | null {
  let bytes: Buffer | undefined
  try {
    const stats = statSync(path)
    if (stats.isDirectory()) return null
    if (stats.isFile() && ['SIMPLE  =', '\x1f\x8b'].some((mark) => startOf(path).startsWith(mark))) return null
    if (stats.isFile() && stats.size <= MOST_BYTES) bytes = readFileSync(path)
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    if (code !== 'ENOENT') throw new DataError(`${path} cannot be read (${message}).`)
    throw new DataError(`${path} does not exist. Give a file, or a region like 'circle[[120pix, 98pix], 2arcsec]'.`)
  }
  const text = bytes && new TextDecoder(encodingOf(bytes)).decode(bytes)
  if (text?.trim() === '') throw new DataError(`${path} is empty. Save the regions again.`)
  if (text !== undefined && !text.includes('\0')) return text
  throw new DataError(`${path} is neither an image nor text of at most 16 MB. Save the regions as CRTF or DS9 text.`)
}
