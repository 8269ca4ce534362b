import { basename } from 'node:path'
import type { Direction } from '../../../sky/direction.ts'
import type { Field } from '../../../vis/meta.ts'
import { DIRECTION_CODES, framesOf, scaleTo } from '../../casacore/measures.ts'
import type { NewCell, NewRow } from '../../casacore/write/row.ts'
import type { NewTable } from '../../casacore/write/table.ts'
import { numberIn, numbersIn } from './ancestor.ts'
import { type Family, type Parent, parentOf, startOf, tablesNamed, widened } from './family.ts'
import { FRAME_COLUMNS, fieldColumns } from './schema.ts'

/** A direction as a polynomial in time: two numbers for each term, in radians. */
interface Polynomial {
  readonly frame: string
  readonly terms: readonly number[]
}

const DIRECTIONS = Object.keys(FRAME_COLUMNS) as (keyof typeof FRAME_COLUMNS)[]

const codeOf = (frame: string): number =>
  Number(Object.entries(DIRECTION_CODES).find(([, name]) => name === frame)?.[0] ?? 0)

function inherited({ row, table, id }: Parent, name: string): Polynomial | undefined {
  const terms = numbersIn(row, name)
  if (terms.length < 2) return undefined
  const scale = scaleTo('rad', table, name)
  return { frame: framesOf(table, name, DIRECTION_CODES)?.[id] ?? 'J2000', terms: terms.map((term) => term * scale) }
}

/** The three directions. DELAY_DIR keeps where the dishes pointed, which is where `readFields` looks for it. */
function directionsOf({ direction, pointing, moves }: Field, parent: Parent | undefined): Polynomial[] {
  const higher = (parent && inherited(parent, 'PHASE_DIR')?.terms.slice(2)) ?? []
  const about = ({ frame, ra, dec }: Direction): Polynomial => ({
    frame,
    terms: [ra, dec, ...higher.map((term) => (moves ? term : 0))],
  })
  return DIRECTIONS.map((name) => {
    if (name === 'PHASE_DIR') return about(direction)
    if (name === 'DELAY_DIR' && pointing) return about(pointing)
    return (parent && inherited(parent, name)) || about(pointing ?? direction)
  })
}

/** FIELD, and the ephemerides that go in its folder: for each new name, the folder that it is copied from. */
export function fieldTable(family: Family): { table: NewTable; ephemerides: Map<string, string> } {
  const { meta, ancestors } = family
  const ephemerides = new Map<string, string>()
  const available = ancestors.map((ancestor) => ancestor.ephemerides())

  function ephemerisOf({ moves }: Field, parent: Parent | undefined): number {
    const old = numberIn(parent?.row, 'EPHEMERIS_ID') ?? -1
    if (!parent || !moves || old < 0) return -1
    const id = available.slice(0, parent.file).reduce((sum, ids) => sum + Math.max(-1, ...ids.keys()) + 1, old)
    const path = available[parent.file].get(old)
    if (path) ephemerides.set(basename(path).replace(/\d+/, `${id}`), path)
    return id
  }

  const frames = new Set<string>()
  const rows = meta.fields.map((field): NewRow => {
    const parent = parentOf(family, 'FIELD', field.from)
    const cells = directionsOf(field, parent).flatMap(({ frame, terms }, place): [string, NewCell | number][] => {
      frames.add(frame)
      return [
        [DIRECTIONS[place], { shape: [2, terms.length / 2], values: terms }],
        [FRAME_COLUMNS[DIRECTIONS[place]], codeOf(frame)],
      ]
    })
    return {
      TIME: startOf(family),
      ...parent?.row,
      ...Object.fromEntries(cells),
      NAME: field.name,
      SOURCE_ID: field.source,
      EPHEMERIS_ID: ephemerisOf(field, parent),
    }
  })
  const isByRow = frames.size > 1 || tablesNamed(family, 'FIELD').some(({ columns }) => columns.has('PhaseDir_Ref'))
  return { table: widened(family, 'FIELD', fieldColumns(isByRow ? undefined : [...frames][0]), rows), ephemerides }
}
