// The spectra of a band of pixels, with their noise, one pixel at a time.

import { copyInto, doubles, filled, floats, integers, scoped } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Correlation } from '../noise/correlation.ts'

const gatherSpectrum = kernel('gatherSpectrum')

/** The noise of each channel: `sigmas[c]`, over the band's plane number `levels[c]` unless that is -1. */
export interface BandNoise {
  /** 0 where it is not known. */
  readonly sigmas: readonly number[]
  readonly levels: readonly number[]
  readonly correlation?: Correlation
}

/** The planes of a band: the channels, and after them the levels of the noise. */
export interface BandPlanes {
  readonly size: number
  read(index: number): Float32Array
}

/** A band that needs more is read several times, for a part of its pixels each time. */
const MAX_HELD_BYTES = 48 * 1024 * 1024
/** Rows that are a power of two apart would share a line of the processor's cache. */
const PADDING = 16

const planesIn = ({ sigmas, levels }: BandNoise): number =>
  levels.reduce((most, at) => Math.max(most, at + 1), sigmas.length)

/** The bytes that `forEachPart` needs. */
export const spectraMemory = (planes: number, size: number): number =>
  Math.min(MAX_HELD_BYTES, 4 * planes * size) + 4 * (size + 2 * PADDING * planes)

/** Some pixels of a band, from `start` on. */
export class SpectraPart {
  readonly start: number
  readonly size: number
  readonly #sigmas: Float64Array
  readonly #levels: Int32Array
  readonly #stride: number
  readonly #pixels: Float32Array

  constructor(band: BandPlanes, noise: BandNoise, start: number, size: number) {
    this.start = start
    this.size = size
    this.#sigmas = filled(doubles, noise.sigmas)
    this.#levels = filled(integers, noise.levels)
    this.#stride = size + PADDING
    const planes = planesIn(noise)
    this.#pixels = floats(planes * this.#stride)
    for (let index = 0; index < planes; index++) {
      scoped(() => copyInto(this.plane(index), band.read(index).subarray(start, start + size)))
    }
  }

  /** In the kernels' memory. */
  plane(index: number): Float32Array {
    return this.#pixels.subarray(index * this.#stride, index * this.#stride + this.size)
  }

  value(pixel: number, channel: number): number {
    return this.#pixels[channel * this.#stride + pixel]
  }

  sigma(pixel: number, channel: number): number {
    const level = this.#levels[channel]
    return level < 0 ? this.#sigmas[channel] : this.#sigmas[channel] / this.value(pixel, level)
  }

  /** Copies a pixel's spectrum and its noise, into the kernels' memory. */
  copy(pixel: number, values: Float64Array, sigmas: Float64Array): void {
    gatherSpectrum(this.#pixels, pixel, this.#stride, values.length, this.#sigmas, this.#levels, values, sigmas)
  }
}

export function forEachPart(band: BandPlanes, noise: BandNoise, visit: (part: SpectraPart) => void): void {
  const parts = Math.ceil((4 * planesIn(noise) * band.size) / MAX_HELD_BYTES)
  const size = Math.ceil(band.size / parts)
  for (let start = 0; start < band.size; start += size) {
    scoped(() => visit(new SpectraPart(band, noise, start, Math.min(size, band.size - start))))
  }
}
