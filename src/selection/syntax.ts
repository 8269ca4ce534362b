import { parseChannels } from './channels.ts'
import { parseFields } from './field.ts'
import { parseIds } from './ids.ts'
import { parseIntents } from './intent.ts'
import { parseWindows } from './window-syntax.ts'

const PARSERS = { field: parseFields, spw: parseWindows, scan: parseIds, intent: parseIntents, chans: parseChannels }

/** Refuses a selection that no data could make right. */
export function checkSyntax(kind: keyof typeof PARSERS, text: string): void {
  PARSERS[kind](text)
}
