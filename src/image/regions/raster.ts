// From outlines in pixel coordinates to runs of pixels. A pixel is inside if its centre is inside or on the outline.
import { combineRuns, type MaskRuns } from '../../imaging/clean/mask.ts'
import { hypot } from '../../kernels/math.ts'
import type { Geometry } from '../header.ts'

export type Pair = readonly [x: number, y: number]

export type Outline =
  /** Where it crosses itself, the parts that are covered twice are outside. */
  | { readonly kind: 'polygon'; readonly vertices: readonly Pair[] }
  /** The points centre + axes[0] cos t + axes[1] sin t. */
  | { readonly kind: 'ellipse'; readonly centre: Pair; readonly axes: readonly [Pair, Pair] }

export interface PixelShape {
  readonly outline: Outline
  readonly hole?: Outline
}

export type Size = Pick<Geometry, 'nx' | 'ny'>

/** The first and last pixels on each axis. */
export interface PixelBox {
  readonly blc: Pair
  readonly trc: Pair
}

/** In pixels. It keeps a centre that lies on the outline from being lost to rounding. */
export const SLACK = 1e-6

type AddSpan = (y: number, from: number, to: number) => void

function ellipseSpans({ centre, axes: [u, v] }: Outline & { kind: 'ellipse' }, ny: number, add: AddSpan): void {
  const heightSquared = u[1] * u[1] + v[1] * v[1]
  const height = Math.sqrt(heightSquared)
  const last = Math.min(ny - 1, centre[1] + height + SLACK)
  for (let y = Math.max(0, Math.ceil(centre[1] - height - SLACK)); y <= last; y++) {
    const dy = y - centre[1]
    const middle = centre[0] + (height > 0 ? (dy * (u[0] * u[1] + v[0] * v[1])) / heightSquared : 0)
    const half =
      height > 0
        ? (Math.abs(u[0] * v[1] - u[1] * v[0]) * Math.sqrt(Math.max(0, heightSquared - dy * dy))) / heightSquared
        : Math.abs(u[0] + v[0])
    add(y, middle - half, middle + half)
  }
}

function polygonSpans(corners: readonly Pair[], ny: number, add: AddSpan): void {
  const vertices = corners.map(([x, y]) => [x, Math.abs(y - Math.round(y)) < SLACK ? Math.round(y) : y])
  const crossings = new Map<number, number[]>()
  for (const [index, [x0, y0]] of vertices.entries()) {
    const [x1, y1] = vertices[(index + 1) % vertices.length]
    // An edge crosses the rows from its lower end to just below its upper, so tips and level edges are added apart.
    if (Number.isInteger(y0)) add(y0, y1 === y0 ? Math.min(x0, x1) : x0, y1 === y0 ? Math.max(x0, x1) : x0)
    for (let y = Math.max(0, Math.ceil(Math.min(y0, y1))); y < Math.min(ny, Math.max(y0, y1)); y++) {
      const row = crossings.get(y) ?? []
      row.push(x0 + ((y - y0) * (x1 - x0)) / (y1 - y0))
      crossings.set(y, row)
    }
  }
  for (const [y, row] of crossings) {
    row.sort((a, b) => a - b)
    for (let at = 0; at < row.length; at += 2) add(y, row[at], row[at + 1])
  }
}

function outlineRuns(outline: Outline, { nx, ny }: Size): MaskRuns {
  const spans: [start: number, end: number][] = []
  const add: AddSpan = (y, from, to) => {
    const [first, last] = [Math.max(0, Math.ceil(from - SLACK)), Math.min(nx - 1, Math.floor(to + SLACK))]
    if (y >= 0 && y < ny && first <= last) spans.push([y * nx + first, y * nx + last + 1])
  }
  if (outline.kind === 'ellipse') ellipseSpans(outline, ny, add)
  else polygonSpans(outline.vertices, ny, add)
  const edges: number[] = []
  for (const [start, end] of spans.sort((a, b) => a[0] - b[0])) {
    const reached = edges.at(-1) ?? -1
    if (start > reached) edges.push(start, end)
    else edges[edges.length - 1] = Math.max(reached, end)
  }
  return Int32Array.from(edges)
}

export const cut = (from: MaskRuns, piece: MaskRuns): MaskRuns => combineRuns(from, piece, (a, b) => a && !b)

export function figureRuns({ outline, hole }: PixelShape, size: Size): MaskRuns {
  const runs = outlineRuns(outline, size)
  return hole ? cut(runs, outlineRuns(hole, size)) : runs
}

/** The smallest box that holds the runs, if there are any. */
export function boundingBox(runs: MaskRuns, { nx }: Size): PixelBox | undefined {
  if (runs.length === 0) return undefined
  const row = (pixel: number): number => Math.floor(pixel / nx)
  let [left, right] = [nx, 0]
  for (let run = 0; run < runs.length; run += 2) {
    const [first, last] = [runs[run], runs[run + 1] - 1]
    const wraps = row(first) !== row(last)
    left = Math.min(left, wraps ? 0 : first % nx)
    right = Math.max(right, wraps ? nx - 1 : last % nx)
  }
  return { blc: [left, row(runs[0])], trc: [right, row(runs[runs.length - 1] - 1)] }
}

/** An ellipse that is turned by less than this, in radians, counts as upright. Meridians converge by as much in an image. */
const UPRIGHT = 1e-3

/**
 * The box that CASA cuts out for an ellipse, which may be larger than its pixels need: that of its outline if it is
 * upright, and otherwise that of the circle on its major axis.
 */
export function ellipseBox({ centre, axes }: Outline & { kind: 'ellipse' }, { nx, ny }: Size): PixelBox {
  const lengths = axes.map(([x, y]) => hypot(x, y))
  const leanings = axes.map(([x, y], axis) => Math.min(Math.abs(x), Math.abs(y)) / lengths[axis])
  const isAlongX = Math.abs(axes[0][0]) > Math.abs(axes[0][1])
  const upright = isAlongX ? lengths : lengths.toReversed()
  const [halfX, halfY] = Math.max(...leanings) < UPRIGHT ? upright : lengths.map(() => Math.max(...lengths))
  const from = (middle: number, half: number): number => Math.max(0, Math.ceil(middle - half - SLACK))
  const to = (middle: number, half: number, size: number): number =>
    Math.min(size - 1, Math.floor(middle + half + SLACK))
  return {
    blc: [from(centre[0], halfX), from(centre[1], halfY)],
    trc: [to(centre[0], halfX, nx), to(centre[1], halfY, ny)],
  }
}

export const aroundBoth = (a: PixelBox, b: PixelBox): PixelBox => ({
  blc: [Math.min(a.blc[0], b.blc[0]), Math.min(a.blc[1], b.blc[1])],
  trc: [Math.max(a.trc[0], b.trc[0]), Math.max(a.trc[1], b.trc[1])],
})
