import type { Work } from '../../graph/core/stage.ts'
import { ParameterError } from '../../src/errors.ts'
import { phaseRotation } from '../../src/sky/rotation.ts'
import { separation, type Tolerances } from '../../src/vis/concat/match.ts'
import { keptApart, type Merged, mergeMeta, withFiles } from '../../src/vis/concat/merge.ts'
import { partnersOf } from '../../src/vis/concat/rows.ts'
import { scanOffsets } from '../../src/vis/concat/scans.ts'
import { timeSpan } from '../../src/vis/concat/time-span.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import { COLUMN_NAMES } from '../kit/blocks/selection.ts'
import { antennasView } from '../kit/blocks/views.ts'
import type { Block, FilePlace, VisSet } from '../kit/blocks/vis.ts'
import { mapSources } from '../kit/blocks/vis.ts'
import { reverseView, weightScaleView } from './views/concat.ts'
import { phaseView } from './views/phase.ts'

interface Settings extends Tolerances {
  readonly timesort: boolean
  readonly copypointing: boolean
  readonly visweightscale: readonly number[]
}

interface Part {
  readonly name: string
  readonly meta: VisMeta
  readonly blocks: readonly Block[]
}

/** In radians. Centres that differ by less have only been rounded differently. */
const MIN_SHIFT = 1e-12

const startOf = ({ times }: Block): number => timeSpan([times])[0]
const spanOf = (blocks: readonly Block[]): [number, number] => timeSpan(blocks.map(({ times }) => times))

/** DATA stands in for a missing CORRECTED_DATA, as in CASA. Any other column is kept only if every set has it. */
function commonColumns(work: Work, sets: readonly VisSet[]): DataColumn[] {
  const columns = (Object.keys(COLUMN_NAMES) as DataColumn[]).filter((column) => {
    const lacking = sets.filter((set) => !set.columns.includes(column))
    if (lacking.length === 0 || lacking.length === sets.length) return lacking.length === 0
    const names = lacking.map(({ $name }) => $name).join(', ')
    const isFilled = column === 'corrected' && lacking.every((set) => set.columns.includes('data'))
    if (isFilled) work.note(`concat takes DATA for the CORRECTED_DATA of ${names}, which has none.`)
    else work.warn(`concat leaves out ${COLUMN_NAMES[column]}, because ${names} has none.`)
    return isFilled
  })
  if (columns.length > 0) return columns
  throw new ParameterError('concat: the sets share no data column. Choose one from each with split and datacolumn.')
}

function reportMatches(work: Work, old: VisMeta, part: Part, merged: Merged, tolerances: Tolerances): void {
  const { name, meta, blocks } = part
  const apart = keptApart(old, meta, merged, tolerances)
  for (const field of new Set(blocks.map((block) => block.field))) {
    const [own, joined] = [meta.fields[field].name, merged.meta.fields[merged.fields[field]].name]
    if (own !== joined) work.note(`concat: field '${own}' of ${name} joins '${joined}'. respectname keeps them apart.`)
    if (!apart.fields.includes(field)) continue
    work.warn(
      `concat: field '${own}' of ${name} is within dirtol of another, but its dishes pointed elsewhere. ` +
        `It stays apart, as field ${merged.fields[field]}, with its own primary beam.`,
    )
  }
  for (const window of apart.windows.filter((id) => blocks.some((block) => block.window === id))) {
    work.warn(
      `concat: window ${window} of ${name} is within freqtol of another, but joining them would move its lines. ` +
        `It stays apart, as window ${merged.windows[window]}. For one window, regrid with cvel or mstransform.`,
    )
  }
}

/** The part's blocks, with their phases and baselines turned to the centres of the fields that they joined. */
function recentred(work: Work, { meta, blocks }: Part, merged: Merged): Block[] {
  const rotations = meta.fields.map(({ direction }, id) => {
    const centre = merged.meta.fields[merged.fields[id]].direction
    return separation(centre, direction) > MIN_SHIFT ? phaseRotation(direction, centre) : undefined
  })
  return blocks.map((block) => {
    const rotation = rotations[block.field]
    if (!rotation) return block
    const frequencies = work.save(meta.windows[block.window].frequencies)
    return { ...block, sources: mapSources(block.sources, (source) => phaseView(source, { rotation, frequencies })) }
  })
}

function append(work: Work, whole: Part, part: Part, tolerances: Tolerances): Part {
  const merged = mergeMeta(whole.meta, part.meta, tolerances)
  reportMatches(work, whole.meta, part, merged, tolerances)
  const offsets = scanOffsets(whole.blocks, part.blocks, merged.observations)
  const changes = part.meta.polarizations.map((names) => ({ ids: merged.antennas, partners: partnersOf(names) }))
  const blocks = recentred(work, part, merged).map(
    (block): Block => ({
      ...block,
      window: merged.windows[block.window],
      polarization: merged.polarizations[block.polarization],
      field: merged.fields[block.field],
      state: merged.states[block.state] ?? -1,
      observation: merged.observations[block.observation],
      scan: block.scan + offsets[block.observation],
      sources: mapSources(block.sources, (source) =>
        antennasView(merged.reversed[block.window] ? reverseView(source, null) : source, changes[block.polarization]),
      ),
    }),
  )
  return { name: `${whole.name} + ${part.name}`, meta: merged.meta, blocks: whole.blocks.concat(blocks) }
}

export function joinSets(work: Work, given: readonly VisSet[], settings: Settings): VisSet {
  const ordered = given
    .map((set, index) => ({ set, factor: settings.visweightscale[index] ?? 1, span: spanOf(work.load(set.blocks)) }))
    .sort((a, b) => a.span[0] - b.span[0])
  const columns = commonColumns(work, given)
  const hasRaw = columns.includes('data') && given.some((set) => work.load(set.blocks)[0].sources.raw)
  const files: FilePlace[] = []
  const placeOf = (file: FilePlace): number => {
    const place = files.findIndex(({ path }) => path === file.path)
    return place >= 0 ? place : files.push(file) - 1
  }
  const parts = ordered.map(({ set, factor, span }): Part => {
    const meta = withFiles(work.load(set.meta), set.$files.map(placeOf))
    const blocks = work.load(set.blocks).map((block) => {
      const names = hasRaw ? [...columns, 'raw' as const] : columns
      const sources = Object.fromEntries(names.map((name) => [name, block.sources[name] ?? block.sources.data]))
      return { ...block, sources: factor === 1 ? sources : mapSources(sources, (one) => weightScaleView(one, factor)) }
    })
    const observations = meta.observations.map((row) => (row.span?.length ? row : { ...row, span }))
    return { name: set.$name, meta: { ...meta, observations }, blocks }
  })
  const { name, meta, blocks } = parts.reduce((whole, part) => append(work, whole, part, settings))
  const byTime = (): Block[] =>
    blocks
      .map((block) => ({ block, start: startOf(block) }))
      .sort((a, b) => a.start - b.start)
      .map(({ block }) => block)
  return {
    $name: name,
    $files: files,
    meta: work.save(settings.copypointing ? meta : { ...meta, dropsPointing: true }),
    blocks: work.save(settings.timesort ? byTime() : blocks),
    columns,
    isSplit: given.every((set) => set.isSplit),
  }
}
