import { type Artifact, defineStage } from '../../../graph/core/stage.ts'
import { packComponents } from '../../../src/imaging/clean/components.ts'
import { cleanTerms, type TermControls } from '../../../src/imaging/clean/taylor-cycle.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { readMask } from '../../kit/planes/clean-parts.ts'
import { readResiduals, residualsOf } from '../taylor/major.ts'
import { responsesOf, widePsfsOf } from '../taylor/psfs.ts'
import { hogbomCycle } from './hogbom.ts'
import { callMinor, type Deconvolver, type Minor, withoutCap } from './minor.ts'

interface TermsInput extends TermControls {
  readonly residuals: readonly Artifact[]
  readonly psfs: readonly Artifact[]
  readonly mask?: Artifact
}

const minor = defineStage<TermsInput, Minor>({
  name: 'taylor.minor',
  version: 1,
  reportRow: 'minor',
  run: ({ residuals, psfs, mask, ...controls }, work) =>
    scoped(() => {
      const { components, unseen, ...ending } = cleanTerms(
        readResiduals(work, residuals),
        (frame) => responsesOf(work, psfs, controls.geometry, frame),
        controls,
        mask && readMask(work, mask),
      )
      if (unseen.length > 0) {
        work.warn(
          `tclean: no baseline is short enough to see scales of ${unseen.join(', ')} pixels, so they are left out.`,
        )
      }
      const [first, ...higher] = components.map((term) => work.keep(packComponents(term)))
      return { components: first, higher, ...ending }
    }),
  generalise: withoutCap,
})

export const mtmfsCycle: Deconvolver = (work, cycle) => {
  const { plane, method, state, psf, mask, gain, threshold, cap } = cycle
  const { scales, bias } = method
  // One term of points is Högbom's clean.
  if (!plane.taylor && scales.every((radius) => radius === 0)) return hogbomCycle(work, cycle)
  const { geometry, epsilon } = plane.aperture
  const images = { residuals: residualsOf(state), psfs: widePsfsOf(work, plane, psf), mask, geometry }
  return callMinor(work, minor, { ...images, scales, bias, gain, threshold, epsilon }, cap)
}
