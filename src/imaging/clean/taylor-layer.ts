// One scale of the multi-term clean: the list of its candidate pixels, with their smoothed and whitened residuals.
import type { Geometry } from '../../image/header.ts'
import { floats, type Held, hold, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel, rawKernels } from '../../kernels/instance.ts'
import { blankOutside, combineRuns, type MaskRuns, paintRuns, runsOf } from './mask.ts'
import type { Responses } from './multiscale-responses.ts'
import { borderOf } from './scales.ts'
import type { TermMatrix } from './taylor-hessian.ts'

const addScaled = kernel('addScaled')
const listTermStrips = kernel('listTermStrips')
const pruneTermStrips = kernel('pruneTermStrips')

/** As in CASA's mtmfs, a blob may be centred wherever more than this part of it lies within the mask. */
const WITHIN_MASK = 0.1
const [LANES, FACTORS_IN_ROW] = [4, 8]

/** Where a blob may be centred. */
export function centresOf(radius: number, { nx, ny }: Geometry, responses: Responses, mask?: MaskRuns): MaskRuns {
  const border = borderOf(radius)
  const inner = Int32Array.from(
    { length: 2 * (ny - 2 * border) },
    (_, edge) => (border + (edge >> 1)) * nx + (edge % 2 ? nx - border : border),
  )
  if (!mask) return inner
  const covered = scoped(() => {
    const shares = responses.smooth(paintRuns(mask, zeroed(floats(nx * ny))), radius, floats(nx * ny))
    const isCovered = new Uint8Array(shares.length)
    for (let pixel = 0; pixel < shares.length; pixel++) isCovered[pixel] = shares[pixel] > WITHIN_MASK ? 1 : 0
    return runsOf(isCovered)
  })
  return combineRuns(inner, covered, (isInner, isCovered) => isInner && isCovered)
}

export interface TermScale {
  readonly radius: number
  readonly whiten: TermMatrix
  /** Without it, every pixel is a candidate. */
  readonly centres?: MaskRuns
  /** Pixels whose score is no higher are left off the list. */
  readonly level: number
}

export class Layer {
  readonly scale: TermScale
  /** The most by which one component of this scale could lower chi-squared. */
  score = 0
  /** The largest absolute first term. */
  peak = 0
  readonly #responses: readonly Responses[]
  readonly #nx: number
  /** For each radius, the addresses of the centres of the PSFs that its components are subtracted with. */
  readonly #centres = new Map<number, number[]>()
  readonly #list: Held<{
    places: Int32Array
    values: Float32Array
    psfs: Int32Array
    factors: Float32Array
    found: Float32Array
  }>
  readonly #foundStrips: Int32Array
  #count = 0
  #best = 0

  constructor(
    scale: TermScale,
    residuals: readonly Float32Array[],
    responses: readonly Responses[],
    { nx, ny }: Geometry,
  ) {
    this.scale = scale
    this.#responses = responses
    this.#nx = nx
    const { radius, whiten, centres, level } = scale
    const [area, terms] = [nx * ny, whiten.length]
    this.#list = scoped(() => {
      const smoothed = radius > 0 ? residuals.map((one) => responses[0].smooth(one, radius, floats(area))) : residuals
      // A kernel may run a vector past an image's end, so the images start on whole vectors.
      const step = LANES * Math.ceil(area / LANES)
      const images = zeroed(floats(terms * step))
      for (const [term, row] of whiten.entries()) {
        for (const [power, factor] of row.entries())
          addScaled(images.subarray(term * step), smoothed[power], factor, area)
      }
      if (centres) blankOutside(images.subarray(0, area), centres)
      const list = (places: Int32Array | 0, values: Float32Array | 0): number =>
        listTermStrips(images, 4 * step, terms, nx, ny, 2 * nx - 1, level, places, values)
      this.#count = list(0, 0)
      return hold(() => {
        const [places, values] = [integers(this.#count), floats(LANES * terms * this.#count)]
        list(places, values)
        return {
          places,
          values,
          psfs: integers(responses.length),
          factors: floats(FACTORS_IN_ROW * terms),
          found: floats(3 * LANES),
        }
      })
    })
    const { found } = this.#list.value
    this.#foundStrips = new Int32Array(found.buffer, found.byteOffset + 8 * LANES, LANES)
    // A subtraction also finds the peaks, so subtracting no flux finds the first ones.
    this.subtract(radius, 0, new Array(terms).fill(0))
  }

  /** The best pixel, as y * (2 nx - 1) + x, and the Taylor coefficients of the component that fits it. */
  best(): { place: number; fluxes: number[] } {
    const { whiten } = this.scale
    const { places, values } = this.#list.value
    const [strip, lane] = [this.#best >> 2, this.#best & 3]
    const fluxes = whiten.map((_, power) =>
      whiten.reduce(
        (sum, row, term) => sum + (row[power] ?? 0) * values[LANES * (strip * whiten.length + term) + lane],
        0,
      ),
    )
    return { place: (places[strip] >>> 2) + lane, fluxes }
  }

  /** Takes a component of any radius from the listed pixels. */
  subtract(radius: number, place: number, fluxes: readonly number[]): void {
    this.score = this.peak = 0
    if (this.#count === 0) return
    const { whiten } = this.scale
    const { places, values, psfs, factors, found } = this.#list.value
    const terms = whiten.length
    // Whitened term t loses W[t][j] * flux[q] * PSF[j + q], summed over j and q.
    for (let term = 0; term < terms; term++) {
      for (let power = 0; power < term + terms; power++) {
        let sum = 0
        for (let j = Math.max(0, power - terms + 1); j <= Math.min(term, power); j++)
          sum += whiten[term][j] * fluxes[power - j]
        factors[FACTORS_IN_ROW * term + power] = sum
      }
    }
    const centres =
      this.#centres.get(radius) ??
      this.#responses.map((one) => one.between(radius, this.scale.radius).pixels.byteOffset + 4 * (this.#nx - 1))
    this.#centres.set(radius, centres)
    psfs.set(centres)
    rawKernels.subtractTerms(
      places.byteOffset,
      values.byteOffset,
      this.#count,
      terms,
      psfs.byteOffset,
      2 * this.#nx - 1,
      4 * place,
      factors.byteOffset,
      found.byteOffset,
    )
    for (let lane = 0; lane < LANES; lane++) {
      this.peak = Math.max(this.peak, found[LANES + lane])
      if (!(found[lane] > this.score)) continue
      this.score = found[lane]
      this.#best = LANES * this.#foundStrips[lane] + lane
    }
  }

  /** Drops the pixels that have sunk below the level. `best` is stale until the next subtraction. */
  prune(): void {
    const { places, values } = this.#list.value
    this.#count = pruneTermStrips(places, values, this.#count, this.scale.whiten.length, this.scale.level)
  }

  release(): void {
    this.#list.release()
  }
}
