import type { Handle, Lazy } from '../../graph/handle.ts'
import type { Written } from '../../graph/parameters.ts'
import { defineTask } from '../../graph/task.ts'
import { ParameterError } from '../../src/errors.ts'
import { commonBeam } from '../../src/image/common-beam.ts'
import { type ChoiceOutline, type Chosen, chooser } from './choice.ts'
import type { Image } from './image.ts'
import { kernelParameters, parameters, type Settings, smoothingOf } from './imsmooth-parameters.ts'
import { gaussianHeader, smoothGaussian, smoothingMemory, smoothPattern } from './imsmooth-planes.ts'
import { declaredImage } from './input.ts'

const RESULT = 'It returns the smoothed image: pass that to exportfits.'
export const refused = { imagename: 'Pass the image as the first argument.', outfile: RESULT, overwrite: RESULT }

const choose = chooser('imsmooth', parameters, refused)

const smooth = defineTask<{ chosen: Chosen; whole: Image }, typeof parameters, Image, keyof Settings>({
  name: 'imsmooth',
  version: 2,
  parameters,
  refused,
  reads: Object.keys(kernelParameters) as (keyof Settings)[],
  outline({ chosen: { header, whole } }: { chosen: ChoiceOutline }, settings, context) {
    const { kind } = smoothingOf(settings, whole.geometry)
    context.requireMemory('imsmooth', smoothingMemory(header.geometry))
    return { header: kind === 'gauss' || kind === 'commonbeam' ? gaussianHeader(header) : header }
  },
  run({ chosen, whole }, settings, context) {
    const smoothing = smoothingOf(settings, whole.header.geometry)
    if (smoothing.kind === 'gauss') return smoothGaussian(chosen, smoothing.beam, smoothing.isTarget, context)
    if (smoothing.kind === 'commonbeam') {
      // As in CASA, it encloses the beams of the channels that are not chosen too.
      const common = commonBeam(whole.beams ?? [])
      if (common) return smoothGaussian(chosen, common, true, context)
      throw new ParameterError(
        "imsmooth: kernel = 'commonbeam', but the image has no beam. Give major and minor instead.",
      )
    }
    return smoothPattern(chosen, smoothing, context)
  },
})

/** Convolves each plane with a Gaussian, a box or an image, or brings every plane to one beam. */
export function imsmooth(image: Lazy<Image>, settings: Written<typeof parameters> = {}): Handle<Image> {
  return smooth({ chosen: choose(image, settings), whole: declaredImage(image) }, settings)
}
