import { isRecord } from '../../../graph/core/keys.ts'
import { declareVersion, type Work } from '../../../graph/core/stage.ts'
import { addRestored } from '../../../src/image/gaussian.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { fillPlane, unfoldPsf } from '../../../src/image/plane.ts'
import { applyStoredBeam } from '../../../src/image/primary-beam-format-1.ts'
import { changeSky } from '../../../src/image/regrid-change.ts'
import { paintRuns } from '../../../src/imaging/clean/mask.ts'
import { subtractDirectly } from '../../../src/imaging/clean/subtract.ts'
import { newSymmetricKernel } from '../../../src/imaging/fourier/convolve.ts'
import { applyLevels, type LevelUse } from '../../../src/imaging/mosaic/levels.ts'
import { floats, scoped, zeroed } from '../../../src/kernels/heap.ts'
import { kernel } from '../../../src/kernels/instance.ts'
import type { Span } from '../../../system/spans.ts'
import { readComponents, readMask, readWidePsf } from './clean-parts.ts'
import type { Plane, PlaneBeam } from './image.ts'
import { readFilePlane } from './image-files.ts'
import { type PlaneView, viewNamed } from './view.ts'

declareVersion('regridded', 2)

/** The bytes of one plane. */
export const planeBytes = ({ nx, ny }: Geometry): number => 4 * nx * ny

/** The most memory that `readPlane` needs: the plane, and a wide PSF beside it, both packed and not. */
export const planeMemory = (geometry: Geometry): number => 4 * planeBytes(geometry)

/** The size of what is read to get this plane: that of the whole plane, if this is a part of one. */
export const sourceGeometry = (plane: Plane, geometry: Geometry): Geometry =>
  (plane.kind === 'view' && viewNamed(plane.view).readsFrom?.(plane.spec)) || geometry

/** The most memory that `readPlane` needs for any one of these planes. */
export const readingMemory = (planes: readonly Plane[], geometry: Geometry): number =>
  planes.reduce((bytes, plane) => Math.max(bytes, planeMemory(sourceGeometry(plane, geometry))), 0)

/** A plane's pixels in the kernels' memory. They belong to the caller's scope, and may be changed. */
export function readPlane(work: Work, plane: Plane, geometry: Geometry): Float32Array {
  const count = geometry.nx * geometry.ny
  switch (plane.kind) {
    case 'pixels':
      return work.readInto(plane.pixels, floats(count))
    case 'file':
      return readFilePlane(work, plane.$file, plane.$at, geometry)
    case 'regridded': {
      const { of, from, to, method } = plane
      return changeSky({ from, to, method }, () => readPlane(work, of, from.geometry))
    }
    case 'blended': {
      const pixels = readPlane(work, plane.of, geometry)
      scoped(() => kernel('blendPlanes')(pixels, readPlane(work, plane.next, geometry), count, plane.share))
      return pixels
    }
    case 'view':
      return viewNamed(plane.view).read(plane.spec, geometry, work)
    case 'constant':
      return fillPlane(floats(count), plane.value)
    case 'symmetric':
      return unfoldPsf(geometry, () => {
        const half = newSymmetricKernel(geometry.nx >> 1, geometry.ny >> 1)
        work.readInto(plane.half, half.pixels)
        return half
      })
    case 'components': {
      const { pixels, fluxes } = readComponents(work, plane.components)
      const model = zeroed(floats(count))
      for (let index = 0; index < pixels.length; index++) model[pixels[index]] = fluxes[index]
      return model
    }
    case 'mask':
      return paintRuns(readMask(work, plane.runs), zeroed(floats(count)))
    case 'restored': {
      const pixels = work.readInto(plane.dirty, floats(count))
      const model = readComponents(work, plane.components)
      scoped(() => subtractDirectly(pixels, model, readWidePsf(work, plane.widePsf, geometry), geometry))
      addRestored(model, plane.beam, geometry, pixels)
      return pixels
    }
    case 'primaryBeam':
      return applyBeam(work, floats(count), plane.beam, geometry, 'replace')
    case 'limited':
      return applyBeam(work, readPlane(work, plane.of, geometry), plane.beam, geometry, 'limit')
    case 'corrected':
      return applyBeam(work, readPlane(work, plane.of, geometry), plane.beam, geometry, 'divide')
  }
}

/** Whether a plane, or any that it is a view of, lies in a file. */
export function readsFile(part: unknown): boolean {
  if (Array.isArray(part)) return part.some(readsFile)
  return isRecord(part) && (part.kind === 'file' || Object.values(part).some(readsFile))
}

/** Whether some of a plane's rows cost no more than their share of it. */
export function hasRows(plane: Plane): boolean {
  if (plane.kind === 'view') return viewNamed(plane.view).rows?.areApart(plane.spec) ?? false
  return plane.kind === 'constant' || (plane.kind === 'file' && plane.$at.hasRows === true)
}

/** As `readPlane`, for some rows. Unless the plane `hasRows`, they are a part of a larger array, and have no slack. */
export function readRows(work: Work, plane: Plane, geometry: Geometry, rows: Span): Float32Array {
  const { first, end } = rows
  if (plane.kind === 'constant') return readPlane(work, plane, { ...geometry, ny: end - first })
  if (plane.kind === 'file' && hasRows(plane)) return readFilePlane(work, plane.$file, plane.$at, geometry, rows)
  const apart = plane.kind === 'view' && hasRows(plane) && viewNamed(plane.view).rows
  if (apart) return apart.read(plane.spec, geometry, work, rows)
  return readPlane(work, plane, geometry).subarray(first * geometry.nx, end * geometry.nx)
}

/** The reading of a view that makes any of its rows from as many of its inputs' rows. */
export const byRows = <Spec>(
  inputsOf: (spec: Spec) => Plane[],
  read: (spec: Spec, geometry: Geometry, work: Work, rows: Span) => Float32Array,
): Pick<PlaneView<Spec>, 'read' | 'rows'> => ({
  read: (spec, geometry, work) => read(spec, geometry, work, { first: 0, end: geometry.ny }),
  rows: { areApart: (spec) => inputsOf(spec).every(hasRows), read },
})

export function applyBeam(
  work: Work,
  pixels: Float32Array,
  beam: PlaneBeam,
  geometry: Geometry,
  use: LevelUse,
): Float32Array {
  if (!('levels' in beam)) return applyStoredBeam(pixels, beam, geometry, use)
  const { levels, limit } = beam
  if (!levels) return fillPlane(pixels, Number.NaN)
  return scoped(() => applyLevels(pixels, work.readInto(levels, floats(pixels.length)), limit, use))
}
