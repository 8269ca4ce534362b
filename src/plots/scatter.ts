// Any number of points in bounded memory. A few are kept as they are. More are marked on a grid that is finer than a
// picture's pixels, whose cells double in size whenever the points outgrow it, so that one pass is enough.

export type AxisRange = readonly [from: number, to: number]

const COLUMNS = 2048
const ROWS = 1024
const BATCH = 8192

/** One axis of the grid. Cell i starts at (first + i) x size, and the size is a power of two. */
interface RasterAxis {
  readonly first: number
  readonly size: number
}

interface PointRaster {
  readonly x: RasterAxis
  readonly y: RasterAxis
  /** Marked cells, as first and end in turn, counted up each column. */
  readonly runs: Uint32Array
}

export interface Cloud {
  readonly count: number
  /** Of the points themselves. */
  readonly x: AxisRange
  readonly y: AxisRange
  /** x and y in turn, if they are few. */
  readonly points: Float64Array
  readonly grid?: PointRaster
}

function cellsFor([low, high]: AxisRange, count: number): RasterAxis {
  const extent = Math.max(high - low, Math.abs(high) * 1e-12, 1e-30)
  let size = 1
  while (extent / size < count / 2) size /= 2
  while (extent / size > count - 3) size *= 2
  return { first: Math.floor((low + high) / 2 / size) - count / 2, size }
}

const holds = ({ first, size }: RasterAxis, count: number, [low, high]: AxisRange): boolean =>
  low >= first * size && high < (first + count) * size

function runsOf(marks: Uint8Array): Uint32Array {
  const runs: number[] = []
  for (let first = marks.indexOf(1); first >= 0; first = marks.indexOf(1, first)) {
    runs.push(first)
    while (marks[first] === 1) first++
    runs.push(first)
  }
  return Uint32Array.from(runs)
}

export function forEachPoint(cloud: Cloud, visit: (x: number, y: number) => void): void {
  const { points, grid } = cloud
  for (let at = 0; at < points.length; at += 2) visit(points[at], points[at + 1])
  if (!grid) return
  const centre = (index: number, { first, size }: RasterAxis, range: AxisRange): number =>
    Math.max(range[0], Math.min(range[1], (first + index + 0.5) * size))
  for (let run = 0; run < grid.runs.length; run += 2) {
    for (let cell = grid.runs[run]; cell < grid.runs[run + 1]; cell++) {
      visit(centre(Math.floor(cell / ROWS), grid.x, cloud.x), centre(cell % ROWS, grid.y, cloud.y))
    }
  }
}

/** `scales` has the first cell of x and of y, and then the cells to a unit of each. `points` has x and y in turn. */
function markPoints(marks: Uint8Array, scales: Float64Array, points: Float64Array, length: number): void {
  const firstX = scales[0]
  const firstY = scales[1]
  const perX = scales[2]
  const perY = scales[3]
  for (let at = 0; at < length; at += 2) {
    marks[((points[at] * perX - firstX) | 0) * ROWS + ((points[at + 1] * perY - firstY) | 0)] = 1
  }
}

export class Scatter {
  readonly #batch = new Float64Array(2 * BATCH)
  #filled = 0
  #count = 0
  #x: AxisRange = [Infinity, -Infinity]
  #y: AxisRange = [Infinity, -Infinity]
  #grid?: { readonly x: RasterAxis; readonly y: RasterAxis; readonly marks: Uint8Array }

  /** Adds the first `count` points, but for those that are not finite or lie outside `box`: left, right, bottom, top. */
  add(xs: Float64Array, ys: Float64Array, count: number, box: Float64Array): void {
    const batch = this.#batch
    const left = box[0]
    const right = box[1]
    const bottom = box[2]
    const top = box[3]
    let filled = this.#filled
    for (let at = 0; at < count; at++) {
      const x = xs[at]
      const y = ys[at]
      if (!(x >= left && x <= right && y >= bottom && y <= top)) continue
      if (filled === batch.length) {
        this.#filled = filled
        this.#mark()
        filled = 0
      }
      batch[filled++] = x
      batch[filled++] = y
    }
    this.#filled = filled
  }

  #measure(): void {
    const [batch, filled] = [this.#batch, this.#filled]
    // Numbers from a typed array stay unboxed in the loop.
    const ends = Float64Array.of(...this.#x, ...this.#y)
    let left = ends[0]
    let right = ends[1]
    let bottom = ends[2]
    let top = ends[3]
    for (let at = 0; at < filled; at += 2) {
      const x = batch[at]
      const y = batch[at + 1]
      if (x < left) left = x
      if (x > right) right = x
      if (y < bottom) bottom = y
      if (y > top) top = y
    }
    this.#x = [left, right]
    this.#y = [bottom, top]
    this.#count += filled / 2
  }

  /** Moves the batch to the grid. */
  #mark(): void {
    this.#measure()
    const old = this.#grid
    const fits = old && holds(old.x, COLUMNS, this.#x) && holds(old.y, ROWS, this.#y)
    const grid = fits ? old : { x: cellsFor(this.#x, COLUMNS), y: cellsFor(this.#y, ROWS), marks: newMarks() }
    const scales = Float64Array.of(grid.x.first, grid.y.first, 1 / grid.x.size, 1 / grid.y.size)
    if (old && !fits) {
      const point = new Float64Array(2)
      forEachPoint(this.#cloud(new Float64Array()), (x, y) => {
        point[0] = x
        point[1] = y
        markPoints(grid.marks, scales, point, 2)
      })
    }
    markPoints(grid.marks, scales, this.#batch, this.#filled)
    this.#grid = grid
    this.#filled = 0
  }

  #cloud(points: Float64Array): Cloud {
    const grid = this.#grid && { x: this.#grid.x, y: this.#grid.y, runs: runsOf(this.#grid.marks) }
    return { count: this.#count, x: this.#x, y: this.#y, points, grid }
  }

  /** Call it once, last. */
  finish(): Cloud {
    if (this.#grid) this.#mark()
    else this.#measure()
    return this.#cloud(this.#batch.slice(0, this.#filled))
  }
}

/** The memory that one Scatter may need. */
export const SCATTER_BYTES = COLUMNS * ROWS + 16 * BATCH

const newMarks = (): Uint8Array => new Uint8Array(COLUMNS * ROWS)
