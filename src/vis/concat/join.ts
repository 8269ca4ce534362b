// Joins sets end to end, as CASA's concat does: matching subtable rows become one, and the rows take the new ids.

import { ParameterError } from '../../errors.ts'
import { phaseRotation } from '../../sky/rotation.ts'
import type { Warn } from '../../warn.ts'
import type { BlockRows, BlockSet } from '../block-rows.ts'
import { COLUMN_NAMES, type DataColumn } from '../file.ts'
import type { VisMeta } from '../meta.ts'
import { separation, type Tolerances } from './match.ts'
import { keptApart, type Merged, mergeMeta, withFiles } from './merge.ts'
import { type AntennaChange, partnersOf } from './rows.ts'
import { scanOffsets } from './scans.ts'
import { timeSpan } from './time-span.ts'

export interface NamedSet<Block extends BlockRows> extends BlockSet<Block> {
  readonly name: string
}

/** What must be done to a block's rows, in this order, for them to fit the sets before it. */
export interface RowChanges {
  /** Turns its phases and baselines to the centre of the field that it joins. */
  readonly shift?: { readonly rotation: readonly number[]; readonly frequencies: Float64Array }
  readonly reversesChannels: boolean
  readonly antennas: AntennaChange
}

export interface Concatenation<Block> {
  readonly tolerances: Tolerances
  changeRows(block: Block, changes: RowChanges): Block
  readonly warn: Warn
  readonly note: Warn
}

/** In radians. Centres that differ by less have only been rounded differently. */
const MIN_SHIFT = 1e-12

function reportMatches(
  old: VisMeta,
  part: NamedSet<BlockRows>,
  merged: Merged,
  { tolerances, warn, note }: Omit<Concatenation<never>, 'changeRows'>,
): void {
  const { name, meta, blocks } = part
  const apart = keptApart(old, meta, merged, tolerances)
  for (const field of new Set(blocks.map((block) => block.field))) {
    const [own, joined] = [meta.fields[field].name, merged.meta.fields[merged.fields[field]].name]
    if (own !== joined) note(`concat: field '${own}' of ${name} joins '${joined}'. respectname keeps them apart.`)
    if (!apart.fields.includes(field)) continue
    warn(
      `concat: field '${own}' of ${name} is within dirtol of another, but its dishes pointed elsewhere. ` +
        `It stays apart, as field ${merged.fields[field]}, with its own primary beam.`,
    )
  }
  for (const window of apart.windows.filter((id) => blocks.some((block) => block.window === id))) {
    warn(
      `concat: window ${window} of ${name} is within freqtol of another, but joining them would move its lines. ` +
        `It stays apart, as window ${merged.windows[window]}. For one window, regrid with cvel or mstransform.`,
    )
  }
}

/** `whole`, followed by `part`. */
export function appendSet<Block extends BlockRows>(
  whole: NamedSet<Block>,
  part: NamedSet<Block>,
  concatenation: Concatenation<Block>,
): NamedSet<Block> {
  const { meta } = part
  const merged = mergeMeta(whole.meta, meta, concatenation.tolerances)
  reportMatches(whole.meta, part, merged, concatenation)
  const offsets = scanOffsets(whole.blocks, part.blocks, merged.observations)
  const antennas = meta.polarizations.map((names) => ({ ids: merged.antennas, partners: partnersOf(names) }))
  const rotations = meta.fields.map(({ direction }, id) => {
    const centre = merged.meta.fields[merged.fields[id]].direction
    return separation(centre, direction) > MIN_SHIFT ? phaseRotation(direction, centre) : undefined
  })
  const blocks = part.blocks.map((block): Block => {
    const rotation = rotations[block.field]
    const changes = {
      shift: rotation && { rotation, frequencies: meta.windows[block.window].frequencies },
      reversesChannels: merged.reversed[block.window],
      antennas: antennas[block.polarization],
    }
    return {
      ...concatenation.changeRows(block, changes),
      window: merged.windows[block.window],
      polarization: merged.polarizations[block.polarization],
      field: merged.fields[block.field],
      state: merged.states[block.state] ?? -1,
      observation: merged.observations[block.observation],
      scan: block.scan + offsets[block.observation],
    }
  })
  return { name: `${whole.name} + ${part.name}`, meta: merged.meta, blocks: whole.blocks.concat(blocks) }
}

/** DATA stands in for a missing CORRECTED_DATA, as in CASA. Any other column is kept only if every set has it. */
export function commonColumns(
  sets: readonly { readonly $name: string; readonly columns: readonly DataColumn[] }[],
  { warn, note }: Pick<Concatenation<never>, 'warn' | 'note'>,
): DataColumn[] {
  const columns = (Object.keys(COLUMN_NAMES) as DataColumn[]).filter((column) => {
    const lacking = sets.filter((set) => !set.columns.includes(column))
    if (lacking.length === 0 || lacking.length === sets.length) return lacking.length === 0
    const names = lacking.map(({ $name }) => $name).join(', ')
    const isFilled = column === 'corrected' && lacking.every((set) => set.columns.includes('data'))
    if (isFilled) note(`concat takes DATA for the CORRECTED_DATA of ${names}, which has none.`)
    else warn(`concat leaves out ${COLUMN_NAMES[column]}, because ${names} has none.`)
    return isFilled
  })
  if (columns.length > 0) return columns
  throw new ParameterError('concat: the sets share no data column. Choose one from each with split and datacolumn.')
}

export const spanOf = (blocks: readonly BlockRows[]): [number, number] => timeSpan(blocks.map(({ times }) => times))

export const inTimeOrder = <Block extends BlockRows>(blocks: readonly Block[]): Block[] =>
  blocks
    .map((block) => ({ block, start: spanOf([block])[0] }))
    .sort((a, b) => a.start - b.start)
    .map(({ block }) => block)

/** A set's subtables, with its files at their places in the joined list, and with `span` for observations that have none. */
export function prepareMeta(own: VisMeta, files: readonly number[], span: [number, number]): VisMeta {
  const meta = withFiles(own, files)
  return { ...meta, observations: meta.observations.map((row) => (row.span?.length ? row : { ...row, span })) }
}
