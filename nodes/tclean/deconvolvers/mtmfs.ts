// The multi-term, multi-frequency clean: components of several sizes, each with a Taylor series in frequency.
import type { Artifact } from '../../../graph/core/stage.ts'
import { defineStage } from '../../../graph/core/stage.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { packComponents } from '../../../src/imaging/clean/components.ts'
import { multiscaleMemory } from '../../../src/imaging/clean/multiscale-responses.ts'
import { fitsImage } from '../../../src/imaging/clean/scales.ts'
import type { TermControls } from '../../../src/imaging/clean/taylor-cycle.ts'
import { cleanTerms } from '../../../src/imaging/clean/taylor-cycle.ts'
import { imageBytes } from '../../../src/imaging/planes/memory.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { readMask } from '../../kit/planes/clean-parts.ts'
import { readResiduals, residualsOf, responsesOf } from '../held.ts'
import { hogbomDeconvolver } from './hogbom.ts'
import type { Deconvolver, Minor } from './record.ts'
import { callMinor, withoutCap } from './record.ts'

/** A Taylor term's residual, its working copy, and its model as pixels and fluxes. */
const IMAGES_PER_TERM = 4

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

/** Each of the PSFs needs what a multiscale clean's does. */
const memory = (geometry: Geometry, scales: readonly number[], terms: number): number =>
  (2 * terms - 1) * multiscaleMemory(geometry, scales) + IMAGES_PER_TERM * terms * imageBytes(geometry)

export const mtmfsDeconvolver: Deconvolver<'mtmfs'> = {
  name: 'mtmfs',
  hasScales: true,
  hasTerms: true,
  memory,
  check({ terms = 1, header, feed, gridder }, { specmode, scales, niter }, context) {
    if (terms > 1 && specmode !== 'mfs') {
      throw new ParameterError(
        `tclean: nterms = ${terms} fits a spectrum to one plane, so it cannot go with specmode '${specmode}'. ` +
          "Set nterms: 1 (its default is 2), or specmode: 'mfs'.",
      )
    }
    if (terms > 1 && gridder === 'mosaic') {
      throw new ParameterError(
        `tclean: recube does not have nterms = ${terms} with gridder 'mosaic'. Set nterms: 1 (its default is 2), ` +
          'or image one field with the standard gridder.',
      )
    }
    const channels = new Set(context.work.load(feed).bands.flatMap(({ frequencies }) => [...frequencies])).size
    if (channels < terms) {
      throw new ParameterError(
        `tclean: nterms = ${terms} needs at least ${terms} frequencies, and the selected data have ${channels}. ` +
          'Lower nterms, select more with spw, or average fewer channels.',
      )
    }
    if (niter === 0) return
    const { nx, ny } = header.geometry
    const large = scales.filter((radius) => !fitsImage(radius, header.geometry))
    if (large.length > 0) {
      const fault = `tclean: scales of ${large.join(', ')} pixels do not fit in a third of imsize, ${nx} x ${ny}`
      if (large.length === scales.length) throw new ParameterError(`${fault}. Give smaller radii, or a larger imsize.`)
      context.work.warn(`${fault}, and are left out.`)
    }
    if (terms === 1) return
    const what = `Cleaning ${nx} x ${ny} pixels with nterms = ${terms} and scales = [${scales.join(', ')}]`
    context.requireMemory(what, memory(header.geometry, scales, terms), 'lower imsize or nterms, or give fewer scales')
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
