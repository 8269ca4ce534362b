// How the noise of a plane is correlated between its pixels.
//
// An interferometer's noise is correlated as its dirty beam is: with wings, and with a wide negative bowl where short
// baselines are missing. So the noise in an aperture is far from what the clean beam gives. The correlation at each
// offset is measured as the mean product of all the pairs of free pixels that lie so far apart. Few pairs are
// independent at the largest offsets, so it is tapered there by Parzen's window (Blackman and Tukey 1958), whose
// length grows with the area that was measured.

import { blankOutside, type MaskRuns, maskArea, paintRuns } from '../../imaging/clean/mask.ts'
import {
  addConvolution,
  gainScales,
  newSymmetricKernel,
  newTransfer,
  type SymmetricKernel,
  type Transfer,
} from '../../imaging/fourier/convolve.ts'
import { columnLoad, fromImage } from '../../imaging/fourier/half-spectrum.ts'
import { divided } from '../../kernels/divide.ts'
import { floats, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { grouped, sum } from '../../lists.ts'
import { isNearBeam } from '../common-beam.ts'
import type { Beam, Geometry } from '../header.ts'
import { spreadAmong } from './cube-noise.ts'
import type { FreePixels } from './free-pixels.ts'
import { quantile } from './quantile.ts'

const halfSpectrumToTransfer = divided('halfSpectrumToTransfer')

/** The correlation is measured in the middle of a larger plane, and is zero at larger offsets. */
const MAX_SIDE = 2048
/** The pixels and the planes that are searched for one cube, at most. */
const [MAX_PIXELS, MAX_PLANES] = [16 * 1024 * 1024, 64]
/** Planes whose beams differ by less than this share have one correlation. */
const SAME_BEAM = 0.04
const MAX_GROUPS = 16
/** With fewer beams that are free of emission, the beam's own shape is the better guess. */
const MIN_BEAMS = 40
/** Planes in which emission covers this much more than in the cleaner third are left out. */
const MAX_EXTRA_EMISSION = 0.01
/** The products at an offset are divided by at least this share of the most pairs that any offset has. */
const MIN_PAIRS = 0.05

/** The part of a plane in which the correlation is measured. It starts at the pixel (x, y). */
export function measuredPart(whole: Geometry): { geometry: Geometry; x: number; y: number } {
  const [nx, ny] = [Math.min(whole.nx, MAX_SIDE), Math.min(whole.ny, MAX_SIDE)]
  return { geometry: { ...whole, nx, ny }, x: (whole.nx - nx) >> 1, y: (whole.ny - ny) >> 1 }
}

/** The planes of a cube, in groups whose beams are alike. */
export function beamGroups(beams: readonly (Beam | null)[], share: number = SAME_BEAM): number[][] {
  const firsts: Beam[] = []
  const groupOf = (plane: number): number => {
    const beam = beams[plane]
    if (!beam) return -1
    const found = firsts.findLastIndex((first) => isNearBeam(first, beam, share))
    return found >= 0 ? found : firsts.push(beam) - 1
  }
  const groups = grouped([...beams.keys()], groupOf)
  return groups.length > MAX_GROUPS ? beamGroups(beams, 2 * share) : groups
}

/** Those of a group's planes that are searched. `share` is the part of the cube's planes that the group holds. */
export const searchedPlanes = (planes: readonly number[], { nx, ny }: Geometry, share: number): number[] =>
  spreadAmong(planes, Math.min(MAX_PLANES, Math.ceil((Math.max(share, 0.25) * MAX_PIXELS) / (nx * ny))))

/** The planes with the least emission, or none if they hold too little noise. */
export function cleanest<Found extends { readonly emission: number; readonly area: number }>(
  planes: readonly Found[],
  beamPixels: number,
): Found[] {
  const emissions = planes.map(({ emission }) => emission)
  const kept = planes.filter(({ emission }) => emission <= quantile(emissions, 1 / 3) + MAX_EXTRA_EMISSION)
  return sum(kept.map(({ area }) => area)) >= MIN_BEAMS * beamPixels ? kept : []
}

/** The bytes that `measureCorrelation` needs, beside those for reading a plane. */
export const correlationMemory = ({ nx, ny }: Geometry): number => 48 * nx * ny

function addPower(pixels: Float32Array, transfer: Transfer): void {
  scoped(() => {
    const { nx, ny, planX, planY, gains } = transfer
    const { cells, groups } = fromImage({ pixels }, nx, ny, 0, planX)
    halfSpectrumToTransfer(columnLoad(planY, groups), planY.words, cells, groups, ny, gainScales(transfer), gains, 1)
  })
}

/** The sum over some images of the products of their pixels, at each offset and to within a factor. */
function productsOf<Source>(
  sources: readonly Source[],
  { nx, ny }: Geometry,
  read: (source: Source) => Float32Array,
): SymmetricKernel {
  const products = newSymmetricKernel(nx - 1, ny - 1)
  scoped(() => {
    const transfer = newTransfer(nx, ny, nx - 1, ny - 1)
    zeroed(transfer.gains)
    for (const source of sources) scoped(() => addPower(read(source), transfer))
    const point = { first: 0, end: 1, fill: (_: number, row: Float32Array) => void row.fill(1, nx - 1, nx) }
    addConvolution(point, { ...transfer, nx: 2 * nx - 1 }, 1, zeroed(products.pixels))
  })
  return products
}

function parzen(share: number): number {
  const rest = Math.max(0, 1 - share)
  return share < 0.5 ? 1 - 6 * share * share * rest : 2 * rest * rest * rest
}

export interface NoisePlane extends Omit<FreePixels, 'emission'> {
  /** Its pixels, with even noise, in the kernels' memory. */
  read(): Float32Array
}

function standardized({ runs, offset, sigma, read }: NoisePlane): Float32Array {
  const pixels = blankOutside(read(), runs)
  if (offset !== 0) for (let at = 0; at < pixels.length; at++) pixels[at] -= offset
  kernel('zeroBlanks')(pixels, pixels.length)
  kernel('scaleFloats')(pixels, 1 / sigma, pixels.length)
  return pixels
}

/** The correlation at every offset within a plane, in the kernels' memory. */
export function measureCorrelation(planes: readonly NoisePlane[], geometry: Geometry): SymmetricKernel {
  const { nx, ny } = geometry
  const correlation = productsOf(planes, geometry, standardized)
  scoped(() => {
    // Planes that have the same free pixels have the same pairs.
    const alike = grouped(planes, ({ runs }) => runs.join())
    const weighted = (runs: MaskRuns, count: number): Float32Array => {
      const ones = paintRuns(runs, zeroed(floats(nx * ny)))
      kernel('scaleFloats')(ones, Math.sqrt(count), ones.length)
      return ones
    }
    const { pixels: pairs } = productsOf(alike, geometry, (group) => weighted(group[0].runs, group.length))
    const { pixels } = correlation
    const [least, scale] = [MIN_PAIRS * pairs[nx - 1], pairs[nx - 1] / pixels[nx - 1]]
    const length = Math.sqrt(sum(planes.map(({ runs }) => maskArea(runs))) / (nx * ny))
    const across = Float64Array.from({ length: 2 * nx - 1 }, (_, x) => parzen(Math.abs(x - nx + 1) / (length * nx)))
    for (let y = 0, at = 0; y < ny; y++) {
      const up = scale * parzen(y / (length * ny))
      for (let x = 0; x < across.length; x++, at++) pixels[at] *= (up * across[x]) / Math.max(pairs[at], least)
    }
  })
  return correlation
}
