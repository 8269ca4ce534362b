// What a UVFITS file will hold of some selected visibilities, from their metadata alone.

import { ParameterError } from '../../errors.ts'
import { distinct } from '../../lists.ts'
import type { SelectedBlocks } from '../../vis/block-rows.ts'
import { timeSpan } from '../../vis/concat/time-span.ts'
import { narrowWindows } from '../../vis/renumber.ts'
import type { Warn } from '../../warn.ts'
import type { GroupIndices } from './write-groups.ts'
import type { UvfitsContents } from './write-headers.ts'
import { planUvfits } from './write-plan.ts'

/** `indices` says where each block's rows go. */
export function uvfitsContents(
  selected: SelectedBlocks,
  settings: Readonly<Record<'multisource' | 'combinespw' | 'writestation', boolean>>,
  note: Warn,
): { contents: UvfitsContents; indices: GroupIndices[] } {
  const used = (id: 'window' | 'field' | 'polarization' | 'observation'): number[] =>
    distinct(selected.blocks.map((block) => block[id]))
  const [windows, fields] = [used('window'), used('field')]
  const meta = narrowWindows(selected.meta, selected.windows)
  const [start] = timeSpan(selected.blocks.map(({ times }) => times))
  const plan = planUvfits(meta, { ...settings, windows, fields, polarizations: used('polarization'), start })
  if (plan.multisource && !settings.multisource) {
    note(`exportuvfits writes a multi-source file, because there are ${fields.length} fields.`)
  }
  const indices = selected.blocks.map(({ window, field }) => {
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
  return { contents: { ...plan, meta, telescope, observer, writestation: settings.writestation }, indices }
}
