// The multiscale clean: components of several sizes.

import { defineStage } from '../../../graph/core/stage.ts'
import { checkScales } from '../../../src/imaging/clean/check-method.ts'
import { multiscale } from '../../../src/imaging/clean/multiscale.ts'
import { multiscaleMemory, Responses } from '../../../src/imaging/clean/multiscale-responses.ts'
import { readMask } from '../../kit/planes/clean-parts.ts'
import { heldIn, planeSlot, residualOf, widePsfOf } from '../held.ts'
import type { Deconvolver, Method, Minor, MinorInput } from './record.ts'
import { callMinor, keepMinor, minorInput, withoutCap } from './record.ts'

const lastResponses = planeSlot<Responses[]>()

const minor = defineStage<MinorInput & Omit<Method, 'name'>, Minor>({
  name: 'multiscale',
  version: 1,
  reportRow: 'minor',
  run({ residual, psf, mask, ...request }, work) {
    // Making a collected mask again changes the held residual, so the mask is read first.
    const runs = mask && readMask(work, mask)
    const [pixels, wide] = [residualOf(work, residual), widePsfOf(work, psf, request.geometry)]
    const responsesFor = (nx: number, ny: number): Responses =>
      heldIn(lastResponses, `${psf.hash} ${request.scales} ${nx} ${ny}`, () => [new Responses(wide, nx, ny)])[0]
    return keepMinor(work, multiscale(pixels, responsesFor, { ...request, mask: runs }))
  },
  generalise: withoutCap,
})

export const multiscaleDeconvolver: Deconvolver<'multiscale'> = {
  name: 'multiscale',
  hasScales: true,
  memory: multiscaleMemory,
  cycle(work, cycle) {
    const [input, { scales, bias }] = [minorInput(cycle), cycle.method]
    checkScales(scales, input.geometry, work.warn.bind(work))
    return callMinor(work, minor, { ...input, scales, bias }, cycle.cap)
  },
}
