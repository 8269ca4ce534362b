// How wide a PSF must be. To carry a component to every pixel it must reach the furthest one, so a model in the middle of
// an image needs little more than half of what one at its edge does, and transforms of a third of the area.

import type { Geometry } from '../../image/header.ts'
import type { Reach } from '../fourier/convolve.ts'
import type { PixelBounds } from './components.ts'

type Size = Pick<Geometry, 'nx' | 'ny'>

/** As a share of the image's size: enough for a model within the middle quarter of each side. */
const CENTRAL = 0.625
/** A reach is rounded up to one of these, so that a model which grows a little keeps its transfer. */
const STEPS = [0.5625, CENTRAL, 0.75, 1]
/** A smaller image is cleaned with the whole PSF, whose transform costs little. */
const MIN_CENTRAL_SIDE = 256
/** Measured: gridding a sample again costs as much as making and storing the whole PSF for this many pixels. */
const PIXELS_PER_SAMPLE = 1.5

const pixelsOf = (share: number, size: number): number => Math.ceil(share * size) - 1

export const wholeReach = ({ nx, ny }: Size): Reach => [nx - 1, ny - 1]
export const centralReach = ({ nx, ny }: Size): Reach => [pixelsOf(CENTRAL, nx), pixelsOf(CENTRAL, ny)]
export const covers = (reach: Reach, needed: Reach): boolean => reach[0] >= needed[0] && reach[1] >= needed[1]

/** That of the PSF which is made with a plane's dirty image. */
export function firstPsfReach(size: Size, samples: number): Reach {
  const isWhole = Math.min(size.nx, size.ny) < MIN_CENTRAL_SIDE || size.nx * size.ny <= PIXELS_PER_SAMPLE * samples
  return isWhole ? wholeReach(size) : centralReach(size)
}

/** The reach that a model needs, if it lies no more than `margin` pixels outside these bounds. */
export function reachFrom({ left, right, bottom, top }: PixelBounds, { nx, ny }: Size, margin = 0): Reach {
  const along = (first: number, end: number, size: number): number => {
    const furthest = Math.max(end - 1, size - 1 - first) + margin
    return STEPS.map((share) => pixelsOf(share, size)).find((reach) => reach >= furthest) ?? size - 1
  }
  return [along(left, right, nx), along(bottom, top, ny)]
}
