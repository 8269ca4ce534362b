import * as Schema from 'effect/Schema'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { convertDirection } from '../../src/sky/frames.ts'
import { parseDirection } from '../../src/sky/parse-direction.ts'
import { phaseRotation } from '../../src/sky/rotation.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import { selectFields } from '../../src/vis/selection/field.ts'
import type { Selected, SetInTask } from '../kit/blocks/selection.ts'
import { chooseColumn, narrowed, resolveTerm, select } from '../kit/blocks/selection.ts'
import { phaseView } from '../kit/blocks/views.ts'
import { changeBlock, savedSet } from '../kit/blocks/vis.ts'
import { choice, only } from '../kit/schemas.ts'
import { visTask } from '../kit/vis-task.ts'

/** Directions as they were written, by the fields that they are for. '' is for all the selected fields. */
type Centres = Readonly<Record<string, string>>

const PhaseCentres = parsed(
  "a direction such as 'J2000 03h31m24.595s -27d50m42.6s', or one for each field, such as { 0: 'J2000 ...' }",
  Schema.Union([Schema.String, Schema.Record(Schema.String, Schema.String)]),
  (given): Centres => {
    const centres = typeof given === 'string' ? { '': given } : given
    if (Object.keys(centres).length === 0) throw new Error('Give a direction for at least one field.')
    for (const text of Object.values(centres)) parseDirection(text)
    return centres
  },
  (centres) => (Object.keys(centres).join() === '' ? centres[''] : centres),
)

/** The new direction of each field that is shifted, in that field's own frame. */
function newDirections(place: SetInTask, { meta, fields, blocks }: Selected, centres: Centres): Map<number, Direction> {
  const directions = new Map<number, Direction>()
  const observed = new Set(blocks.map((block) => block.field))
  for (const [which, centre] of Object.entries(centres)) {
    const ids = resolveTerm(place, 'phasecenter', which, (text) => (text === '' ? fields : selectFields(text, meta)))
    resolveTerm(place, 'phasecenter', centre, (text) => {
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

/** Moves the phase centre of the selected visibilities. Fields and windows keep their ids. Nothing is copied. */
export const phaseshift = visTask({
  name: 'phaseshift',
  selection: ['field', 'spw', 'scan', 'intent', 'array', 'observation'],
  parameters: {
    /** The column that becomes DATA, or `'all'` to shift each and keep its name. Default: `'all'`. */
    datacolumn: parameter(choice(['all', 'corrected', 'data', 'model']), 'all'),
    /** The new centre of every selected field, or an object of centres by field id or name. Required. */
    phasecenter: parameter(PhaseCentres),
    keepmms: only([true, false], 'It must be true or false.'),
  },
  eachSet(place, { datacolumn, phasecenter, ...texts }, work) {
    const selected = select(work, place, texts)
    const directions = newDirections(place, selected, phasecenter)
    const { meta, blocks } = narrowed(selected)
    const fields = meta.fields.map((row, id) => {
      const direction = directions.get(id)
      return direction ? { ...row, direction, pointing: row.pointing ?? row.direction } : row
    })
    const rotations = fields.map(({ direction }, id) => phaseRotation(meta.fields[id].direction, direction))
    const centres = meta.windows.map(({ frequencies }) => work.save(frequencies))
    const from = datacolumn === 'all' ? place.set.columns : [chooseColumn(work, place, datacolumn)]
    const columns: readonly DataColumn[] = datacolumn === 'all' ? from : ['data']
    const shifted = blocks.map((block) => {
      const { sources: all, field, window } = block
      const sources = from.length > 1 ? all : { [columns[0]]: (from[0] === 'data' && all.raw) || all[from[0]] }
      const [rotation, frequencies] = [rotations[field], centres[window]]
      return changeBlock({ ...block, sources }, (source) =>
        rotation ? phaseView(source, { rotation, frequencies }) : source,
      )
    })
    const set = savedSet(work, place.set, { meta: { ...meta, fields }, blocks: shifted })
    return { ...set, columns, isSplit: from.length === 1 }
  },
})
