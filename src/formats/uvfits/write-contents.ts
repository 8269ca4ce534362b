// What a UVFITS file will hold of some selected visibilities, from their metadata alone.

import { ParameterError } from '../../errors.ts'
import { distinct } from '../../lists.ts'
import type { ChannelRange } from '../../vis/chunk.ts'
import { timeSpan } from '../../vis/concat/time-span.ts'
import type { VisMeta } from '../../vis/meta.ts'
import { narrowWindow } from '../../vis/take-channels.ts'
import type { Belonging } from './write-groups.ts'
import type { UvfitsContents } from './write-headers.ts'
import { planUvfits } from './write-plan.ts'

interface Selection {
  readonly meta: VisMeta
  readonly windows: readonly { readonly window: number; readonly channels: readonly ChannelRange[] }[]
  readonly blocks: readonly (Readonly<Record<'window' | 'field' | 'polarization' | 'observation', number>> & {
    readonly times: Float64Array
  })[]
}

/** `belongings` says where each block's rows go. */
export function uvfitsContents(
  selected: Selection,
  settings: Readonly<Record<'multisource' | 'combinespw' | 'writestation', boolean>>,
  note: (text: string) => void,
): { contents: UvfitsContents; belongings: Belonging[] } {
  const used = (id: 'window' | 'field' | 'polarization' | 'observation'): number[] =>
    distinct(selected.blocks.map((block) => block[id]))
  const [windows, fields] = [used('window'), used('field')]
  const channels = new Map(selected.windows.map((choice) => [choice.window, choice.channels]))
  const meta = {
    ...selected.meta,
    windows: selected.meta.windows.map((window, id) => {
      const ranges = channels.get(id)
      return ranges ? narrowWindow(window, ranges) : window
    }),
  }
  const [start] = timeSpan(selected.blocks.map(({ times }) => times))
  const plan = planUvfits(meta, { ...settings, windows, fields, polarizations: used('polarization'), start })
  if (plan.multisource && !settings.multisource) {
    note(`exportuvfits writes a multi-source file, because there are ${fields.length} fields.`)
  }
  const belongings = selected.blocks.map(({ window, field }) => {
    const place = windows.indexOf(window)
    const [setup, band] = settings.combinespw ? [0, place] : [place, 0]
    return { field: fields.indexOf(field), setup, band }
  })
  const telescopes = [...new Set(used('observation').map((id) => meta.observations[id].telescope))]
  if (telescopes.length > 1) {
    throw new ParameterError(
      `exportuvfits: the rows are from ${telescopes.join(' and ')}, and UVFITS names one telescope. ` +
        'Write a file for each, chosen with observation, or use exportms.',
    )
  }
  const { telescope, observer } = meta.observations[used('observation')[0]]
  return { contents: { ...plan, meta, telescope, observer, writestation: settings.writestation }, belongings }
}
