// The stages that grid a plane.
import { LostArtifact } from '../../graph/core/errors.ts'
import { defineStage, type Hash, type Work } from '../../graph/core/stage.ts'
import { fitBeam } from '../../src/image/fit-beam.ts'
import type { Geometry } from '../../src/image/header.ts'
import { peakOf } from '../../src/imaging/clean/hogbom.ts'
import { newSymmetricKernel, type SymmetricKernel } from '../../src/imaging/fourier/convolve.ts'
import { Gridder, halfWindow, normalisePsf, type PixelWindow, wholeImage } from '../../src/imaging/gridding/gridder.ts'
import { type DensityScheme, densityFactors } from '../../src/imaging/gridding/weighting.ts'
import { floats, scoped } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import { type Regridded, type RegridInput, readValues, regrid, type Turned } from './regrid.ts'
import { eachNaturalPart, eachWeightedPart } from './resident.ts'
import { hessian, type Power, weighted } from './taylor/weights.ts'
import type { Aperture, GriddedPlane, Peaked, Psf, Sampling, Weighting } from './types.ts'

const sumFloats = kernel('sumFloats')

function newGridder({ sampling, geometry, epsilon }: Aperture, window: PixelWindow, isComplex: boolean): Gridder {
  const samples = sampling.parts.reduce((sum, part) => sum + part.samples, 0)
  return new Gridder(geometry, window, sampling.extent, epsilon, isComplex, samples)
}

/** Fills a kernel with the PSF, or with that of a Taylor term after the first, unless no sample has weight. */
export function gridPsf(
  work: Work,
  aperture: Aperture,
  into: SymmetricKernel,
  term?: Power,
): { weight: number; dropped: number } {
  return scoped(() => {
    const gridder = newGridder(aperture, halfWindow(into.halfX, into.halfY), false)
    const sums = { weight: 0, dropped: 0 }
    eachWeightedPart(work, aperture, (samples, dropped) => {
      scoped(() => gridder.add(term ? weighted(samples, term) : samples))
      sums.weight += sumFloats(samples.weights, samples.weights.length)
      sums.dropped += dropped
    })
    if (sums.weight > 0) {
      gridder.finish(1 / sums.weight, into.pixels)
      if (!term) normalisePsf(into)
    }
    return sums
  })
}

export const psf = defineStage({
  name: 'psf',
  version: 1,
  reportRow: 'psf',
  run: ({ aperture, cutoff }: { aperture: Aperture; cutoff: number }, work): Psf =>
    scoped(() => {
      const { geometry } = aperture
      const half = newSymmetricKernel(geometry.nx >> 1, geometry.ny >> 1)
      const { weight, dropped } = gridPsf(work, aperture, half)
      if (!(weight > 0)) return { sidelobe: 0, weight: 0, dropped }
      return {
        half: work.keep(half.pixels),
        sidelobe: 1,
        ...fitBeam(half, geometry, cutoff),
        weight,
        dropped,
      }
    }),
})

interface DirtyInput {
  readonly aperture: Aperture
  readonly values: Hash
  readonly weight: number
  readonly term?: Power
  readonly $turned?: Turned
}

export const dirty = defineStage({
  name: 'dirty',
  version: 1,
  reportRow: 'dirty',
  run: ({ aperture, values, weight, term, $turned }: DirtyInput, work): Peaked =>
    scoped(() => {
      if (!$turned) throw new LostArtifact(values)
      const { geometry } = aperture
      const pixels = floats(geometry.nx * geometry.ny)
      const gridder = newGridder(aperture, wholeImage(geometry), true)
      let sample = $turned.firstSample
      eachWeightedPart(work, aperture, (samples) => {
        const own = readValues($turned, sample, samples.weights.length)
        scoped(() => gridder.add(term ? weighted(samples, term) : samples, own))
        sample += samples.weights.length
      })
      gridder.finish(1 / weight, pixels)
      if (!Number.isFinite(sumFloats(pixels, pixels.length))) {
        throw new Error('the data or weights are too large for single precision. Flag the corrupt values.')
      }
      return { pixels: work.keep(pixels), peak: peakOf(pixels) }
    }),
})

interface DensityInput {
  readonly sampling: Sampling
  readonly geometry: Geometry
  readonly scheme: DensityScheme
  /** Whether to keep only the hash, and make it again for each use. */
  readonly isPassing?: true
}

/** The density of weight of all the selected channels. */
export const sharedDensity = defineStage({
  name: 'density',
  version: 1,
  reportRow: 'density',
  run: ({ sampling, geometry, scheme, isPassing }: DensityInput, work): Weighting =>
    scoped(() => {
      const { values, ...box } = densityFactors(
        eachNaturalPart(work, sampling),
        geometry,
        sampling.extent,
        scheme,
        true,
      )
      return { scheme: 'shared', factors: isPassing ? work.keepHash(values) : work.keep(values), ...box }
    }),
})

/** How the planes of one cube are gridded. */
export interface Gridding {
  readonly weighting: Weighting
  readonly geometry: Geometry
  readonly epsilon: number
  readonly cutoff: number
  readonly withDirty: boolean
  /** For more than one Taylor term: how many, and about which frequency. */
  readonly taylor?: { readonly terms: number; readonly reference: number }
}

/** Takes a plane through its stages with `step`, which is `work.call`, or `work.peek` to see whether they are all cached. */
export function gridPlane(
  step: Work['peek'],
  { sampling, values }: Regridded,
  { weighting, geometry, epsilon, cutoff, withDirty, taylor }: Gridding,
  $turned?: Turned,
): GriddedPlane | undefined {
  const aperture = { sampling, weighting, geometry, epsilon }
  const madePsf = step(psf, { aperture, cutoff })
  if (!madePsf?.half) return madePsf && { aperture, psf: madePsf }
  const moments = taylor && step(hessian, { aperture, ...taylor })
  if (taylor && !moments) return undefined
  const dirties: Peaked[] = []
  for (let power = 0; withDirty && power < (taylor?.terms ?? 1); power++) {
    const term = taylor && power > 0 && { term: { power, reference: taylor.reference } }
    const made = step(dirty, { aperture, values, weight: madePsf.weight, ...term, $turned })
    if (!made) return undefined
    dirties.push(made)
  }
  const plane = { aperture, psf: madePsf, ...(withDirty && { dirty: dirties[0] }) }
  if (!taylor || !moments) return plane
  const higher = dirties.slice(1).map(({ pixels }) => pixels)
  return { ...plane, taylor: { reference: taylor.reference, moments, dirties: higher } }
}

/** Grids a few planes whose values have just been made again, so `regrid` runs even if it is cached, to check them. */
export const gridPlanes = defineStage({
  name: 'grid',
  version: 1,
  remote: true,
  cached: false,
  run: ({ planes, gridding }: { planes: readonly RegridInput[]; gridding: Gridding }, work): GriddedPlane[] =>
    planes.map(
      (plane) => gridPlane(work.call.bind(work), work.rerun(regrid, plane), gridding, plane.$turned) as GriddedPlane,
    ),
})
