// Images from samples with the w term: I(l, m) = sum of weight * Re(V exp(-2 pi i (ul + vm + wd))).
// Each of the layers that `w-layers.ts` describes is gridded as a flat image, and added in with its share of each pixel.
import { filled, floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { RowFilter } from '../fourier/half-spectrum.ts'
import { aboutMiddle } from '../mosaic/patch.ts'
import { depthsOf, type Facet, maxWOf, middleOf } from './facet.ts'
import { Gridder } from './gridder.ts'
import type { Extent, Samples } from './samples.ts'
import { depthOfLayer, halfPhase, type Layers, layersFor, shareOfLayer } from './w-layers.ts'

const turnPhases = kernel('turnPhases')
const weighByDepth = kernel('weighByDepth')

/** Between the entries of a table of shares, the phase changes by at most a radian over this. The error is then 2e-6. */
const ENTRIES_PER_RADIAN = 256

export interface SamplesWithW extends Samples {
  /** One for each row, as `wOfRows` gives it. */
  readonly w: Float64Array
}

/** All the samples of a facet, in parts that are at hand one at a time. */
export interface SamplingWithW {
  readonly facet: Facet
  readonly extent: Extent
  readonly epsilon: number
  readonly parts: readonly PartWithW[]
}

export interface PartWithW {
  readonly count: number
  /** The samples are valid until the caller's scope ends or another part is read. */
  read(): SamplesWithW
}

/** The values of a part's samples. They are not changed. */
export type ValuesOf = (samples: SamplesWithW, part: number) => Float32Array

/** What a sample is multiplied by, from its frequency in Hz: the weight of a Taylor term. */
export type SpectralGain = (frequency: number) => number

export const layersOf = ({ facet, extent, epsilon }: Omit<SamplingWithW, 'parts'>): Layers =>
  layersFor(depthsOf(facet), maxWOf(facet, extent), epsilon)

/** The weighted sums of 1 and of the square of w, in wavelengths. */
export function momentsOfW({ parts }: Pick<SamplingWithW, 'parts'>): { weight: number; squares: number } {
  let [weight, squares] = [0, 0]
  for (const part of parts) {
    scoped(() => {
      const { segments, weights, w } = part.read()
      let sample = 0
      for (const { firstRow, count, frequency } of segments) {
        let [own, ownSquares] = [0, 0]
        for (let row = firstRow; row < firstRow + count; row++, sample++) {
          own += weights[sample]
          ownSquares += weights[sample] * w[row] * w[row]
        }
        weight += own
        squares += ownSquares * frequency * frequency
      }
    })
  }
  return { weight, squares }
}

/** Multiplies each sample's value by exp(2 pi i x factor x its frequency x its row's delay). */
export function turnSamples({ segments }: Samples, values: Float32Array, delays: Float64Array, factor: number): void {
  let sample = 0
  for (const { firstRow, count, frequency } of segments) {
    turnPhases(values.byteOffset + 8 * sample, delays.byteOffset + 8 * firstRow, count, factor * frequency)
    sample += count
  }
}

/** The values of a point of 1 Jy at the facet's middle, whose image is the PSF. */
export const unitValues: ValuesOf = ({ weights }) => {
  const values = zeroed(floats(2 * weights.length))
  for (let at = 0; at < values.length; at += 2) values[at] = 1
  return values
}

function applyGain({ segments }: Samples, values: Float32Array, gainAt: SpectralGain): void {
  let at = 0
  for (const { count, frequency } of segments) {
    const gain = gainAt(frequency)
    for (const end = at + 2 * count; at < end; at++) values[at] *= gain
  }
}

/** Multiplies a facet's rows by one layer's share of each pixel. */
function shareFilter({ facet, extent }: SamplingWithW, layers: Layers, layer: number): RowFilter {
  if (layers.count === 1) return () => undefined
  const { box, geometry } = facet
  const [low, high] = layers.depths
  const last = Math.ceil(2 * ENTRIES_PER_RADIAN * halfPhase(layers.depths, maxWOf(facet, extent)))
  const shareAt = shareOfLayer(layers, layer)
  const table = zeroed(floats(2 * last + 2))
  for (let entry = 0; entry <= last; entry++) table[2 * entry] = shareAt(low + ((high - low) * entry) / last)
  for (let entry = 0; entry < last; entry++) table[2 * entry + 1] = table[2 * entry + 2] - table[2 * entry]
  // With (l, m, n) at the middle, a pixel at (l', m', n') has the depth n' + (l l' + m m' - 1) / n.
  const [l, m, n] = middleOf(facet)
  const scale = last / (high - low)
  const place = [scale, (scale * l) / n, (scale * m) / n, -scale * (1 / n + low)] as const
  const alongX = [l + (box.width >> 1) * geometry.cellX, -geometry.cellX] as const
  return (rows, rowBytes, firstRow, count) => {
    const alongY = [m + (firstRow - (box.height >> 1)) * geometry.cellY, geometry.cellY] as const
    weighByDepth(rows, rowBytes, count, ...alongX, ...alongY, ...place, table, last)
  }
}

/** Adds `scale` times the image of some values to a facet's pixels. Each part is read once for each layer. */
export function addImageWithW(
  pixels: Float32Array,
  sampling: SamplingWithW,
  valuesOf: ValuesOf,
  scale: number,
  gainAt?: SpectralGain,
): void {
  const { facet, extent, epsilon, parts } = sampling
  const layers = layersOf(sampling)
  const total = parts.reduce((sum, { count }) => sum + count, 0)
  for (let layer = 0; layer < layers.count; layer++) {
    scoped(() => {
      const gridder = new Gridder(facet.geometry, aboutMiddle(facet.box), extent, epsilon, true, total)
      for (const [index, part] of parts.entries()) {
        scoped(() => {
          const samples = part.read()
          const values = filled(floats, valuesOf(samples, index))
          if (gainAt) applyGain(samples, values, gainAt)
          turnSamples(samples, values, samples.w, -depthOfLayer(layers, layer))
          gridder.add(samples, values)
        })
      }
      gridder.finish(scale, pixels, shareFilter(sampling, layers, layer))
    })
  }
}
