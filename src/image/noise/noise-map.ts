// How the noise varies across an image whose history is not known, as it does after primary-beam correction.
//
// 1. Take a few images of the noise from its planes.
// 2. Blank their sources, and measure the noise in tiles.
// 3. Fit a smooth surface to its logarithm, no more flexible than cross-validation calls for.
// 4. Cut off the surface's hills, which are emission.
// 5. Divide by it and go back to 2, since sources now show better. If little variation is left, the noise is even.

import { floats, scoped } from '../../kernels/heap.ts'
import { exp, log, square } from '../../kernels/math.ts'
import { sum } from '../../lists.ts'
import type { Geometry } from '../header.ts'
import { noiseOf } from '../noise.ts'
import { markSources } from './emission.ts'
import { withoutHills } from './hills.ts'
import { noiseImages } from './noise-images.ts'
import { quantile } from './quantile.ts'
import type { SampleGrid } from './samples.ts'
import { departuresOf, type SurfacePoint, surfaceAt } from './surface.ts'

/** The surface is kept at this many nodes along each axis. */
const NODES = 33
const [MIN_TILES, MAX_TILES] = [6, 24]
/** The independent samples that a tile should hold. */
const TILE_SAMPLES = 12
const ROUNDS = 4
/** In sigma. */
const SOURCE_HEIGHT = 4.5
/** The independent samples within reach of each place, from the stiffest surface to the most flexible. */
const REACHES = [Infinity, 8000, 2000, 500, 120]
/** A tile whose sum is over this share of its sum of magnitudes holds emission. */
const MAX_ONE_SIGNED = 0.9
/** With a smaller share of tiles that hold noise, none is mapped. */
const MIN_NOISY_TILES = 0.3
/** The fall in cross-validated chi squared that shows a quadratic to be better than a constant. */
const MIN_IMPROVEMENT = 15
/** Noise that varies by less than this factor is taken as even. */
const MIN_CONTRAST = 1.15
/**
 * Tiles share some of their noise within this many beams, or within this many of its own lengths. That is further where
 * gain errors or missing baselines leave wide ripples.
 */
const [SHARED_BEAMS, SHARED_LENGTHS] = [1.7, 4]
/** As a share of the image. */
const MAX_GAP = 1 / 6
/** The mean product of the signs of two samples, below which they count as unrelated. */
const UNRELATED_SIGNS = 0.1

/** The logarithm of the noise at each node, to within a constant. */
type Surface = Float32Array

interface Sampled {
  readonly grid: SampleGrid
  /** Each has a robust standard deviation of 1. */
  readonly images: readonly Float32Array[]
  /** How many independent values of the noise each sample is worth. */
  readonly share: number
  /** Tiles that are nearer than this share of the image do not count in predicting each other. */
  readonly gap: number
}

/** x and y run from 0 to 1. */
function interpolate(surface: Surface, x: number, y: number): number {
  const [across, up] = [x * (NODES - 1), y * (NODES - 1)]
  const [column, row] = [Math.min(NODES - 2, Math.floor(across)), Math.min(NODES - 2, Math.floor(up))]
  const at = row * NODES + column
  const below = surface[at] + (across - column) * (surface[at + 1] - surface[at])
  const above = surface[at + NODES] + (across - column) * (surface[at + NODES + 1] - surface[at + NODES])
  return below + (up - row) * (above - below)
}

const onGrid = (surface: Surface, { nx, ny }: SampleGrid): Float32Array =>
  Float32Array.from({ length: nx * ny }, (_, at) => interpolate(surface, (at % nx) / nx, Math.floor(at / nx) / ny))

/** The distance, in samples, at which the noise no longer tends to keep its sign. No bright source sways that. */
function signLength(image: Float32Array | undefined, { nx, ny }: SampleGrid): number {
  const longest = (MAX_GAP * Math.min(nx, ny)) / SHARED_LENGTHS
  let lag = 1
  for (; image && lag < longest; lag++) {
    let [total, count] = [0, 0]
    for (let at = 0; at < (ny - lag) * nx; at++) {
      const above = Math.sign(image[at] * image[at + lag * nx]) || 0
      const beside = ((at % nx) + lag < nx && Math.sign(image[at] * image[at + lag])) || 0
      total += above + beside
      count += Math.abs(above) + Math.abs(beside)
    }
    if (!(total > UNRELATED_SIGNS * count)) break
  }
  return lag
}

