// Which rows and correlations a selection picks, term by term, so that an empty one can name the term that emptied it.

import { ParameterError } from '../../errors.ts'
import { countRows } from '../../formats/ms/row-runs.ts'
import { hypot } from '../../kernels/math.ts'
import { distinct } from '../../lists.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import { formatQuantity } from '../../units/quantity.ts'
import type { Warn } from '../../warn.ts'
import { type BlockIds, type BlockRows, type BlockSet, type DetailsReader, rowTimes } from '../block-rows.ts'
import type { VisMeta } from '../meta.ts'
import { forEachRow } from '../take-rows.ts'
import { selectBaselines } from './antenna.ts'
import { selectCorrelations } from './correlation.ts'
import { selectFields } from './field.ts'
import { selectIds } from './ids.ts'
import { selectStates } from './intent.ts'
import { type BlockPart, extentOf, narrowParts } from './parts.ts'
import { formatIds } from './ranges.ts'
import { listed } from './scanner.ts'
import { formatTime, selectTimes } from './timerange.ts'
import { parseUvRanges, referenceFrequency, uvTest } from './uvrange.ts'
import { type SelectedWindow, selectWindows } from './window.ts'

export type SelectionTerm =
  'field' | 'spw' | 'scan' | 'intent' | 'antenna' | 'timerange' | 'uvrange' | 'observation' | 'array' | 'correlation'

/** A set, and a selection to apply to it. */
export interface Selectable<Block extends BlockRows> extends BlockSet<Block> {
  /** What messages call the set. */
  readonly name: string
  readonly detailsOf: DetailsReader<Block>
  /** Gives what `resolve` makes of a term's text, which is '' if the term was left out. */
  read<Value>(term: SelectionTerm, resolve: (text: string) => Value): Value
  readonly warn: Warn
}

/** What a selection picks from one set, which is left whole. */
export interface PickedRows<Block> {
  readonly meta: VisMeta
  /** The ids that `field` names, whether or not they have rows. */
  readonly fields: readonly number[]
  /** Likewise for `spw`. */
  readonly windows: readonly SelectedWindow[]
  /** Likewise for `antenna`. That is every antenna, unless it names both ends of every baseline. */
  readonly antennas: readonly number[]
  /** Likewise for `observation`. */
  readonly observations: readonly number[]
  /** For each polarization id, the places of the selected correlations. */
  readonly correlations: readonly (readonly number[])[]
  /** Never empty. */
  readonly parts: readonly BlockPart<Block>[]
  /** The terms that left out no row. */
  readonly idle: readonly SelectionTerm[]
}

/** What one term picks, and how to say what there was if it picks nothing. */
interface Narrowing<Block> {
  readonly kept: readonly BlockPart<Block>[]
  describe(): string
}

const idsIn = (parts: readonly BlockPart<BlockRows>[], id: keyof BlockIds): number[] =>
  distinct(parts.map(({ block }) => block[id]))

function byId<Block extends BlockRows>(
  parts: readonly BlockPart<Block>[],
  id: keyof BlockIds,
  wanted: readonly number[],
  name: string,
): Narrowing<Block> {
  const ids = new Set(wanted)
  return {
    kept: parts.filter(({ block }) => ids.has(block[id])),
    describe: () => `rows only for ${name} ${listed(idsIn(parts, id).map(String))}`,
  }
}

function byIntent<Block extends BlockRows>(
  parts: readonly BlockPart<Block>[],
  text: string,
  meta: VisMeta,
): Narrowing<Block> {
  const present = (): string[] => [...new Set(idsIn(parts, 'state').map((state) => meta.states[state] ?? 'none'))]
  return {
    ...byId(parts, 'state', selectStates(text, meta), 'intent'),
    describe: () => `rows only for intent ${listed(present())}`,
  }
}

function byAntenna<Block extends BlockRows>(
  parts: readonly BlockPart<Block>[],
  text: string,
  { meta, detailsOf }: Selectable<Block>,
): Narrowing<Block> {
  const { has } = selectBaselines(text, meta)
  return {
    kept: narrowParts(parts, (block) => {
      const { antenna1, antenna2 } = detailsOf(block)
      return (row) => has(antenna1[row], antenna2[row])
    }),
    describe() {
      const present = new Set<number>()
      for (const { block, runs } of parts) {
        const { antenna1, antenna2 } = detailsOf(block)
        forEachRow(runs, (row) => present.add(antenna1[row]).add(antenna2[row]))
      }
      return `no such baseline among its antennas, whose ids are ${listed(formatIds([...present]))}`
    },
  }
}

