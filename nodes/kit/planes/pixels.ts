import type { Work } from '../../../graph/core/stage.ts'
import { addRestored } from '../../../src/image/gaussian.ts'
import { BLANK_BITS, type Geometry } from '../../../src/image/header.ts'
import { applyStoredBeam } from '../../../src/image/primary-beam-format-1.ts'
import { paintRuns } from '../../../src/imaging/clean/mask.ts'
import { subtractDirectly } from '../../../src/imaging/clean/subtract.ts'
import { newSymmetricKernel } from '../../../src/imaging/fourier/convolve.ts'
import { applyLevels, type LevelUse } from '../../../src/imaging/mosaic/levels.ts'
import { floats, scoped, zeroed } from '../../../src/kernels/heap.ts'
import { readComponents, readMask, readWidePsf } from './clean-parts.ts'
import type { Plane, PlaneBeam } from './image.ts'
import { readFilePlane } from './image-files.ts'
import { readBlended, readRegridded } from './regrid-pixels.ts'
import { viewNamed } from './view.ts'

/** The bytes of one plane. */
export const planeBytes = ({ nx, ny }: Geometry): number => 4 * nx * ny

/** The most memory that `readPlane` needs: the plane, and a wide PSF beside it, both packed and not. */
export const planeMemory = (geometry: Geometry): number => 4 * planeBytes(geometry)

/** A plane's pixels in the kernels' memory. They belong to the caller's scope, and may be changed. */
export function readPlane(work: Work, plane: Plane, geometry: Geometry): Float32Array {
  const count = geometry.nx * geometry.ny
  switch (plane.kind) {
    case 'pixels':
      return work.readInto(plane.pixels, floats(count))
    case 'file':
      return readFilePlane(work, plane.$file, plane.$at, geometry)
    case 'regridded':
      return readRegridded(plane, (of, its) => readPlane(work, of, its))
    case 'blended':
      return readBlended(plane, geometry, (of, its) => readPlane(work, of, its))
    case 'view':
      return viewNamed(plane.view).read(plane.spec, geometry, work)
    case 'constant':
      return fillPlane(floats(count), plane.value)
    case 'symmetric':
      return unfoldPsf(work, plane, geometry)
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

function fillPlane(pixels: Float32Array, value: number): Float32Array {
  if (!Number.isNaN(value)) return pixels.fill(value)
  new Int32Array(pixels.buffer, pixels.byteOffset, pixels.length).fill(BLANK_BITS)
  return pixels
}

function unfoldPsf(work: Work, { half }: Extract<Plane, { kind: 'symmetric' }>, { nx, ny }: Geometry): Float32Array {
  const whole = floats(nx * ny)
  scoped(() => {
    const { halfX, halfY, pixels } = newSymmetricKernel(nx >> 1, ny >> 1)
    const stride = 2 * halfX + 1
    work.readInto(half, pixels)
    for (let y = 0; y < ny; y++) {
      const start = Math.abs(y - halfY) * stride
      if (y >= halfY) whole.set(pixels.subarray(start, start + nx), y * nx)
      else for (let x = 0; x < nx; x++) whole[y * nx + x] = pixels[start + stride - 1 - x]
    }
  })
  return whole
}
