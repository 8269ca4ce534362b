// A major cycle with the w term. The PSF then changes across the image, so no convolution gives a model's image.
// The model is degridded at the samples and gridded again, which needs where they lie but not their values.
import type { Geometry } from '../../image/header.ts'
import { doubles, filled, floats, type Held, hold, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { largest, sum } from '../../lists.ts'
import type { Components } from '../clean/components.ts'
import { wholeBox } from '../mosaic/layout.ts'
import { imageBytes, type PlaneSize } from '../planes/memory.ts'
import { type TaylorPower, termFactor } from '../planes/taylor-weights.ts'
import {
  type Degridder,
  type GridLayout,
  gridBytes,
  gridDegridder,
  isSumQuicker,
  layOutGrid,
  sumDegridder,
  TapTable,
  transformModel,
} from '../predict/degridder.ts'
import { boxOf, pointsIn, weighPoints } from '../predict/points.ts'
import { depthIn, type Facet, foldedW, maxWOf } from './facet.ts'
import { gridderMemory, type PixelWindow, wholeImage } from './gridder.ts'
import { type Extent, forEachSegment, type WeightedPart } from './samples.ts'
import { addImageWithW, turnSamples, wGriddingMemory } from './w-gridder.ts'
import { depthOfLayer, layersFor, shareOfLayer } from './w-layers.ts'

const addScaled = kernel('addScaled')
const placeSamples = kernel('placeSamples')

/** Points that are numbered by a facet's pixels, and their Taylor term if it is not the first. */
export interface ModelTerm {
  readonly points: Components
  readonly term?: TaylorPower
}

/** A weight and a complex value for each sample, and u, v and w for each row. */
const partBytes = (samples: number, rows: number): number => 12 * samples + 24 * rows

/**
 * The samples are held a batch at a time, and every batch needs its own transforms. So a batch grows with the image,
 * which keeps their cost near that of its gridding. The least is enough for any one part.
 */
const batchBytes = ({ width, height }: PixelWindow): number => Math.max(80e6, 8 * width * height)

const modelLayout = ({ cellX, cellY }: Geometry, { u, v }: Extent, box: PixelWindow): GridLayout =>
  layOutGrid(box, [1.000001 * u * cellX, 1.000001 * v * cellY])

/** Beyond a convolution's needs: a batch, the larger of the two transforms, and copies of a model that fills the image. */
export function wCycleMemory(size: PlaneSize): number {
  const { geometry, extent, epsilon, samples } = size
  const box = wholeBox(geometry)
  const layout = modelLayout(geometry, extent, box)
  const degridding = gridBytes(layout) + 32 * layout.groups * geometry.ny
  const gridding = gridderMemory(geometry, wholeImage(geometry), extent, epsilon, true)
  const batch = Math.min(size.isMosaic ? Infinity : partBytes(samples, samples), batchBytes(box))
  return wGriddingMemory(size) + batch + Math.max(degridding, gridding) + imageBytes(geometry)
}

/** One layer of a model, which lies in a box of the facet and at a depth. */
interface ModelAtDepth {
  readonly degrid: Degridder
  readonly box: PixelWindow
  readonly depth: number
  readonly term?: TaylorPower
}

function addLayer(facet: Facet, part: WeightedPart, { degrid, box, depth, term }: ModelAtDepth): void {
  const [{ cellX, cellY }, { uv }] = [facet.samples.geometry, part]
  const [own, tap] = [zeroed(floats(2 * part.weights.length)), new TapTable(1)]
  const places = doubles(2 * largest(part.segments.map(({ count }) => count)))
  forEachSegment(part, ({ count, frequency }, uvAddress, weights, first) => {
    placeSamples(places, uvAddress, weights, count, -cellX, cellY)
    tap.set(0, frequency, 0, term ? termFactor(frequency, term) : 1)
    degrid([own.byteOffset + 8 * first, 8, places.byteOffset, count, tap.address, 1])
  })
  const east = ((facet.box.width >> 1) - box.firstX - (box.width >> 1)) * cellX
  const north = (box.firstY + (box.height >> 1) - (facet.box.height >> 1)) * cellY
  const delays = foldedW(facet, part)
  for (let row = 0; row < delays.length; row++) {
    delays[row] = delays[row] * depth + (uv[2 * row] < 0 ? -1 : 1) * (uv[2 * row] * east + uv[2 * row + 1] * north)
  }
  turnSamples(part, own, delays, 1)
  addScaled(part.values as Float32Array, own, 1, own.length)
}

/** Adds a model's visibilities to the values of a facet's samples, which must all be in memory. */
export function addModelWithW(facet: Facet, { points: all, term }: ModelTerm): void {
  if (all.pixels.length === 0) return
  const { geometry, extent, epsilon, count } = facet.samples
  const box = boxOf(all, facet.box.width)
  const points = pointsIn(all, facet.box.width, box)
  const inFacet = depthIn(facet.box, geometry)
  const depthAt = (x: number, y: number): number => inFacet(box.firstX + x, box.firstY + y)
  // A compact model spans few depths, and so needs fewer layers than its image.
  let [low, high] = [0, -1]
  for (const pixel of points.pixels) {
    const depth = depthAt(pixel % box.width, Math.floor(pixel / box.width))
    low = Math.min(low, depth)
    high = Math.max(high, depth)
  }
  const layers = layersFor([low, Math.max(low, high)], maxWOf(facet), epsilon)
  const layout = modelLayout(geometry, extent, box)
  const isSummed = isSumQuicker(points.pixels.length, count, 0, layout)
  for (let layer = 0; layer < layers.count; layer++) {
    scoped(() => {
      const shareAt = shareOfLayer(layers, layer)
      const own = weighPoints(points, box.width, (x, y) => shareAt(depthAt(x, y)))
      const degrid = isSummed ? sumDegridder(own, box) : gridDegridder(transformModel(own, box, layout), layout)
      const model = { degrid, box, depth: depthOfLayer(layers, layer), term }
      facet.samples.forEachPart((part) => scoped(() => addLayer(facet, part, model)))
    })
  }
}

const copyWithZeros = ({ uv, w, weights, ...rest }: WeightedPart): WeightedPart => ({
  ...rest,
  uv: filled(doubles, uv),
  w: w && filled(doubles, w),
  weights: filled(floats, weights),
  values: zeroed(floats(2 * weights.length)),
})

/** Offers a facet with some of its samples at a time. They are in memory, with values of zero. */
export function forEachBatch({ box, samples }: Facet, maxBytes: number, visit: (batch: Facet) => void): void {
  const held: Held<WeightedPart>[] = []
  let bytes = 0
  const release = (): void => {
    for (const part of held.splice(0)) part.release()
    bytes = 0
  }
  const flush = (): void => {
    const parts = held.map(({ value }) => value)
    const count = sum(parts.map(({ weights }) => weights.length))
    if (count > 0) visit({ box, samples: { ...samples, count, forEachPart: (each) => parts.forEach(each) } })
    release()
  }
  try {
    samples.forEachPart((part) => {
      const own = partBytes(part.weights.length, part.uv.length / 2)
      if (bytes + own > maxBytes) flush()
      held.push(hold(() => copyWithZeros(part)))
      bytes += own
    })
    flush()
  } finally {
    release()
  }
}

/** Adds to a facet's pixels `scale` times the image that its samples would make of a model, in one Taylor term. */
export function addModelImageWithW(
  pixels: Float32Array,
  facet: Facet,
  model: readonly ModelTerm[],
  scale: number,
  term?: TaylorPower,
): void {
  if (model.every(({ points }) => points.pixels.length === 0)) return
  forEachBatch(facet, batchBytes(facet.box), (batch) => {
    for (const modelTerm of model) addModelWithW(batch, modelTerm)
    addImageWithW(pixels, batch, { scale, term })
  })
}
