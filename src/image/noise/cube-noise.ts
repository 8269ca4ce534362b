// Measures the noise of a cube from samples of its planes, whose number is bounded however large the cube is.

import { filled, floats, scoped } from '../../kernels/heap.ts'
import { beamArea, largestBeam } from '../beam.ts'
import type { Beam, Geometry, ImageMetadata } from '../header.ts'
import { type ChannelNoise, measureChannelNoise } from './channel-noise.ts'
import { range } from './correlation.ts'
import { measureLevels } from './noise-map.ts'
import { newSamples, type SampleGrid, sampleGridOf, takeSamples } from './samples.ts'

/** The samples of all the planes together, for a map of the noise and for its correlation. */
const [MAP_SAMPLES, CUBE_SAMPLES] = [256 * 1024, 4096 * 1024]

/** The samples of one plane, for the correlation. 4096 independent ones give an error to 1 %. */
const [MIN_SAMPLES, MAX_SAMPLES] = [4096, 32_768]

/** The noise is mapped from at most this many planes, spread through the cube. */
const MAX_PLANES = 25

/** In pixels, for an image that has no beam. */
const USUAL_BEAM_AREA = 18

/** The bytes that `mapNoise` needs beside a plane. */
export const NOISE_MAP_MEMORY = 40 * MAP_SAMPLES

/** The bytes that `noiseOfSamples` needs, for a cube of this many. */
export const channelNoiseMemory = (planes: number): number =>
  16 * Math.min(MAX_SAMPLES * planes, Math.max(CUBE_SAMPLES, MIN_SAMPLES * planes))

type ReadSampled<Source> = (plane: Source) => Float32Array

function samplesOf<Source>(
  planes: readonly Source[],
  { nx }: Geometry,
  grid: SampleGrid,
  read: ReadSampled<Source>,
): Float32Array[] {
  return planes.map((plane) => {
    const samples = newSamples(grid)
    scoped(() => takeSamples(read(plane), nx, grid, samples))
    return samples
  })
}

/** What a map of the noise is made from. `Source` is whatever the caller reads a plane from. */
export interface NoiseMapPlan<Source> {
  readonly planes: readonly Source[]
  readonly geometry: Geometry
  /** The beam's area. */
  readonly beamPixels: number
}

/** At most `limit` of some items, evenly spread among them. */
export function spreadAmong<Item>(items: readonly Item[], limit: number): Item[] {
  const count = Math.min(limit, items.length)
  return range(0, count).map((at) => items[Math.floor(((at + 0.5) * items.length) / count)])
}

/** A beam's area in pixels, or a usual one. */
export const pixelsInBeam = (beam: Beam | null | undefined, { cellX, cellY }: Geometry): number =>
  beam ? beamArea(beam) / (cellX * cellY) : USUAL_BEAM_AREA

export function planNoiseMap<Source>(
  { header: { geometry }, beams }: ImageMetadata,
  planes: readonly Source[],
): NoiseMapPlan<Source> {
  return {
    planes: spreadAmong(planes, MAX_PLANES),
    geometry,
    beamPixels: pixelsInBeam(largestBeam(beams ?? []), geometry),
  }
}

/** A plane that is like a primary beam, in the caller's scope, or nothing if the noise is even. */
export function mapNoise<Source>(
  { planes, geometry, beamPixels }: NoiseMapPlan<Source>,
  read: ReadSampled<Source>,
): Float32Array | undefined {
  const grid = sampleGridOf(geometry, Math.min(MAP_SAMPLES / 4, MAP_SAMPLES / planes.length))
  return measureLevels(samplesOf(planes, geometry, grid, read), grid, geometry, beamPixels) ?? undefined
}

export interface ChannelNoisePlan<Source> {
  /** Consecutive ones. */
  readonly planes: readonly Source[]
  readonly geometry: Geometry
  /** Which of them the noise is wanted for. */
  readonly chosen: readonly number[]
}

export const channelGrid = ({ planes, geometry }: ChannelNoisePlan<unknown>): SampleGrid =>
  sampleGridOf(geometry, Math.max(MIN_SAMPLES, Math.min(MAX_SAMPLES, CUBE_SAMPLES / planes.length)))

/** The samples of one of the plan's planes, outside the kernels' memory. */
export const channelSamples = (pixels: Float32Array, { nx }: Geometry, grid: SampleGrid): Float32Array => {
  const samples = new Float32Array(grid.nx * grid.ny)
  takeSamples(pixels, nx, grid, samples)
  return samples
}

export function noiseOfSamples(plan: ChannelNoisePlan<unknown>, samples: readonly Float32Array[]): ChannelNoise {
  return scoped(() =>
    measureChannelNoise(
      samples.map((each) => filled(floats, each)),
      channelGrid(plan),
      plan.chosen,
    ),
  )
}
