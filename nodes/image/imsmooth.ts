import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { abbreviation, Flag, realNumber } from '../../graph/parameters/schemas.ts'
import {
  gaussianHeader,
  planCommonBeam,
  planGaussian,
  planPattern,
  requireUnconverted,
} from '../../src/image/smooth-plan.ts'
import {
  kernelShapeOf,
  kernelWidthOf,
  positionAngleOf,
  showPositionAngle,
  showWidth,
  smoothingOf,
} from '../../src/image/smooth-request.ts'
import { imageTask } from '../kit/image-task.ts'
import type { Image, Plane } from '../kit/planes/image.ts'
import { declaredImage } from '../kit/planes/input.ts'
import { optionalImage } from '../kit/planes/parameters.ts'
import { readPlane } from '../kit/planes/pixels.ts'
import { convolvePlanes, smoothingMemory } from '../kit/planes/smoothing.ts'

const Quantity = Schema.Union([
  Schema.String,
  Schema.Number,
  Schema.Struct({ value: Schema.Number, unit: Schema.String }),
])

const Width = parsed("a width such as '1.5arcsec' or '4pix'", Quantity, kernelWidthOf, showWidth)

const WholeBeam = parsed(
  "a beam such as { major: '2arcsec', minor: '1arcsec', pa: '30deg' }",
  Schema.Union([Schema.Literal(''), Schema.Record(Schema.String, Quantity)]),
  (given) => kernelShapeOf(given || {}),
  (beam) =>
    beam ? { major: showWidth(beam.major), minor: showWidth(beam.minor), pa: showPositionAngle(beam.pa) } : '',
)

const Kernel = abbreviation(['gauss', 'boxcar', 'commonbeam', 'image'], {
  expected: "'gauss', 'boxcar', 'commonbeam' or 'image'",
  respell: (text) => text.replace(/^gauss(i|ia|ian)$/, 'gauss'),
})

/** Convolves each plane with a Gaussian, a box or an image, or brings every plane to one beam. */
export const imsmooth = imageTask({
  name: 'imsmooth',
  version: 2,
  returns: 'the smoothed image',
  parameters: {
    /** 'gauss' (default), 'boxcar', 'commonbeam' or 'image', or the start of one. */
    kernel: parameter(Kernel, 'gauss'),
    /** A Gaussian's full width at half maximum, or a box's height: `'2arcsec'`, `'4pix'`. A number is in arcsec. */
    major: parameter(Width, ''),
    /** A Gaussian's lesser width, or a box's width along x. */
    minor: parameter(Width, ''),
    /** The major axis's angle east of north. A number is in degrees. A round Gaussian needs none. */
    pa: parameter(parsed("an angle such as '30deg'", Quantity, positionAngleOf, showPositionAngle), ''),
    /** `{ major, minor, pa }`, in place of those three. */
    beam: parameter(WholeBeam, ''),
    /** Whether the Gaussian is the beam to reach, rather than the kernel. Default: false. */
    targetres: parameter(Flag, false),
    /** The kernel, for `kernel: 'image'`: one plane, centred on the pixel (nx / 2, ny / 2). */
    kimage: optionalImage('Give an image of one plane, such as readImage(path).'),
    /** Multiplies `kimage`. Default: -1, which scales it to keep the flux. */
    scale: parameter(realNumber(), -1),
  },
  // A mask keeps pixels out of the smoothing, whereas a box or a region only says which results are wanted.
  inputs: { whole: (image, { mask, stretch }, choose) => (mask ? choose({ mask, stretch }) : declaredImage(image)) },
  memory: smoothingMemory,
  describe({ header, whole }, settings) {
    requireUnconverted(header)
    const smoothing = smoothingOf(settings, whole.geometry)
    const isGaussian = smoothing.kind === 'gauss' || smoothing.kind === 'commonbeam'
    return { header: isGaussian ? gaussianHeader(header) : header, smoothing }
  },
  run(chosen, { whole, kimage }, context, { header, smoothing }) {
    const weights = kimage?.planes[0]
    const plans =
      smoothing.kind === 'gauss'
        ? planGaussian(chosen, smoothing.beam, smoothing.isTarget)
        : smoothing.kind === 'commonbeam'
          ? planCommonBeam(chosen, whole)
          : planPattern(chosen, smoothing, (geometry) => readPlane(context.work, weights as Plane, geometry))
    const smoothed = convolvePlanes('imsmooth', { chosen, whole, weights }, plans, context)
    return Effect.map(smoothed, (image): Image => ({ ...image, header }))
  },
})
