// The solutions that each block draws on.

import { showValue } from '../../graph/core/errors.ts'
import type { Saved, Work } from '../../graph/core/stage.ts'
import { handsOfCorrelations, matchAntennas, matchHands, nearestField } from '../../src/calibration/apply-match.ts'
import { centreOf } from '../../src/calibration/apply-windows.ts'
import { type Term, type Track, trackOf } from '../../src/calibration/interpolate.ts'
import { type Interpolation, parseInterpolation } from '../../src/calibration/interpolate-mode.ts'
import { handsOf } from '../../src/calibration/table.ts'
import { ParameterError } from '../../src/errors.ts'
import { distinct } from '../../src/lists.ts'
import { selectFields } from '../../src/vis/selection/field.ts'
import { listed } from '../../src/vis/selection/scanner.ts'
import type { Selected, SetInTask } from '../kit/blocks/selection.ts'
import type { Block } from '../kit/blocks/vis.ts'
import {
  checkAntennas,
  checkedWindows,
  checkFarSolutions,
  checkObservations,
  type Pairing,
  showIds,
} from './apply-checks.ts'
import type { ApplyOptions } from './apply-parameters.ts'
import type { BlockGains } from './apply-step.ts'

/** What becomes of data that a table has nothing for, in the words of a warning. */
export interface Fates {
  /** When their window has no solutions. Without it they are refused. */
  readonly unsolved?: string
  /** When it has, but none of their field, observation or scan. */
  readonly failed: string
}

/** The table's fields that a block may take solutions from. */
function fieldChooser({ place, meta, table, name }: Pairing, gainfield: string): (block: Block) => readonly number[] {
  const solved = distinct(table.solutions.map(({ field }) => field))
  if (gainfield === '') return () => solved
  const known = solved.filter((id) => table.fields[id])
  const refuse = (reason: string): never => {
    throw new ParameterError(
      `${place.task}: gainfield = ${showValue(gainfield)} does not fit the table ${name}. ${reason}`,
    )
  }
  if (known.length === 0) refuse('Its solutions are of no one field. Leave gainfield out.')
  if (gainfield.toLowerCase() === 'nearest') {
    const nearest: number[][] = []
    return ({ field, times }) => {
      nearest[field] ??= [nearestField(meta.fields[field], times[0], table, known)]
      return nearest[field]
    }
  }
  let named: number[] = []
  try {
    named = selectFields(gainfield, { ...meta, fields: table.fields })
  } catch (error) {
    if (!(error instanceof ParameterError)) throw error
    refuse(error.message)
  }
  const chosen = known.filter((id) => named.includes(id))
  if (chosen.length === 0) {
    refuse(`It has solutions only for field ${listed(known.map((id) => `${id} '${table.fields[id].name}'`))}.`)
  }
  return () => chosen
}

interface Use {
  readonly spwmap: readonly number[]
  readonly mode?: Interpolation
  readonly gainfield: string
  readonly weighs: boolean
}

