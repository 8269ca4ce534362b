import { isUtf8 } from 'node:buffer'
import { readFileSync, statSync } from 'node:fs'
import { DataError } from '../errors.ts'
import { type ContDat, parseContDat } from './cont-dat.ts'

/** A survey's file has some hundred kilobytes. */
const MOST_BYTES = 16 * 1024 * 1024

function readText(path: string): string {
  const remedy = "Give the path of the pipeline's cont.dat."
  let bytes: Buffer | undefined
  try {
    const stats = statSync(path)
    if (stats.isFile() && stats.size <= MOST_BYTES) bytes = readFileSync(path)
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    throw new DataError(`${path} ${code === 'ENOENT' ? 'does not exist' : `cannot be read (${message})`}. ${remedy}`)
  }
  if (!bytes) throw new DataError(`${path} is not a text file of at most 16 MB. ${remedy}`)
  // UTF-16 shows by its mark, or by the zero in its first letter.
  const wide = bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : ''
  return new TextDecoder(wide || (isUtf8(bytes) ? 'utf-8' : 'windows-1252')).decode(bytes)
}

export const loadContDat = (path: string): ContDat => parseContDat(readText(path), path)
