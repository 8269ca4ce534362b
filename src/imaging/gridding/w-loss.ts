// How much of its peak a source would lose if the w term were left out, at the worst pixel that is not blanked.
import type { Geometry } from '../../image/header.ts'
import { scoped } from '../../kernels/heap.ts'
import { hypot, square } from '../../kernels/math.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import type { Antenna } from '../../vis/meta.ts'
import { outerRadiusOf, type Pointing } from '../mosaic/pattern.ts'
import { depthsOf, type Facet, foldedW } from './facet.ts'
import type { PixelWindow } from './gridder.ts'

/** A primary beam at a frequency in Hz, and the level below which the image is blank. */
export interface BlankingBeam extends Pointing {
  readonly frequency: number
  readonly limit: number
}

/** The size of the largest depth in a box, among the pixels that a beam leaves unblanked. It errs on the large side. */
export function unblankedDepth(box: PixelWindow, geometry: Geometry, beam?: BlankingBeam): number {
  const atCorner = -depthsOf(box, geometry)[0]
  if (!beam) return atCorner
  const [x, y] = [beam.centre[0] - box.firstX - (box.width >> 1), beam.centre[1] - box.firstY - (box.height >> 1)]
  const farthest =
    hypot(x * geometry.cellX, y * geometry.cellY) + outerRadiusOf(beam.dishes, beam.frequency, beam.limit)
  return Math.min(atCorner, 1 - Math.sqrt(1 - square(Math.min(1, farthest))))
}

/** The root mean square of w under the imaging weights, in wavelengths. It is 0 if no sample has weight. */
export function rmsOfW(facet: Facet): number {
  let [weight, squares] = [0, 0]
  facet.samples.forEachPart((part) =>
    scoped(() => {
      const [w, { weights }] = [foldedW(facet, part), part]
      let sample = 0
      for (const { firstRow, count, frequency } of part.segments) {
        let [own, ownSquares] = [0, 0]
        for (let row = firstRow; row < firstRow + count; row++, sample++) {
          own += weights[sample]
          ownSquares += weights[sample] * w[row] * w[row]
        }
        weight += own
        squares += ownSquares * square(frequency)
      }
    }),
  )
  return weight > 0 ? Math.sqrt(squares / weight) : 0
}

/** A bound on an array's longest baseline, in wavelengths at a frequency in Hz. Infinite if it lists no positions. */
export function longestSpan(antennas: readonly Antenna[], frequency: number): number {
  const sides = [0, 1, 2].map((axis) => {
    const along = antennas.map(({ position }) => position[axis])
    return Math.max(...along) - Math.min(...along)
  })
  return (hypot(hypot(sides[0], sides[1]), sides[2]) * frequency) / SPEED_OF_LIGHT || Infinity
}
