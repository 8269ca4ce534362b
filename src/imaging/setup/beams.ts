// The primary beams of the selected rows, and the gridder that they call for.

import { DataError, ParameterError } from '../../errors.ts'
import type { ImageHeader } from '../../image/header.ts'
import { distinct, grouped, listRanges, unlike } from '../../lists.ts'
import type { Vector } from '../../sky/direction.ts'
import { convertDirection } from '../../sky/frames.ts'
import { add, norm, unitVector } from '../../sky/vectors.ts'
import { ARCSEC } from '../../units/quantity.ts'
import type { Warn } from '../../warn.ts'
import { type DishKinds, dishKinds, rowsByPair, UNKNOWN_DISH } from '../mosaic/dish-pairs.ts'
import {
  beamDifference,
  extentOf,
  MAX_BEAM_DIFFERENCE,
  overlappingGroups,
  reaches,
  wholeBox,
} from '../mosaic/layout.ts'
import type { Pointing } from '../mosaic/pattern.ts'
import { frequencyRange } from '../regrid/input-mapping.ts'
import type { ChannelGrid } from '../regrid/taps.ts'
import { pointingOf, pointingPixel } from './field-pointing.ts'
import type { ImageBeams, ImagedWindow, SetupOptions } from './types.ts'

/** Taylor terms have no mosaic. Beams that differ by up to this part of their peak are served well by their mean. */
const MAX_TAYLOR_BEAM_DIFFERENCE = 0.05
/** Where the dishes' size is unknown, pointings that are closer than this count as one. */
const MAX_BLIND_OFFSET = ARCSEC
const MAX_LISTED_GROUPS = 8

/** The imaged rows of one field of one file, between two kinds of dish. */
interface FieldBeam {
  readonly file: string
  readonly id: number
  readonly name: string
  readonly toward: Vector
  readonly centre: Pointing['centre']
  /** Absent if the file does not give a dish's size. */
  readonly dishes?: Pointing['dishes']
}

function fieldBeamsOf(header: ImageHeader, windows: readonly ImagedWindow[], frequency: number): FieldBeam[] {
  const beams = new Map<string, FieldBeam>()
  const known = new Map<string, DishKinds>()
  for (const { name: file, set, selected, blocks, detailsOf } of windows) {
    const { antennas, fields, observations } = selected.meta
    for (const [index, { field: id, observation }] of blocks.entries()) {
      const telescope = observations[observation]?.telescope ?? ''
      const array = `${set} ${telescope}`
      const table = known.get(array) ?? dishKinds(antennas, telescope, frequency)
      known.set(array, table)
      const pairs =
        table.dishes.length === 0
          ? [[UNKNOWN_DISH, UNKNOWN_DISH]]
          : rowsByPair(() => detailsOf(index), table).flatMap(({ pair, isImaged }) => (isImaged ? [pair] : []))
      for (const [first, second] of pairs) {
        const key = `${array} ${id} ${first} ${second}`
        if (beams.has(key)) continue
        const toward = unitVector(convertDirection(pointingOf(fields[id], header.centre), header.centre.frame))
        const dishes = first === UNKNOWN_DISH ? undefined : ([table.dishes[first], table.dishes[second]] as const)
        beams.set(key, { file, id, name: fields[id].name, toward, centre: pointingPixel(header, fields[id]), dishes })
      }
    }
  }
  return [...beams.values()]
}

/** Each group as its fields' names and ids, such as `Disk (1~7)`. */
function listGroups(groups: readonly (readonly FieldBeam[])[]): string {
  const hasFiles = new Set(groups.flat().map(({ file }) => file)).size > 1
  const listed = groups.slice(0, MAX_LISTED_GROUPS).map((group) =>
    grouped(group, ({ file }) => file)
      .map((own) => {
        const names = [...new Set(own.map(({ name }) => name))]
        const ids = listRanges(distinct(own.map(({ id }) => id)))
        return `${names.slice(0, 3).join(', ')}${names.length > 3 ? ' and others' : ''} (${ids}${hasFiles ? ` of ${own[0].file}` : ''})`
      })
      .join(' with '),
  )
  return listed.join('; ') + (groups.length > listed.length ? `; and ${groups.length - listed.length} more` : '')
}

