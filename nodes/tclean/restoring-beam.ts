// restoringbeam. It follows from the PSFs alone, so each plane can be restored in it as soon as its clean ends.

import { defineTask } from '../../graph/define-task.ts'
import { checkBeamSize, chooseRestoring, type Restoring } from '../../src/imaging/planes/restoring-beam.ts'
import { forecastPlanes } from '../kit/planes/memory.ts'
import { parameterTable } from './parameters.ts'
import { memoryToChangeBeam } from './restore.ts'
import type { GriddedPlane, Setup } from './types.ts'

export const restoringTask = defineTask({
  name: 'tclean.beam',
  label: 'tclean.beam',
  version: 2,
  ...parameterTable,
  reads: ['restoringbeam'],
  forecast: ({ restoringbeam }, forecaster) =>
    restoringbeam && forecastPlanes(forecaster, "tclean's restoringbeam", memoryToChangeBeam),
  describe({ setup }: { setup: Setup }, { restoringbeam }) {
    if (typeof restoringbeam === 'object') checkBeamSize(restoringbeam, setup.header.geometry)
    return null
  },
  run({ setup, gridded }: { setup: Setup; gridded: readonly GriddedPlane[] }, { restoringbeam }, { work }): Restoring {
    const beams = gridded.map(({ psf }) => psf.beam ?? null)
    return chooseRestoring(restoringbeam, setup.header, beams, work.warn.bind(work))
  },
})
