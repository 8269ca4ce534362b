// The few numbers by which runs are compared.

import { scoped } from '../kernels/heap.ts'
import { fluxScale, totalFlux } from './flux.ts'
import type { ImageMetadata } from './header.ts'
import { medianBeam } from './overview.ts'

export interface Figures {
  /** The image's unit, which `peak` and `rms` are in. */
  readonly unit: string
  /** The largest pixel; null if all are blank. */
  readonly peak: number | null
  /** The noise: 1.4826 times the median absolute deviation of each plane, and the median of those. */
  readonly rms: number | null
  /** As imstat's. Null if the image cannot tell it. */
  readonly flux: number | null
  readonly fluxUnit: string
  /** That of the median area. Widths are in arcsec, and the angle in degrees. */
  readonly beam: { readonly major: number; readonly minor: number; readonly pa: number } | null
}

/** The noise of a plane is taken from at most about this many of its pixels. */
const NOISE_PIXELS = 4096

const median = (values: Float64Array): number => values.sort()[values.length >> 1]

function measurePlane(pixels: Float32Array): { peak: number; sum: number; noise: number } {
  let [peak, sum] = [-Infinity, 0]
  for (let index = 0; index < pixels.length; index++) {
    const value = pixels[index]
    if (value > peak) peak = value
    if (!Number.isNaN(value)) sum += value
  }
  const step = Math.floor(pixels.length / NOISE_PIXELS) | 1
  const some = Float64Array.from(
    { length: Math.ceil(pixels.length / step) },
    (_, index) => pixels[index * step],
  ).filter(Number.isFinite)
  const middle = median(some)
  return { peak, sum, noise: 1.4826 * median(some.map((value) => Math.abs(value - middle))) }
}

export function measureFigures({ header, beams }: ImageMetadata, read: (channel: number) => Float32Array): Figures {
  const measured = header.spectral.channels.map((_, channel) => scoped(() => measurePlane(read(channel))))
  const peak = measured.reduce((highest, plane) => Math.max(highest, plane.peak), -Infinity)
  const noises = Float64Array.from(measured, ({ noise }) => noise).filter(Number.isFinite)
  const scale = fluxScale(header, beams, measured.length > 1)
  const sums = measured.map(({ sum }) => sum)
  const flux = scale ? totalFlux(sums, scale.factors) : Number.NaN
  return {
    unit: header.unit,
    peak: Number.isFinite(peak) ? peak : null,
    rms: noises.length > 0 ? median(noises) : null,
    flux: Number.isNaN(flux) ? null : flux,
    fluxUnit: scale?.unit ?? '',
    beam: medianBeam(beams),
  }
}
