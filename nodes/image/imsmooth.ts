import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { commonBeam } from '../../src/image/common-beam.ts'
import { type ChoiceDescription, chooser } from '../kit/planes/choice.ts'
import type { Image } from '../kit/planes/image.ts'
import { declaredImage } from '../kit/planes/input.ts'
import { forecastPlanes, requirePlanes } from '../kit/planes/memory.ts'
import { kernelParameters, parameters, type Settings, smoothingOf } from './imsmooth-parameters.ts'
import { gaussianHeader, type Surrounded, smoothGaussian, smoothingMemory, smoothPattern } from './imsmooth-planes.ts'

const RESULT = 'It returns the smoothed image: pass that to exportfits.'
export const refused = { imagename: 'Pass the image as the first argument.', outfile: RESULT, overwrite: RESULT }

const choose = chooser('imsmooth', parameters, refused)

const smooth = defineTask<Surrounded, typeof parameters, Image, keyof Settings>({
  name: 'imsmooth',
  version: 2,
  forecast: (_, forecaster) => forecastPlanes(forecaster, 'imsmooth', smoothingMemory),
  parameters,
  refused,
  reads: Object.keys(kernelParameters) as (keyof Settings)[],
  describe({ chosen: { header, whole } }: { chosen: ChoiceDescription }, settings, context) {
    const { kind } = smoothingOf(settings, whole.geometry)
    requirePlanes(context, 'imsmooth', header.geometry, smoothingMemory(header.geometry))
    return { header: kind === 'gauss' || kind === 'commonbeam' ? gaussianHeader(header) : header }
  },
  run(source, settings, context) {
    const { whole } = source
    const smoothing = smoothingOf(settings, whole.header.geometry)
    if (smoothing.kind === 'gauss') return smoothGaussian(source, smoothing.beam, smoothing.isTarget, context)
    if (smoothing.kind === 'commonbeam') {
      // As in CASA, it encloses the beams of the channels that are not chosen too.
      const common = commonBeam(whole.beams ?? [])
      if (common) return smoothGaussian(source, common, true, context)
      throw new ParameterError(
        "imsmooth: kernel = 'commonbeam', but the image has no beam. Give major and minor instead.",
      )
    }
    return smoothPattern(source, smoothing, context)
  },
})

/** Convolves each plane with a Gaussian, a box or an image, or brings every plane to one beam. */
export function imsmooth(image: Lazy<Image>, settings: Written<typeof parameters> = {}): Handle<Image> {
  // A mask keeps pixels out of the smoothing, whereas a box or a region only says which results are wanted.
  const whole = settings?.mask
    ? choose(image, { mask: settings.mask, stretch: settings.stretch })
    : declaredImage(image)
  return smooth({ chosen: choose(image, settings), whole }, settings)
}
