// From visibilities to each plane of a mosaic. All the tracks are turned at once, for the planes that the cache lacks.
import * as Effect from 'effect/Effect'
import { contentHash } from '../../../graph/core/keys.ts'
import type { Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import type { Span } from '../../../src/imaging/regrid/layout.ts'
import type { PlaneRule } from '../../../src/imaging/regrid/taps.ts'
import { prepareAll } from '../../kit/blocks/pass.ts'
import { checkWeights } from '../beam-weights.ts'
import { blankShapeless, checkPlanes } from '../check-planes.ts'
import { ALL_CHANNELS, Cube, type Options } from '../cube.ts'
import { sharedDensity } from '../grid.ts'
import { griddingMemory, MOSAIC_IMAGES, requirePlane } from '../memory.ts'
import { type RegridInput, regrid } from '../regrid.ts'
import { frequencyRange } from '../setup-beams.ts'
import { turnAll, withBlocks } from '../turn.ts'
import type { Feed, GriddedPlane, Sampling, Setup, Weighting } from '../types.ts'
import { gridMosaicPlane, joinSamplings, type MosaicGridding, mosaicPlane, type PlaneInput } from './plane.ts'
import type { Pointings, Track } from './types.ts'

/** The tracks' blocks, one track after another. */
function joinFeeds(work: Work, tracks: readonly Track[]): { feed: Feed; spans: Span[] } {
  const feed = { bands: [] as Feed['bands'][number][], blocks: [] as Feed['blocks'][number][] }
  const places = new Map<string, number>()
  const spans = tracks.map((track) => {
    const { bands, blocks } = work.load(track.feed)
    const own = bands.map((band) => {
      const key = contentHash(band)
      if (!places.has(key)) places.set(key, feed.bands.push(band) - 1)
      return places.get(key) as number
    })
    const first = feed.blocks.length
    for (const block of blocks) feed.blocks.push({ ...block, band: own[block.band] })
    return { first, end: feed.blocks.length }
  })
  return { feed, spans }
}

/** Nothing, unless all are there. */
const whole = <Item>(items: readonly (Item | undefined)[]): Item[] | undefined =>
  items.every((item) => item !== undefined) ? (items as Item[]) : undefined

export const makeMosaicPlanes = Effect.fnUntraced(function* (
  setup: Setup,
  pointings: Pointings,
  withDirty: boolean,
  options: Options,
  context: Context,
) {
  const { work } = context
  const { rules, header } = setup
  const { geometry } = header
  const { epsilon, psfcutoff: cutoff } = options
  const isMfs = rules[0].take === 'all'
  const tracks = work.load(pointings.tracks)
  const { feed, spans } = joinFeeds(work, tracks)
  const needs = (extent: Sampling['extent'], samples: number): number => {
    const bytes = griddingMemory({ geometry, epsilon, extent, samples }) + MOSAIC_IMAGES * 4 * geometry.nx * geometry.ny
    requirePlane(context, 'Gridding', { geometry, samples }, bytes)
    return bytes
  }
  const unitBytes = needs({ u: 0, v: 0, w: 0 }, 0)
  const cells = feed.blocks.reduce((sum, block) => sum + block.rows * feed.bands[block.band].frequencies.length, 0)
  context.files.expectBytes('tclean', rules.length * geometry.nx * geometry.ny * (withDirty ? 18 : 6) + 8 * cells)

  const sources = tracks.flatMap((track) => track.sources)
  const pinned = yield* prepareAll(context, sources)
  const cubes = tracks.map((track, index) => {
    const data = contentHash([track.feed, pinned.slice(spans[index].first, spans[index].end)])
    return new Cube(context, { ...setup, feed: track.feed }, data, options)
  })
  const [{ shared, own, nearestWeights }] = cubes
  const places = tracks.map(({ patch, density }) => ({ patch, density }))
  const inputsOf = (rule: PlaneRule): RegridInput[] | undefined => whole(cubes.map((cube) => cube.regridInput(rule)))
  const densityInputs = (samplings: readonly Sampling[]) =>
    joinSamplings(places, samplings).joined.map((sampling) => ({
      sampling,
      geometry,
      scheme: shared as NonNullable<typeof shared>,
      // A single plane is not worth a cache that grows with the fields times the image.
      isPassing: isMfs || undefined,
    }))
  const weightingsBy = (step: Work['peek']): Weighting[] | undefined => {
    if (!shared) return [...new Set(places.map(({ density }) => density))].map(() => own)
    const samplings = whole(inputsOf(ALL_CHANNELS)?.map((input) => step(regrid, input)?.sampling) ?? [undefined])
    return samplings && whole(densityInputs(samplings).map((input) => step(sharedDensity, input)))
  }
  const griddingWith = (weightings: readonly Weighting[]): MosaicGridding => {
    const { patches, anchor, limit } = pointings
    return {
      places,
      patches,
      weightings: weightings.map((one) => cubes[0].tapered(one)),
      anchor,
      limit,
      geometry,
      epsilon,
      cutoff,
      withDirty,
    }
  }
  const planeInput = (index: number, inputs: readonly RegridInput[]): PlaneInput => ({
    tracks: inputs,
    frequency: isMfs ? undefined : header.spectral.channels[index].frequency,
  })
  const planeBy = (step: Work['peek'], index: number, weightings: readonly Weighting[]): GriddedPlane | undefined => {
    const inputs = inputsOf(rules[index])
    return inputs && mosaicPlane(work, step, planeInput(index, inputs), griddingWith(weightings))
  }

  const [peek, call] = [work.peek.bind(work), work.call.bind(work)]
  let weightings = weightingsBy(peek)
  const missing = [...rules.keys()].filter((index) => !weightings || !planeBy(peek, index, weightings))
  const made = new Map<number, GriddedPlane>()
  if (missing.length > 0) {
    const wanted = [...missing.map((index) => rules[index]), ...(weightings || isMfs ? [] : [ALL_CHANNELS])]
    const turn = yield* turnAll(context, { feed: work.save(feed), pinned, rules: wanted, nearestWeights, unitBytes })
    const turns = spans.map((span) => withBlocks(turn, span))
    const parts = (yield* context.forEach(cubes, (cube, track) => cube.keepParts(wanted, turns[track]))).flat()
    const turnedInputs = (at: number): RegridInput[] =>
      (inputsOf(wanted[at]) as RegridInput[]).map((input, track) => ({ ...input, $turned: turns[track].planes[at] }))

    const [, highest] = frequencyRange(feed.bands)
    const reach = (axis: number): number =>
      highest * parts.reduce((most, { extent }) => Math.max(most, extent[axis]), 0)
    const memory = needs({ u: reach(0), v: reach(1), w: 0 }, turn.layout.samples / (weightings ? wanted.length : 1))
    if (!weightings) {
      const regridded = yield* context.map(regrid, turnedInputs(wanted.length - 1), { memory })
      const inputs = densityInputs(regridded.map(({ sampling }) => sampling))
      weightings = yield* context.map(sharedDensity, inputs, { memory })
    }
    const gridding = griddingWith(weightings)
    const grid = (index: number, at: number) =>
      Effect.suspend(() =>
        context.call(gridMosaicPlane, { plane: planeInput(index, turnedInputs(at)), gridding }, memory),
      )
    for (const [at, plane] of (yield* context.forEach(missing, grid, 'grid')).entries()) made.set(missing[at], plane)
  }

  const settled = weightingsBy(call) as Weighting[]
  const planes = rules.map((_, index) => made.get(index) ?? (planeBy(call, index, settled) as GriddedPlane))
  const parts = (inputsOf(rules[0]) as RegridInput[]).flatMap((input) => input.parts)
  const boxes = work.load(pointings.patches).map(({ box }) => box)
  checkWeights(work, options, planes)
  checkPlanes(work, header, planes, parts, boxes)
  return blankShapeless(planes)
})
