// The multi-term, multi-frequency clean: components of several sizes, each with a Taylor series in frequency.
import { type Artifact, defineStage } from '../../../graph/core/stage.ts'
import { checkTermScales, checkTerms } from '../../../src/imaging/clean/check-method.ts'
import { packComponents } from '../../../src/imaging/clean/components.ts'
import { cleanTerms, type TermControls, termsMemory } from '../../../src/imaging/clean/taylor-cycle.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { readMask } from '../../kit/planes/clean-parts.ts'
import { readResiduals, residualsOf, responsesOf } from '../held.ts'
import { hogbomDeconvolver } from './hogbom.ts'
import { callMinor, type Deconvolver, type Minor, withoutCap } from './record.ts'

interface MtmfsInput extends TermControls {
  readonly residuals: readonly Artifact[]
  readonly psfs: readonly Artifact[]
  readonly mask?: Artifact
}

const minor = defineStage<MtmfsInput, Minor>({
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

export const mtmfsDeconvolver: Deconvolver<'mtmfs'> = {
  name: 'mtmfs',
  hasScales: true,
  hasTerms: true,
  memory: termsMemory,
  check({ terms = 1, header, feed, gridder }, { specmode, scales, niter }, context) {
    const [{ work }, { nx, ny }] = [context, header.geometry]
    checkTerms(terms, specmode, gridder, work.load(feed).bands)
    if (niter === 0) return
    checkTermScales(scales, header.geometry, work.warn.bind(work))
    if (terms === 1) return
    const what = `Cleaning ${nx} x ${ny} pixels with nterms = ${terms} and scales = [${scales.join(', ')}]`
    context.requireMemory(
      what,
      termsMemory(header.geometry, scales, terms),
      'lower imsize or nterms, or give fewer scales',
    )
  },
  cycle(work, cycle) {
    const { plane, method, state, psfs, mask, gain, threshold, cap } = cycle
    const { scales, bias } = method
    // One term of points is Högbom's clean.
    if (!plane.taylor && scales.every((radius) => radius === 0)) return hogbomDeconvolver.cycle(work, cycle)
    const { geometry, epsilon } = plane.aperture
    const images = { residuals: residualsOf(state), psfs, mask, geometry }
    return callMinor(work, minor, { ...images, scales, bias, gain, threshold, epsilon }, cap)
  },
}
