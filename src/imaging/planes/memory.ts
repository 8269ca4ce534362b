// The most memory that one thread needs for each kind of work on a plane, in bytes.

import type { Geometry } from '../../image/header.ts'
import { firstPsfReach, wholeReach } from '../clean/psf-reach.ts'
import type { Reach } from '../fourier/convolve.ts'
import { gridderMemory, halfWindow, wholeImage } from '../gridding/gridder.ts'
import type { Extent } from '../gridding/samples.ts'
import { densityBox } from '../gridding/weighting.ts'
import { PART_SAMPLES } from '../regrid/layout.ts'

/** Writes that wait to be committed, and a block of input that stays from the pass before. */
export const OVERHEAD_BYTES = 42e6
/** Of the part that is being gridded. */
const [BYTES_PER_SAMPLE, BYTES_PER_ROW] = [30, 16]
/** A major cycle's wide PSF, its transform and a workspace are two images each, and the residual and its masked copy one. */
export const CYCLE_IMAGES = 8

export interface PlaneSize {
  readonly geometry: Geometry
  readonly extent: Extent
  readonly epsilon: number
  readonly samples: number
  /** The most rows in one of its parts, if that is known. */
  readonly partRows?: number
  /** For a gridder that also serves single pointings. */
  readonly isMosaic?: boolean
}

export const imageBytes = ({ nx, ny }: Geometry): number => 4 * nx * ny

const forSamples = (samples: number): number => BYTES_PER_SAMPLE * Math.min(samples, PART_SAMPLES)

/** To hold one part of a plane's samples. */
export const samplesMemory = ({ samples, partRows = 0 }: Pick<PlaneSize, 'samples' | 'partRows'>): number =>
  OVERHEAD_BYTES + forSamples(samples) + BYTES_PER_ROW * partRows

/** The same, with their density of weight. */
export function weightingMemory(size: Omit<PlaneSize, 'epsilon'>): number {
  const { columns, rows } = densityBox(size.geometry, size.extent, false)
  return samplesMemory(size) + 12 * columns * rows
}

/** A wide PSF, and beside it first its gridder and then its packed form. */
function psfMemory({ geometry, extent, epsilon }: PlaneSize, [x, y]: Reach): number {
  const bytes = 4 * (2 * x + 1) * (y + 1)
  return bytes + Math.max(bytes / 2, gridderMemory(geometry, halfWindow(x, y), extent, epsilon, false))
}

export function griddingMemory(size: PlaneSize): number {
  const { geometry, extent, epsilon, samples } = size
  const dirty = imageBytes(geometry) + gridderMemory(geometry, wholeImage(geometry), extent, epsilon, true)
  return weightingMemory(size) + Math.max(dirty, size.isMosaic ? 0 : psfMemory(size, firstPsfReach(geometry, samples)))
}

/** `deconvolverBytes` is what the minor cycles need beyond Högbom's. */
export function cleaningMemory(size: PlaneSize, deconvolverBytes: number = 0): number {
  const cycles = CYCLE_IMAGES * imageBytes(size.geometry) + deconvolverBytes
  return weightingMemory(size) + Math.max(psfMemory(size, wholeReach(size.geometry)), cycles)
}

/**
 * Words a need for memory in the name of what takes the most of it, and says how to need less.
 * @param withScales The deconvolver's name, if it has scales.
 */
export function describeNeed(
  work: 'Gridding' | 'Cleaning',
  { geometry: { nx, ny }, samples }: Pick<PlaneSize, 'geometry' | 'samples'>,
  bytes: number,
  withScales?: string,
): [what: string, bytes: number, remedy: string] {
  if (2 * forSamples(samples) > bytes - OVERHEAD_BYTES) {
    const what = `${work} a plane of ${Math.round(samples)} samples (rows x channels)`
    return [what, bytes, 'select fewer rows or channels, or average them with split']
  }
  const what = `${work} a plane of ${nx} x ${ny} pixels`
  if (!withScales) return [what, bytes, 'lower imsize']
  return [`${what} with deconvolver '${withScales}'`, bytes, 'lower imsize, or give fewer scales']
}

/**
 * The most samples and rows in a plane's parts, from the size of the visibilities alone.
 * @param planes Unless one plane takes all the channels: how many share them, or Infinity if each takes a single one.
 */
export function estimateSamples(
  { rows, cells }: { rows: number; cells: number },
  takesAll: boolean,
  planes: number,
): Pick<PlaneSize, 'samples' | 'partRows'> {
  // A plane of a cube may be as narrow as one channel.
  const perRow = takesAll ? Math.max(1, cells / Math.max(1, rows)) : 1
  return { samples: takesAll ? cells : Math.max(rows, cells / planes), partRows: Math.min(rows, PART_SAMPLES / perRow) }
}