/** The indices of the samples that are not blank in every image, tile by tile. */
function tilesOf({ grid: { nx, ny }, images, share }: Sampled): number[][] {
  const wanted = Math.floor(Math.sqrt((nx * ny * share * images.length) / TILE_SAMPLES))
  const across = Math.max(MIN_TILES, Math.min(MAX_TILES, wanted))
  const tiles = Array.from({ length: across * across }, (): number[] => [])
  for (let at = 0; at < nx * ny; at++) {
    if (images.every((image) => Number.isNaN(image[at]))) continue
    tiles[Math.floor((Math.floor(at / nx) * across) / ny) * across + Math.floor(((at % nx) * across) / nx)].push(at)
  }
  return tiles.filter((tile) => tile.length > 0)
}

/** The images with the surface so far divided out, and blank where they show a source. */
function evenNoise({ grid, images }: Sampled, logs: Float32Array): Float32Array[] {
  const scales = logs.map((value) => exp(-value))
  return images.map((image) =>
    scoped(() => {
      const [values, heights] = [new Float32Array(image.length), floats(image.length)]
      for (let at = 0; at < values.length; at++) values[at] = heights[at] = image[at] * scales[at]
      const { sigma = 0 } = noiseOf(heights) ?? {}
      for (let at = 0; at < values.length; at++) heights[at] = Math.abs(values[at]) / sigma
      const marks = new Uint8Array(values.length)
      markSources(heights, grid, SOURCE_HEIGHT, marks)
      for (let at = 0; at < values.length; at++) if (marks[at]) values[at] = Number.NaN
      return values
    }),
  )
}

/** `logs` is the surface so far, at each sample. The images have been divided by it. */
function measureTile(tile: number[], { grid, images, share }: Sampled, logs: Float32Array): SurfacePoint[] {
  let [magnitudes, count] = [0, 0]
  for (const image of images) {
    let [total, own, found] = [0, 0, 0]
    for (const at of tile) {
      if (Number.isNaN(image[at])) continue
      total += image[at]
      own += Math.abs(image[at])
      found++
    }
    // In less than a few beams, noise too is often of one sign.
    if (found * share > TILE_SAMPLES / 2 && Math.abs(total) > MAX_ONE_SIGNED * own) continue
    magnitudes += own
    count += found
  }
  if (count * share < TILE_SAMPLES / 4 || magnitudes === 0) return []
  const mean = (of: (at: number) => number): number => sum(tile.map(of)) / tile.length
  const [x, y] = [mean((at) => at % grid.nx) / grid.nx, mean((at) => Math.floor(at / grid.nx)) / grid.ny]
  return [{ x, y, value: mean((at) => logs[at]) + log(magnitudes / count), weight: count * share }]
}

/** Leaves out the tiles that stand well above their surroundings. */
function withoutOutliers(tiles: readonly SurfacePoint[], reach: number): SurfacePoint[] {
  const departures = departuresOf(tiles, reach)
  const limit = 3.5 * 1.4826 * quantile(departures.map(Math.abs), 0.5)
  return tiles.filter((_, at) => departures[at] <= limit)
}

const misfitOf = (tiles: readonly SurfacePoint[], reach: number, gap: number): number =>
  sum(departuresOf(tiles, reach, gap).map(square))

function isUneven(tiles: readonly SurfacePoint[], gap: number): boolean {
  const mean = sum(tiles.map(({ value, weight }) => value * weight)) / sum(tiles.map(({ weight }) => weight))
  const even = sum(tiles.map(({ value, weight }) => weight * square(value - mean)))
  return (even / misfitOf(tiles, Infinity, gap) - 1) * tiles.length > MIN_IMPROVEMENT
}

