// One plane of a starting model, as components on the clean's grid.
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import { DataError } from '../../src/errors.ts'
import type { SkyGrid } from '../../src/image/header.ts'
import { depositFlux, isSameGrid } from '../../src/image/regrid-sky.ts'
import { packComponents } from '../../src/imaging/clean/components.ts'
import { floats, integers, scoped, zeroed } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'

export interface StartInput {
  /** The planes whose sum it is, on the grid `from`. */
  readonly parts: readonly { readonly plane: Plane; readonly share: number }[]
  readonly from: SkyGrid
  readonly to: SkyGrid
}

export interface StartPlane {
  /** Packed. */
  readonly components: Artifact
  /** The model's sum, and the part of it that lies off the grid, in Jy. */
  readonly flux: number
  readonly lost: number
}

const sumOf = (pixels: Float32Array): number => pixels.reduce((sum, flux) => sum + flux, 0)

export const startPlane = defineStage({
  name: 'startmodel',
  version: 2,
  reportRow: 'startmodel',
  run: ({ parts, from, to }: StartInput, work): StartPlane =>
    scoped(() => {
      const model = zeroed(floats(from.geometry.nx * from.geometry.ny))
      for (const { plane, share } of parts) {
        scoped(() => {
          const pixels = readPlane(work, plane, from.geometry)
          for (let at = 0; at < pixels.length; at++) if (pixels[at]) model[at] += share * pixels[at]
        })
      }
      const flux = sumOf(model)
      if (!Number.isFinite(flux))
        throw new DataError('tclean: startmodel has infinite pixels. Blank them, or set them to zero.')
      const fluxes = isSameGrid(from, to) ? model : depositFlux(model, from, to)
      const lost = flux - sumOf(fluxes)
      const pixels = integers(fluxes.length)
      const count = kernel('gatherPixels')(fluxes, fluxes.length, pixels)
      const components = packComponents({ pixels: pixels.subarray(0, count), fluxes: fluxes.subarray(0, count) })
      return { components: work.keep(components), flux, lost }
    }),
})
