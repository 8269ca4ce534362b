import { type Artifact, defineStage, type Work } from '../../graph/core/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { isMask, methodFor } from '../../src/image/regrid-sky.ts'
import { floats, scoped, zeroed } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'
import { sumOfPlanes, type Terms } from '../kit/planes/plane-sum.ts'
import { changeSky, type SkyChange } from '../kit/planes/regrid-pixels.ts'

/** Planes, with their weights in the corrections at a new channel's two edges. */
export type EdgeTerms = readonly { readonly plane: Plane; readonly weights: readonly number[] }[]

export interface RegridInput {
  /** The old planes whose sum is the new one. */
  readonly terms: Terms
  /** A sum of more planes, which is better wherever none of them is blank. */
  readonly finer?: Terms
  /** What is added to the sum, best first. At each edge, a pixel takes the first correction that is not blank. */
  readonly corrections?: readonly EdgeTerms[]
  /** Of the old planes. */
  readonly geometry: Geometry
  /** Absent if the grid stays. */
  readonly sky?: SkyChange
}

type Inspect = (pixels: Float32Array) => void

const emptyPair = ({ nx, ny }: Geometry): Float32Array[] => [0, 1].map(() => zeroed(floats(nx * ny)))

function edgeSums(work: Work, terms: EdgeTerms, geometry: Geometry, inspect?: Inspect): Float32Array[] {
  const sums = emptyPair(geometry)
  for (const { plane, weights } of terms) {
    scoped(() => {
      const pixels = readPlane(work, plane, geometry)
      inspect?.(pixels)
      for (const [edge, weight] of weights.entries()) {
        if (weight !== 0) kernel('addWeightedPlane')(sums[edge], pixels, pixels.length, weight)
      }
    })
  }
  return sums
}

/** The new plane on the old grid, and whether all that went into it were masks, which are left uncorrected. */
function newChannel(work: Work, input: RegridInput): { pixels: Float32Array; areMasks: boolean } {
  const { terms, finer, corrections, geometry } = input
  let areMasks = true
  const inspect: Inspect = (plane) => {
    areMasks &&= isMask(plane)
  }
  const pixels = sumOfPlanes(work, terms, geometry, inspect)
  const { length } = pixels
  scoped(() => {
    if (finer) kernel('overlayPlane')(pixels, sumOfPlanes(work, finer, geometry), length)
    if (!corrections) return
    const edges = edgeSums(work, corrections[0], geometry, inspect)
    if (areMasks) return
    // The last resort, from no planes, is no correction.
    for (const fewer of [...corrections.slice(1), []]) {
      if (!edges.some((edge) => kernel('hasMoreBlanks')(edge, pixels, length))) break
      scoped(() => {
        for (const [edge, sum] of edgeSums(work, fewer, geometry).entries())
          kernel('underlayPlane')(edges[edge], sum, length)
      })
    }
    for (const edge of edges) kernel('addWeightedPlane')(pixels, edge, length, 1)
  })
  return { pixels, areMasks }
}

export const regridPlane = defineStage<RegridInput, Artifact>({
  name: 'imregrid',
  version: 3,
  reportRow: 'imregrid',
  run: (input, work) =>
    scoped(() => {
      const { pixels, areMasks } = newChannel(work, input)
      const { sky } = input
      if (!sky) return work.keep(pixels)
      return work.keep(changeSky(sky, () => pixels, methodFor(sky.method, areMasks)))
    }),
})
