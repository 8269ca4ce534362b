import * as Effect from 'effect/Effect'
import { parameter } from '../../graph/parameters/parameters.ts'
import { abbreviation, wholeNumber } from '../../graph/parameters/schemas.ts'
import { requireSpectralAxis } from '../../src/image/axis-numbers.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { sumOfPlanes, type WeightedPlanes } from '../../src/image/plane.ts'
import { requireSmoothable, type SmoothedChannel, smoothedChannels } from '../../src/image/spectral-smooth.ts'
import { imageTask } from '../kit/image-task.ts'
import { imageOf, type Plane, storedPlane } from '../kit/planes/image.ts'
import { declaredImage } from '../kit/planes/input.ts'
import { mapNeighbours, neighbourStage } from '../kit/planes/neighbours.ts'
import { SpectralAxisName } from '../kit/planes/parameters.ts'
import { planeBytes, planeMemory, sourceGeometry } from '../kit/planes/pixels.ts'
import { inCommonBeam } from '../kit/planes/smoothing.ts'

const memoryOf = (geometry: Geometry): number => planeMemory(geometry) + planeBytes(geometry)

const smoothChannels = neighbourStage<{ terms: WeightedPlanes<Plane>; geometry: Geometry }, Plane>({
  name: 'specsmooth',
  version: 2,
  reportRow: 'specsmooth',
  memory: ({ terms, geometry }) => memoryOf(sourceGeometry(terms[0].plane, geometry)),
  reach: ({ terms }) => terms.length,
  run: ({ terms, geometry }, { read, held }, work) => storedPlane(work.keep(sumOfPlanes(terms, geometry, read, held))),
})

/** Smooths each spectrum with a boxcar or Hanning's window, and by default keeps only the independent channels. */
export const specsmooth = imageTask({
  name: 'specsmooth',
  version: 2,
  returns: 'the smoothed image',
  parameters: {
    /** 'hanning' (default) or 'boxcar'. */
    function: parameter(abbreviation(['hanning', 'boxcar']), 'hanning'),
    /** A boxcar's width, in channels. Default: 2. */
    width: parameter(wholeNumber(1), 2),
    /** 'copy' (default) keeps one channel of every `width`, or of two for Hanning; 'mean' their mean; '' all. */
    dmethod: parameter(abbreviation(['copy', 'mean', '']), 'copy'),
    /** Only `'spectral'`, or that axis's number in this image. */
    axis: parameter(SpectralAxisName, -1),
  },
  example: { function: 'boxcar', width: 2 },
  inputs: { whole: declaredImage },
  memory: memoryOf,
  describe({ header, isChosen }, settings, context) {
    requireSpectralAxis(header, 'specsmooth', settings.axis)
    if (settings.axis !== 'spectral') context.canonical('axis', 'spectral')
    requireSmoothable(isChosen, settings)
    const smoothed = smoothedChannels(header.spectral.channels, settings)
    const channels = smoothed.map(({ channel }) => channel)
    return { header: { ...header, spectral: { ...header.spectral, channels } }, smoothed }
  },
  run: (image, { whole }, context, { header, smoothed }) =>
    Effect.gen(function* () {
      const { planes, beams } = yield* inCommonBeam('specsmooth', image, whole, context)
      const inputs = smoothed.map(({ first, weights }) => ({
        terms: weights.map((weight, at) => ({ plane: planes[first + at], weight })),
        geometry: header.geometry,
      }))
      const made = yield* mapNeighbours(context, smoothChannels, inputs)
      const sharedBeam = ({ first, weights }: SmoothedChannel): Beam | null =>
        beams?.slice(first, first + weights.length).reduce((all, beam) => beam && all) ?? null
      return imageOf(header, made, beams && smoothed.map(sharedBeam))
    }),
})
