// Lists, adds and removes the regions of a file's bytes. A region is known by its text, so that it is still found after
// lines have been added above it. No byte of the file is ever taken out or changed.
import { createHash } from 'node:crypto'
import { editText } from '../../../system/edit-text.ts'
import { decodeText } from '../../../system/text.ts'
import { grouped } from '../../lists.ts'
import type { ImageHeader } from '../header.ts'
import { isCrtf, parseRegions } from './parse.ts'
import { outlineOf, planesOf } from './place.ts'
import type { Pair } from './raster.ts'
import { atLine, type RegionSet, type SkyRegion } from './region.ts'
import { LINE_BREAK, linesOf, refuse } from './values.ts'
import { crtfLine, type DrawnRegion, EMPTY_CRTF, LAST_CHANNEL, pointsAlong } from './write-crtf.ts'

export interface ListedRegion {
  /** The same for as long as the region's own line is. */
  readonly id: string
  /** Counted from 1. */
  readonly line: number
  readonly kind: 'box' | 'circle' | 'ellipse' | 'annulus' | 'polygon'
  /** In pixels. `hole` is the inside of an annulus. */
  readonly outline: readonly Pair[]
  readonly hole?: readonly Pair[]
  readonly excluded: boolean
  readonly hasRange: boolean
  /** The first and last channel that the region applies to, or null if it applies to none. */
  readonly channels: Pair | null
}

const textOf = (bytes: Buffer, name: string): string =>
  decodeText(bytes) ?? refuse(`${name} is not text. Save it as CRTF, in UTF-8.`)

const refuseDs9 = (name: string): never => refuse(`${name} holds DS9 regions. Name a CRTF file to draw in.`)

/** Regions that read alike are told apart by their order, which holds only while there are as many of them. */
function idsOf(text: string, { regions }: RegionSet): Map<SkyRegion, string> {
  const lines = new Map(linesOf(text))
  const written = ({ line }: SkyRegion): string => lines.get(line) as string
  return new Map(
    grouped(regions, written).flatMap((alike) => {
      const hash = createHash('sha256').update(written(alike[0])).digest('hex').slice(0, 16)
      return alike.map((region, at) => [region, `${hash}-${at + 1}-of-${alike.length}`])
    }),
  )
}

function kindOf({ shape, hole }: SkyRegion, written: string): ListedRegion['kind'] {
  if (hole) return 'annulus'
  if (shape.kind === 'ellipse') return /^\W*circle/i.test(written) ? 'circle' : 'ellipse'
  return shape.kind === 'rectangle' || /^\W*box/i.test(written) ? 'box' : 'polygon'
}

/** @param name What messages call the file. */
export function listRegions(bytes: Buffer, name: string, header: ImageHeader): ListedRegion[] {
  const text = textOf(bytes, name)
  const set = parseRegions(text, name)
  const [ids, lines] = [idsOf(text, set), new Map(linesOf(text))]
  return set.regions.map((region) =>
    atLine(name, region.line, (): ListedRegion => {
      const { line, shape, hole, excluded, range } = region
      const on = planesOf(region, header)
      return {
        id: ids.get(region) as string,
        line,
        kind: kindOf(region, lines.get(line) as string),
        outline: pointsAlong(outlineOf(shape, header)),
        ...(hole && { hole: pointsAlong(outlineOf(hole, header)) }),
        excluded,
        hasRange: range !== undefined && !(range.kind === 'channel' && range.ends.join() === `0,${LAST_CHANNEL}`),
        channels: on.includes(true) ? [on.indexOf(true), on.lastIndexOf(true)] : null,
      }
    }),
  )
}

/** Adds a line to the end, which holds for the channels that were drawn on whatever the file's `global` lines say. */
export function addRegion(bytes: Buffer, name: string, drawn: DrawnRegion, header: ImageHeader): Buffer {
  const text = textOf(bytes, name)
  const ending = /\r\n|\r|\n/.exec(text)?.[0] ?? '\n'
  const before = text === '' ? EMPTY_CRTF : /[\r\n]$/.test(text) ? '' : ending
  const bare = `${text}${before}circle[[0pix, 0pix], 1pix]`
  if (!isCrtf(bare) || (!isCrtf(text) && parseRegions(text, name).regions.length > 0)) refuseDs9(name)
  const inherited = parseRegions(bare, name).regions.at(-1)
  const added = before + crtfLine(drawn, header, inherited) + ending
  parseRegions(text + added, name)
  return editText(bytes, [{ start: text.length, end: text.length, text: added }])
}

/** The line becomes a comment, so that the user can have it back at any time. */
export function removeRegion(bytes: Buffer, name: string, id: string): Buffer {
  const text = textOf(bytes, name)
  const set = parseRegions(text, name)
  const [region] =
    [...idsOf(text, set)].find(([, other]) => other === id) ??
    refuse(`That region is no longer in ${name} as it was, so nothing was removed. Choose it again.`)
  if (set.format !== 'crtf') refuseDs9(name)
  const before = [...text.matchAll(LINE_BREAK)][region.line - 2]
  const start = before ? before.index + before[0].length : 0
  return editText(bytes, [{ start, end: start, text: '# ' }])
}