function byDistance<Block extends BlockRows>(
  parts: readonly BlockPart<Block>[],
  text: string,
  { meta: { windows }, detailsOf }: Selectable<Block>,
): Narrowing<Block> {
  const spans = parseUvRanges(text)
  const distances = (block: Block): Float64Array => {
    const { time, uvw } = detailsOf(block)
    return time.map((_, row) => hypot(uvw[3 * row], uvw[3 * row + 1]))
  }
  return {
    kept: narrowParts(parts, (block) => {
      const [isInside, metres] = [uvTest(spans, windows[block.window]), distances(block)]
      return (row) => isInside(metres[row])
    }),
    describe() {
      const kind = spans[0].isWavelengths ? 'wavelengths' : 'length'
      const ends = extentOf(parts, (block) => {
        const scale = kind === 'length' ? 1 : referenceFrequency(windows[block.window]) / SPEED_OF_LIGHT
        return distances(block).map((metres) => metres * scale)
      })
      return `uv distances from ${ends.map((end) => formatQuantity(end, kind, 4)).join(' to ')}`
    },
  }
}

function byTime<Block extends BlockRows>(
  parts: readonly BlockPart<Block>[],
  text: string,
  { name, detailsOf, warn }: Selectable<Block>,
): Narrowing<Block> {
  const [{ block, runs }] = parts
  const { time, exposure } = detailsOf(block)
  const { has, assumedDate } = selectTimes(text, { time: time[runs[0]], exposure: exposure[runs[0]] })
  const [start, end] = extentOf(parts, rowTimes).map(formatTime)
  if (assumedDate && start.slice(0, 10) !== end.slice(0, 10)) {
    warn(`timerange has no date, so it is taken on ${assumedDate} alone, but ${name} runs from ${start} to ${end}.`)
  }
  return {
    kept: narrowParts(parts, (block) => {
      const times = rowTimes(block)
      return (row) => has(times[row])
    }),
    describe: () => `time stamps from ${start} to ${end}`,
  }
}

const rowsIn = (parts: readonly BlockPart<unknown>[]): number =>
  parts.reduce((rows, { runs }) => rows + countRows(runs), 0)

export function pickRows<Block extends BlockRows>(set: Selectable<Block>): PickedRows<Block> {
  const { meta, read } = set
  const whole = set.blocks.map((block, index): BlockPart<Block> => ({ block, index, runs: [0, block.rows] }))
  let parts: readonly BlockPart<Block>[] = whole
  const idle: SelectionTerm[] = []
  const narrow = (name: SelectionTerm, by: (text: string) => Narrowing<Block>): void =>
    read(name, (text) => {
      if (text === '') return
      const { kept, describe } = by(text)
      if (kept.length === 0) throw new ParameterError(`It leaves no rows. The rest of the selection has ${describe()}.`)
      if (rowsIn(kept) === rowsIn(parts)) idle.push(name)
      parts = kept
    })

  const fields = read('field', (text) => selectFields(text, meta))
  const { antennas } = read('antenna', (text) => selectBaselines(text, meta))
  const known = distinct([...meta.observations.keys(), ...idsIn(whole, 'observation').filter((id) => id >= 0)])
  const observations = read('observation', (text) => selectIds(text, known, 'observation'))
  narrow('field', () => byId(parts, 'field', fields, 'field'))
  narrow('intent', (text) => byIntent(parts, text, meta))
  narrow('observation', () => byId(parts, 'observation', observations, 'observation'))
  for (const id of ['array', 'scan'] as const) {
    narrow(id, (text) => byId(parts, id, selectIds(text, idsIn(whole, id), id), id))
  }
  // This follows the other ids, so that a window which only other rows use need not have the channels.
  const windows = read('spw', (text) => selectWindows(text, meta, idsIn(parts, 'window')))
  const windowIds = windows.map(({ window }) => window)
  narrow('spw', () => byId(parts, 'window', windowIds, 'spw'))
  const correlations = read('correlation', (text) =>
    selectCorrelations(text, meta.polarizations, idsIn(parts, 'polarization')),
  )
  parts = parts.filter(({ block }) => correlations[block.polarization].length > 0)
  narrow('antenna', (text) => byAntenna(parts, text, set))
  narrow('uvrange', (text) => byDistance(parts, text, set))
  // This comes last, because a time without a date takes that of the first row that is left.
  narrow('timerange', (text) => byTime(parts, text, set))
  return { meta, fields, windows, antennas, observations, correlations, parts, idle }
}
