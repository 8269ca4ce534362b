// Which pixels of an image a task's `box`, `region` and `chans` choose.

import { ParameterError } from '../errors.ts'
import { type MaskRuns, unite } from '../imaging/clean/mask.ts'
import { selectChannels } from '../vis/selection/channels.ts'
import { formatIds } from '../vis/selection/ranges.ts'
import type { Warn } from '../warn.ts'
import type { Geometry, ImageHeader } from './header.ts'
import type { RegionSet } from './regions/region.ts'

/** The box and the run of channels that hold the chosen pixels, as CASA cuts them. */
export interface ChoiceDescription {
  /** Of the box and the run alone. */
  readonly header: ImageHeader
  /** The x, y and channel of its first pixel in the whole image. */
  readonly corner: readonly [x: number, y: number, channel: number]
  /** For each of its planes, whether it was chosen. Those between two ranges of channels were not, and are blank. */
  readonly isChosen: readonly boolean[]
  /** The header of the image that it was chosen from. */
  readonly whole: ImageHeader
}

export interface ChoiceLayout {
  readonly choice: ChoiceDescription
  /** The chosen pixels of each plane of the whole image. */
  readonly selection: readonly MaskRuns[]
}

export const wholeChoice = (header: ImageHeader): ChoiceDescription => ({
  header,
  corner: [0, 0, 0],
  isChosen: header.spectral.channels.map(() => true),
  whole: header,
})

/** The numbers of the chosen planes, counted within the choice. */
export const chosenPlanes = ({ isChosen }: ChoiceDescription): number[] =>
  isChosen.flatMap((is, at) => (is ? [at] : []))

/** The choice's part of a list that has an item for each channel of the whole image. One item for all stays as it is. */
export const itemsInChoice = <Item>(
  items: readonly Item[],
  { corner, isChosen }: ChoiceDescription,
): readonly Item[] => (items.length > 1 ? items.slice(corner[2], corner[2] + isChosen.length) : items)

/** The header of another image on the same grid, cut as the choice is. */
export function headerInChoice(header: ImageHeader, choice: ChoiceDescription): ImageHeader {
  const { geometry, referencePixel } = choice.header
  const spectral = { ...header.spectral, channels: itemsInChoice(header.spectral.channels, choice) }
  return { ...header, geometry, referencePixel, spectral }
}

export function requireStokes(task: string, stokes: string, header: ImageHeader): void {
  if (stokes.trim() === '' || stokes.trim().toUpperCase() === header.stokes.toUpperCase()) return
  throw new ParameterError(
    `${task}: stokes = '${stokes}', but the image holds ${header.stokes}. Give stokes to readImage or tclean.`,
  )
}

/** The channels that `chans` selects, and its canonical value, which is '' for all of them. */
export function parseChans(
  task: string,
  chans: string,
  { spectral }: ImageHeader,
): { channels: number[]; canonical: string } {
  try {
    const channels = selectChannels(chans, spectral.channels.length)
    return { channels, canonical: channels.length === spectral.channels.length ? '' : formatIds(channels).join() }
  } catch (error) {
    throw new ParameterError(`${task}: chans = '${chans}' is not valid. ${(error as Error).message}`)
  }
}

function boxRuns(task: string, corners: readonly number[], { nx, ny }: Geometry): MaskRuns {
  let runs: MaskRuns = new Int32Array()
  for (let at = 0; at < corners.length; at += 4) {
    const [left, bottom, right, top] = corners.slice(at, at + 4)
    if (left > right || bottom > top || right >= nx || top >= ny) {
      throw new ParameterError(
        `${task}: box = '${corners.slice(at, at + 4)}' is not within the image. Give left, bottom, right and top, from 0,0 to ${nx - 1},${ny - 1}.`,
      )
    }
    const rows = Array.from({ length: top - bottom + 1 }, (_, row) => (bottom + row) * nx)
    const edges =
      right - left + 1 === nx
        ? [bottom * nx, (top + 1) * nx]
        : rows.flatMap((start) => [start + left, start + right + 1])
    runs = unite(runs, Int32Array.from(edges))
  }
  return runs
}

export interface ChoiceRequest {
  /** Four corners for each box. */
  readonly box: readonly number[]
  readonly regions: readonly RegionSet[]
  readonly channels: readonly number[]
}

/** It is asynchronous so that the code for regions is loaded only by the runs that choose pixels. */
export async function layOutChoice(
  task: string,
  whole: ImageHeader,
  { box, regions, channels }: ChoiceRequest,
  warn: Warn,
): Promise<ChoiceLayout> {
  if (box.length > 0 && regions.length > 0) throw new ParameterError(`${task}: give box or region, not both.`)
  const { geometry, spectral, referencePixel } = whole
  const { boundsOf, layOut, selectionOf } = await import('./regions/layout.ts')
  const layouts = regions.map((region) => layOut(region, whole, (text) => warn(`${task}: ${text}`)))
  const drawn = layouts.length > 0 ? selectionOf(layouts, whole) : undefined
  const boxed = boxRuns(task, box.length > 0 ? box : [0, 0, geometry.nx - 1, geometry.ny - 1], geometry)
  const [wanted, none] = [new Set(channels), new Int32Array()]
  const selection = spectral.channels.map((_, at) => (wanted.has(at) ? (drawn?.[at] ?? boxed) : none))
  const boxes = layouts.flatMap((layout) => layout.boxes)
  const bounds = boundsOf(selection, whole, boxes)
  if (!bounds) {
    throw new ParameterError(`${task}: region holds no pixel of the chosen channels. Check its position and range.`)
  }

  const [first, last] = bounds.planes
  const [x, y] = bounds.blc
  const header: ImageHeader = {
    ...whole,
    geometry: { ...geometry, nx: bounds.trc[0] - x + 1, ny: bounds.trc[1] - y + 1 },
    referencePixel: [referencePixel[0] - x, referencePixel[1] - y],
    spectral: { ...spectral, channels: spectral.channels.slice(first, last + 1) },
  }
  const isChosen = selection.slice(first, last + 1).map((runs) => runs.length > 0)
  return { choice: { header, corner: [x, y, first], isChosen, whole }, selection }
}
