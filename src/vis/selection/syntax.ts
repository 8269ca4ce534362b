import { parseBaselines } from './antenna-syntax.ts'
import { parseChannels } from './channels.ts'
import { parseCorrelations } from './correlation.ts'
import { parseFields } from './field.ts'
import { parseIds } from './ids.ts'
import { parseIntents } from './intent.ts'
import { parseTimes } from './timerange.ts'
import { parseUvRanges } from './uvrange.ts'
import { parseWindows } from './window-syntax.ts'

const PARSERS = {
  field: parseFields,
  spw: parseWindows,
  scan: parseIds,
  array: parseIds,
  observation: parseIds,
  intent: parseIntents,
  antenna: parseBaselines,
  timerange: parseTimes,
  uvrange: parseUvRanges,
  correlation: parseCorrelations,
  chans: parseChannels,
}

/** Refuses a selection that no data could make right. */
export function checkSyntax(kind: keyof typeof PARSERS, text: string): void {
  PARSERS[kind](text)
}

/** The text for one of `count` files. A list has an item for each file, or for a single file the parts of one text. */
export function textForFile(name: string, given: string | readonly string[], index: number, count: number): string {
  if (typeof given === 'string') return given
  if (count > 1) return given[index] ?? ''
  return given.join(name === 'antenna' && /[&!]/.test(given.join()) ? ';' : ',')
}

/** Gives what `resolve` makes of a parameter's text for one set, and names the parameter in any ParameterError. */
export type TermResolver = <Value>(
  name: string,
  given: string | readonly string[],
  resolve: (text: string) => Value,
) => Value
