// Where a row of one grid's pixels lies in another. Between grids of the sky that is nearly always a smooth curve.
import { doubles, scoped } from '../kernels/heap.ts'
import { kernel } from '../kernels/instance.ts'

const positionsAlongCubic = kernel('positionsAlongCubic')

/** Finds a pixel of one plane in another. */
export type Mapping = (x: number, y: number) => readonly [x: number, y: number]

/** The most and the fewest pixels that share one cubic. */
const [MAX_SPAN, MIN_SPAN] = [1024, 32]
/** In pixels. A place is kept as a float's fraction of a pixel, which is itself rounded by 3e-8. */
const TOLERANCE = 1e-7
/** As shares of a span: a cubic's error is largest near these. */
const CHECKED = [0.13, 0.5, 0.87]

/** Fills a span from a cubic. False if that strays, as at the rim of the sky or the seam of a map. */
function fillByCubic(find: Mapping, firstX: number, y: number, positions: Float64Array): boolean {
  const count = positions.length / 2
  const [a, b, c, d] = [0, 1, 2, 3].map((node) => find(firstX + (node * (count - 1)) / 3, y))
  scoped(() => {
    const terms = doubles(8)
    for (const axis of [0, 1]) {
      terms[axis] = a[axis]
      terms[2 + axis] = b[axis] - a[axis]
      terms[4 + axis] = (c[axis] - 2 * b[axis] + a[axis]) / 2
      terms[6 + axis] = (d[axis] - 3 * c[axis] + 3 * b[axis] - a[axis]) / 6
    }
    positionsAlongCubic(positions, count, terms, 3 / (count - 1))
  })
  return CHECKED.map((share) => Math.floor(share * count)).every((at) =>
    find(firstX + at, y).every((place, axis) => Math.abs(place - positions[2 * at + axis]) <= TOLERANCE),
  )
}

/**
 * Fills `positions`, in the kernels' memory, with the x and y of each pixel of a row from `firstX` on.
 * @param decimates Whether they may be interpolated, where that is good to TOLERANCE.
 */
export function findRow(find: Mapping, firstX: number, y: number, positions: Float64Array, decimates = false): void {
  const count = positions.length / 2
  if (!decimates || count < MIN_SPAN) {
    for (let at = 0; at < count; at++) {
      const found = find(firstX + at, y)
      positions[2 * at] = found[0]
      positions[2 * at + 1] = found[1]
    }
  } else if (count > MAX_SPAN || !fillByCubic(find, firstX, y, positions)) {
    const half = count >> 1
    findRow(find, firstX, y, positions.subarray(0, 2 * half), true)
    findRow(find, firstX + half, y, positions.subarray(2 * half), true)
  }
}
