// The solutions that each block of data draws on, from one table.

import { inspect } from 'node:util'
import { ParameterError } from '../errors.ts'
import { distinct } from '../lists.ts'
import type { BlockRows } from '../vis/block-rows.ts'
import { selectFields } from '../vis/selection/field.ts'
import { listed } from '../vis/selection/scanner.ts'
import {
  checkAntennas,
  checkedWindows,
  checkFarSolutions,
  checkObservations,
  type Pairing,
  showIds,
} from './apply-checks.ts'
import { matchAntennas, matchHands, nearestField } from './apply-match.ts'
import { centreOf } from './apply-windows.ts'
import { type GainHistory, type GainTerm, historyOf } from './interpolate.ts'
import { type GainInterpolation, parseInterpolation } from './interpolate-mode.ts'
import { handsOf } from './table.ts'

/** What becomes of data that a table has nothing for, in the words of a warning. */
export interface Consequences {
  /** For data whose window has no solutions. If it is absent, such data are refused. */
  readonly unsolved?: string
  /** For data whose window has solutions, but none of their field, observation or scan. */
  readonly failed: string
}

/** The parameters of applycal that concern one table. */
export interface TableUse {
  readonly spwmap: readonly number[]
  /** Absent if the user gave no `interp`. */
  readonly mode?: GainInterpolation
  readonly gainfield: string
  readonly weighs: boolean
}

/** The table's fields that a block may take solutions from. */
function fieldChooser(
  { task, meta, table, name }: Pairing,
  gainfield: string,
): (block: BlockRows) => readonly number[] {
  const solved = distinct(table.solutions.map(({ field }) => field))
  if (gainfield === '') return () => solved
  const known = solved.filter((id) => table.fields[id])
  const refuse = (reason: string): never => {
    throw new ParameterError(`${task}: gainfield = ${inspect(gainfield)} does not fit the table ${name}. ${reason}`)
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

/** One table's term for each block, or none where its window has no solutions. Blocks share what `save` gives. */
export function termsOf<Stored>(
  pairing: Pairing,
  use: TableUse,
  consequences: Consequences,
  save: (track: GainHistory) => Stored,
): (GainTerm<Stored> | undefined)[] {
  const { task, meta, blocks, table, name } = pairing
  const mode = use.mode ?? parseInterpolation('')
  const { inTime, isDelay, perObservation, perScan } = mode
  if (table.solutions.length === 0) throw new ParameterError(`${task}: the table ${name} has no solutions.`)
  const antennas = matchAntennas(meta.antennas, table.antennas)
  checkAntennas(pairing, antennas)
  checkObservations(pairing, mode)
  const windows = checkedWindows(pairing, use.spwmap)
  const fieldsOf = fieldChooser(pairing, use.gainfield)
  const hands = meta.polarizations.map((correlations) => matchHands(table, correlations))
  const solvedWindows = new Set(table.solutions.map(({ window }) => window))
  const tracks = new Map<string, Stored | undefined>()
  const bare: BlockRows[] = []
  const failing = (): Stored => {
    const nobody = antennas.map(() => -1)
    return save(historyOf(table.solutions.slice(0, 1), nobody, [0, 0], 1))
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
      const track = own.length > 0 && historyOf(own, antennas, hands[block.polarization], handsOf(table.type))
      tracks.set(key, track ? save(track) : undefined)
    }
    const track = tracks.get(key)
    if (!track) bare.push(block)
    const phaseScale = isDelay ? centreOf(meta.windows[block.window]) / centreOf(table.windows[window]) : 1
    return { track: track ?? failing(), inTime, phaseScale, weighs: use.weighs }
  })

  checkUnserved(
    pairing,
    use,
    consequences,
    blocks.filter((_, index) => !terms[index]),
    bare,
  )
  const isBare = new Set(bare)
  const served = blocks.filter((block, index) => terms[index] && !isBare.has(block))
  checkFarSolutions(pairing, served, use.mode !== undefined)
  return terms
}

/** Warns of, or refuses, the blocks whose window is `unsolved`, and those that are `bare` of solutions of their own. */
function checkUnserved(
  pairing: Pairing,
  use: TableUse,
  consequences: Consequences,
  unsolved: readonly BlockRows[],
  bare: readonly BlockRows[],
): void {
  const { task, setName, blocks, table, name, warn } = pairing
  const lacks = `${task}: the table ${name} has no solutions for`
  const ids = (some: readonly BlockRows[], id: 'window' | 'scan' | 'observation'): string =>
    showIds(some.map((block) => block[id]))
  if (unsolved.length === blocks.length) {
    throw new ParameterError(
      `${lacks} spw ${ids(blocks, 'window')} of ${setName}, only for spw ${showIds(table.solutions.map(({ window }) => window))}. ` +
        'Say with spwmap which to use.',
    )
  }
  if (unsolved.length > 0) {
    const message = `${lacks} spw ${ids(unsolved, 'window')} of ${setName}`
    if (!consequences.unsolved) {
      throw new ParameterError(
        `${message}, whose data would pass for calibrated. Say with spwmap which solutions they get, or leave them out ` +
          "with spw. Or give applymode: 'calflagstrict' to flag them, or 'calflag' to let them pass uncorrected.",
      )
    }
    warn(`${message}, whose data ${consequences.unsolved}.`)
  }
  if (bare.length > 0) {
    const id = use.mode?.perScan ? 'scan' : use.mode?.perObservation ? 'observation' : 'window'
    const what = `${id === 'window' ? 'spw' : id} ${ids(bare, id)} of ${setName}`
    const message = `${lacks} ${what}${use.gainfield ? ` in gainfield ${inspect(use.gainfield)}` : ''}`
    if (bare.length + unsolved.length === blocks.length) {
      throw new ParameterError(`${message}, so nothing would be corrected. Change interp or gainfield.`)
    }
    warn(`${message}, whose data ${consequences.failed}.`)
  }
}
