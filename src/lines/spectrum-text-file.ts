import { isUtf8 } from 'node:buffer'
import { readFileSync, statSync } from 'node:fs'
import { DataError } from '../errors.ts'
import type { Profile } from './ranges.ts'
import { parseSpectrum } from './spectrum-text.ts'

/** Room for some 200,000 channels as specflux writes them. */
const MOST_BYTES = 16 * 1024 * 1024

function decode(bytes: Buffer): string {
  // UTF-16 shows by its mark, or by the zero in its first letter.
  if (bytes[0] === 0xff || bytes[1] === 0) return new TextDecoder('utf-16le').decode(bytes)
  if (bytes[0] === 0xfe || bytes[0] === 0) return new TextDecoder('utf-16be').decode(bytes)
  return new TextDecoder(isUtf8(bytes) ? 'utf-8' : 'windows-1252').decode(bytes)
}

export function loadSpectrum(path: string): Profile {
  const refuse = (fault: string): DataError =>
    new DataError(`${path} ${fault}. Give a spectrum saved as text or CSV, or for a cube the result of specflux.`)
  let text: string | undefined
  try {
    const stats = statSync(path)
    if (stats.isFile() && stats.size <= MOST_BYTES) text = decode(readFileSync(path))
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    throw refuse(code === 'ENOENT' ? 'does not exist' : `cannot be read (${message})`)
  }
  if (text === undefined || text.includes('\0') || text.startsWith('SIMPLE  ='))
    throw refuse('is not a text file of at most 16 MB')
  return parseSpectrum(text, path)
}
