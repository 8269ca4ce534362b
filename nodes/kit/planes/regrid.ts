import type { ImageHeader, SkyGrid } from '../../../src/image/header.ts'
import { turnBeams } from '../../../src/image/regrid-frames.ts'
import { gridOf, type Interpolation, isSameGrid } from '../../../src/image/regrid-sky.ts'
import { channelPlaces } from '../../../src/image/regrid-spectral.ts'
import type { Image, Plane } from './image.ts'

/** An image's own header, on another grid and with the channels of `onto`. */
export function regriddedHeader(
  own: ImageHeader,
  grid: SkyGrid,
  onto: Pick<ImageHeader, 'spectral' | 'absent'>,
): ImageHeader {
  const { stokes, unit, observation, order, absent: lacked = [] } = own
  const absent = [
    ...(onto.absent ?? []).filter((axis) => axis === 'spectral'),
    ...lacked.filter((axis) => axis === 'stokes'),
  ]
  return {
    ...gridOf(grid),
    spectral: onto.spectral,
    stokes,
    unit,
    observation,
    ...(absent.length > 0 && { absent }),
    ...(order && { order }),
  }
}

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
    if (!place) return { kind: 'constant', value: Number.NaN }
    const { index, share } = place
    const of: Plane =
      share === 0
        ? image.planes[index]
        : { kind: 'blended', of: image.planes[index], next: image.planes[index + 1], share }
    return isInPlace ? of : { kind: 'regridded', of, from, to, method }
  })
  const beams =
    image.beams && places.map((place) => (place && image.beams?.[Math.round(place.index + place.share)]) ?? null)
  const header = regriddedHeader(image.header, to, onto)
  return { header, planes, ...(beams && { beams: turnBeams(beams, from, to) }) }
}