/** One table's term for each block, or none where its window has no solutions. */
function termsOf(pairing: Pairing, use: Use, fates: Fates): (Term<Saved<Track>> | undefined)[] {
  const { work, place, meta, blocks, table, name } = pairing
  const mode = use.mode ?? parseInterpolation('')
  const { inTime, isDelay, perObservation, perScan } = mode
  if (table.solutions.length === 0) throw new ParameterError(`${place.task}: the table ${name} has no solutions.`)
  const antennas = matchAntennas(meta.antennas, table.antennas)
  checkAntennas(pairing, antennas)
  checkObservations(pairing, mode)
  const windows = checkedWindows(pairing, use.spwmap)
  const fieldsOf = fieldChooser(pairing, use.gainfield)
  const hands = meta.polarizations.map((correlations) => matchHands(table, correlations))
  const solvedWindows = new Set(table.solutions.map(({ window }) => window))
  const tracks = new Map<string, Saved<Track> | undefined>()
  const bare: Block[] = []
  const failing = (): Saved<Track> => {
    const nobody = antennas.map(() => -1)
    return work.save(trackOf(table.solutions.slice(0, 1), nobody, [0, 0], 1))
  }

  const terms = blocks.map((block) => {
    const window = windows[block.window]
    if (!solvedWindows.has(window)) return undefined
    const fields = fieldsOf(block)
    const observation = perObservation || perScan ? block.observation : undefined
    const scan = perScan ? block.scan : undefined
    const key = JSON.stringify([window, fields, observation, scan, hands[block.polarization]])
    if (!tracks.has(key)) {
      const own = table.solutions.filter(
        (one) =>
          one.window === window &&
          fields.includes(one.field) &&
          one.observation === (observation ?? one.observation) &&
          one.scan === (scan ?? one.scan),
      )
      const track = own.length > 0 && trackOf(own, antennas, hands[block.polarization], handsOf(table.type))
      tracks.set(key, track ? work.save(track) : undefined)
    }
    const track = tracks.get(key)
    if (!track) bare.push(block)
    const phaseScale = isDelay ? centreOf(meta.windows[block.window]) / centreOf(table.windows[window]) : 1
    return { track: track ?? failing(), inTime, phaseScale, weighs: use.weighs }
  })

  const unsolved = blocks.filter((_, index) => !terms[index])
  const lacks = `${place.task}: the table ${name} has no solutions for`
  const ids = (some: readonly Block[], id: 'window' | 'scan' | 'observation'): string =>
    showIds(some.map((block) => block[id]))
  if (unsolved.length === blocks.length) {
    throw new ParameterError(
      `${lacks} spw ${ids(blocks, 'window')} of ${place.set.$name}, only for spw ${showIds([...solvedWindows])}. ` +
        'Say with spwmap which to use.',
    )
  }
  if (unsolved.length > 0) {
    const message = `${lacks} spw ${ids(unsolved, 'window')} of ${place.set.$name}`
    if (!fates.unsolved) {
      throw new ParameterError(
        `${message}, whose data would pass for calibrated. Say with spwmap which solutions they get, or leave them out ` +
          "with spw. Or give applymode: 'calflagstrict' to flag them, or 'calflag' to let them pass uncorrected.",
      )
    }
    work.warn(`${message}, whose data ${fates.unsolved}.`)
  }
  if (bare.length > 0) {
    const id = perScan ? 'scan' : perObservation ? 'observation' : 'window'
    const what = `${id === 'window' ? 'spw' : id} ${ids(bare, id)} of ${place.set.$name}`
    const message = `${lacks} ${what}${use.gainfield ? ` in gainfield ${showValue(use.gainfield)}` : ''}`
    if (bare.length + unsolved.length === blocks.length) {
      throw new ParameterError(`${message}, so nothing would be corrected. Change interp or gainfield.`)
    }
    work.warn(`${message}, whose data ${fates.failed}.`)
  }
  const isBare = new Set(bare)
  const served = blocks.filter((block, index) => terms[index] && !isBare.has(block))
  checkFarSolutions(pairing, served, use.mode !== undefined)
  return terms
}

/** Each block's gains, or none if a table has no solutions in its window. `calwt` has an item for each table. */
export function planGains(
  work: Work,
  place: SetInTask,
  { meta, blocks }: Pick<Selected, 'meta' | 'blocks'>,
  { gaintable, spwmap, interp, gainfield }: ApplyOptions,
  calwt: readonly boolean[],
  fates: Fates,
): (BlockGains | undefined)[] {
  for (const [name, { length }] of Object.entries({ spwmap, interp, gainfield, calwt })) {
    if (length <= Math.max(1, gaintable.length)) continue
    throw new ParameterError(
      `${place.task}: ${name} has ${length} items, but gaintable has ${gaintable.length}. Give one for each table.`,
    )
  }
  if (gaintable.length === 0) return blocks.map(() => undefined)
  const tables = gaintable.map(({ gains }) => work.load(gains))
  const terms = tables.map((table, index) => {
    const name = `${gaintable[index].$name}${tables.length > 1 ? ` (number ${index + 1} of ${tables.length})` : ''}`
    const use = {
      spwmap: spwmap[index] ?? [],
      mode: interp[index],
      gainfield: gainfield[index] ?? '',
      weighs: calwt[index],
    }
    return termsOf({ work, place, meta, blocks, table, name }, use, fates)
  })
  const hands: number[][] = []
  return blocks.map(({ polarization }, index) => {
    const own = terms.flatMap((all) => all[index] ?? [])
    if (own.length < tables.length) return undefined
    hands[polarization] ??= handsOfCorrelations(meta.polarizations[polarization], tables)
    return { terms: own, hands: hands[polarization] }
  })
}
