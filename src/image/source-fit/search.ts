// Where a plane most clearly holds a source: the square of 1, 2, 4 or more pixels whose sum stands highest above its noise.
import { log } from '../../kernels/math.ts'

export interface Candidate {
  /** The square's middle and side, in pixels. */
  readonly x: number
  readonly y: number
  readonly side: number
  /** Its mean over the noise of that mean, with the sign of the source. */
  readonly significance: number
}

/** Sums over squares of `step` pixels. */
interface Blocks {
  readonly sums: Float32Array
  readonly nx: number
  readonly ny: number
  readonly step: number
}

/** In units of their noise, and 0 where they are blank. */
function inSigmas(pixels: Float32Array, sigmas: Float32Array): Float32Array {
  const values = new Float32Array(pixels.length)
  for (let at = 0; at < values.length; at++) {
    const value = pixels[at] / sigmas[at]
    values[at] = Math.abs(value) < Infinity ? value : 0
  }
  return values
}

/** The sums of 2 by 2 blocks. An odd row or column is left as a half block. */
function halved({ sums, nx, ny, step }: Blocks): Blocks {
  const width = (nx + 1) >> 1
  const into = new Float32Array(width * ((ny + 1) >> 1))
  for (let y = 0; y < ny; y++) addPairs(sums, y * nx, nx, into, (y >> 1) * width)
  return { sums: into, nx: width, ny: (ny + 1) >> 1, step: 2 * step }
}

function addPairs(sums: Float32Array, from: number, count: number, into: Float32Array, to: number): void {
  for (let x = 0; x < count >> 1; x++) into[to + x] += sums[from + 2 * x] + sums[from + 2 * x + 1]
  if (count & 1) into[to + (count >> 1)] += sums[from + count - 1]
}

/** The noise of the sum of a square of unit noise, near enough for a beam of this many pixels. */
const noiseOfSum = (count: number, beamPixels: number): number =>
  count / Math.sqrt(1 + (0.6 * (count - 1)) / beamPixels)

/** The highest and the lowest of the squares that are one block, or two, across. */
function extremeSquares({ sums, nx, ny, step }: Blocks, across: 1 | 2, beamPixels: number): Candidate[] {
  const right = across - 1
  const up = right * nx
  const sumAt = (at: number): number => sums[at] + sums[at + right] + sums[at + up] + sums[at + up + right]
  let [high, low] = [-Infinity, Infinity]
  const places = [0, 0]
  for (let y = 0; y + across <= ny; y++) {
    for (let at = y * nx, end = at + nx - right; at < end; at++) {
      const sum = across === 1 ? sums[at] : sumAt(at)
      if (sum > high) {
        high = sum
        places[0] = at
      }
      if (sum < low) {
        low = sum
        places[1] = at
      }
    }
  }
  const side = step * across
  return [high, low].map((sum, end) => ({
    x: (places[end] % nx) * step + (side - 1) / 2,
    y: Math.floor(places[end] / nx) * step + (side - 1) / 2,
    side,
    significance: sum / noiseOfSum(side * side, beamPixels),
  }))
}

/** The highest and the lowest candidate. Squares overlap by half their side. Without `sigmas`, the noise counts as 1. */
export function findCandidates(
  pixels: Float32Array,
  sigmas: Float32Array | undefined,
  { nx, ny }: { readonly nx: number; readonly ny: number },
  beamPixels: number,
): [highest: Candidate, lowest: Candidate] {
  let blocks: Blocks = { sums: inSigmas(pixels, sigmas ?? new Float32Array(pixels.length).fill(1)), nx, ny, step: 1 }
  const found = extremeSquares(blocks, 1, beamPixels)
  for (; 2 * blocks.step <= Math.min(nx, ny); blocks = halved(blocks)) {
    // A square that is well within the beam shows no more than a pixel does.
    if (8 * blocks.step * blocks.step > beamPixels) found.push(...extremeSquares(blocks, 2, beamPixels))
  }
  found.sort((a, b) => b.significance - a.significance)
  return [found[0], found[found.length - 1]]
}

/**
 * The level in sigma that noise exceeds somewhere among this many beams, with the given chance. The expected number of
 * peaks above t in a smooth Gaussian field (Adler 1981) is 0.4 t exp(-t² / 2) for each beam.
 */
export function blindThreshold(beams: number, chance: number): number {
  let level = 4
  for (let round = 0; round < 5; round++) level = Math.sqrt(2 * log((0.4 * Math.max(beams, 1) * level) / chance))
  return level
}
