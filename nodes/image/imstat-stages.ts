import { defineStage } from '../../graph/core/stage.ts'
import { totalFlux } from '../../src/image/flux.ts'
import type { Geometry } from '../../src/image/header.ts'
import {
  type Algorithm,
  figureNames,
  heldPixels,
  type Measured,
  measure,
  streamedPlanes,
} from '../../src/image/statistics.ts'
import { FINITE, type SampledSums, sumsOf } from '../../src/image/statistics-sums.ts'
import { floats, scoped } from '../../src/kernels/heap.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'

export const planeSums = defineStage<{ plane: Plane; geometry: Geometry }, SampledSums>({
  name: 'imstat.plane',
  version: 1,
  reportRow: 'imstat',
  run: ({ plane, geometry }, work) => scoped(() => sumsOf(readPlane(work, plane, geometry), FINITE)),
})

export interface Request {
  readonly planes: readonly Plane[]
  readonly geometry: Geometry
  readonly algorithm: Algorithm
  readonly isRobust: boolean
}

/** Of all the pixels together. `$sums` are those of the planes, and so add nothing to the key. */
export const cubeFigures = defineStage<Request & { $sums: readonly SampledSums[] }, Measured>({
  name: 'imstat.cube',
  version: 1,
  reportRow: 'imstat',
  run({ planes, geometry, algorithm, isRobust, $sums }, work) {
    const read = (index: number): Float32Array => readPlane(work, planes[index], geometry)
    return measure(streamedPlanes(geometry.nx * geometry.ny, $sums, read), algorithm, isRobust)
  },
})

/** A group is the pixels, in all the planes, at one place on the sky axes that are kept. y varies fastest among groups. */
export interface Groups extends Request {
  readonly keepsX: boolean
  readonly keepsY: boolean
  readonly first: number
  readonly count: number
  /** What turns each plane's sum into flux, if there is one. Null for a plane that has no beam. */
  readonly factors?: readonly (number | null)[]
}

/** The values of each of `figureNames` and then of the flux, one for each group. */
export const groupFigures = defineStage<Groups, Float64Array[]>({
  name: 'imstat.groups',
  version: 2,
  reportRow: 'imstat',
  run({ planes, geometry, algorithm, isRobust, keepsX, keepsY, first, count, factors }, work) {
    const { nx, ny } = geometry
    const share = (keepsX ? 1 : nx) * (keepsY ? 1 : ny)
    const size = share * planes.length
    const stride = keepsX ? nx : 1
    const gather = (): Float32Array => {
      const gathered = floats(size * count)
      for (const [index, plane] of planes.entries()) {
        scoped(() => {
          const pixels = readPlane(work, plane, geometry)
          for (let group = first, to = index * share; group < first + count; group++, to += size) {
            const start = !keepsY ? group : keepsX ? (group % ny) * nx + Math.floor(group / ny) : group * nx
            for (let at = 0; at < share; at++) gathered[to + at] = pixels[start + at * stride]
          }
        })
      }
      return gathered
    }
    const names = figureNames(isRobust)
    const columns = names.map(() => new Float64Array(count))
    const scales = factors?.map((factor) => factor ?? Number.NaN)
    const fluxes = new Float64Array(scales ? count : 0)
    scoped(() => {
      const pixels = keepsX || keepsY ? gather() : readPlane(work, planes[0], geometry)
      for (let group = 0; group < count; group++) {
        const held = heldPixels(pixels.subarray(group * size, (group + 1) * size), scales ? share : size)
        const found = measure(held, algorithm, isRobust)
        if (scales) fluxes[group] = totalFlux(found.sums, scales)
        for (const [at, name] of names.entries()) columns[at][group] = found[name]
      }
    })
    return [...columns, fluxes]
  },
})
