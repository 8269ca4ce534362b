// The most memory that one thread needs for each kind of work, in bytes.
import type { Context } from '../../graph/core/task.ts'
import type { Geometry } from '../../src/image/header.ts'
import { multiscaleMemory } from '../../src/imaging/clean/multiscale-responses.ts'
import { gridderMemory, halfWindow, wholeImage } from '../../src/imaging/gridding/gridder.ts'
import type { Extent } from '../../src/imaging/gridding/samples.ts'
import { densityBox } from '../../src/imaging/gridding/weighting.ts'
import { PART_SAMPLES } from '../../src/imaging/regrid/layout.ts'
import type { Method } from './deconvolvers/minor.ts'
import type { PartRows } from './types.ts'

/** Writes wait to be committed, and a block of input stays from the pass before. */
const BESIDES = 42e6
/** A Taylor term's residual, its working copy, and its model as pixels and fluxes. */
const IMAGES_PER_TERM = 4
/** Of the part that is being gridded. */
const [BYTES_PER_SAMPLE, BYTES_PER_ROW] = [30, 16]
/** Beside a single pointing's needs: the primary beam, and one patch and its pattern. */
export const MOSAIC_IMAGES = 3

export interface PlaneSize {
  readonly geometry: Geometry
  readonly extent: Extent
  readonly epsilon: number
  readonly samples: number
  /** The most rows in one of its parts, if that is known. */
  readonly partRows?: number
}

/** Each row of a part has two doubles of u and v. */
export const mostRowsOf = (parts: readonly PartRows[]): number =>
  parts.reduce((most, { uv }) => Math.max(most, uv.size / 16), 0)

const forSamples = (samples: number): number => BYTES_PER_SAMPLE * Math.min(samples, PART_SAMPLES)

function besidesImages({ geometry, extent, samples, partRows = 0 }: PlaneSize): number {
  const { columns, rows } = densityBox(geometry, extent, false)
  return BESIDES + forSamples(samples) + BYTES_PER_ROW * partRows + 12 * columns * rows
}

export function griddingMemory(size: PlaneSize): number {
  const { geometry, extent, epsilon } = size
  return (
    besidesImages(size) +
    4 * geometry.nx * geometry.ny +
    gridderMemory(geometry, wholeImage(geometry), extent, epsilon, true)
  )
}

/**
 * The wide PSF, its transform and a convolution's workspace are two images each, and the residual and its masked copy
 * one each. `terms` counts only for 'mtmfs'.
 */
export function cleaningMemory(size: PlaneSize, method?: Method, terms: number = 2): number {
  const { geometry, extent, epsilon } = size
  const image = 4 * geometry.nx * geometry.ny
  const widePsf =
    2 * image + gridderMemory(geometry, halfWindow(geometry.nx - 1, geometry.ny - 1), extent, epsilon, false)
  const forPsf =
    method?.name === 'multiscale' || method?.name === 'mtmfs' ? multiscaleMemory(geometry, method.scales) : 0
  const forScales = method?.name === 'mtmfs' ? (2 * terms - 1) * forPsf + IMAGES_PER_TERM * terms * image : forPsf
  return besidesImages(size) + Math.max(widePsf, 8 * image + forScales)
}

/** Requires `bytes` for some work on a plane, in the name of what takes the most of them. */
export function requirePlane(
  context: Pick<Context, 'requireMemory'>,
  work: 'Gridding' | 'Cleaning',
  { geometry: { nx, ny }, samples }: Pick<PlaneSize, 'geometry' | 'samples'>,
  bytes: number,
  method?: Method,
): void {
  if (2 * forSamples(samples) > bytes - BESIDES) {
    const what = `${work} a plane of ${Math.round(samples)} samples (rows x channels)`
    context.requireMemory(what, bytes, 'select fewer rows or channels, or average them with split')
    return
  }
  const hasScales = method?.name === 'multiscale' || method?.name === 'mtmfs'
  const what = `${work} a plane of ${nx} x ${ny} pixels${hasScales ? ` with deconvolver '${method.name}'` : ''}`
  context.requireMemory(what, bytes, hasScales ? 'lower imsize, or give fewer scales' : 'lower imsize')
}
