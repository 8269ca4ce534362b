import { NOT_UTF8, UNREADABLE } from '../../../system/text.ts'
import { ParameterError } from '../../errors.ts'
import { parseCrtf } from './crtf.ts'
import { parseDs9 } from './ds9.ts'
import type { RegionSet } from './region.ts'
import { linesOf } from './values.ts'

/** CRTF and DS9 are told apart by their header, or else by their brackets. */
export function isCrtf(text: string): boolean {
  const has = (pattern: RegExp): boolean => linesOf(text).some(([, line]) => pattern.test(line))
  return has(/^# ?CRTF/i) || (!has(/^# ?Region file format/i) && has(/^[^#(]*\[/))
}

export function parseRegions(text: string, source: string): RegionSet {
  try {
    return isCrtf(text) ? parseCrtf(text, source) : parseDs9(text, source)
  } catch (error) {
    // A degree sign in Latin-1, say.
    if (error instanceof ParameterError && text.includes(UNREADABLE)) error.message += ` ${NOT_UTF8}`
    throw error
  }
}
