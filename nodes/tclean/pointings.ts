// From the selected blocks to a mosaic's tracks and patches.

import type { Work } from '../../graph/core/stage.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import type { DishKinds } from '../../src/imaging/mosaic/dish-pairs.ts'
import { dishKinds, rowsByPair, UNKNOWN_DISH } from '../../src/imaging/mosaic/dish-pairs.ts'
import { anchorOf, reaches, wholeBox } from '../../src/imaging/mosaic/layout.ts'
import type { Patch } from '../../src/imaging/mosaic/patch.ts'
import { patchOf, rotationToBox } from '../../src/imaging/mosaic/patch.ts'
import type { Pointing } from '../../src/imaging/mosaic/pattern.ts'
import type { InputMapping, MappedBlock } from '../../src/imaging/regrid/input-mapping.ts'
import { frequencyRange } from '../../src/imaging/regrid/input-mapping.ts'
import { pointingPixel } from '../../src/imaging/setup/field-pointing.ts'
import { distinct, grouped } from '../../src/lists.ts'
import { readDetails } from '../kit/blocks/source.ts'
import { withRows } from '../kit/blocks/views.ts'
import type { Block, BlockSource } from '../kit/blocks/vis.ts'
import { listPlanes } from './check-planes.ts'
import type { SetupRequest } from './gridders/record.ts'
import type { Piece } from './setup-pieces.ts'
import type { BaselineGroup, Pointings, Setup } from './types.ts'

interface Rows {
  readonly block: MappedBlock
  readonly source: BlockSource
}

/** A track, before it has its patch. */
interface Draft extends Pointing {
  readonly set: number
  readonly field: number
  readonly rows: readonly Rows[]
}

/** A block's rows, by the kinds of their two dishes. */
function cutByDishes(work: Work, rows: Rows, table: DishKinds, file: string): (Rows & Pick<Pointing, 'dishes'>)[] {
  const { dishes, isUniform } = table
  if (isUniform && dishes.length === 1) return [{ ...rows, dishes: [dishes[0], dishes[0]] }]
  // A feed's Doppler factors are runs of rows, as a block's times are, and are cut in the same way.
  const whole = { rows: rows.block.rows, times: rows.block.runs, sources: { data: rows.source } } as Block
  return rowsByPair(readDetails(work, rows.source), table).flatMap(({ pair, antenna, runs, isImaged }) => {
    if (pair[0] === UNKNOWN_DISH) {
      if (!isImaged) return []
      throw new DataError(
        `tclean: ${file} does not give the size of antenna ${antenna}, ` +
          "and a mosaic needs its primary beam. Leave it out with antenna, or use gridder: 'standard'.",
      )
    }
    const [cut] = withRows(whole, runs)
    const block = { ...rows.block, rows: cut.rows, runs: cut.times }
    return { block, source: cut.sources.data as BlockSource, dishes: [dishes[pair[0]], dishes[pair[1]]] as const }
  })
}

function draftsOf(work: Work, header: ImageHeader, pieces: readonly Piece[], feed: InputMapping): Draft[] {
  let index = 0
  const cuts = pieces.flatMap(({ name, set, selected: { meta }, blocks, sources }) => {
    const telescopes = meta.observations.map(({ telescope }) => telescope)
    const kindsOf = (telescope: string): DishKinds => dishKinds(meta.antennas, telescope, feed.bands[0].frequencies[0])
    const tables = new Map(telescopes.map((telescope) => [telescope, kindsOf(telescope)]))
    return blocks.flatMap(({ field, observation }, at) => {
      const [x, y] = pointingPixel(header, meta.fields[field])
      // Files that name the same place then share a patch, in spite of rounding.
      const centre = [Math.round(4096 * x) / 4096, Math.round(4096 * y) / 4096] as const
      const rows = { block: feed.blocks[index++], source: sources[at] }
      const table = tables.get(telescopes[observation]) ?? kindsOf('')
      return cutByDishes(work, rows, table, name).map((cut) => ({ ...cut, set, field, centre }))
    })
  })
  return grouped(cuts, ({ set, field, dishes }) => JSON.stringify([set, field, dishes])).map((rows) => {
    const [{ set, field, dishes, centre }] = rows
    return { set, field, dishes, centre, rows }
  })
}

/** Those that point within the image. If none does and no gridder is named, those whose beams reach it. */
function chooseDrafts(
  work: Work,
  { gridder }: Setup,
  { geometry }: ImageHeader,
  all: Draft[],
  lowest: number,
): Draft[] {
  const fieldsOf = (drafts: readonly Draft[]): string => listPlanes(distinct(drafts.map(({ field }) => field)))
  const inside = all.filter(({ centre: [x, y] }) => x >= 0 && x < geometry.nx && y >= 0 && y < geometry.ny)
  const chosen =
    inside.length > 0 || gridder === 'mosaic'
      ? inside
      : all.filter((draft) => reaches(draft, wholeBox(geometry), lowest, geometry))
  if (chosen.length === 0) {
    throw new ParameterError(
      `tclean: all the mosaic's fields (${fieldsOf(all)}) point outside the image. Check phasecenter, or raise imsize.`,
    )
  }
  if (chosen.length < all.length) {
    work.warn(
      'These fields point outside the image, and are left out of the mosaic, as in CASA: ' +
        `${fieldsOf(all.filter((draft) => !chosen.includes(draft)))}. To use them, raise imsize or move phasecenter.`,
    )
  }
  return chosen
}

/** The place of `key` among those that `places` has seen. */
function placeOf(places: Map<string, number>, key: string): number {
  if (!places.has(key)) places.set(key, places.size)
  return places.get(key) as number
}

export function pointingsOf({ work, setup, windows: pieces, ...options }: SetupRequest): Pointings {
  const [{ header }, whole, isMean] = [setup, work.load(setup.feed), setup.beams === 'mean']
  const { geometry } = header
  const { bands } = whole
  const [lowest, highest] = frequencyRange(bands)
  const all = draftsOf(work, header, pieces, whole)
  const drafts = isMean ? all : chooseDrafts(work, setup, header, all, lowest)
  const [patchPlaces, densityPlaces] = [new Map<string, number>(), new Map<string, number>()]
  const patches: Patch[] = []
  const tracks = drafts.map(({ set, field, dishes, centre, rows }): BaselineGroup => {
    const used = [...new Set(rows.map(({ block }) => block.band))]
    const patch = patchOf({ dishes, centre }, frequencyRange(used.map((band) => bands[band]))[0], geometry)
    const place = placeOf(patchPlaces, JSON.stringify(patch))
    patches[place] = patch
    const feed: InputMapping = {
      bands: used.map((band) => bands[band]),
      blocks: rows.map(({ block }) => ({
        ...block,
        band: used.indexOf(block.band),
        rotation: rotationToBox(patch.box, geometry, block.rotation),
      })),
    }
    return {
      feed: work.save(feed),
      sources: rows.map(({ source }) => source),
      patch: place,
      density: placeOf(densityPlaces, options.mosweight && !isMean ? `${set} ${field}` : ''),
    }
  })
  const anchor = anchorOf(patches, highest, geometry)
  return { tracks: work.save(tracks), patches: work.save(patches), anchor, limit: Math.abs(options.pblimit) }
}
