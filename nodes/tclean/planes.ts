// From visibilities to each plane's PSF and dirty image. The input is turned only for the planes that the cache lacks.
import * as Effect from 'effect/Effect'
import { contentHash } from '../../graph/core/keys.ts'
import { Executor } from '../../graph/core/services.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { DensityScheme } from '../../src/imaging/gridding/weighting.ts'
import { spansOf } from '../../src/imaging/regrid/layout.ts'
import type { PlaneRule } from '../../src/imaging/regrid/taps.ts'
import { prepareAll } from '../kit/blocks/pass.ts'
import { checkWeights } from './beam-weights.ts'
import { blankShapeless, checkPlanes } from './check-planes.ts'
import { ALL_CHANNELS, Cube, type Options, reads } from './cube.ts'
import { forecastGridding } from './forecast.ts'
import { type Gridding, gridPlanes, sharedDensity } from './grid.ts'
import { griddingMemory, mostRowsOf, requirePlane } from './memory.ts'
import { makeMosaicPlanes } from './mosaic/planes.ts'
import { parameters, refused } from './parameters.ts'
import { type RegridInput, regrid } from './regrid.ts'
import { turnAll } from './turn.ts'
import type { GriddedPlane, Setup, Weighting } from './types.ts'

/** Planes go to a worker several at a time, up to about this many samples and pixels. */
const UNIT_COST = 1 << 21

const makePlanes = Effect.fnUntraced(function* (setup: Setup, withDirty: boolean, options: Options, context: Context) {
  const { work } = context
  const { rules, header } = setup
  const { geometry } = header
  const { epsilon, psfcutoff: cutoff } = options
  const feed = work.load(setup.feed)
  const rows = feed.blocks.reduce((sum, block) => sum + block.rows, 0)
  const leastMemory = griddingMemory({ geometry, epsilon, extent: { u: 0, v: 0, w: 0 }, samples: rows })
  requirePlane(context, 'Gridding', { geometry, samples: rows }, leastMemory)

  // Half a PSF and a dirty image for each plane, as much again for one that is cleaned, and the scratch.
  const scratch =
    8 * feed.blocks.reduce((sum, block) => sum + block.rows * feed.bands[block.band].frequencies.length, 0)
  context.files.expectBytes('tclean', rules.length * geometry.nx * geometry.ny * (withDirty ? 14 : 2) + scratch)

  const pinned = yield* prepareAll(context, work.load(setup.sources))
  const cube = new Cube(context, setup, contentHash([setup.feed, pinned]), options)
  const [peek, call] = [work.peek.bind(work), work.call.bind(work)]
  const { terms = 1 } = setup
  const taylor = terms > 1 ? { terms, reference: header.spectral.channels[0].frequency } : undefined
  const griddingWith = (weighting: Weighting): Gridding => ({ weighting, geometry, epsilon, cutoff, withDirty, taylor })
  let weighting = cube.shared ? cube.sharedWeighting(peek, cube.shared) : cube.own
  const missing = rules.filter((rule) => !weighting || !cube.plane(peek, rule, griddingWith(weighting)))
  const made = new Map<PlaneRule, GriddedPlane>()

  if (missing.length > 0) {
    const wanted = weighting || rules[0].take === 'all' ? missing : [...missing, ALL_CHANNELS]
    const { nearestWeights } = cube
    const turn = yield* turnAll(context, {
      feed: setup.feed,
      pinned,
      rules: wanted,
      nearestWeights,
      unitBytes: leastMemory,
    })
    const parts = yield* cube.keepParts(wanted, turn)
    const inputs = wanted.map((rule, index) => ({
      ...(cube.regridInput(rule) as RegridInput),
      $turned: turn.planes[index],
    }))

    const highest = feed.bands.reduce(
      (most, { frequencies }) => Math.max(most, frequencies[0], frequencies.at(-1) ?? 0),
      0,
    )
    const reach = (axis: number): number =>
      highest * parts.reduce((most, { extent }) => Math.max(most, extent[axis]), 0)
    const samples = turn.layout.samples / (weighting ? wanted.length : 1)
    const memory = griddingMemory({
      geometry,
      epsilon,
      extent: { u: reach(0), v: reach(1), w: 0 },
      samples,
      partRows: mostRowsOf(parts),
    })
    requirePlane(context, 'Gridding', { geometry, samples }, memory)
    if (!weighting) {
      const { sampling } = yield* context.call(regrid, inputs[inputs.length - 1], memory)
      const scheme = cube.shared as DensityScheme
      weighting = cube.tapered(yield* context.call(sharedDensity, { sampling, geometry, scheme }, memory))
    }

    const gridding = griddingWith(weighting)
    const cost = turn.layout.samples / wanted.length + geometry.nx * geometry.ny
    const spans = spansOf(
      missing.map(() => cost),
      Math.min(UNIT_COST, (cost * missing.length) / (4 * (yield* Executor).threads())),
    )
    const units = spans.map(({ first, end }) => ({ planes: inputs.slice(first, end), gridding }))
    const gridded = (yield* context.map(gridPlanes, units, { label: 'grid', memory })).flat()
    for (const [index, rule] of missing.entries()) made.set(rule, gridded[index])
  }

  if (cube.shared) cube.sharedWeighting(call, cube.shared)
  const gridding = griddingWith(weighting as Weighting)
  const planes = rules.map((rule) => made.get(rule) ?? (cube.plane(call, rule, gridding) as GriddedPlane))
  checkWeights(work, options, planes)
  checkPlanes(work, header, planes, (cube.regridInput(rules[0]) as RegridInput).parts)
  return blankShapeless(planes)
})

export const planesTask = defineTask({
  name: 'tclean.planes',
  label: 'tclean.planes',
  shaping: ({ weighting }) =>
    weighting.startsWith('briggs') ? ['weighting', 'robust', 'perchanweightdensity'] : ['weighting'],
  parameters,
  refused,
  reads,
  describe: () => null,
  forecast: forecastGridding,
  run: ({ setup, withDirty }: { setup: Setup; withDirty: boolean }, options, context) =>
    setup.pointings && setup.beams === 'mosaic'
      ? makeMosaicPlanes(setup, setup.pointings, withDirty, options, context)
      : makePlanes(setup, withDirty, options, context),
})
