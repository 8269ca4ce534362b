// What can be refused about Taylor terms from the metadata alone.
import { type Handle, isHandle } from '../../../graph/handle.ts'
import { defineTask } from '../../../graph/task.ts'
import { fitsImage } from '../../../src/clean/taylor-layer.ts'
import { ParameterError } from '../../../src/errors.ts'
import { parameters, refused, type TcleanParameters } from '../parameters.ts'
import type { Setup } from '../types.ts'

/** In images. A wide PSF, its transform and the workspace that smooths it are two, two and ten. */
function imagesToClean(terms: number, radii: number): number {
  const pairs = ((radii + 1) * (radii + 2)) / 2
  return 2 * (pairs + 1) * (2 * terms - 1) + (radii + 5) * terms + 10
}

const checkTask = defineTask({
  name: 'tclean.taylor',
  parameters,
  refused,
  reads: ['specmode', 'gridder', 'scales', 'niter'],
  light: true,
  unspoken: true,
  run(setup: Setup, { specmode, gridder, scales, niter }, context): Setup {
    const { terms, header, feed } = setup
    if (!terms) return setup
    if (terms > 1 && specmode !== 'mfs') {
      throw new ParameterError(
        `tclean: nterms = ${terms} fits a spectrum to one plane, so it cannot go with specmode '${specmode}'. ` +
          "Set nterms: 1 (its default is 2), or specmode: 'mfs'.",
      )
    }
    if (terms > 1 && `${gridder}` === 'mosaic') {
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
    const radii = scales.filter((radius) => radius > 0)
    const tooLarge = radii.filter((radius) => !fitsImage(radius, header.geometry))
    if (tooLarge.length > 0) {
      context.work.warn(
        `tclean: scales of ${tooLarge.join(', ')} pixels are a third of imsize or more, and are left out.`,
      )
    }
    if (terms > 1 || radii.length > 0) {
      const images = imagesToClean(terms, radii.length - tooLarge.length)
      const what = `Cleaning ${nx} x ${ny} pixels with nterms = ${terms} and ${Math.max(1, scales.length)} scales`
      context.requireMemory(what, 4 * nx * ny * images)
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
  light: true,
  unspoken: true,
  run({ setup, product, least }: { setup: Setup; product: string; least: number }): Setup {
    if ((setup.terms ?? 0) >= least) return setup
    const now = setup.terms ? `nterms is ${setup.terms}` : 'the deconvolver is another'
    throw new ParameterError(
      `tclean: .${product} needs deconvolver: 'mtmfs' with nterms of ${least} or more, but ${now}.`,
    )
  },
})
