// The most memory that one thread needs for each kind of work, in bytes.
import { multiscaleMemory } from '../../src/clean/multiscale-responses.ts'
import { gridderMemory, halfWindow, wholeImage } from '../../src/gridding/gridder.ts'
import type { Extent } from '../../src/gridding/samples.ts'
import { densityBox } from '../../src/gridding/weighting.ts'
import type { Geometry } from '../../src/image/header.ts'
import { PART_SAMPLES } from '../../src/regrid/layout.ts'
import type { Method } from './deconvolvers/minor.ts'

/** Writes wait to be committed, and a block of input stays from the pass before. */
const BESIDES = 48e6
/** A Taylor term's residual, its working copy, and its model as pixels and fluxes. */
const IMAGES_PER_TERM = 4

export interface PlaneSize {
  readonly geometry: Geometry
  readonly extent: Extent
  readonly epsilon: number
  readonly samples: number
}

function besidesImages({ geometry, extent, samples }: PlaneSize): number {
  const { columns, rows } = densityBox(geometry, extent, false)
  return BESIDES + 40 * Math.min(samples, PART_SAMPLES) + 12 * columns * rows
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
