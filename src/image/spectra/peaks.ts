// A line's peak between channels: the top of the parabola through the brightest channel and its two neighbours, after
// Teague and Foreman-Mackey (2018). With a1 = (f+ - f-) / 2 and a2 = (f+ + f- - 2 f0) / 2, it lies -a1 / 2 a2 from that channel.
//
// Its errors are the scatter of the same peak in noisy copies of the spectrum. For a bright, narrow line that is what the
// formula's slopes give. For a faint or a broad one the noise also chooses the brightest channel, which slopes cannot show.

import { doubles, floats, integers, scoped } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { SpectralAxis } from '../../sky/spectral/axis.ts'
import { fillPlane } from '../plane.ts'
import { type BandNoise, type BandPlanes, forEachPart, spectraMemory } from './band-spectra.ts'
import { detectionLevel } from './detection.ts'
import { axisAt } from './line-axis.ts'
import { DRAWS, noiseDraws } from './noise-draws.ts'

const keepExtremes = kernel('keepExtremes')
const rivalsOfPeak = kernel('rivalsOfPeak')
const scatterOfPeak = kernel('scatterOfPeak')

export const PEAK_MAPS = ['value', 'valueError', 'velocity', 'velocityError'] as const

export interface PeakPlan {
  readonly axis: SpectralAxis
  /** A lower peak is blank, unless its noise is not known. */
  readonly nsigma: number
  /** The channels that were chosen. */
  readonly tries: number
}

/** In sigma. A channel that is further below the peak than this hardly ever takes its place. */
const RIVALRY = 4

/**
 * The copies hold the spectrum's noise and their own, so their peaks leave their channel more often than real ones. Once
 * this share of them do, their places scatter by this much too much, as measured on simulated lines from 5 to 100 sigma.
 */
const [MANY_JUMPS, JUMP_EXCESS] = [0.3, 0.13]

export const peakMemory = (planes: number, size: number): number =>
  spectraMemory(planes, size) + 4 * (PEAK_MAPS.length + 2) * size + 16 * DRAWS * planes

/** Finds the errors of one spectrum's peak after another. It lives in the kernels' memory. */
class PeakScatter {
  readonly values: Float64Array
  readonly sigmas: Float64Array
  /** Of the value, and of the place in channels. The kernel needs a third. */
  readonly errors = doubles(3)
  readonly #draws: Float32Array
  readonly #rivals: Int32Array
  readonly #level: number

  constructor({ sigmas: { length }, correlation }: BandNoise, tries: number) {
    this.values = doubles(length)
    this.sigmas = doubles(length)
    this.#draws = noiseDraws(length, correlation)
    this.#rivals = integers(length)
    this.#level = detectionLevel(tries)
  }

  /**
   * For the spectrum in `values` and `sigmas`. A far channel of noise would win too often in the copies, so the rivals of a
   * significant peak are only the channels that adjoin it above half its height, and those that are significant themselves.
   */
  measure(brightest: number, value: number, place: number): void {
    const { values, sigmas, errors } = this
    const top = values[brightest]
    const isSignificant = top > this.#level * sigmas[brightest]
    const floor = Math.max(top - RIVALRY * sigmas[brightest], isSignificant ? top / 2 : -Infinity)
    const level = isSignificant ? this.#level : -Infinity
    const count = rivalsOfPeak(values, sigmas, values.length, brightest, floor, level, this.#rivals)
    if (count === 0) errors.fill(Number.NaN)
    else scatterOfPeak(values, sigmas, this.#draws, DRAWS, this.#rivals, count, value, place, errors)
    errors[1] /= 1 + JUMP_EXCESS * Math.min(1, errors[2] / MANY_JUMPS)
  }
}

/** Gives the PEAK_MAPS, and counts the significant peaks that are blank since a neighbour is lacking. */
export function findPeaks(
  band: BandPlanes,
  noise: BandNoise,
  { axis, nsigma, tries }: PeakPlan,
): { maps: Float32Array[]; count: number } {
  const maps = PEAK_MAPS.map(() => fillPlane(floats(band.size), Number.NaN))
  const [values, valueErrors, velocities, velocityErrors] = maps
  const channels = noise.sigmas.length
  let count = 0
  scoped(() => {
    const scatter = new PeakScatter(noise, tries)
    forEachPart(band, noise, (part) => {
      const [best, brightest] = [fillPlane(floats(part.size), -Infinity), fillPlane(floats(part.size), -1)]
      for (let at = 0; at < channels; at++) keepExtremes(part.plane(at), part.size, 1, best, brightest, 1, at)
      for (let pixel = 0, to = part.start; pixel < part.size; pixel++, to++) {
        const channel = brightest[pixel]
        const top = best[pixel]
        if (channel < 0 || (nsigma > 0 && top <= nsigma * (part.sigma(pixel, channel) || 0))) continue
        const before = channel > 0 ? part.value(pixel, channel - 1) : Number.NaN
        const after = channel + 1 < channels ? part.value(pixel, channel + 1) : Number.NaN
        const offset = (after - before) / (2 * (2 * top - before - after))
        const value = top + ((after - before) * offset) / 4
        if (!Number.isFinite(value)) {
          count++
          continue
        }
        const { velocity, radioWidth } = axisAt(axis, channel + offset)
        part.copy(pixel, scatter.values, scatter.sigmas)
        scatter.measure(channel, value, channel + offset)
        values[to] = value
        velocities[to] = velocity
        valueErrors[to] = scatter.errors[0]
        velocityErrors[to] = scatter.errors[1] * radioWidth
      }
    })
  })
  return { maps, count }
}
