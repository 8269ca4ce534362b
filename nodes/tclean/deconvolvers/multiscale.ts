// The multiscale clean: components of several sizes.

import type { Work } from '../../../graph/core/stage.ts'
import { defineStage } from '../../../graph/core/stage.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { multiscale } from '../../../src/imaging/clean/multiscale.ts'
import { multiscaleMemory, Responses } from '../../../src/imaging/clean/multiscale-responses.ts'
import { fitsImage } from '../../../src/imaging/clean/scales.ts'
import { readMask } from '../../kit/planes/clean-parts.ts'
import { heldIn, planeSlot, residualOf, widePsfOf } from '../held.ts'
import type { Deconvolver, Method, Minor, MinorInput } from './record.ts'
import { callMinor, keepMinor, minorInput, withoutCap } from './record.ts'

const lastResponses = planeSlot<Responses>()

const minor = defineStage<MinorInput & Omit<Method, 'name'>, Minor>({
  name: 'multiscale',
  version: 1,
  reportRow: 'minor',
  run({ residual, psf, mask, ...request }, work) {
    // Making a collected mask again changes the held residual, so the mask is read first.
    const runs = mask && readMask(work, mask)
    const [pixels, wide] = [residualOf(work, residual), widePsfOf(work, psf, request.geometry)]
    const responsesFor = (nx: number, ny: number): Responses =>
      heldIn(lastResponses, `${psf.hash} ${request.scales} ${nx} ${ny}`, () => new Responses(wide, nx, ny))
    return keepMinor(work, multiscale(pixels, responsesFor, { ...request, mask: runs }))
  },
  generalise: withoutCap,
})

function checkScales(work: Work, scales: readonly number[], geometry: Geometry): void {
  const large = scales.filter((radius) => !fitsImage(radius, geometry))
  if (large.length === 0) return
  const fault =
    `tclean: scales holds ${large.join(', ')}, too large for an image of ${geometry.nx} x ${geometry.ny} pixels. ` +
    'A scale is a radius in pixels, and must be under a third of the shorter side.'
  if (large.length === scales.length) throw new ParameterError(`${fault} Give smaller scales, or a larger imsize.`)
  work.warn(`${fault} Only ${scales.slice(0, -large.length).join(', ')} will be used.`)
}

export const multiscaleDeconvolver: Deconvolver<'multiscale'> = {
  name: 'multiscale',
  hasScales: true,
  memory: multiscaleMemory,
  cycle(work, cycle) {
    const [input, { scales, bias }] = [minorInput(cycle), cycle.method]
    checkScales(work, scales, input.geometry)
    return callMinor(work, minor, { ...input, scales, bias }, cycle.cap)
  },
}
