// Divides the selected rows into a mosaic's baseline groups, and gives each group its patch of the image.
// A group holds the baselines between two kinds of dish, in one field of one file.

import type { Span } from '../../../system/spans.ts'
import { DataError, ParameterError } from '../../errors.ts'
import type { ImageHeader } from '../../image/header.ts'
import { distinct, grouped, listRanges, once, sum } from '../../lists.ts'
import type { Warn } from '../../warn.ts'
import { type Extent, widestExtent } from '../gridding/samples.ts'
import { frequencyRange, type InputMapping, type MappedBlock } from '../regrid/input-mapping.ts'
import { pointingPixel } from '../setup/field-pointing.ts'
import type { ImagedWindow } from '../setup/types.ts'
import { type DishKinds, dishKinds, rowsByPair, UNKNOWN_DISH } from './dish-pairs.ts'
import { anchorOf, type Pixel, reaches, wholeBox } from './layout.ts'
import { type Patch, patchOf, rotationToBox } from './patch.ts'
import type { Pointing } from './pattern.ts'

/** A block, with whatever its data are read from. */
export interface SourcedBlock<Source> {
  readonly block: MappedBlock
  readonly source: Source
}

export interface GroupingRequest<Source> {
  readonly header: ImageHeader
  readonly windows: readonly (ImagedWindow & { readonly sources: readonly Source[] })[]
  /** It has the windows' blocks, in their order. */
  readonly mapping: InputMapping
  /** Whether the user named the mosaic gridder. */
  readonly isAskedFor: boolean
  /** Whether the data are gridded as one pointing, so that all of them count, and share one density of weight. */
  readonly isMean: boolean
  readonly mosweight: boolean
  /** Cuts a block to some runs of its rows. */
  takeRows(whole: SourcedBlock<Source>, runs: readonly number[]): SourcedBlock<Source>
}

/** A baseline group, before it has its patch. */
interface Unplaced<Source> extends Pointing {
  readonly set: number
  readonly field: number
  readonly rows: readonly SourcedBlock<Source>[]
}

function groupRows<Source>({ header, windows, mapping, takeRows }: GroupingRequest<Source>): Unplaced<Source>[] {
  let index = 0
  const cuts = windows.flatMap(({ name, set, selected: { meta }, blocks, sources, detailsOf }) => {
    const tables = new Map<string, DishKinds>()
    return blocks.flatMap(({ field, observation }, at) => {
      const [x, y] = pointingPixel(header, meta.fields[field])
      // Files that name the same place then share a patch, in spite of rounding.
      const place = { set, field, centre: [Math.round(4096 * x) / 4096, Math.round(4096 * y) / 4096] as const }
      const whole = { block: mapping.blocks[index++], source: sources[at] }
      const telescope = meta.observations[observation]?.telescope ?? ''
      const table = once(tables, telescope, () => dishKinds(meta.antennas, telescope, mapping.bands[0].frequencies[0]))
      const { dishes } = table
      return rowsByPair(() => detailsOf(at), table).flatMap(({ pair, antenna, runs, isImaged }) => {
        if (pair[0] !== UNKNOWN_DISH) {
          const rows = runs ? takeRows(whole, runs) : whole
          return [{ ...rows, ...place, dishes: [dishes[pair[0]], dishes[pair[1]]] as const }]
        }
        if (!isImaged) return []
        throw new DataError(
          `tclean: ${name} does not give the size of antenna ${antenna}, ` +
            "and a mosaic needs its primary beam. Leave it out with antenna, or use gridder: 'standard'.",
        )
      })
    })
  })
  return grouped(cuts, ({ set, field, dishes }) => JSON.stringify([set, field, dishes])).map((rows) => {
    const [{ set, field, dishes, centre }] = rows
    return { set, field, dishes, centre, rows }
  })
}

/** Those that point within the image. If none does and no gridder is named, those whose beams reach it. */
function chooseGroups<Source>(
  warn: Warn,
  { isAskedFor, header: { geometry } }: GroupingRequest<Source>,
  all: Unplaced<Source>[],
  lowest: number,
): Unplaced<Source>[] {
  const fieldsOf = (groups: readonly Unplaced<Source>[]): string =>
    listRanges(distinct(groups.map(({ field }) => field)))
  const inside = all.filter(({ centre: [x, y] }) => x >= 0 && x < geometry.nx && y >= 0 && y < geometry.ny)
  const chosen =
    inside.length > 0 || isAskedFor
      ? inside
      : all.filter((group) => reaches(group, wholeBox(geometry), lowest, geometry))
  if (chosen.length === 0) {
    throw new ParameterError(
      `tclean: all the mosaic's fields (${fieldsOf(all)}) point outside the image. Check phasecenter, or raise imsize.`,
    )
  }
  if (chosen.length < all.length) {
    warn(
      'These fields point outside the image, and are left out of the mosaic, as in CASA: ' +
        `${fieldsOf(all.filter((group) => !chosen.includes(group)))}. To use them, raise imsize or move phasecenter.`,
    )
  }
  return chosen
}

