import * as Schema from 'effect/Schema'
import { parsed } from '../../graph/parameters/parameters.ts'
import type { DataColumn } from '../../src/vis/file.ts'
import { newDirections, parseCentres, shiftFields } from '../../src/vis/phase-centres.ts'
import { chooseColumn, narrowed, resolverOf, select } from '../kit/blocks/selection.ts'
import { phaseView } from '../kit/blocks/views.ts'
import { changeBlock, savedSet } from '../kit/blocks/vis.ts'
import { choice, only, parameter, visTask } from '../kit/index.ts'

const PhaseCentres = parsed(
  "a direction such as 'J2000 03h31m24.595s -27d50m42.6s', or one for each field, such as { 0: 'J2000 ...' }",
  Schema.Union([Schema.String, Schema.Record(Schema.String, Schema.String)]),
  parseCentres,
  (centres) => (Object.keys(centres).join() === '' ? centres[''] : centres),
)

/** Moves the phase centre of the selected visibilities. Fields and windows keep their ids. Nothing is copied. */
export const phaseshift = visTask({
  name: 'phaseshift',
  selection: ['field', 'spw', 'scan', 'intent', 'array', 'observation'],
  parameters: {
    /** The column that becomes DATA, or `'all'` to shift each and keep its name. Default: `'all'`. */
    datacolumn: parameter(choice(['all', 'corrected', 'data', 'model']), 'all'),
    /** The new centre of every selected field, or an object of centres by field id or name. Required. */
    phasecenter: parameter(PhaseCentres),
    /** Either value will do: the result is a handle, and has no layout on disk. */
    keepmms: only([true, false], 'It must be true or false.'),
  },
  example: { phasecenter: 'J2000 07:03:43.25 -11.33.06' },
  eachSet(place, { datacolumn, phasecenter, ...texts }, work) {
    const selected = select(work, place, texts)
    const directions = newDirections(selected, phasecenter, resolverOf(place))
    const { meta, blocks } = narrowed(selected)
    const { fields, rotations } = shiftFields(meta, directions)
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
