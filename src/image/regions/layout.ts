// Sets of regions laid on an image, and the pixels that they select in each plane.

import type { MaskRuns } from '../../imaging/clean/mask.ts'
import { unite } from '../../imaging/clean/mask.ts'
import { ignoreWarnings, type Warn } from '../../warn.ts'
import type { ImageHeader } from '../header.ts'
import { outlineOf, planesOf } from './place.ts'
import { aroundBoth, boundingBox, cut, ellipseBox, figureRuns, type PixelBox, type PixelShape } from './raster.ts'
import { atLine, type RegionSet } from './region.ts'

export interface Layout {
  /** For each plane, what the regions select. Planes that hold the same regions share one array. */
  readonly planes: readonly MaskRuns[]
  /** True if the set has only exclusions. `planes` then holds what they take away. */
  readonly onlyExcludes: boolean
  /** The boxes that CASA gives its included circles and ellipses, which a task's output must hold. */
  readonly boxes: readonly PixelBox[]
}

const MAX_LINES_NAMED = 8

function namedLines(lines: readonly number[]): string {
  const sorted = [...new Set(lines)].sort((a, b) => a - b)
  const more = sorted.length > MAX_LINES_NAMED ? ` and ${sorted.length - MAX_LINES_NAMED} more` : ''
  return `${sorted.length > 1 ? 'lines' : 'line'} ${sorted.slice(0, MAX_LINES_NAMED).join(', ')}${more}`
}

/** By halves, since thousands of regions taken one by one would each copy all those before. */
function uniteAll(all: readonly MaskRuns[]): MaskRuns {
  if (all.length < 2) return all[0] ?? new Int32Array()
  return unite(uniteAll(all.slice(0, all.length >> 1)), uniteAll(all.slice(all.length >> 1)))
}

/** Each is added to those before it, or cut out of them. */
function inTurn(pieces: readonly { runs: MaskRuns; excluded: boolean }[]): MaskRuns {
  let selected: MaskRuns = new Int32Array()
  for (let first = 0, end = 1; first < pieces.length; end++) {
    const { excluded } = pieces[first]
    if (pieces[end]?.excluded === excluded) continue
    selected = (excluded ? cut : unite)(selected, uniteAll(pieces.slice(first, end).map(({ runs }) => runs)))
    first = end
  }
  return selected
}

/** It warns of regions that select nothing, and of shapes with no area. */
export function layOut(
  { source, regions, markers }: RegionSet,
  header: ImageHeader,
  warn: Warn = ignoreWarnings,
): Layout {
  const placed = regions.map((region) =>
    atLine(source, region.line, () => {
      const [outline, hole] = [region.shape, region.hole].map((shape) => shape && outlineOf(shape, header))
      const runs = figureRuns({ outline, hole } as PixelShape, header.geometry)
      return { ...region, outline, runs, on: planesOf(region, header) }
    }),
  )
  const onlyExcludes = regions.length > 0 && regions.every(({ excluded }) => excluded)
  const known = new Map<string, MaskRuns>()
  const planes = header.spectral.channels.map((_, plane) => {
    const key = placed.map(({ on }) => Number(on[plane])).join('')
    const selected =
      known.get(key) ??
      inTurn(
        placed.flatMap(({ on, runs, excluded }) => (on[plane] ? { runs, excluded: excluded && !onlyExcludes } : [])),
      )
    known.set(key, selected)
    return selected
  })

  const linesWhere = (test: (region: (typeof placed)[number]) => boolean): number[] =>
    placed.filter(test).map(({ line }) => line)
  const firstIncluded = regions.findIndex(({ excluded }) => !excluded)
  const faults: [readonly number[], string][] = [
    [markers, 'a point, a line or text has no area, and is left out.'],
    [
      linesWhere(({ runs }) => runs.length === 0),
      "the region is wholly outside the image, or holds no pixel's centre. Check its position and size.",
    ],
    [
      linesWhere(({ runs, on }) => runs.length > 0 && !on.includes(true)),
      'the region is outside the image: its range or corr holds none of the planes.',
    ],
    [
      regions.slice(0, Math.max(0, firstIncluded)).map(({ line }) => line),
      'an exclusion cuts only the regions before it, and there are none. Move it down.',
    ],
  ]
  for (const [lines, fault] of faults) if (lines.length > 0) warn(`${source}, ${namedLines(lines)}: ${fault}`)
  if (regions.length === 0) warn(`${source} holds no region, so it selects nothing.`)
  const boxes = placed.flatMap(({ outline, runs, on, excluded }) =>
    outline?.kind === 'ellipse' && !excluded && runs.length > 0 && on.includes(true)
      ? ellipseBox(outline, header.geometry)
      : [],
  )
  return { planes, onlyExcludes, boxes }
}

/**
 * What a list selects in each plane: the union of its members. One that only excludes is cut from those before it, or
 * if it comes first, from the whole image.
 */
export function selectionOf(
  members: readonly Pick<Layout, 'planes' | 'onlyExcludes'>[],
  header: ImageHeader,
): MaskRuns[] {
  const { nx, ny } = header.geometry
  const start: MaskRuns = members[0]?.onlyExcludes ? Int32Array.of(0, nx * ny) : new Int32Array()
  let selected = start
  return header.spectral.channels.map((_, plane) => {
    if (plane > 0 && members.every(({ planes }) => planes[plane] === planes[plane - 1])) return selected
    selected = members.reduce(
      (sum, { planes, onlyExcludes }) => (onlyExcludes ? cut : unite)(sum, planes[plane]),
      start,
    )
    return selected
  })
}

/** The smallest box and run of planes that hold a selection and `boxes`, unless the selection is empty. */
export function boundsOf(
  selection: readonly MaskRuns[],
  header: ImageHeader,
  boxes: readonly PixelBox[] = [],
): (PixelBox & { readonly planes: readonly [first: number, last: number] }) | undefined {
  const box = boundingBox(uniteAll([...new Set(selection)]), header.geometry)
  const isUsed = selection.map((runs) => runs.length > 0)
  return box && { ...boxes.reduce(aroundBoth, box), planes: [isUsed.indexOf(true), isUsed.lastIndexOf(true)] }
}
