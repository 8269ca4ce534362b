// What can be refused about Taylor terms from the metadata alone.
import { type Handle, isHandle } from '../../../graph/core/handle.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { ParameterError } from '../../../src/errors.ts'
import { multiscaleMemory } from '../../../src/imaging/clean/multiscale-responses.ts'
import { fitsImage } from '../../../src/imaging/clean/scales.ts'
import { planeBytes } from '../../kit/planes/pixels.ts'
import { parameters, refused, type TcleanParameters } from '../parameters.ts'
import type { Setup } from '../types.ts'

const checkTask = defineTask({
  name: 'tclean.taylor',
  parameters,
  refused,
  reads: ['specmode', 'gridder', 'scales', 'niter'],
  internal: true,
  describe(setup: Setup, { specmode, gridder, scales, niter }, context): Setup {
    const { terms, header, feed } = setup
    if (!terms) return setup
    if (terms > 1 && specmode !== 'mfs') {
      throw new ParameterError(
        `tclean: nterms = ${terms} fits a spectrum to one plane, so it cannot go with specmode '${specmode}'. ` +
          "Set nterms: 1 (its default is 2), or specmode: 'mfs'.",
      )
    }
    if (terms > 1 && gridder.startsWith('mosaic')) {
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
    if (niter === 0) return setup
    const { nx, ny } = header.geometry
    const large = scales.filter((radius) => !fitsImage(radius, header.geometry))
    if (large.length > 0) {
      const fault = `tclean: scales of ${large.join(', ')} pixels do not fit in a third of imsize, ${nx} x ${ny}`
      if (large.length === scales.length) throw new ParameterError(`${fault}. Give smaller radii, or a larger imsize.`)
      context.work.warn(`${fault}, and are left out.`)
    }
    if (terms > 1) {
      // Each of the PSFs needs what a multiscale clean's does, and each term four images more.
      const bytes =
        (2 * terms - 1) * multiscaleMemory(header.geometry, scales) + 4 * terms * planeBytes(header.geometry)
      const what = `Cleaning ${nx} x ${ny} pixels with nterms = ${terms} and scales = [${scales.join(', ')}]`
      context.requireMemory(what, bytes, 'lower imsize or nterms, or give fewer scales')
    }
    return setup
  },
})

/** The same set-up, checked if the deconvolver may be 'mtmfs'. */
export function withTermsChecked(setup: Handle<Setup>, options: TcleanParameters): Handle<Setup> {
  const name = options?.deconvolver
  return isHandle(options) || isHandle(name) || /mtmfs/i.test(String(name)) ? checkTask(setup, options) : setup
}

/** The same set-up, if it gives the product, which needs so many terms. */
export const requireTerms = defineTask({
  name: 'tclean.needs',
  internal: true,
  describe({ setup, product, least }: { setup: Setup; product: string; least: number }): Setup {
    if ((setup.terms ?? 0) >= least) return setup
    const now = setup.terms ? `nterms is ${setup.terms}` : 'the deconvolver is another'
    throw new ParameterError(
      `tclean: .${product} needs deconvolver: 'mtmfs' with nterms of ${least} or more, but ${now}.`,
    )
  },
})
