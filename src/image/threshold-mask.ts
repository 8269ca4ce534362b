// What is done to the pixels above a threshold to make a clean mask of them.

import { grow, prune, runsBeyond, spansOf } from '../imaging/automask/regions.ts'
import { intersect, type MaskRuns, paintRuns, runsOf, unite } from '../imaging/clean/mask.ts'
import { floats, scoped, zeroed } from '../kernels/heap.ts'
import { square } from '../kernels/math.ts'
import { parseQuantity, plainText } from '../units/quantity.ts'
import type { Beam, Geometry } from './header.ts'
import { blankPadding, noiseOf } from './noise.ts'
import { pixelLevel } from './pixel-level.ts'

/** Lets a radius of a whole number of pixels reach that pixel, however it was rounded. */
const ROUNDING = 1 + 1e-9

/** The pixels of the plane `at` that are set in at least `least` planes running, itself among them. */
export function inConsecutive(planes: readonly MaskRuns[], at: number, minChannels: number): MaskRuns {
  let kept: MaskRuns = new Int32Array()
  for (let first = Math.max(0, at - minChannels + 1); first <= at && first + minChannels <= planes.length; first++) {
    kept = unite(kept, planes.slice(first, first + minChannels).reduce(intersect))
  }
  return kept
}

/** The seeds, and the islands of `wider` that hold one. */
export function growInto(seeds: MaskRuns, wider: MaskRuns, geometry: Geometry): MaskRuns {
  if (seeds.length === 0) return seeds
  const area = unite(seeds, wider)
  return scoped(() => {
    const ones = paintRuns(area, zeroed(floats(geometry.nx * geometry.ny)))
    return grow(seeds, ones, geometry, area, 0.5, Infinity)
  })
}

/** The pixels that lie within an ellipse of these half axes, in pixels, about some pixel of the mask. */
export function dilate(runs: MaskRuns, { nx, ny }: Geometry, [alongX, alongY]: readonly [number, number]): MaskRuns {
  if (runs.length === 0 || alongY === 0) return runs
  const spans = spansOf(runs, nx)
  const pixels = new Uint8Array(nx * ny)
  const rows = Math.min(Math.floor(alongY * ROUNDING), ny - 1)
  for (let up = -rows; up <= rows; up++) {
    const reach = Math.floor(alongX * ROUNDING * Math.sqrt(Math.max(0, 1 - square(up / (alongY * ROUNDING)))))
    for (let span = 0; span < spans.length; span += 2) {
      const row = Math.floor(spans[span] / nx) + up
      if (row < 0 || row >= ny) continue
      const [start, end] = [spans[span] + up * nx - reach, spans[span + 1] + up * nx + reach]
      pixels.fill(1, Math.max(start, row * nx), Math.min(end, (row + 1) * nx))
    }
  }
  return runsOf(pixels)
}

/** In the unit of the image, or in robust standard deviations of the plane once its noise is made even. */
export interface MaskLevel {
  readonly value: number
  readonly inSigma: boolean
}

/** The level that the parameter `name` of makemask gives, for an image in `unit`. Undefined if it is empty. */
export function maskLevelOf(name: string, written: string | number, unit: string): MaskLevel | undefined {
  if (written === '') return undefined
  const sigmas = /^(\d+\.?\d*|\.\d+) ?\*? ?(sigmas?|σ|rms)$/i.exec(String(written))?.[1]
  return { value: sigmas ? Number(sigmas) : pixelLevel(`makemask: ${name}`, written, unit), inSigma: Boolean(sigmas) }
}

/**
 * The pixels above a level, without the islands of fewer than `minPixels`. `lacksNoise` says that the level was in sigma,
 * and that most pixels are equal. The pixels may be changed.
 */
export function cutAtLevel(
  pixels: Float32Array,
  geometry: Geometry,
  level: MaskLevel,
  minPixels: number,
): { runs: MaskRuns; lacksNoise: boolean } {
  if (level.inSigma) blankPadding(pixels)
  const unit = level.inSigma ? (noiseOf(pixels, undefined, true)?.sigma ?? 1) : 1
  const above = runsBeyond(pixels, Int32Array.of(0, pixels.length), level.value * unit)
  return { runs: prune(above, geometry, minPixels), lacksNoise: unit === 0 }
}

/** How far to widen a mask. The unit is 'pix', 'rad', or 'beam' for shares of the major axis. */
export interface DilationRadius {
  readonly value: number
  readonly unit: string
}

export function dilationRadiusOf(given: string | number): DilationRadius {
  const [, count, word = 'pix'] = /^([\d.]+) ?(?:(pix|beam)(?:el)?s?)?$/i.exec(plainText(String(given))) ?? []
  const isAngle = typeof given === 'string' && count === undefined
  const value = isAngle ? parseQuantity(given, ['angle']).value : Number(count ?? given)
  if (!(value >= 0 && value < Infinity)) throw new Error("It must be zero or more, like 2, '0.5arcsec' or '0.5beam'.")
  return { value, unit: isAngle ? 'rad' : word.toLowerCase() }
}

/** Along x and y, in pixels. */
export function radiiOf(
  { value, unit }: DilationRadius,
  { cellX, cellY }: Geometry,
  beam?: Beam | null,
): [number, number] {
  if (unit === 'pix') return [value, value]
  const angle = unit === 'beam' ? value * (beam?.major ?? 0) : value
  return [angle / cellX, angle / cellY]
}
