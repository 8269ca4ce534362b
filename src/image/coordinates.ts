// An image's coordinates and beams as a user's own code sees them, in the units that astronomers quote.
import { ParameterError } from '../errors.ts'
import { toDirection, toPixel } from '../sky/projection.ts'
import { toVelocity } from '../sky/spectral/velocity.ts'
import { ARCSEC, DEGREE } from '../units/quantity.ts'
import { beamArea } from './beam.ts'
import { velocityWidth } from './flux.ts'
import type { ImageMetadata, SkyGrid } from './header.ts'
import { gridOf } from './regrid-sky.ts'

/** What all the planes of an image share. Pixels count from 0, and their centres are at whole numbers. */
export interface SkyCoordinates {
  readonly nx: number
  readonly ny: number
  /** The size of a pixel along x and y, in arcsec. */
  readonly cell: readonly [x: number, y: number]
  /** The frame of `ra` and `dec`, such as 'ICRS'. In 'GALACTIC' they are longitude and latitude. */
  readonly frame: string
  /** That of the pixels, such as 'Jy/beam'. */
  readonly unit: string
  /** In degrees, with `ra` from 0 to 360. Both are NaN beyond the rim of the sky. */
  toSky(x: number, y: number): { ra: number; dec: number }
  /** From degrees. Both are NaN for a part of the sky that the projection does not show. */
  toPixel(ra: number, dec: number): { x: number; y: number }
}

/** One channel. What the image cannot tell is NaN. */
export interface ChannelCoordinates {
  /** In Hz. */
  readonly frequency: number
  /** The radio velocity, in km/s. It needs a rest frequency. */
  readonly velocity: number
  /** In km/s, and positive. It is the width that immoments multiplies a pixel by. */
  readonly width: number
  /** Full widths at half maximum in arcsec, the angle east of north in degrees, and the area in pixels. */
  readonly beam: { readonly major: number; readonly minor: number; readonly pa: number; readonly pixels: number } | null
}

export interface ImageCoordinates extends SkyCoordinates {
  /** One for each plane. */
  readonly channels: readonly ChannelCoordinates[]
}

function requireNumbers(call: string, given: readonly unknown[], what: string): void {
  if (given.some((value) => typeof value !== 'number')) throw new ParameterError(`${call} takes two numbers: ${what}.`)
}

export function skyCoordinates(grid: SkyGrid, unit: string): SkyCoordinates {
  const [{ nx, ny, cellX, cellY }, { frame }] = [grid.geometry, grid.centre]
  return {
    nx,
    ny,
    cell: Object.freeze([cellX / ARCSEC, cellY / ARCSEC] as const),
    frame,
    unit,
    toSky(x, y) {
      requireNumbers('toSky', [x, y], 'x and y, in pixels')
      const { ra, dec } = toDirection(grid, x, y)
      return { ra: (ra / DEGREE + (ra < 0 ? 360 : 0)) % 360, dec: dec / DEGREE }
    },
    toPixel(ra, dec) {
      requireNumbers('toPixel', [ra, dec], 'ra and dec, in degrees')
      const [x, y] = toPixel(grid, { frame, ra: ra * DEGREE, dec: dec * DEGREE })
      return { x, y }
    },
  }
}

export function channelCoordinates({ header, beams }: ImageMetadata, index: number): ChannelCoordinates {
  const { geometry, spectral, absent } = header
  const channel = absent?.includes('spectral') ? { frequency: Number.NaN, width: Number.NaN } : spectral.channels[index]
  const beam = beams?.[index]
  return {
    frequency: channel.frequency,
    velocity: toVelocity(channel.frequency, spectral.restFrequency || Number.NaN, 'radio') / 1000,
    width: velocityWidth(channel),
    beam: beam
      ? {
          major: beam.major / ARCSEC,
          minor: beam.minor / ARCSEC,
          pa: beam.angle / DEGREE,
          pixels: beamArea(beam) / (geometry.cellX * geometry.cellY),
        }
      : null,
  }
}

export const imageCoordinates = (image: ImageMetadata): ImageCoordinates => ({
  ...skyCoordinates(gridOf(image.header), image.header.unit),
  channels: image.header.spectral.channels.map((_, index) => channelCoordinates(image, index)),
})
