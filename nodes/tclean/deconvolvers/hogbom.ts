// Högbom's clean: one point at a time, with the whole PSF.

import { defineStage } from '../../../graph/core/stage.ts'
import { hogbom } from '../../../src/imaging/clean/hogbom.ts'
import { blankOutside } from '../../../src/imaging/clean/mask.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { readMask } from '../../kit/planes/clean-parts.ts'
import { residualOf, widePsfOf } from '../held.ts'
import type { Deconvolver, Minor, MinorInput } from './record.ts'
import { callMinor, keepMinor, minorInput, withoutCap } from './record.ts'

const minor = defineStage<MinorInput, Minor>({
  name: 'minor',
  version: 1,
  reportRow: 'minor',
  run: ({ residual, psf, mask, geometry, gain, threshold, cap }, work) =>
    scoped(() => {
      const whole = residualOf(work, residual)
      const pixels = mask ? blankOutside(filled(floats, whole), readMask(work, mask)) : whole
      return keepMinor(work, hogbom(pixels, widePsfOf(work, psf, geometry), geometry, gain, threshold, cap))
    }),
  generalise: withoutCap,
})

export const hogbomDeconvolver: Deconvolver<'hogbom'> = {
  name: 'hogbom',
  cycle: (work, cycle) => callMinor(work, minor, minorInput(cycle), cycle.cap),
}
