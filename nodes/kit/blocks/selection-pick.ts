// Which rows and correlations a selection picks, term by term, so that an empty one can name the term that emptied it.
import type { Work } from '../../../graph/core/stage.ts'
import { ParameterError } from '../../../src/errors.ts'
import { countRows } from '../../../src/formats/ms/row-runs.ts'
import { hypot } from '../../../src/kernels/math.ts'
import { distinct } from '../../../src/lists.ts'
import { SPEED_OF_LIGHT } from '../../../src/sky/spectral/axis.ts'
import { formatQuantity } from '../../../src/units/quantity.ts'
import type { ChannelRange } from '../../../src/vis/chunk.ts'
import type { RowDetails, RowRuns } from '../../../src/vis/file.ts'
import type { VisMeta } from '../../../src/vis/meta.ts'
import { selectBaselines } from '../../../src/vis/selection/antenna.ts'
import { selectCorrelations } from '../../../src/vis/selection/correlation.ts'
import { selectFields } from '../../../src/vis/selection/field.ts'
import { selectIds } from '../../../src/vis/selection/ids.ts'
import { selectStates } from '../../../src/vis/selection/intent.ts'
import { formatIds } from '../../../src/vis/selection/ranges.ts'
import { listed } from '../../../src/vis/selection/scanner.ts'
import { formatTime, selectTimes } from '../../../src/vis/selection/timerange.ts'
import { parseUvRanges, referenceFrequency, uvTest } from '../../../src/vis/selection/uvrange.ts'
import { selectWindows } from '../../../src/vis/selection/window.ts'
import type { SelectionTexts } from './selection-parameters.ts'
import { resolveTerm, type SetInTask } from './selection-place.ts'
import { readDetails } from './source.ts'
import { rowTimes } from './views.ts'
import type { Block, BlockIds, BlockSource } from './vis.ts'

export interface WindowChoice {
  readonly window: number
  readonly channels: readonly ChannelRange[]
}

/** Some rows of a block, counted from its first. */
export interface Part {
  readonly block: Block
  /** The block's place in its set. */
  readonly index: number
  readonly runs: RowRuns
}

/** What a selection picks from one set, which is left whole. */
export interface Picked {
  readonly meta: VisMeta
  /** The ids that `field` names, whether or not they have rows. */
  readonly fields: readonly number[]
  /** Likewise for `spw`. */
  readonly windows: readonly WindowChoice[]
  /** Likewise for `antenna`. They are all there are, unless it names both ends of every baseline. */
  readonly antennas: readonly number[]
  /** Likewise for `observation`. */
  readonly observations: readonly number[]
  /** For each polarization id, the places of the selected correlations. */
  readonly correlations: readonly (readonly number[])[]
  /** Never empty. */
  readonly parts: readonly Part[]
  /** The terms that left out no row. */
  readonly idle: readonly (keyof SelectionTexts)[]
}

export const detailsOf = (work: Work, { sources }: Block): RowDetails =>
  readDetails(work, Object.values(sources)[0] as BlockSource)

function visitRows(runs: RowRuns, visit: (row: number) => void): void {
  for (let run = 0; run < runs.length; run += 2) {
    for (let row = runs[run]; row < runs[run] + runs[run + 1]; row++) visit(row)
  }
}

/** The parts, with only the rows that pass the test made for their block. */
export function narrowParts(parts: readonly Part[], testOf: (block: Block) => (row: number) => boolean): Part[] {
  return parts.flatMap((part) => {
    const isWanted = testOf(part.block)
    const runs: number[] = []
    visitRows(part.runs, (row) => {
      if (!isWanted(row)) return
      if (runs[runs.length - 2] + runs[runs.length - 1] === row) runs[runs.length - 1]++
      else runs.push(row, 1)
    })
    return runs.length > 0 ? [{ ...part, runs }] : []
  })
}

/** The least and the greatest value that the parts' rows have. */
export function extentOf(parts: readonly Part[], valuesOf: (block: Block) => ArrayLike<number>): [number, number] {
  let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY]
  for (const { block, runs } of parts) {
    const values = valuesOf(block)
    visitRows(runs, (row) => {
      if (values[row] < least) least = values[row]
      if (values[row] > most) most = values[row]
    })
  }
  return [least, most]
}

