import { closeSync, openSync, readSync, statSync } from 'node:fs'
import { UNMARKED_UTF16 } from '../../../system/text.ts'
import { DataError } from '../../errors.ts'
import { readText } from '../../formats/text-file.ts'

function startOf(path: string): string {
  const [file, start] = [openSync(path, 'r'), Buffer.alloc(9)]
  try {
    return start.toString('latin1', 0, readSync(file, start))
  } finally {
    closeSync(file)
  }
}

/** The text of a region file, or null for what may be an image: a folder, FITS, or gzip. */
export function readRegionText(path: string): string | null {
  let text: string | undefined
  try {
    const stats = statSync(path)
    if (stats.isDirectory()) return null
    if (stats.isFile() && ['SIMPLE  =', '\x1f\x8b'].some((mark) => startOf(path).startsWith(mark))) return null
    text = readText(path)
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    if (code !== 'ENOENT') throw new DataError(`${path} cannot be read (${message}).`)
    throw new DataError(`${path} does not exist. Give a file, or a region like 'circle[[120pix, 98pix], 2arcsec]'.`)
  }
  if (text?.trim() === '') throw new DataError(`${path} is empty. Save the regions again.`)
  if (text !== undefined) return text
  throw new DataError(
    `${path} is neither an image nor text of at most 16 MB, or is ${UNMARKED_UTF16}. Save the regions as CRTF or DS9 text.`,
  )
}