/** The reach that best predicts each tile from the others. A shorter one must do plainly better. */
function reachFor(tiles: readonly SurfacePoint[], density: number, gap: number): number {
  const reaches = REACHES.map((samples) => Math.max(0.7 / MAX_TILES, Math.sqrt(samples / density / (2 * Math.PI))))
  const misfits = reaches.map((reach) => misfitOf(tiles, reach, gap))
  const allowed = Math.min(...misfits) * (1 + 6 / tiles.length)
  return reaches[misfits.findIndex((misfit) => misfit <= allowed)]
}

function fitSurface(sampled: Sampled, tiles: readonly number[][]): Surface | undefined {
  const { grid, images, share, gap } = sampled
  let surface: Surface = new Float32Array(NODES * NODES)
  let reach = Infinity
  for (let round = 0; round < ROUNDS; round++) {
    const logs = onGrid(surface, grid)
    const even = { ...sampled, images: evenNoise(sampled, logs) }
    const all = tiles.flatMap((tile) => measureTile(tile, even, logs))
    if (all.length < Math.max(2 * MIN_TILES, MIN_NOISY_TILES * tiles.length)) return undefined
    if (round === 0 && !isUneven(withoutOutliers(all, Infinity), gap)) return undefined
    if (round % 2 === 0) reach = reachFor(all, grid.nx * grid.ny * share * images.length, gap)
    const kept = withoutOutliers(all, reach)
    const fitted = surface.map((_, at) =>
      surfaceAt(kept, (at % NODES) / (NODES - 1), Math.floor(at / NODES) / (NODES - 1), reach),
    )
    surface = cutHills(fitted, grid, tiles.flat())
  }
  return surface
}

/** Nodes with no sample beside them are beyond the rim, and stay as they are. */
function cutHills(surface: Surface, { nx, ny }: SampleGrid, valid: readonly number[]): Surface {
  const noise = new Float32Array(surface.length).fill(Number.NaN)
  for (const at of valid) {
    const node =
      Math.floor((Math.floor(at / nx) / ny) * (NODES - 1)) * NODES + Math.floor(((at % nx) / nx) * (NODES - 1))
    for (const corner of [node, node + 1, node + NODES, node + NODES + 1]) noise[corner] ||= exp(surface[corner])
  }
  return withoutHills(noise, { nx: NODES, ny: NODES }).map((value, at) => (value > 0 ? log(value) : surface[at]))
}

/**
 * The least noise over the noise at each pixel, which is like a primary beam, or undefined if the noise is even.
 * `samples` are of some planes, and are spoilt. They and the result are in the kernels' memory.
 */
export function measureLevels(
  samples: readonly Float32Array[],
  grid: SampleGrid,
  { nx, ny }: Geometry,
  beamPixels: number,
): Float32Array | undefined {
  const images = noiseImages(samples, grid, beamPixels)
  const shared = Math.max(
    SHARED_BEAMS * Math.sqrt(beamPixels),
    SHARED_LENGTHS * grid.step * signLength(images[0], grid),
  )
  // The square of the noise is correlated over half of the beam's area.
  const sampled = {
    grid,
    images,
    share: Math.min(1, (2 * square(grid.step)) / beamPixels),
    gap: Math.min(shared, MAX_GAP * Math.min(nx, ny)) / Math.max(nx, ny),
  }
  const tiles = tilesOf(sampled)
  const surface = fitSurface(sampled, tiles)
  if (!surface) return undefined
  const all = onGrid(surface, grid)
  const logs = tiles.flat().map((at) => all[at])
  const lowest = quantile(logs, 0.01)
  if (quantile(logs, 0.98) - lowest < log(MIN_CONTRAST)) return undefined
  const levels = floats(nx * ny)
  for (let y = 0; y < ny; y++) {
    for (let x = 0; x < nx; x++) {
      levels[y * nx + x] = exp(lowest - interpolate(surface, x / (grid.nx * grid.step), y / (grid.ny * grid.step)))
    }
  }
  return levels
}
