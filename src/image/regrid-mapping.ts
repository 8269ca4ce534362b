// A quicker form of a mapping between two grids of the sky, which is nearly always smooth along a row.
import type { Mapping } from './regrid-sky.ts'

/** The pixels of a row that share one cubic. */
const SPAN = 128
/** In pixels. A place is kept as a float's fraction of a pixel, which is itself rounded by 3e-8. */
const TOLERANCE = 1e-7

/** Newton's form of the cubic through four values, at 0, 1, 2 and 3. */
function cubicThrough([a, b, c, d]: readonly number[]): number[] {
  return [a, b - a, (c - 2 * b + a) / 2, (d - 3 * c + 3 * b - a) / 6]
}

const cubicAt = (terms: readonly number[], t: number): number =>
  terms[0] + t * (terms[1] + (t - 1) * (terms[2] + (t - 2) * terms[3]))

/** For each axis, the cubic that follows a span. Nothing if it strays, as at the rim of the sky or the seam of a map. */
function fitSpan(find: Mapping, first: number, y: number): number[][] | undefined {
  const exactly = (t: number): number[] => [...find(first + (t * SPAN) / 3, y)]
  const nodes = [0, 1, 2, 3].map(exactly)
  const cubics = [0, 1].map((axis) => cubicThrough(nodes.map((place) => place[axis])))
  // A cubic's error is largest near these points.
  const follows = [0.4, 1.5, 2.6].every((t) =>
    exactly(t).every((place, axis) => Math.abs(place - cubicAt(cubics[axis], t)) <= TOLERANCE),
  )
  return follows ? cubics : undefined
}

/** `find`, within TOLERANCE, for a caller that goes along each row in turn. */
export function alongRows(find: Mapping): Mapping {
  const place: [x: number, y: number] = [Number.NaN, Number.NaN]
  const span = { first: Number.NaN, y: Number.NaN, cubics: undefined as number[][] | undefined }
  return (x, y) => {
    if (y !== span.y || x < span.first || x >= span.first + SPAN) {
      const first = SPAN * Math.floor(x / SPAN)
      Object.assign(span, { first, y, cubics: fitSpan(find, first, y) })
    }
    if (!span.cubics) return find(x, y)
    const t = (x - span.first) * (3 / SPAN)
    place[0] = cubicAt(span.cubics[0], t)
    place[1] = cubicAt(span.cubics[1], t)
    return place
  }
}
