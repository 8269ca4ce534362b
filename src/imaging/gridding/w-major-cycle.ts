// A major cycle with the w term. The PSF then changes across the image, so no convolution gives a model's image.
// The model is degridded at the samples and gridded again, which needs where they lie but not their values.

import { spansOf } from '../../../system/spans.ts'
import { doubles, floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Components } from '../clean/components.ts'
import {
  type Degridder,
  gridBytes,
  gridDegridder,
  isSumQuicker,
  layOutGrid,
  sumDegridder,
  TapTable,
  transformModel,
} from '../predict/degridder.ts'
import { boxOf, pointsIn, weighPoints } from '../predict/points.ts'
import { PART_SAMPLES } from '../regrid/layout.ts'
import { depthIn, type Facet, maxWOf } from './facet.ts'
import type { PixelWindow } from './gridder.ts'
import { type Extent, forEachSegment } from './samples.ts'
import { addImageWithW, type SamplesWithW, type SamplingWithW, type SpectralGain, turnSamples } from './w-gridder.ts'
import { depthOfLayer, layersFor, shareOfLayer } from './w-layers.ts'

const addScaled = kernel('addScaled')
const placeSamples = kernel('placeSamples')

/** One Taylor term of a facet. A plain image has one term, with no gain. */
export interface TermWithW {
  /** Numbered by the facet's pixels. */
  readonly model: Components
  /** The facet's pixels, to which the image of the whole model is added. */
  readonly pixels: Float32Array
  readonly gainAt?: SpectralGain
}

/** Every batch needs its own transforms. With a sample for each pixel, they cost no more than its gridding. */
const batchSamples = ({ box }: Facet): number => Math.max(PART_SAMPLES, box.width * box.height)

const modelLayout = ({ geometry }: Facet, { u, v }: Extent, box: PixelWindow) =>
  layOutGrid(box, [1.000001 * u * geometry.cellX, 1.000001 * v * geometry.cellY])

/** The bytes for a batch's values, and those for degridding a model that fills the facet, which are freed before gridding. */
export function majorCycleMemory(
  facet: Facet,
  extent: Extent,
  samples: number,
): { values: number; degridding: number } {
  const layout = modelLayout(facet, extent, facet.box)
  return {
    values: 8 * Math.min(samples, batchSamples(facet)),
    degridding: gridBytes(layout) + 32 * layout.groups * facet.box.height,
  }
}

/** Adds one layer of a model, which lies in `box` and at `depth`, to the values of some samples. */
function addLayer(
  values: Float32Array,
  samples: SamplesWithW,
  { geometry, box: whole }: Facet,
  { degrid, box, depth, gainAt }: { degrid: Degridder; box: PixelWindow; depth: number; gainAt?: SpectralGain },
): void {
  const { uv, w } = samples
  const [own, tap] = [zeroed(floats(values.length)), new TapTable(1)]
  const places = doubles(2 * samples.segments.reduce((max, { count }) => Math.max(max, count), 0))
  forEachSegment(samples, ({ count, frequency }, uvAddress, weights, first) => {
    placeSamples(places, uvAddress, weights, count, -geometry.cellX, geometry.cellY)
    tap.set(0, frequency, 0, gainAt?.(frequency) ?? 1)
    degrid([own.byteOffset + 8 * first, 8, places.byteOffset, count, tap.address, 1])
  })
  const east = ((whole.width >> 1) - box.firstX - (box.width >> 1)) * geometry.cellX
  const north = (box.firstY + (box.height >> 1) - (whole.height >> 1)) * geometry.cellY
  const delays = doubles(w.length)
  for (let row = 0; row < w.length; row++) {
    delays[row] = (uv[2 * row] < 0 ? -1 : 1) * (uv[2 * row] * east + uv[2 * row + 1] * north) + w[row] * depth
  }
  turnSamples(samples, own, delays, 1)
  addScaled(values, own, 1, values.length)
}

/** Adds a model's visibilities to `values`, which has an array for each part. */
export function addModelWithW(
  values: readonly Float32Array[],
  { facet, extent, epsilon, parts }: SamplingWithW,
  model: Components,
  gainAt?: SpectralGain,
): void {
  if (model.pixels.length === 0) return
  const box = boxOf(model, facet.box.width)
  const points = pointsIn(model, facet.box.width, box)
  const inFacet = depthIn(facet)
  const depthAt = (x: number, y: number): number => inFacet(box.firstX + x, box.firstY + y)
  // A compact model spans few depths, and so needs fewer layers than its image.
  let [low, high] = [0, -1]
  for (const pixel of points.pixels) {
    const depth = depthAt(pixel % box.width, Math.floor(pixel / box.width))
    low = Math.min(low, depth)
    high = Math.max(high, depth)
  }
  const layers = layersFor([low, Math.max(low, high)], maxWOf(facet, extent), epsilon)
  const layout = modelLayout(facet, extent, box)
  const total = parts.reduce((sum, { count }) => sum + count, 0)
  const isSummed = isSumQuicker(points.pixels.length, total, 0, layout)
  for (let layer = 0; layer < layers.count; layer++) {
    scoped(() => {
      const shareAt = shareOfLayer(layers, layer)
      const own = weighPoints(points, box.width, (x, y) => shareAt(depthAt(x, y)))
      const degrid = isSummed ? sumDegridder(own, box) : gridDegridder(transformModel(own, box, layout), layout)
      const placed = { degrid, box, depth: depthOfLayer(layers, layer), gainAt }
      for (const [index, part] of parts.entries()) scoped(() => addLayer(values[index], part.read(), facet, placed))
    })
  }
}

/** Adds to each term's pixels `scale` times the image that the samples would make of the terms' models. */
export function addModelImageWithW(terms: readonly TermWithW[], sampling: SamplingWithW, scale: number): void {
  if (terms.every(({ model }) => model.pixels.length === 0)) return
  const counts = sampling.parts.map(({ count }) => count)
  for (const { first, end } of spansOf(counts, batchSamples(sampling.facet))) {
    scoped(() => {
      const batch = { ...sampling, parts: sampling.parts.slice(first, end) }
      const values = batch.parts.map(({ count }) => zeroed(floats(2 * count)))
      for (const { model, gainAt } of terms) addModelWithW(values, batch, model, gainAt)
      for (const { pixels, gainAt } of terms) addImageWithW(pixels, batch, (_, part) => values[part], scale, gainAt)
    })
  }
}