/** The place of `key` among those that `places` has seen. */
function placeOf(places: Map<string, number>, key: string): number {
  if (!places.has(key)) places.set(key, places.size)
  return places.get(key) as number
}

export interface PlacedGroup<Source> {
  /** Its baselines are rotated to the middle of its patch. */
  readonly mapping: InputMapping
  readonly sources: readonly Source[]
  /** An index into the patches. */
  readonly patch: number
  /** Groups with the same number share a density of weight. The numbers count from 0. */
  readonly density: number
}

/** `anchor` is the pixel for which the PSF is made. */
export function groupBaselines<Source>(
  request: GroupingRequest<Source>,
  warn: Warn,
): { groups: PlacedGroup<Source>[]; patches: Patch[]; anchor: Pixel } {
  const {
    header,
    mapping: { bands },
    isMean,
    mosweight,
  } = request
  const { geometry } = header
  const [lowest, highest] = frequencyRange(bands)
  const all = groupRows(request)
  const [patchPlaces, densityPlaces] = [new Map<string, number>(), new Map<string, number>()]
  const patches: Patch[] = []
  const groups = (isMean ? all : chooseGroups(warn, request, all, lowest)).map(
    ({ set, field, dishes, centre, rows }) => {
      const used = [...new Set(rows.map(({ block }) => block.band))]
      const own = used.map((band) => bands[band])
      const patch = patchOf({ dishes, centre }, frequencyRange(own)[0], geometry)
      const place = placeOf(patchPlaces, JSON.stringify(patch))
      patches[place] = patch
      const blocks = rows.map(({ block }) => ({
        ...block,
        band: used.indexOf(block.band),
        rotation: rotationToBox(patch.box, geometry, block.rotation),
      }))
      const density = placeOf(densityPlaces, mosweight && !isMean ? `${set} ${field}` : '')
      return { mapping: { bands: own, blocks }, sources: rows.map(({ source }) => source), patch: place, density }
    },
  )
  return { groups, patches, anchor: anchorOf(patches, highest, geometry) }
}

/** One baseline group's samples of a plane: some of the parts of one sampling. */
export interface GroupParts extends Span {
  /** The index of the joined sampling, and that of the group. */
  readonly aperture: number
  readonly track: number
}

type SamplingOf<Part> = { readonly parts: readonly Part[]; readonly extent: Extent }

/** Joins the samplings of the groups that share a density of weight, and says where each group's parts are in them. */
export function joinSamplings<Part>(
  groups: readonly { readonly density: number }[],
  samplings: readonly SamplingOf<Part>[],
): { shares: GroupParts[]; joined: SamplingOf<Part>[] } {
  const joined: SamplingOf<Part>[] = []
  const shares = groups.map(({ density }, track): GroupParts => {
    const [before = { parts: [], extent: widestExtent([]) }, own] = [joined[density], samplings[track]]
    joined[density] = { parts: before.parts.concat(own.parts), extent: widestExtent([before, own]) }
    return { aperture: density, track, first: before.parts.length, end: joined[density].parts.length }
  })
  return { shares, joined }
}

/** A patch, with the samples that one plane has in it. */
export interface SampledPatch extends Patch {
  readonly shares: readonly GroupParts[]
  readonly extent: Extent
  readonly samples: number
}

/** The patches in which a plane has samples. `samplings` and `shares` have one for each group. */
export function sampledPatches(
  patches: readonly Patch[],
  groups: readonly { readonly patch: number }[],
  samplings: readonly SamplingOf<{ readonly samples: number }>[],
  shares: readonly GroupParts[],
): SampledPatch[] {
  const sharesOf = patches.map((): GroupParts[] => [])
  for (const share of shares) if (share.end > share.first) sharesOf[groups[share.track].patch].push(share)
  return patches.flatMap((patch, index) => {
    const own = sharesOf[index].map(({ track }) => samplings[track])
    const samples = sum(own.flatMap(({ parts }) => parts.map((part) => part.samples)))
    return own.length > 0 ? [{ ...patch, shares: sharesOf[index], extent: widestExtent(own), samples }] : []
  })
}
