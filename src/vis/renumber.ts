import type { ChannelRange } from './chunk.ts'
import type { VisMeta } from './meta.ts'
import { narrowWindow } from './take-channels.ts'

/** The subtables with only these fields, windows and channels. Each is numbered from 0, in order, as by CASA's split. */
export function renumber(
  meta: VisMeta,
  fields: readonly number[],
  windows: readonly { readonly window: number; readonly channels: readonly ChannelRange[] }[],
): VisMeta {
  const newIds = new Map([[-1, -1], ...windows.map(({ window }, id): [number, number] => [window, id])])
  const follow = <Row extends { readonly window: number }>(rows: readonly Row[]): Row[] =>
    rows.flatMap((row) => (newIds.has(row.window) ? [{ ...row, window: newIds.get(row.window) as number }] : []))
  return {
    ...meta,
    fields: fields.map((field) => meta.fields[field]),
    windows: windows.map(({ window, channels }) => narrowWindow(meta.windows[window], channels)),
    descriptions: follow(meta.descriptions),
    restFrequencies: follow(meta.restFrequencies),
  }
}
