// What a selection takes from a set. Tasks import all that they need for selecting from here.
import type { Work } from '../../../graph/core/stage.ts'
import { distinct } from '../../../src/lists.ts'
import { contDatSelection } from '../../../src/vis/contsub/cont-dat-channels.ts'
import { isAuxiliary } from '../../../src/vis/contsub/cont-dat-entry.ts'
import type { VisMeta } from '../../../src/vis/meta.ts'
import { selectFields } from '../../../src/vis/selection/field.ts'
import { formatIds } from '../../../src/vis/selection/ranges.ts'
import { selectWindows } from '../../../src/vis/selection/window.ts'
import { channelCount } from '../../../src/vis/take-channels.ts'
import { isContDat } from './cont-dat-schema.ts'
import type { SelectionOrContDat, SelectionTexts } from './selection-parameters.ts'
import { type Picked, pick, type WindowChoice } from './selection-pick.ts'
import { resolveTerm, type SetInTask } from './selection-place.ts'
import { withCorrelations, withRows } from './views.ts'
import type { Block } from './vis.ts'
import { mapSources } from './vis.ts'

export {
  type PerFile,
  refusedVisParameters,
  rowSelectionParameters,
  type SelectionOrContDat,
  type SelectionTexts,
  selectionParameters,
  selectionText,
  spwOrContDat,
} from './selection-parameters.ts'
export { type Part, type Picked, pick, type WindowChoice } from './selection-pick.ts'
export { COLUMN_NAMES, chooseColumn, eachSet, resolveTerm, type SetInTask, setsOf } from './selection-place.ts'

/** What a selection takes from one set. Its ids are still the set's. */
export interface Selected extends Pick<Picked, 'fields' | 'windows' | 'antennas' | 'observations'> {
  /** The set's, except that `polarizations` list only the selected correlations. */
  readonly meta: VisMeta
  /** Cut to the selected rows and correlations, but with all their channels. */
  readonly blocks: readonly Block[]
}

/** Windows and their channels as selection text. It is '' if they are all there are. */
export function formatWindows(windows: readonly WindowChoice[], meta: VisMeta): string {
  const isWhole = ({ window, channels }: WindowChoice): boolean =>
    channelCount(channels) === meta.windows[window].frequencies.length
  if (windows.length === meta.windows.length && windows.every(isWhole)) return ''
  const spellRanges = ({ channels }: WindowChoice): string =>
    channels.map(([first, last]) => (first === last ? first : `${first}~${last}`)).join(';')
  return windows.map((choice) => (isWhole(choice) ? choice.window : `${choice.window}:${spellRanges(choice)}`)).join()
}

/** By their name, if that is simple and picks just these, and else by their ids. */
function spellFields(fields: readonly number[], meta: VisMeta): string {
  if (fields.length === meta.fields.length) return ''
  const { name } = meta.fields[fields[0]]
  return /^[A-Za-z][\w+.-]*$/.test(name) && selectFields(name, meta).join() === fields.join()
    ? name
    : formatIds(fields).join()
}

/** Gives equal selections one spelling where it can, since an export records its parameters. */
function spellSelection({ spell, count }: SetInTask, texts: SelectionTexts, picked: Picked): void {
  const { meta, parts, idle } = picked
  spell('field', spellFields(picked.fields, meta))
  spell('spw', formatWindows(picked.windows, meta))
  for (const id of ['scan', 'observation', 'array'] as const) {
    const ids = distinct(parts.map(({ block }) => block[id]))
    if (texts[id]) spell(id, idle.includes(id) ? '' : formatIds(ids).join())
  }
  for (const name of ['antenna', 'uvrange', 'timerange'] as const) {
    if (count === 1 && idle.includes(name)) spell(name, '')
  }
}

/** A cont.dat becomes the channels that are line-free in all that the other terms select. */
function asTexts(work: Work, place: SetInTask, { spw, ...rest }: SelectionOrContDat): SelectionTexts {
  if (!isContDat(spw)) return { ...rest, spw }
  const { meta, parts } = pick(work, place, rest)
  const blocks = parts.map(({ block }) => block)
  const text = resolveTerm(place, 'spw', 'cont.dat', () => contDatSelection(spw, meta, blocks))
  const taken = new Set(selectWindows(text, meta).map(({ window }) => window))
  const left = blocks.map(({ window }) => window).filter((id) => !taken.has(id) && !isAuxiliary(meta.windows[id]))
  if (left.length > 0) {
    work.warn(
      `${place.task} leaves out spw ${formatIds(left).join(', ')} of ${place.set.$name}, where the cont.dat has no line-free channels.`,
    )
  }
  return { ...rest, spw: text }
}

export function select(work: Work, place: SetInTask, given: SelectionOrContDat): Selected {
  const texts = asTexts(work, place, given)
  const picked = pick(work, place, texts)
  spellSelection(place, texts, picked)
  const { meta, fields, windows, antennas, observations, correlations, parts } = picked
  const blocks = parts
    .flatMap(({ block, runs }) => withRows(block, runs))
    .map((block) => {
      const [places, all] = [correlations[block.polarization], meta.polarizations[block.polarization].length]
      return { ...block, sources: mapSources(block.sources, (source) => withCorrelations(source, places, all)) }
    })
  // A polarization with none of the correlations has no blocks left, and stays as it is for the sake of its id.
  const polarizations = meta.polarizations.map((names, id) =>
    correlations[id].length > 0 ? correlations[id].map((place) => names[place]) : names,
  )
  return { meta: { ...meta, polarizations }, fields, windows, antennas, observations, blocks }
}
