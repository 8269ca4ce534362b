// Clark's clean: points among the brightest pixels, which are then subtracted together.

import { defineStage } from '../../../graph/core/stage.ts'
import { clark } from '../../../src/imaging/clean/clark.ts'
import { readMask } from '../../kit/planes/clean-parts.ts'
import { psfTransferOf, residualOf, widePsfOf } from '../held.ts'
import type { Deconvolver, Minor, MinorInput } from './record.ts'
import { callMinor, keepMinor, minorInput, withoutCap } from './record.ts'

const minor = defineStage<MinorInput, Minor>({
  name: 'clark',
  version: 2,
  reportRow: 'minor',
  run({ residual, psf, mask, ...request }, work) {
    // Making a collected mask again changes the held residual, so the mask is read first.
    const runs = mask && readMask(work, mask)
    const [pixels, wide] = [residualOf(work, residual), widePsfOf(work, psf, request.geometry)]
    return keepMinor(
      work,
      clark(pixels, wide, (within) => psfTransferOf(work, psf, request.geometry, within), { ...request, mask: runs }),
    )
  },
  generalise: withoutCap,
})

export const clarkDeconvolver: Deconvolver<'clark'> = {
  name: 'clark',
  cycle: (work, cycle) => callMinor(work, minor, minorInput(cycle), cycle.cap),
}
