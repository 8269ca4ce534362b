// Small operations on the pixels of whole planes.

import type { SymmetricKernel } from '../imaging/fourier/convolve.ts'
import { copyInto, filled, floats, integers, scoped, zeroed } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'
import type { Geometry } from './header.ts'

const addWeightedPlanes = kernel('addWeightedPlanes')

/** The item for a channel, from a list that has one for each channel or else one for all. */
export const inChannel = <Item>(items: readonly Item[], channel: number): Item => items[items.length > 1 ? channel : 0]

/** `pixels` is in the kernels' memory. */
export function fillPlane(pixels: Float32Array, value: number): Float32Array {
  kernel('fillFloats')(pixels, value, pixels.length)
  if (Number.isNaN(value)) kernel('copyBlanks')(pixels, pixels, pixels.length)
  return pixels
}

/** Copies into `into` the part of a larger plane that starts at the pixel (x, y) and is `nx` wide. */
export function copyPart(
  whole: Float32Array,
  from: Geometry,
  x: number,
  y: number,
  into: Float32Array,
  nx: number,
): void {
  kernel('copyPatch')(into, nx, whole.subarray(y * from.nx + x), from.nx, nx, into.length / nx)
}

/** A copy in the kernels' memory, in which every NaN has the bits of a blank, so that equal planes have equal hashes. */
export function withCanonicalBlanks(values: Float32Array): Float32Array {
  const pixels = filled(floats, values)
  kernel('copyBlanks')(pixels, pixels, pixels.length)
  return pixels
}

/** An image of a PSF, centred on the pixel (floor(nx / 2), floor(ny / 2)). `read` gives a kernel that reaches its edges. */
export function unfoldPsf({ nx, ny }: Geometry, read: () => SymmetricKernel): Float32Array {
  const whole = floats(nx * ny)
  scoped(() => {
    const { halfX, pixels } = read()
    for (let y = 0; y < ny; y++) {
      const [row, centre] = [whole.subarray(y * nx, (y + 1) * nx), Math.abs(y - (ny >> 1)) * (2 * halfX + 1) + halfX]
      if (y >= ny >> 1) copyInto(row, pixels.subarray(centre - (nx >> 1), centre - (nx >> 1) + nx))
      else for (let x = 0; x < nx; x++) row[x] = pixels[centre + (nx >> 1) - x]
    }
  })
  return whole
}

/** Planes, each with its weight. `Source` is whatever the caller reads a plane from. */
export type WeightedPlanes<Source> = readonly { readonly plane: Source; readonly weight: number }[]

/** Pixels that stay in the processor's cache from one sum to the next. */
const BLOCK = 4096

/** The planes that have a weight, as `addWeightedPlanes` takes them. */
function termsOf(planes: readonly Float32Array[], weights: readonly (number | undefined)[]): Int32Array {
  const used = [...planes.keys()].filter((at) => weights[at] !== undefined)
  const terms = integers(2 * used.length)
  const asFloats = new Float32Array(terms.buffer, terms.byteOffset, terms.length)
  for (const [term, at] of used.entries())
    [terms[2 * term], asFloats[2 * term + 1]] = [planes[at].byteOffset, weights[at] as number]
  return terms
}

/**
 * `count` weighted sums of the same planes, each blank wherever a plane that has a weight in it is.
 * @param held How many of the planes that `read` gives may be in use at once.
 */
export function sumsOfPlanes<Source>(
  count: number,
  terms: readonly { readonly plane: Source; readonly weights: readonly (number | undefined)[] }[],
  { nx, ny }: Geometry,
  read: (plane: Source) => Float32Array,
  held = 1,
): Float32Array[] {
  const sums = Array.from({ length: count }, () => zeroed(floats(nx * ny)))
  for (let first = 0; first < terms.length; first += held) {
    scoped(() => {
      const group = terms.slice(first, first + held)
      const planes = group.map(({ plane }) => read(plane))
      const lists = sums.map((_, at) =>
        termsOf(
          planes,
          group.map(({ weights }) => weights[at]),
        ),
      )
      for (let start = 0; start < nx * ny; start += BLOCK) {
        const end = Math.min(start + BLOCK, nx * ny)
        for (const [at, list] of lists.entries()) addWeightedPlanes(sums[at], start, end, list, list.length / 2)
      }
    })
  }
  return sums
}

/** A weighted sum of planes, which is blank wherever any of them is. */
export function sumOfPlanes<Source>(
  terms: WeightedPlanes<Source>,
  geometry: Geometry,
  read: (plane: Source) => Float32Array,
  held = 1,
): Float32Array {
  const alone = terms.map(({ plane, weight }) => ({ plane, weights: [weight] }))
  return sumsOfPlanes(1, alone, geometry, read, held)[0]
}
