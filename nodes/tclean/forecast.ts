// The memory that gridding and cleaning will need, from the parameters and the size of the visibilities.
import type { Forecaster } from '../../graph/forecast.ts'
import type { Decoded } from '../../graph/parameters.ts'
import { sum } from '../../src/lists.ts'
import { samplesAtMost } from '../../src/regrid/layout.ts'
import type { PlanesAhead } from '../image/memory.ts'
import { planeBytes, planeMemory } from '../image/pixels.ts'
import { forecastPass, sizeAhead, type VisSize } from '../vis/size.ts'
import { namesMosaic } from './gridder-parameters.ts'
import { cleaningMemory, griddingMemory, MOSAIC_IMAGES, type PlaneSize, requirePlane } from './memory.ts'
import { mostBytesToClean } from './mosaic/major.ts'
import type { parameters } from './parameters.ts'
import { aimsOf } from './regrid.ts'
import type { Setup } from './types.ts'

export type Known = Partial<Decoded<typeof parameters>>

/** The finest, which needs the most. */
const LEAST_EPSILON = 1e-5

/** The most samples in a plane, and in all the channels together. */
function samplesAhead({ specmode, width, nchan = 1 }: Known, size: VisSize, forecaster: Forecaster): number[] {
  const [setup] = forecaster.nearest((known) => ((known as Setup | undefined)?.feed ? (known as Setup) : undefined))
  if (!setup)
    return [
      specmode === 'mfs' ? size.cells : Math.max(size.rows, width ? size.cells / Math.max(1, nchan) : 0),
      size.cells,
    ]
  const aims = aimsOf(forecaster.work.load(setup.feed))
  return [setup.rules[0], { take: 'all' } as const].map((rule) => sum(samplesAtMost(aims, rule)))
}

/** Nothing, while imsize is still to be computed. */
function planeAhead(
  options: Known,
  forecaster: Forecaster,
): { plane: PlaneSize; cells: number; size: VisSize } | undefined {
  const { imsize, cell, epsilon = LEAST_EPSILON } = options
  if (!imsize) return undefined
  const size = sizeAhead(forecaster)
  // Without cell, the samples are taken to fill the grid.
  const [cellX, cellY] = cell ?? [1, 1]
  const geometry = { nx: imsize[0], ny: imsize[1], cellX, cellY }
  const [samples, cells] = samplesAhead(options, size, forecaster)
  return { plane: { geometry, epsilon, samples, extent: { u: size.reach, v: size.reach, w: 0 } }, cells, size }
}

/** For the set-up, from which every product is made. */
export function forecastImage({ imsize }: Known): PlanesAhead | undefined {
  return imsize && { header: { geometry: { nx: imsize[0], ny: imsize[1], cellX: 0, cellY: 0 } } }
}

export function forecastGridding(options: Known, forecaster: Forecaster): void {
  forecastPass(forecaster, 'tclean')
  const ahead = planeAhead(options, forecaster)
  if (!ahead) return
  const { weighting, perchanweightdensity, gridder } = options
  const hasDensity = weighting !== 'natural' && weighting !== 'radial'
  const isShared = hasDensity && (!perchanweightdensity || weighting === 'superuniform')
  const plane = isShared ? { ...ahead.plane, samples: ahead.cells } : ahead.plane
  const image = planeBytes(plane.geometry)
  const gridding = griddingMemory(plane) + (namesMosaic(gridder) ? MOSAIC_IMAGES * image : 0)
  // Whatever reads the result, if only to export or measure it, holds a few planes.
  requirePlane(forecaster, 'Gridding', plane, Math.max(gridding, planeMemory(plane.geometry) + 2 * image))
}

export function forecastCleaning(options: Known, forecaster: Forecaster): void {
  const { niter, startmodel, deconvolver = 'hogbom', scales = [], nterms, gridder } = options
  const ahead = niter === 0 && startmodel?.every((model) => model === '') ? undefined : planeAhead(options, forecaster)
  if (!ahead) return
  const { plane, size } = ahead
  const method = { name: deconvolver, scales: scales.length > 0 ? scales : [0], bias: 0 }
  const forMosaic = namesMosaic(gridder) ? mostBytesToClean(plane.geometry, size.fields) : 0
  requirePlane(forecaster, 'Cleaning', plane, cleaningMemory(plane, method, nterms) + forMosaic, method)
}
