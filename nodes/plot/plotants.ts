import { parameter } from '../../graph/parameters/parameters.ts'
import { Flag, only } from '../../graph/parameters/schemas.ts'
import { DataError } from '../../src/errors.ts'
import { grouped } from '../../src/lists.ts'
import { antennaFigure } from '../../src/plots/antenna-figure.ts'
import { listingOf } from '../../src/vis/look/listing.ts'
import { selectedSets } from '../kit/blocks/observed.ts'
import { refusedVisParameters, selectionParameters } from '../kit/blocks/selection.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { labelAndRangeParameters, plotTask } from './plot-task.ts'

const parameters = {
  /** Whether each name has its id beside it. Default: false. */
  antindex: parameter(Flag, false),
  /** The antennas to draw, as baselines: `'DA*'`, `'!DV03'`. Default: all. */
  antenna: selectionParameters.antenna,
  /** Observation ids: `'0,2~3'`. Default: all. */
  observation: selectionParameters.observation,
  logpos: only([false], 'To see the core, give plotrange.'),
  checkbaselines: only([true], 'Only antennas that have data are drawn.'),
  ...labelAndRangeParameters,
}

/** Plots where the antennas that have data stand. */
export const plotants = plotTask({
  name: 'plotants',
  input: 'vis',
  parameters,
  refused: { ...refusedVisParameters, exclude: "Give antenna: '!DV03'." },
  figure(vis: Vis, { antenna, observation, antindex }, context) {
    const listings = selectedSets(vis, 'plotants', { antenna, observation }, context).map(listingOf)
    const all = listings.flatMap(({ antennas }) => antennas).filter(({ position }) => position.some(Boolean))
    const names = listings.map(({ name }) => name).join(', ')
    if (all.length === 0) throw new DataError(`plotants: ${names} gives no positions for its antennas.`)
    // An antenna that stood on one pad in several executions is drawn once.
    const antennas = grouped(all, ({ name, station }) => `${name} ${station}`).map(([first]) => first)
    return antennaFigure(antennas, `Antennas of ${names}`, antindex)
  },
})
