import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { convertDirection } from '../../src/sky/frames.ts'
import { parseDirection } from '../../src/sky/parse-direction.ts'
import { phaseRotation } from '../../src/sky/rotation.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import { selectFields } from '../../src/vis/selection/field.ts'
import { narrowWindow } from '../../src/vis/take-channels.ts'
import {
  chooseColumn,
  eachSet,
  refusedVisParameters,
  resolveTerm,
  type Selected,
  type SetInTask,
  select,
  selectionParameters,
} from '../kit/blocks/selection.ts'
import { withChannels } from '../kit/blocks/views.ts'
import type { Block, Vis, VisSet } from '../kit/blocks/vis.ts'
import { mapSources } from '../kit/blocks/vis.ts'
import { choice, only } from '../kit/schemas.ts'
import { phaseView } from './views/phase.ts'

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

const { field, spw, scan, intent, array, observation } = selectionParameters

const parameters = {
  field,
  spw,
  scan,
  intent,
  array,
  observation,
  /** The column that becomes DATA, or `'all'` to shift each and keep its name. Default: `'all'`. */
  datacolumn: parameter(choice(['all', 'corrected', 'data', 'model']), 'all'),
  /** The new centre of every selected field, or an object of centres by field id or name. Required. */
  phasecenter: parameter(PhaseCentres),
  keepmms: only([true, false], 'It must be true or false.'),
}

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

const phaseshiftTask = defineTask({
  name: 'phaseshift',
  parameters,
  refused: refusedVisParameters,
  describe(vis: Vis, { datacolumn, phasecenter, keepmms: _, ...texts }, context): Vis {
    const { work } = context
    const sets = eachSet(vis, 'phaseshift', context).map((place): VisSet => {
      const { set } = place
      const selected = select(work, place, texts)
      const { meta } = selected
      const directions = newDirections(place, selected, phasecenter)
      const channels = new Map(selected.windows.map((choice) => [choice.window, choice.channels]))
      const windows = meta.windows.map((window, id) => {
        const ranges = channels.get(id)
        return ranges ? narrowWindow(window, ranges) : window
      })
      const fields = meta.fields.map((row, id) => {
        const direction = directions.get(id)
        return direction ? { ...row, direction, pointing: row.pointing ?? row.direction } : row
      })
      const rotations = fields.map(({ direction }, id) => phaseRotation(meta.fields[id].direction, direction))
      const centres = windows.map(({ frequencies }) => work.save(frequencies))
      const from = datacolumn === 'all' ? set.columns : [chooseColumn(work, place, datacolumn)]
      const columns: readonly DataColumn[] = datacolumn === 'all' ? from : ['data']
      const blocks = selected.blocks.map((block): Block => {
        const { sources, window } = block
        const rotation = rotations[block.field]
        const taken =
          from.length > 1 ? sources : { [columns[0]]: (from[0] === 'data' && sources.raw) || sources[from[0]] }
        const shifted = mapSources(taken, (source) => {
          const cut = withChannels(source, channels.get(window) ?? [], meta.windows[window].frequencies.length)
          return rotation ? phaseView(cut, { rotation, frequencies: centres[window] }) : cut
        })
        return { ...block, sources: shifted }
      })
      const isSplit = from.length === 1
      return { ...set, meta: work.save({ ...meta, fields, windows }), blocks: work.save(blocks), columns, isSplit }
    })
    return { sets }
  },
})

/** Moves the phase centre of the selected visibilities. Fields and windows keep their ids. Nothing is copied. */
export function phaseshift(vis: Lazy<Vis>, options: Written<typeof parameters>): Handle<Vis> {
  return phaseshiftTask(vis, options)
}
