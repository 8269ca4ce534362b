// A model as points: the pixels that hold any flux.
import type { Components } from '../clean/components.ts'
import type { PixelWindow } from '../gridding/gridder.ts'

/** Blank pixels hold no flux. */
export function pointsOf(image: Float32Array): Components {
  const holdsFlux = (pixel: number): boolean => image[pixel] !== 0 && !Number.isNaN(image[pixel])
  let count = 0
  for (let pixel = 0; pixel < image.length; pixel++) if (holdsFlux(pixel)) count++
  const [pixels, fluxes] = [new Int32Array(count), new Float32Array(count)]
  for (let pixel = 0, at = 0; at < count; pixel++) {
    if (!holdsFlux(pixel)) continue
    pixels[at] = pixel
    fluxes[at++] = image[pixel]
  }
  return { pixels, fluxes }
}

/** The smallest box that holds some points, of which there is at least one. */
export function boxOf({ pixels }: Components, nx: number): PixelWindow {
  let [left, right] = [nx, 0]
  for (const pixel of pixels) [left, right] = [Math.min(left, pixel % nx), Math.max(right, pixel % nx)]
  const [bottom, top] = [Math.floor(pixels[0] / nx), Math.floor(pixels[pixels.length - 1] / nx)]
  return { firstX: left, firstY: bottom, width: right - left + 1, height: top - bottom + 1 }
}

type Pick2 = (a: number, b: number) => number

function joinBoxes(a: PixelWindow, b: PixelWindow, start: Pick2, end: Pick2): PixelWindow {
  const [firstX, firstY] = [start(a.firstX, b.firstX), start(a.firstY, b.firstY)]
  const width = end(a.firstX + a.width, b.firstX + b.width) - firstX
  return { firstX, firstY, width, height: end(a.firstY + a.height, b.firstY + b.height) - firstY }
}

export const boxAround = (a: PixelWindow, b: PixelWindow): PixelWindow => joinBoxes(a, b, Math.min, Math.max)

export function boxWithin(a: PixelWindow, b: PixelWindow): PixelWindow | undefined {
  const box = joinBoxes(a, b, Math.max, Math.min)
  return box.width > 0 && box.height > 0 ? box : undefined
}

/** The points within a box, numbered by its pixels, and each times a pattern over the box if there is one. */
export function pointsIn(all: Components, nx: number, box: PixelWindow, pattern?: Float32Array): Components {
  const [pixels, fluxes] = [new Int32Array(all.pixels.length), new Float32Array(all.pixels.length)]
  let count = 0
  for (let at = 0; at < pixels.length; at++) {
    const [x, y] = [(all.pixels[at] % nx) - box.firstX, Math.floor(all.pixels[at] / nx) - box.firstY]
    if (x < 0 || x >= box.width || y < 0 || y >= box.height) continue
    pixels[count] = y * box.width + x
    fluxes[count] = all.fluxes[at] * (pattern ? pattern[pixels[count]] : 1)
    if (fluxes[count] !== 0) count++
  }
  return { pixels: pixels.subarray(0, count), fluxes: fluxes.subarray(0, count) }
}

/** Each point times a factor of its place in a box that is `width` wide. */
export function weighPoints(
  { pixels, fluxes }: Components,
  width: number,
  factorAt: (x: number, y: number) => number,
): Components {
  return {
    pixels,
    fluxes: fluxes.map((flux, at) => flux * factorAt(pixels[at] % width, Math.floor(pixels[at] / width))),
  }
}
