import { type Artifact, defineStage } from '../../../graph/core/stage.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { packComponents } from '../../../src/imaging/clean/components.ts'
import { hogbom } from '../../../src/imaging/clean/hogbom.ts'
import { blankOutside } from '../../../src/imaging/clean/mask.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { readMask } from '../../kit/planes/clean-parts.ts'
import { residualOf, widePsfOf } from '../held.ts'
import { callMinor, type Deconvolver, type Minor, withoutCap } from './minor.ts'

interface HogbomInput {
  readonly residual: Artifact
  readonly psf: Artifact
  readonly mask?: Artifact
  readonly geometry: Geometry
  readonly gain: number
  readonly threshold: number
  readonly cap?: number
}

const minor = defineStage<HogbomInput, Minor>({
  name: 'minor',
  version: 1,
  reportRow: 'minor',
  run: ({ residual, psf, mask, geometry, gain, threshold, cap }, work) =>
    scoped(() => {
      const whole = residualOf(work, residual)
      const pixels = mask ? blankOutside(filled(floats, whole), readMask(work, mask)) : whole
      const { components, ...ending } = hogbom(pixels, widePsfOf(work, psf, geometry), geometry, gain, threshold, cap)
      return { components: work.keep(packComponents(components)), ...ending }
    }),
  generalise: withoutCap,
})

export const hogbomCycle: Deconvolver = (work, { plane, state, psf, mask, gain, threshold, cap }) =>
  callMinor(
    work,
    minor,
    { residual: state.residual.pixels, psf, mask, geometry: plane.aperture.geometry, gain, threshold },
    cap,
  )
