// Images from samples with the w term: I(l, m) = sum of weight * Re(V exp(-2 pi i (ul + vm + wd))).
// Each of the layers that `w-layers.ts` describes is gridded as a flat image, and added in with its share of each pixel.
// The images that are returned belong to the caller's scope.
import { filled, floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { RowFilter } from '../fourier/half-spectrum.ts'
import { aboutMiddle } from '../mosaic/patch.ts'
import { gridderFor, requireFinitePixels } from '../planes/grid.ts'
import type { PlaneSize } from '../planes/memory.ts'
import { type TaylorPower, withTermWeights } from '../planes/taylor-weights.ts'
import { PART_SAMPLES } from '../regrid/layout.ts'
import { depthsOf, type Facet, foldedW, maxWOf, middleOf, wholeFacet } from './facet.ts'
import type { PlaneSamples, Samples, WeightedPart } from './samples.ts'
import { depthOfLayer, halfPhase, type Layers, layersFor, shareOfLayer } from './w-layers.ts'

const turnPhases = kernel('turnPhases')
const weighByDepth = kernel('weighByDepth')

/** Between the entries of a table of shares, the phase changes by at most a radian over this. The error is then 2e-6. */
const ENTRIES_PER_RADIAN = 256

/** Beyond flat gridding: two more complex values for each sample of a part, and three doubles for each of its rows. */
export const wGriddingMemory = ({ samples, partRows = 0 }: PlaneSize): number =>
  16 * Math.min(samples, PART_SAMPLES) + 24 * partRows

export const layersOf = (facet: Facet): Layers =>
  layersFor(depthsOf(facet.box, facet.samples.geometry), maxWOf(facet), facet.samples.epsilon)

/** Multiplies each sample's value by exp(2 pi i x factor x its frequency x its row's delay). */
export function turnSamples({ segments }: Samples, values: Float32Array, delays: Float64Array, factor: number): void {
  let sample = 0
  for (const { firstRow, count, frequency } of segments) {
    turnPhases(values.byteOffset + 8 * sample, delays.byteOffset + 8 * firstRow, count, factor * frequency)
    sample += count
  }
}

/** Multiplies a facet's rows by one layer's share of each pixel. */
function shareFilter(facet: Facet, layers: Layers, layer: number): RowFilter {
  if (layers.count === 1) return () => undefined
  const [{ box }, { geometry }, [low, high]] = [facet, facet.samples, layers.depths]
  const last = Math.ceil(2 * ENTRIES_PER_RADIAN * halfPhase(layers.depths, maxWOf(facet)))
  const shareAt = shareOfLayer(layers, layer)
  const table = zeroed(floats(2 * last + 2))
  for (let entry = 0; entry <= last; entry++) table[2 * entry] = shareAt(low + ((high - low) * entry) / last)
  for (let entry = 0; entry < last; entry++) table[2 * entry + 1] = table[2 * entry + 2] - table[2 * entry]
  // With (l, m, n) at the middle, a pixel at (l', m', n') has the depth n' + (l l' + m m' - 1) / n.
  const [l, m, n] = middleOf(box, geometry)
  const scale = last / (high - low)
  const place = [scale, (scale * l) / n, (scale * m) / n, -scale * (1 / n + low)] as const
  const alongX = [l + (box.width >> 1) * geometry.cellX, -geometry.cellX] as const
  return (rows, rowBytes, firstRow, count) => {
    const alongY = [m + (firstRow - (box.height >> 1)) * geometry.cellY, geometry.cellY] as const
    weighByDepth(rows, rowBytes, count, ...alongX, ...alongY, ...place, table, last)
  }
}

export interface ImageOptions {
  readonly scale: number
  /** Absent for the first Taylor term. */
  readonly term?: TaylorPower
  /** By default, each part's own values. */
  readonly valuesOf?: (part: WeightedPart) => Float32Array | undefined
  /** The depth that the values are moved to before they are imaged. By default 0, which leaves them as they are. */
  readonly depth?: number
}

/** Adds the image of some values to a facet's pixels. Each part is read once for each layer. */
export function addImageWithW(pixels: Float32Array, facet: Facet, options: ImageOptions): Float32Array {
  const { scale, term, valuesOf = (part) => part.values, depth = 0 } = options
  const layers = layersOf(facet)
  for (let layer = 0; layer < layers.count; layer++) {
    scoped(() => {
      const gridder = gridderFor(facet.samples, aboutMiddle(facet.box), true)
      facet.samples.forEachPart((part) =>
        scoped(() => {
          const values = filled(floats, valuesOf(part) as Float32Array)
          turnSamples(part, values, foldedW(facet, part), depth - depthOfLayer(layers, layer))
          gridder.add(term ? withTermWeights(part, term) : part, values)
        }),
      )
      gridder.finish(scale, pixels, shareFilter(facet, layers, layer))
    })
  }
  return pixels
}

export const imageWithW = (facet: Facet, options: ImageOptions): Float32Array =>
  addImageWithW(zeroed(floats(facet.box.width * facet.box.height)), facet, options)

/** The dirty image, or that of a Taylor term after the first. `weight` is the sum of the imaging weights. */
export const dirtyWithW = (samples: PlaneSamples, weight: number, term?: TaylorPower): Float32Array =>
  requireFinitePixels(imageWithW(wholeFacet(samples), { scale: 1 / weight, term }))

function unitValues({ weights }: Samples): Float32Array {
  const values = zeroed(floats(2 * weights.length))
  for (let at = 0; at < values.length; at += 2) values[at] = 1
  return values
}

/** The image of a point of 1 Jy at the centre, or of its Taylor term. With the w term, it is not symmetric. */
export function psfWithW(samples: PlaneSamples, weight: number, term?: TaylorPower): Float32Array {
  const { nx, ny } = samples.geometry
  const pixels = imageWithW(wholeFacet(samples), { scale: 1 / weight, term, valuesOf: unitValues })
  // The centre is 1 but for the error of gridding.
  if (!term) pixels[(ny >> 1) * nx + (nx >> 1)] = 1
  return pixels
}