const separation = (a: FieldBeam, b: FieldBeam): number => norm(add(a.toward, b.toward, -1))

/** With no sizes there is no primary beam, so only one pointing can be imaged. */
function checkWithoutSizes(warn: Warn, { gridder }: SetupOptions, beams: readonly FieldBeam[]): void {
  const groups = overlappingGroups(beams, (a, b) => separation(a, b) < MAX_BLIND_OFFSET)
  if (groups.length < 2) return
  if (gridder) {
    warn(`tclean: gridder '${gridder}' adds up these pointings as if they were one: ${listGroups(groups)}.`)
    return
  }
  throw new DataError(
    `tclean: these fields point at different places: ${listGroups(groups)}. A mosaic of them needs the size of the ` +
      `dishes, which ${beams.find(({ dishes }) => !dishes)?.file} does not give. Choose one with field.`,
  )
}

function checkOverlap(beams: readonly (FieldBeam & Pointing)[], lowest: number): void {
  const extents = new Map(beams.map((beam) => [beam, extentOf(beam.dishes, lowest)]))
  const groups = overlappingGroups(beams, (a, b) => separation(a, b) < (extents.get(a) ?? 0) + (extents.get(b) ?? 0))
  if (groups.length < 2) return
  throw new ParameterError(
    `tclean: the selected fields do not overlap, so they make no one image: ${listGroups(groups)}. ` +
      'Choose one group with field.',
  )
}

export function beamsOf(
  warn: Warn,
  note: Warn,
  options: SetupOptions,
  header: ImageHeader,
  windows: readonly ImagedWindow[],
  bands: readonly ChannelGrid[],
): ImageBeams {
  const { gridder, asksForMosaic, terms: nterms = 1 } = options
  if (asksForMosaic) return { beams: 'mosaic' }
  const all = fieldBeamsOf(header, windows, bands[0].frequencies[0])
  const [lowest, highest] = frequencyRange(bands)
  if (all.length > 0 && all.every(({ centre }) => centre[0] === Infinity)) {
    throw new ParameterError(
      `tclean: phasecenter is more than 90 degrees from the field ${all[0].name}. Check its coordinates.`,
    )
  }
  const beams = all.filter((beam): beam is FieldBeam & Pointing => beam.dishes !== undefined)
  if (beams.length === 0 || beams.length < all.length) {
    checkWithoutSizes(warn, options, all)
    return { beams: 'single' }
  }
  if (!gridder) checkOverlap(beams, lowest)

  const { geometry } = header
  const box = wholeBox(geometry)
  const [{ dishes, centre }] = beams
  // One dish is to stand for all, so it is compared too. The first baselines may be between unlike dishes.
  const single: Pointing = { dishes: [dishes[0], dishes[0]], centre }
  const pointings = unlike([single, ...beams.map(({ dishes, centre }): Pointing => ({ dishes, centre }))])
  const difference = Math.max(...[lowest, highest].map((at) => beamDifference(pointings, box, at, geometry)))
  if (difference <= MAX_BEAM_DIFFERENCE) {
    if (!reaches(single, box, lowest, geometry)) {
      warn('tclean: the primary beam does not reach the image, so it is blank, below pblimit. Check phasecenter.')
    }
    return { beams: 'single', dishes: { dish: dishes[0], pointing: centre } }
  }

  const fault = `the primary beams of ${listGroups([beams])} differ by ${Number((100 * difference).toPrecision(2))} %`
  if (gridder) {
    warn(
      `tclean: ${fault}, and gridder '${gridder}' adds their data up with one PSF, which suits no source exactly. ` +
        'Choose one pointing with field, or leave gridder out for a mosaic.',
    )
    return { beams: 'mean' }
  }
  if (nterms === 1) {
    note(`tclean: ${fault}, so they are imaged as a mosaic.`)
    return { beams: 'mosaic' }
  }
  if (difference <= MAX_TAYLOR_BEAM_DIFFERENCE) return { beams: 'mean' }
  throw new ParameterError(
    `tclean: ${fault}, so they need a mosaic, which cannot have nterms = ${nterms}. ` +
      'Set nterms: 1 (its default is 2), or choose one pointing and one size of dish with field and antenna.',
  )
}
