// Medians of pixels in the kernels' memory. As in Floyd and Rivest (1975), a small sample gives two values that nearly
// always bracket the median, and only what lies between them is searched further.
import { type MaskRuns, maskArea } from '../imaging/clean/mask.ts'
import { floats, integers, scoped, zeroed } from '../kernels/heap.ts'
import { kernel, rawKernels } from '../kernels/instance.ts'

const keepWithin = kernel('keepWithin')
const countBelow = kernel('countBelow')

const SAMPLE = 144
/** The place of a quantile in the sample has a standard deviation of at most 6, so this is seldom too few. */
const MARGIN = 20
/** A first pass over an image samples one pixel in this many, up to MAX_FIRST_SAMPLE, and so keeps few. */
const [PIXELS_PER_SAMPLE, MAX_FIRST_SAMPLE] = [256, 4096]
/** Multiples of this spread evenly over 0 to 1, and never fall in step with an image's rows. */
const GOLDEN = 0.6180339887498949

/** The mean of the values of this rank, from 0, and of the one `further` on. None is NaN. */
function meanOfRanks(values: Float32Array, wanted: number, further: number): number {
  return scoped(() => {
    const spare = floats(values.length)
    const sample = new Float32Array(SAMPLE)
    let [rest, rank] = [values, wanted]
    while (rest.length > 2 * SAMPLE) {
      for (let at = 0; at < SAMPLE; at++) sample[at] = rest[Math.floor(((at * GOLDEN) % 1) * rest.length)]
      sample.sort()
      const place = Math.floor((rank / rest.length) * SAMPLE)
      const [low, high] = [sample[place - MARGIN] ?? -Infinity, sample[place + MARGIN] ?? Infinity]
      const below = countBelow(rest, rest.length, low)
      const within = countBelow(rest, rest.length, high) - below
      if (rank < below || rank + further >= below + within) break
      const kept = keepWithin(spare, rest, rest.length, low, high)
      const hasShrunk = kept < 0.9 * rest.length
      rest = spare.subarray(0, kept)
      rank -= below
      if (!hasShrunk) break
    }
    const sorted = rest.slice().sort()
    return (sorted[rank] + sorted[rank + further]) / 2
  })
}

/** None of the values is NaN. */
export const medianOf = (values: Float32Array): number =>
  meanOfRanks(values, (values.length - 1) >> 1, 1 - (values.length % 2))

/** Two values that lie four standard deviations either side of the median, in a sample of the area. */
function bracketOf(pixels: Float32Array, area: MaskRuns, centre?: number): [low: number, high: number] {
  const size = maskArea(area)
  const sample = new Float32Array(Math.min(Math.floor(size / PIXELS_PER_SAMPLE), MAX_FIRST_SAMPLE))
  let [count, run, passed] = [0, 0, 0]
  for (let at = 0; at < sample.length; at++) {
    const place = Math.floor(((at + ((at * GOLDEN) % 1)) * size) / sample.length)
    for (; place >= passed + area[run + 1] - area[run]; run += 2) passed += area[run + 1] - area[run]
    const value = pixels[area[run] + place - passed]
    if (Number.isFinite(value)) sample[count++] = centre === undefined ? value : Math.abs(value - centre)
  }
  const [sorted, margin] = [sample.subarray(0, count).sort(), Math.ceil(2 * Math.sqrt(count))]
  return [sorted[(count >> 1) - margin] ?? -Infinity, sorted[(count >> 1) + margin] ?? Infinity]
}

/** The median of the finite pixels within an area, or of their distances from `centre`. It nearly always takes one pass. */
export function medianWithin(pixels: Float32Array, area: MaskRuns, centre?: number): number | undefined {
  return scoped(() => {
    const [kept, counts] = [floats(maskArea(area)), integers(2)]
    const isDistance = Number(centre !== undefined)
    for (const [low, high] of [bracketOf(pixels, area, centre), [-Infinity, Infinity]]) {
      zeroed(counts)
      let count = 0
      for (let run = 0; run < area.length; run += 2) {
        const into = kept.byteOffset + 4 * count
        const from = pixels.byteOffset + 4 * area[run]
        const length = area[run + 1] - area[run]
        count += rawKernels.keepBracket(into, from, length, isDistance, centre ?? 0, low, high, counts.byteOffset)
      }
      const [below, finite] = counts
      const [rank, further] = [((finite - 1) >> 1) - below, 1 - (finite % 2)]
      if (rank >= 0 && rank + further < count) return meanOfRanks(kept.subarray(0, count), rank, further)
    }
    return undefined
  })
}
