import { type Artifact, defineStage, type Work } from '../../../graph/core/stage.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { packComponents } from '../../../src/imaging/clean/components.ts'
import { type MultiscaleRequest, multiscale } from '../../../src/imaging/clean/multiscale.ts'
import { Responses } from '../../../src/imaging/clean/multiscale-responses.ts'
import { fitsImage } from '../../../src/imaging/clean/scales.ts'
import { readMask } from '../../kit/planes/clean-parts.ts'
import { planeSlot, residualOf, widePsfOf } from '../held.ts'
import { callMinor, type Deconvolver, type Minor, withoutCap } from './minor.ts'

interface MultiscaleInput extends Omit<MultiscaleRequest, 'mask'> {
  readonly residual: Artifact
  readonly psf: Artifact
  readonly mask?: Artifact
}

const lastResponses = planeSlot<Responses>()

const minor = defineStage<MultiscaleInput, Minor>({
  name: 'multiscale',
  version: 1,
  reportRow: 'minor',
  run({ residual, psf, mask, ...request }, work) {
    // Making a collected mask again changes the held residual, so the mask is read first.
    const runs = mask && readMask(work, mask)
    const pixels = residualOf(work, residual)
    const wide = widePsfOf(work, psf, request.geometry)
    const responsesFor = (nx: number, ny: number): Responses => {
      const key = `${psf.hash} ${request.scales} ${nx} ${ny}`
      const known = lastResponses.peek(key)
      if (known) return known
      lastResponses.clear()
      const value = new Responses(wide, nx, ny)
      lastResponses.put(key, { value, release: () => value.release() })
      return value
    }
    const { components, ...ending } = multiscale(pixels, responsesFor, { ...request, mask: runs })
    return { components: work.keep(packComponents(components)), ...ending }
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

export const multiscaleCycle: Deconvolver = (work, { plane, method, state, psf, mask, gain, threshold, cap }) => {
  const { geometry } = plane.aperture
  const { scales, bias } = method
  checkScales(work, scales, geometry)
  const input = { residual: state.residual.pixels, psf, mask, geometry, scales, bias, gain, threshold }
  return callMinor(work, minor, input, cap)
}
