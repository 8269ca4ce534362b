// A selection as text again, with one spelling for equal selections.

import { distinct } from '../../lists.ts'
import type { BlockRows } from '../block-rows.ts'
import type { VisMeta } from '../meta.ts'
import { channelCount } from '../take-channels.ts'
import { selectFields } from './field.ts'
import type { PickedRows, SelectionTerm } from './pick.ts'
import { formatIds } from './ranges.ts'
import type { SelectedWindow } from './window.ts'

/** Windows and their channels as selection text. It is '' if they are all there are. */
export function formatWindows(windows: readonly SelectedWindow[], meta: VisMeta): string {
  const isWhole = ({ window, channels }: SelectedWindow): boolean =>
    channelCount(channels) === meta.windows[window].frequencies.length
  if (windows.length === meta.windows.length && windows.every(isWhole)) return ''
  const formatRanges = ({ channels }: SelectedWindow): string =>
    channels.map(([first, last]) => (first === last ? first : `${first}~${last}`)).join(';')
  return windows.map((choice) => (isWhole(choice) ? choice.window : `${choice.window}:${formatRanges(choice)}`)).join()
}

/** By their name, if that is simple and picks just these, and else by their ids. */
function formatFields(fields: readonly number[], meta: VisMeta): string {
  if (fields.length === meta.fields.length) return ''
  const { name } = meta.fields[fields[0]]
  return /^[A-Za-z][\w+.-]*$/.test(name) && selectFields(name, meta).join() === fields.join()
    ? name
    : formatIds(fields).join()
}

/** The canonical text of each term that has one, so that equal selections are recorded alike. '' means that it is left out. */
export function canonicalTerms(
  { meta, fields, windows, parts, idle }: PickedRows<BlockRows>,
  texts: Partial<Record<SelectionTerm, unknown>>,
  isOnlySet: boolean,
): Partial<Record<SelectionTerm, string>> {
  const terms: Partial<Record<SelectionTerm, string>> = {
    field: formatFields(fields, meta),
    spw: formatWindows(windows, meta),
  }
  for (const id of ['scan', 'observation', 'array'] as const) {
    const ids = distinct(parts.map(({ block }) => block[id]))
    if (texts[id]) terms[id] = idle.includes(id) ? '' : formatIds(ids).join()
  }
  for (const name of ['antenna', 'uvrange', 'timerange'] as const) {
    if (isOnlySet && idle.includes(name)) terms[name] = ''
  }
  return terms
}
