import { type Artifact, defineStage, type Work } from '../../graph/core/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { type ChannelNoise, measureChannelNoise } from '../../src/image/noise/channel-noise.ts'
import { measureLevels } from '../../src/image/noise/noise-map.ts'
import { newSamples, type SampleGrid, sampleGridOf, takeSamples } from '../../src/image/noise/samples.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'

/** The samples of all the planes together, for a map of the noise and for its correlation. */
const [MAP_SAMPLES, CUBE_SAMPLES] = [256 * 1024, 4096 * 1024]
/** The samples of one plane, for the correlation. 4096 independent ones give an error to 1 %. */
const [MIN_SAMPLES, MAX_SAMPLES] = [4096, 32_768]

export const LEVELS_MEMORY = 40 * MAP_SAMPLES
/** Beside a plane, for a cube of this many. */
export const channelNoiseMemory = (planes: number): number =>
  12 * Math.min(MAX_SAMPLES * planes, Math.max(CUBE_SAMPLES, MIN_SAMPLES * planes))

/** A plane, and what to multiply it by so that its noise is even. */
export interface UnevenPlane {
  readonly plane: Plane
  readonly levels: Plane | null
}

export function readEvenPlane(work: Work, { plane, levels }: UnevenPlane, geometry: Geometry): Float32Array {
  if (plane.kind === 'corrected' && levels?.kind === 'primaryBeam') {
    return readPlane(work, { ...plane, kind: 'limited' }, geometry)
  }
  const pixels = readPlane(work, plane, geometry)
  if (!levels) return pixels
  scoped(() => {
    const factors = readPlane(work, levels, geometry)
    for (let at = 0; at < pixels.length; at++) pixels[at] *= factors[at]
  })
  return pixels
}

function readSamples(work: Work, plane: UnevenPlane, geometry: Geometry, grid: SampleGrid): Float32Array {
  const samples = newSamples(grid)
  scoped(() => takeSamples(readEvenPlane(work, plane, geometry), geometry.nx, grid, samples))
  return samples
}

interface LevelsPlan {
  readonly planes: readonly Plane[]
  readonly geometry: Geometry
  /** The beam's area. */
  readonly beamPixels: number
}

/** The pixels of a plane that is like a primary beam, or null if the noise is even. */
export const measuredLevels = defineStage<LevelsPlan, Artifact | null>({
  name: 'noise.levels',
  version: 2,
  reportRow: 'noise',
  run: ({ planes, geometry, beamPixels }, work) =>
    scoped(() => {
      const grid = sampleGridOf(geometry, Math.min(MAP_SAMPLES / 4, MAP_SAMPLES / planes.length))
      const samples = planes.map((plane) => readSamples(work, { plane, levels: null }, geometry, grid))
      const levels = measureLevels(samples, grid, geometry, beamPixels)
      return levels ? work.keep(levels) : null
    }),
})

interface ChannelsPlan {
  /** Consecutive ones. */
  readonly planes: readonly UnevenPlane[]
  readonly geometry: Geometry
  readonly chosen: readonly number[]
}

export const channelNoise = defineStage<ChannelsPlan, ChannelNoise>({
  name: 'noise.channels',
  version: 2,
  reportRow: 'noise',
  run: ({ planes, geometry, chosen }, work) =>
    scoped(() => {
      const grid = sampleGridOf(geometry, Math.max(MIN_SAMPLES, Math.min(MAX_SAMPLES, CUBE_SAMPLES / planes.length)))
      const samples = planes.map((plane) => readSamples(work, plane, geometry, grid))
      return measureChannelNoise(samples, grid, chosen)
    }),
})
