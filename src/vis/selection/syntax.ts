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
