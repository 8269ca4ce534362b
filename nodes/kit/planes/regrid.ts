import type { ImageHeader } from '../../../src/image/header.ts'
import { regriddedHeader } from '../../../src/image/regrid-change.ts'
import { turnBeams } from '../../../src/image/regrid-frames.ts'
import { gridOf, type Interpolation, isSameGrid } from '../../../src/image/regrid-sky.ts'
import { channelPlaces } from '../../../src/image/regrid-spectral.ts'
import { BLANK_PLANE, type Image, imageOf, type Plane } from './image.ts'

/**
 * An image on the sky grid and the channels of `onto`, with its own unit, Stokes parameter and observation. It does
 * no work: the new planes are views, made when they are read. What the image does not cover is blank, a single plane
 * serves every channel, and a plane that needs no change stays the very same. Each takes its nearest channel's beam.
 */
export function regridImage(image: Image, onto: ImageHeader, method: Interpolation = 'linear'): Image {
  const [from, to] = [gridOf(image.header), gridOf(onto)]
  const isInPlace = isSameGrid(from, to)
  const places = channelPlaces(image.header, onto, method)
  const planes = places.map((place): Plane => {
    if (!place) return BLANK_PLANE
    const { index, share } = place
    const of: Plane =
      share === 0
        ? image.planes[index]
        : { kind: 'blended', of: image.planes[index], next: image.planes[index + 1], share }
    return isInPlace ? of : { kind: 'regridded', of, from, to, method }
  })
  const beams =
    image.beams && places.map((place) => (place && image.beams?.[Math.round(place.index + place.share)]) ?? null)
  return imageOf(regriddedHeader(image.header, to, onto), planes, beams && turnBeams(beams, from, to))
}