/** What one term picks, and how to say what there was if it picks nothing. */
interface Narrowing {
  readonly kept: readonly Part[]
  describe(): string
}

const idsIn = (parts: readonly Part[], id: keyof BlockIds): number[] => distinct(parts.map(({ block }) => block[id]))

function byId(parts: readonly Part[], id: keyof BlockIds, wanted: readonly number[], name: string): Narrowing {
  const ids = new Set(wanted)
  return {
    kept: parts.filter(({ block }) => ids.has(block[id])),
    describe: () => `rows only for ${name} ${listed(idsIn(parts, id).map(String))}`,
  }
}

function byIntent(parts: readonly Part[], text: string, meta: VisMeta): Narrowing {
  const present = (): string[] => [...new Set(idsIn(parts, 'state').map((state) => meta.states[state] ?? 'none'))]
  return {
    ...byId(parts, 'state', selectStates(text, meta), 'intent'),
    describe: () => `rows only for intent ${listed(present())}`,
  }
}

function byAntenna(work: Work, parts: readonly Part[], text: string, meta: VisMeta): Narrowing {
  const { has } = selectBaselines(text, meta)
  return {
    kept: narrowParts(parts, (block) => {
      const { antenna1, antenna2 } = detailsOf(work, block)
      return (row) => has(antenna1[row], antenna2[row])
    }),
    describe() {
      const present = new Set<number>()
      for (const { block, runs } of parts) {
        const { antenna1, antenna2 } = detailsOf(work, block)
        visitRows(runs, (row) => present.add(antenna1[row]).add(antenna2[row]))
      }
      return `no such baseline among its antennas, whose ids are ${listed(formatIds([...present]))}`
    },
  }
}

function byDistance(work: Work, parts: readonly Part[], text: string, { windows }: VisMeta): Narrowing {
  const spans = parseUvRanges(text)
  const distances = (block: Block): Float64Array => {
    const { time, uvw } = detailsOf(work, block)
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

function byTime(work: Work, parts: readonly Part[], text: string, { task, set }: SetInTask): Narrowing {
  const [{ block, runs }] = parts
  const { time, exposure } = detailsOf(work, block)
  const { has, assumedDate } = selectTimes(text, { time: time[runs[0]], exposure: exposure[runs[0]] })
  const [start, end] = extentOf(parts, rowTimes).map(formatTime)
  if (assumedDate && start.slice(0, 10) !== end.slice(0, 10)) {
    work.warn(
      `${task}: timerange has no date, so it is taken on ${assumedDate} alone, but ${set.$name} runs from ${start} to ${end}.`,
    )
  }
  return {
    kept: narrowParts(parts, (block) => {
      const times = rowTimes(block)
      return (row) => has(times[row])
    }),
    describe: () => `time stamps from ${start} to ${end}`,
  }
}

const rowsIn = (parts: readonly Part[]): number => parts.reduce((rows, { runs }) => rows + countRows(runs), 0)

export function pick(work: Work, place: SetInTask, texts: SelectionTexts): Picked {
  const meta = work.load(place.set.meta)
  const whole = work.load(place.set.blocks).map((block, index): Part => ({ block, index, runs: [0, block.rows] }))
  let parts: readonly Part[] = whole
  const idle: (keyof SelectionTexts)[] = []
  const read = <Value>(name: keyof SelectionTexts, resolve: (text: string) => Value): Value =>
    resolveTerm(place, name, texts[name], resolve)
  const narrow = (name: keyof SelectionTexts, by: (text: string) => Narrowing): void =>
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
  narrow('antenna', (text) => byAntenna(work, parts, text, meta))
  narrow('uvrange', (text) => byDistance(work, parts, text, meta))
  // This comes last, because a time without a date takes that of the first row that is left.
  narrow('timerange', (text) => byTime(work, parts, text, place))
  return { meta, fields, windows, antennas, observations, correlations, parts, idle }
}
