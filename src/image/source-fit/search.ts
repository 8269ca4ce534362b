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

interface Blocks {
  readonly sums: Float32Array
  readonly nx: number
  readonly ny: number
}

/** The sums of 2 by 2 blocks. An odd row or column is left as a half block. */
function halved({ sums, nx, ny }: Blocks): Blocks {
  const width = (nx + 1) >> 1
  const into = new Float32Array(width * ((ny + 1) >> 1))
  for (let y = 0; y < ny; y++) {
    for (let x = 0, from = y * nx, to = (y >> 1) * width; x < nx; x++) into[to + (x >> 1)] += sums[from + x]
  }
  return { sums: into, nx: width, ny: (ny + 1) >> 1 }
}

/** The noise of the sum of a square of unit noise, near enough for a beam of this many pixels. */
const noiseOfSum = (count: number, beamPixels: number): number =>
  count / Math.sqrt(1 + (0.6 * (count - 1)) / beamPixels)

/**
 * The highest and the lowest candidate. `values` are in units of their noise, and 0 where they are blank. Squares overlap
 * by half their side.
 */
export function findCandidates(
  values: Float32Array,
  { nx, ny }: { readonly nx: number; readonly ny: number },
  beamPixels: number,
): [highest: Candidate, lowest: Candidate] {
  let highest: Candidate = { x: 0, y: 0, side: 1, significance: 0 }
  let lowest = highest
  const search = ({ sums, nx: width, ny: height }: Blocks, step: number, across: 1 | 2): void => {
    const side = step * across
    const noise = noiseOfSum(side * side, beamPixels)
    const [right, up] = across === 2 ? [1, width] : [0, 0]
    const scale = (across * across) / 4 / noise
    let high = highest.significance
    let low = lowest.significance
    for (let y = 0; y + across <= height; y++) {
      for (let x = 0, at = y * width; x + across <= width; x++, at++) {
        const significance = scale * (sums[at] + sums[at + right] + sums[at + up] + sums[at + up + right])
        if (significance <= high && significance >= low) continue
        const found = { x: x * step + (side - 1) / 2, y: y * step + (side - 1) / 2, side, significance }
        if (significance > high) [highest, high] = [found, significance]
        else [lowest, low] = [found, significance]
      }
    }
  }
  let blocks: Blocks = { sums: values, nx, ny }
  search(blocks, 1, 1)
  for (let step = 1; 2 * step <= Math.min(nx, ny); step *= 2, blocks = halved(blocks)) {
    // A square that is well within the beam shows no more than a pixel does.
    if (8 * step * step > beamPixels) search(blocks, step, 2)
  }
  return [highest, lowest]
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
