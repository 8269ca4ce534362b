// The new centres that phaseshift gives to fields.

import { ParameterError } from '../errors.ts'
import type { Direction } from '../sky/direction.ts'
import { convertDirection } from '../sky/frames.ts'
import { parseDirection } from '../sky/parse-direction.ts'
import { phaseRotation } from '../sky/rotation.ts'
import type { BlockSet } from './block-rows.ts'
import type { VisMeta } from './meta.ts'
import { selectFields } from './selection/field.ts'
import type { TermResolver } from './selection/syntax.ts'

/** Directions as they were written, by the fields that they are for. '' is for all the selected fields. */
export type FieldCentres = Readonly<Record<string, string>>

export function parseCentres(given: string | FieldCentres): FieldCentres {
  const centres = typeof given === 'string' ? { '': given } : given
  if (Object.keys(centres).length === 0) throw new Error('Give a direction for at least one field.')
  for (const text of Object.values(centres)) parseDirection(text)
  return centres
}

/** The new direction of each field that is shifted, in that field's own frame. */
export function newDirections(
  { meta, fields, blocks }: BlockSet & { readonly fields: readonly number[] },
  centres: FieldCentres,
  resolve: TermResolver,
): Map<number, Direction> {
  const directions = new Map<number, Direction>()
  const observed = new Set(blocks.map((block) => block.field))
  for (const [which, centre] of Object.entries(centres)) {
    const ids = resolve('phasecenter', which, (text) => (text === '' ? fields : selectFields(text, meta)))
    resolve('phasecenter', centre, (text) => {
      for (const id of ids) {
        const { name, direction, moves } = meta.fields[id]
        if (directions.has(id)) throw new ParameterError(`Field ${id} (${name}) has two centres. Give it one.`)
        if (moves && observed.has(id)) {
          throw new ParameterError(
            `The centre of field ${id} (${name}) moves, and recube can shift only a fixed one. Leave it out with field.`,
          )
        }
        if (!moves) directions.set(id, convertDirection(parseDirection(text), direction.frame))
      }
    })
  }
  return directions
}

/** The fields at their new centres, and for each the rotation of its baselines. The dishes still point where they did. */
export function shiftFields(
  meta: VisMeta,
  directions: ReadonlyMap<number, Direction>,
): { fields: VisMeta['fields']; rotations: ReturnType<typeof phaseRotation>[] } {
  const fields = meta.fields.map((row, id) => {
    const direction = directions.get(id)
    return direction ? { ...row, direction, pointing: row.pointing ?? row.direction } : row
  })
  const rotations = fields.map(({ direction }, id) => phaseRotation(meta.fields[id].direction, direction))
  return { fields, rotations }
}
