// From the selected blocks to a mosaic's tracks and patches.
import type { Work } from '../../../graph/stage.ts'
import { defineTask } from '../../../graph/task.ts'
import { DataError, ParameterError } from '../../../src/errors.ts'
import type { ImageHeader } from '../../../src/image/header.ts'
import { dishOf } from '../../../src/image/primary-beam.ts'
import type { Dish } from '../../../src/image/primary-beam-model.ts'
import { aimAt, type Patch, patchOf, pixelOfField } from '../../../src/mosaic/patch.ts'
import { readDetails } from '../../vis/source.ts'
import { withRows } from '../../vis/steps/rows.ts'
import type { Block, Source, Vis, VisSet } from '../../vis/vis.ts'
import { listPlanes } from '../check-planes.ts'
import { parameters, refused } from '../parameters.ts'
import type { Feed, FeedBlock, Setup } from '../types.ts'
import type { Pointings, Track } from './types.ts'

interface Piece {
  readonly block: FeedBlock
  readonly source: Source
}

interface Draft {
  readonly origin: string
  readonly dishes: readonly [Dish, Dish]
  readonly centre: readonly [number, number]
  readonly pieces: Piece[]
}

/** A file's kinds of dish, and each antenna's place among them, or -1 if its size is unknown. */
function kindsOf(work: Work, { meta }: VisSet, { observation }: ImageHeader, frequency: number) {
  const { antennas, observations } = work.load(meta)
  const telescope = observations[0]?.telescope ?? observation.telescope
  const all = antennas.map(({ diameter }) => dishOf(telescope, diameter, frequency))
  const names = all.map((dish) => JSON.stringify(dish))
  const distinct = [...new Set(names)].filter((name) => name !== undefined).sort()
  return {
    dishes: distinct.map((name) => all[names.indexOf(name)] as Dish),
    ofAntenna: names.map((name) => distinct.indexOf(name)),
  }
}

/** A block's rows, by the kinds of their two dishes. */
function cutByDishes(work: Work, piece: Piece, { dishes, ofAntenna }: ReturnType<typeof kindsOf>, name: string) {
  if (dishes.length === 1 && !ofAntenna.includes(-1)) return [{ ...piece, dishes: [dishes[0], dishes[0]] as const }]
  const { antenna1, antenna2 } = readDetails(work, piece.source)
  const rowsByPair = new Map<number, number[]>()
  for (let row = 0; row < antenna1.length; row++) {
    const [first, second] = [ofAntenna[antenna1[row]], ofAntenna[antenna2[row]]]
    if (!(first >= 0 && second >= 0)) {
      throw new DataError(
        `tclean: ${name} does not give the size of antenna ${first >= 0 ? antenna2[row] : antenna1[row]}, ` +
          "and a mosaic needs its primary beam. Leave it out with antenna, or use gridder: 'standard'.",
      )
    }
    const pair = Math.min(first, second) * dishes.length + Math.max(first, second)
    const runs = rowsByPair.get(pair) ?? []
    rowsByPair.set(pair, runs)
    if (runs[runs.length - 2] + runs[runs.length - 1] === row) runs[runs.length - 1]++
    else runs.push(row, 1)
  }
  // A feed's Doppler factors are runs of rows, as a block's times are, and are cut in the same way.
  const whole = { rows: piece.block.rows, times: piece.block.runs, sources: { data: piece.source } } as Block
  return [...rowsByPair].map(([pair, runs]) => {
    const [{ rows, times, sources }] = withRows(whole, runs)
    return {
      block: { ...piece.block, rows, runs: times },
      source: sources.data as Source,
      dishes: [dishes[Math.floor(pair / dishes.length)], dishes[pair % dishes.length]] as const,
    }
  })
}

function draftsOf(work: Work, vis: Vis, { header, ...setup }: Setup): Draft[] {
  const [sources, origins] = [work.load(setup.sources), work.load(setup.origins)]
  const { nx, ny } = header.geometry
  const { bands, blocks } = work.load(setup.feed)
  const kinds = vis.sets.map((set) => kindsOf(work, set, header, bands[0].frequencies[0]))
  const drafts = new Map<string, Draft>()
  const outside = new Set<number>()
  for (const [index, block] of blocks.entries()) {
    const { set, field } = origins[index]
    const [x, y] = pixelOfField(header.geometry, block.rotation)
    if (!(x >= 0 && x < nx && y >= 0 && y < ny)) {
      outside.add(field)
      continue
    }
    // Files that name the same place then share a patch, in spite of rounding.
    const centre = [Math.round(4096 * x) / 4096, Math.round(4096 * y) / 4096] as const
    const piece = { block, source: sources[index] }
    for (const { dishes, ...cut } of cutByDishes(work, piece, kinds[set], vis.sets[set].$name)) {
      const origin = `${set} ${field}`
      const key = JSON.stringify([origin, dishes, centre])
      const draft = drafts.get(key) ?? { origin, dishes, centre, pieces: [] }
      drafts.set(key, draft)
      draft.pieces.push(cut)
    }
  }
  const fields = listPlanes([...outside].sort((a, b) => a - b))
  if (drafts.size === 0) {
    throw new ParameterError(
      `tclean: all the mosaic's fields (${fields}) point outside the image. Check phasecenter, or raise imsize.`,
    )
  }
  if (outside.size > 0) {
    work.warn(
      `These fields point outside the image, and are left out of the mosaic, as in CASA: ${fields}. ` +
        'To use them, raise imsize or move phasecenter.',
    )
  }
  return [...drafts.values()]
}

/** The place of `key` among those that `places` has seen. */
function placeOf(places: Map<string, number>, key: string): number {
  if (!places.has(key)) places.set(key, places.size)
  return places.get(key) as number
}

function pointingsOf(work: Work, vis: Vis, setup: Setup, mosweight: boolean): Omit<Pointings, 'limit'> {
  const { geometry } = setup.header
  const { bands } = work.load(setup.feed)
  const [patchPlaces, densityPlaces] = [new Map<string, number>(), new Map<string, number>()]
  const patches: Patch[] = []
  const tracks = draftsOf(work, vis, setup).map(({ origin, dishes, centre, pieces }): Track => {
    const used = [...new Set(pieces.map(({ block }) => block.band))]
    const ends = used.flatMap((band) => [bands[band].frequencies[0], bands[band].frequencies.at(-1) as number])
    const patch = patchOf({ dishes, centre }, Math.min(...ends), geometry)
    const place = placeOf(patchPlaces, JSON.stringify(patch))
    patches[place] = patch
    const feed: Feed = {
      bands: used.map((band) => bands[band]),
      blocks: pieces.map(({ block }) => ({
        ...block,
        band: used.indexOf(block.band),
        rotation: aimAt(patch.box, geometry, block.rotation),
      })),
    }
    return {
      feed: work.save(feed),
      sources: pieces.map(({ source }) => source),
      patch: place,
      density: placeOf(densityPlaces, mosweight ? origin : ''),
    }
  })
  return { tracks: work.save(tracks), patches: work.save(patches) }
}

/** Null unless the gridder is the mosaic one. */
export const pointingsTask = defineTask({
  name: 'tclean.pointings',
  parameters,
  refused,
  reads: ['gridder', 'mosweight', 'pblimit'],
  light: true,
  run({ vis, setup }: { vis: Vis; setup: Setup }, { gridder, mosweight, pblimit }, { work }): Pointings | null {
    if (!gridder.startsWith('mosaic')) return null
    return { ...pointingsOf(work, vis, setup, mosweight), limit: Math.abs(pblimit) }
  },
})
