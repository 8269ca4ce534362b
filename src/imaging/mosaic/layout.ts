// How the primary beams of several pointings lie on an image. Frequencies are in Hz.

import type { Geometry } from '../../image/header.ts'
import { hypot } from '../../kernels/math.ts'
import { grouped } from '../../lists.ts'
import type { PixelWindow } from '../gridding/gridder.ts'
import { boxWithin } from '../predict/points.ts'
import { patchOf } from './patch.ts'
import { levelsAt, type Pointing, radiusOf } from './pattern.ts'

export type Pixel = readonly [x: number, y: number]

/** Beams that differ by no more than this part of their peak count as one. */
export const MAX_BEAM_DIFFERENCE = 0.005
/** Beams are compared on a grid of this many steps each way. */
const COMPARISON_STEPS = 32
/** A beam reaches as far as it is above this level. */
const MIN_LEVEL = 0.01
/** A PSF is taken only where a beam is above this level, which is well clear of the beam's end. */
const MIN_ANCHOR_LEVEL = 0.05

export const wholeBox = ({ nx, ny }: Geometry): PixelWindow => ({ firstX: 0, firstY: 0, width: nx, height: ny })

const nearestIn = ({ firstX, firstY, width, height }: PixelWindow, [x, y]: Pixel): Pixel => [
  Math.min(Math.max(Math.round(x), firstX), firstX + width - 1),
  Math.min(Math.max(Math.round(y), firstY), firstY + height - 1),
]

/** In radians. */
const distance = ([x0, y0]: Pixel, [x1, y1]: Pixel, { cellX, cellY }: Geometry): number =>
  hypot((x1 - x0) * cellX, (y1 - y0) * cellY)

/** In radians, how far a beam reaches. */
export const extentOf = (dishes: Pointing['dishes'], frequency: number): number =>
  radiusOf(dishes, frequency, MIN_LEVEL)

export function reaches(
  { dishes, centre }: Pointing,
  box: PixelWindow,
  frequency: number,
  geometry: Geometry,
): boolean {
  return distance(centre, nearestIn(box, centre), geometry) < extentOf(dishes, frequency)
}

/** The most by which two of the beams differ within a box, as a part of their peak. */
export function beamDifference(
  pointings: readonly Pointing[],
  box: PixelWindow,
  frequency: number,
  geometry: Geometry,
): number {
  const first = pointings.length > 1 && pointings.find((pointing) => reaches(pointing, box, frequency, geometry))
  if (!first) return 0
  const { firstX, firstY, width, height } = boxWithin(box, patchOf(first, frequency, geometry).box) ?? box
  const along = (start: number, size: number): number[] =>
    Array.from({ length: COMPARISON_STEPS + 1 }, (_, step) => start + ((size - 1) * step) / COMPARISON_STEPS)
  const places = along(firstY, height).flatMap((y) => along(firstX, width).map((x): Pixel => [x, y]))
  const levels = pointings.map((pointing) => levelsAt(places, pointing, frequency, geometry))
  return places.reduce((most, _, at) => {
    const own = levels.map((beam) => beam[at])
    return Math.max(most, Math.max(...own) - Math.min(...own))
  }, 0)
}

/**
 * The pixel for which a mosaic's PSF is made: the image's centre if every kind of baseline sees it, and otherwise the
 * nearest pointing of the narrowest beam. It is the same for all planes, so that the restoring beam varies smoothly.
 */
export function anchorOf(pointings: readonly Pointing[], highest: number, geometry: Geometry): Pixel {
  const middle: Pixel = [geometry.nx >> 1, geometry.ny >> 1]
  const radius = ({ dishes }: Pointing): number => radiusOf(dishes, highest, MIN_ANCHOR_LEVEL)
  const offset = ({ centre }: Pointing): number => distance(centre, middle, geometry)
  const nearest = grouped(pointings, radius).map((alike) => alike.toSorted((a, b) => offset(a) - offset(b))[0])
  if (nearest.every((pointing) => offset(pointing) < radius(pointing))) return middle
  return nearestIn(wholeBox(geometry), nearest.toSorted((a, b) => radius(a) - radius(b))[0].centre)
}

/** Divides items into groups whose members are joined by a chain of overlaps. */
export function overlappingGroups<Item>(items: readonly Item[], overlap: (a: Item, b: Item) => boolean): Item[][] {
  const left = new Set(items)
  const groups: Item[][] = []
  for (const seed of left) {
    const group = [seed]
    left.delete(seed)
    for (const member of group) {
      for (const other of left) if (overlap(member, other) && left.delete(other)) group.push(other)
    }
    groups.push(group)
  }
  return groups
}
