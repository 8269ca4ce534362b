// The memory that a plane's clean needs, and forecasts from the parameters and the size of the visibilities.

import type { Forecaster } from '../../graph/memory/forecaster.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import { cleaningMemory, describeNeed, estimateSamples, type PlaneSize } from '../../src/imaging/planes/memory.ts'
import { maxPlaneSamples } from '../../src/imaging/regrid/input-mapping.ts'
import { ALL_CHANNELS } from '../../src/imaging/regrid/taps.ts'
import { forecastPass, sizeAhead } from '../kit/blocks/size.ts'
import type { PlanesAhead } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import { deconvolverNamed } from './deconvolvers/index.ts'
import type { Method } from './deconvolvers/record.ts'
import { gridderNamed, gridderOfPlane } from './gridders/index.ts'
import { standardGridder } from './gridders/standard.ts'
import type { parameters } from './parameters.ts'
import { sizeOfPlane } from './samples.ts'
import type { GriddedPlane, Setup } from './types.ts'

type Known = Partial<Decoded<typeof parameters>>

/** The finest, which needs the most. */
const MIN_EPSILON = 1e-5

type SampleCounts = Pick<PlaneSize, 'samples' | 'partRows'>

const deconvolvingMemory = (size: PlaneSize, method: Method | undefined, terms: number): number =>
  cleaningMemory(size, method && deconvolverNamed(method.name).memory?.(size.geometry, method.scales, terms))

/** Without a `method`, what it takes to make the plane's residual again. */
export function memoryToClean(plane: GriddedPlane, method?: Method): number {
  const terms = 1 + (plane.taylor?.dirties.length ?? 0)
  return (
    deconvolvingMemory(sizeOfPlane(plane.aperture), method, terms) + (gridderOfPlane(plane).cycleMemory?.(plane) ?? 0)
  )
}

export function requireToClean(
  budget: Pick<Forecaster, 'requireMemory'>,
  size: Pick<PlaneSize, 'geometry' | 'samples'>,
  bytes: number,
  { name }: Method,
): void {
  budget.requireMemory(...describeNeed('Cleaning', size, bytes, deconvolverNamed(name).hasScales && name))
}

/** The most samples in one plane, or in all the channels together. */
function samplesAhead({ specmode, width, nchan = 1 }: Known, takesAll: boolean, forecaster: Forecaster): SampleCounts {
  const [setup] = forecaster.nearest((known) => ((known as Setup | undefined)?.feed ? (known as Setup) : undefined))
  if (setup) return maxPlaneSamples(forecaster.work.load(setup.feed), takesAll ? ALL_CHANNELS : setup.rules[0])
  return estimateSamples(sizeAhead(forecaster), takesAll || specmode === 'mfs', width ? Math.max(1, nchan) : Infinity)
}

/** Undefined while imsize is still to be computed. */
function planeAhead(options: Known, takesAll: boolean, forecaster: Forecaster): PlaneSize | undefined {
  const { imsize, cell, epsilon = MIN_EPSILON } = options
  if (!imsize) return undefined
  const { reach } = sizeAhead(forecaster)
  // Without cell, the samples are taken to fill the grid.
  const [cellX, cellY] = cell ?? [1, 1]
  const geometry = { nx: imsize[0], ny: imsize[1], cellX, cellY }
  return { geometry, epsilon, extent: { u: reach, v: reach, w: 0 }, ...samplesAhead(options, takesAll, forecaster) }
}

/** For the set-up, from which every product is made. */
export function forecastImage({ imsize }: Known): PlanesAhead | undefined {
  return imsize && { header: { geometry: { nx: imsize[0], ny: imsize[1], cellX: 0, cellY: 0 } } }
}

export function forecastGridding(options: Known, forecaster: Forecaster): void {
  forecastPass(forecaster, 'tclean')
  const { weighting, perchanweightdensity, gridder } = options
  const hasDensity = weighting !== 'natural' && weighting !== 'radial'
  const isShared = hasDensity && (!perchanweightdensity || weighting === 'superuniform')
  const [own, all] = [false, isShared].map((takesAll) => planeAhead(options, takesAll, forecaster))
  if (!own || !all) return
  const plane = { ...all, partRows: own.partRows }
  const image = planeBytes(plane.geometry)
  const gridding = (gridderNamed(gridder) ?? standardGridder).griddingMemory(plane)
  // Whatever reads the result, if only to export or measure it, holds a few planes.
  forecaster.requireMemory(
    ...describeNeed('Gridding', plane, Math.max(gridding, planeMemory(plane.geometry) + 2 * image)),
  )
}

export function forecastCleaning(options: Known, forecaster: Forecaster): void {
  const { niter, startmodel, deconvolver = 'hogbom', scales = [], nterms = 2, gridder } = options
  const isIdle = niter === 0 && startmodel?.every((model) => model === '')
  const plane = isIdle ? undefined : planeAhead(options, false, forecaster)
  if (!plane) return
  const method = { name: deconvolver, scales: scales.length > 0 ? scales : [0], bias: 0 }
  const forGridder = gridderNamed(gridder)?.maxCycleMemory?.(plane, sizeAhead(forecaster).fields) ?? 0
  requireToClean(forecaster, plane, deconvolvingMemory(plane, method, nterms) + forGridder, method)
}
