// From visibilities to each plane's PSF and dirty image, for every gridder. One pointing is a single baseline group.
// The input is transposed at most once, and only for the planes that the cache lacks.

import * as Effect from 'effect/Effect'
import type { Scope } from 'effect/Scope'
import type { Failure } from '../../graph/core/errors.ts'
import { contentHash } from '../../graph/core/keys.ts'
import { defineStage, type Hash, type Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import type { Geometry } from '../../src/image/header.ts'
import { type Extent, widestExtent } from '../../src/imaging/gridding/samples.ts'
import { type DensityScheme, densityFactors } from '../../src/imaging/gridding/weighting.ts'
import { joinSamplings } from '../../src/imaging/mosaic/baseline-groups.ts'
import { checkPlanes, checkWeights, noteWTerm } from '../../src/imaging/planes/check.ts'
import { describeNeed, imageBytes, type PlaneSize, weightingMemory } from '../../src/imaging/planes/memory.ts'
import { blockSizes, frequencyRange, joinMappings, partsByWidth } from '../../src/imaging/regrid/input-mapping.ts'
import { ALL_CHANNELS, type PlaneRule } from '../../src/imaging/regrid/taps.ts'
import { extentAt, joinSummaries } from '../../src/imaging/regrid/transpose.ts'
import { planWeights } from '../../src/imaging/setup/weights.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { distinct, largest, sum, unlike } from '../../src/lists.ts'
import type { Span } from '../../system/spans.ts'
import { areNew, prepareAll, reportPrepared } from '../kit/blocks/pass.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'
import { forecastGridding } from './forecast.ts'
import { gridderNamed, gridderOfImage } from './gridders/index.ts'
import type { GridderRecord, Gridding } from './gridders/record.ts'
import { type parameters, parameterTable } from './parameters.ts'
import { psfStage } from './psf.ts'
import type { PartInput, RegridInput, RowPart, Transposed } from './regrid.ts'
import { keepRows, regrid, transpose } from './regrid.ts'
import { eachNaturalPart, maxRowsOf, type ScratchSamples, sizeOfPlane } from './samples.ts'
import type { BaselineGroup, GriddedPlane, Sampling, Setup, Weighting } from './types.ts'

const WEIGHT_READS = ['weighting', 'robust', 'noise', 'npixels', 'perchanweightdensity', 'uvtaper'] as const
export const PLANES_READS = [...WEIGHT_READS, 'epsilon', 'psfcutoff'] as const
export type PlanesOptions = Pick<Decoded<typeof parameters>, (typeof PLANES_READS)[number]>

/** Planes go to a worker several at a time, up to about this many samples and pixels. */
const BATCH_SIZE = 1 << 21

interface DensityInput {
  readonly sampling: Sampling
  readonly geometry: Geometry
  readonly scheme: DensityScheme
  /** Whether to keep only the hash, and make it again for each use. */
  readonly isPassing?: true
}

/** The density of weight of all the selected channels. */
const sharedDensity = defineStage({
  name: 'density',
  version: 1,
  reportRow: 'density',
  memory: ({ sampling, geometry }: DensityInput) => weightingMemory(sizeOfPlane({ sampling, geometry, epsilon: 0 })),
  run: ({ sampling, geometry, scheme, isPassing }: DensityInput, work): Weighting =>
    scoped(() => {
      const parts = eachNaturalPart(work, sampling)
      const { values, ...box } = densityFactors(parts, geometry, sampling.extent, scheme, true)
      return { scheme: 'shared', factors: isPassing ? work.keepHash(values) : work.keep(values), ...box }
    }),
})

interface GridPlaneInput {
  /** One for each baseline group. */
  readonly groups: readonly RegridInput[]
  readonly frequency?: number
  /** The gridder's name. */
  readonly gridder: string
  readonly gridding: Gridding
  /** The largest u, v and w of all the data, in wavelengths. */
  readonly extent: Extent
}

function sizeOfInput({ groups, gridding: { geometry, epsilon, pointings }, extent }: GridPlaneInput): PlaneSize {
  const samples = sum(groups.map(({ $samples }) => $samples?.count ?? 0))
  const partRows = maxRowsOf(groups.flatMap(({ parts }) => parts))
  return { geometry, epsilon, extent, samples, partRows, isMosaic: pointings !== undefined }
}

const memoryToGrid = (plane: GridPlaneInput): number =>
  (gridderNamed(plane.gridder) as GridderRecord).griddingMemory(sizeOfInput(plane))

const gridPlanes = defineStage({
  name: 'grid',
  version: 1,
  remote: true,
  cached: false,
  memory: (planes: GridPlaneInput[]) => largest(planes.map(memoryToGrid)),
  run: (planes: GridPlaneInput[], work): GriddedPlane[] =>
    planes.map(({ groups, frequency, gridder, gridding }) => {
      const $samples = groups[0].$samples && groups.map((group) => group.$samples as ScratchSamples)
      // Values that were made again are checked against their hash, if they can then stay at hand for the dirty image.
      const regridded = groups.map((group) =>
        $samples?.length === 1 ? work.rerun(regrid, group) : work.call(regrid, group),
      )
      return (gridderNamed(gridder) as GridderRecord).grid(work, { regridded, $samples, frequency }, gridding)
    }),
})

/** A baseline group whose data have been hashed. */
interface PreparedGroup extends BaselineGroup {
  readonly data: Hash
  /** Its blocks, among those of all the groups. */
  readonly blocks: Span
  readonly partsOf: (rule: PlaneRule) => Span[]
}

/** `sources` are those of all the groups, prepared. */
function hashGroups(work: Work, groups: readonly BaselineGroup[], sources: readonly BlockSource[]): PreparedGroup[] {
  let end = 0
  return groups.map((group) => {
    const first = end
    end += group.sources.length
    const data = contentHash([group.feed, sources.slice(first, end)])
    return { ...group, data, blocks: { first, end }, partsOf: partsByWidth(work.load(group.feed)) }
  })
}

/** Transposes the input for these planes, unless it has been transposed already. */
type Transposer = (rules: readonly PlaneRule[]) => Effect.Effect<Transposed, Failure, Scope>

/** Keeps the rows that these planes are made from, and gives a function that lists a plane's parts in a group. */
const keepParts = Effect.fnUntraced(function* (
  context: Context,
  groups: readonly PreparedGroup[],
  rules: readonly PlaneRule[],
  transposed: Transposer,
  withW?: true,
) {
  const wanted = groups.flatMap((group) =>
    unlike([...new Set(rules.map(group.partsOf))].flat()).map((span) => ({ group, span })),
  )
  const inputs = wanted.map(({ group, span }): PartInput => ({ data: group.data, ...span, withW }))
  const located = (from: Transposed, index: number): PartInput => {
    const [{ first, end }, offset] = [inputs[index], wanted[index].group.blocks.first]
    return { ...inputs[index], $rows: from.rows({ first: offset + first, end: offset + end }) }
  }
  const all = yield* context.map(keepRows, inputs, {
    prepare: (_, indices) => Effect.map(transposed(rules), (from) => indices.map((index) => located(from, index))),
  })
  const nameOf = ({ blocks }: PreparedGroup, { first, end }: Span): string => `${blocks.first} ${first} ${end}`
  const byName = new Map(wanted.map(({ group, span }, index) => [nameOf(group, span), all[index]]))
  const of = (group: PreparedGroup, rule: PlaneRule): RowPart[] =>
    group.partsOf(rule).map((span) => byName.get(nameOf(group, span)) as RowPart)
  return { all, of }
})

/** Refuses what cannot fit the memory, and warns if the disk is too small. Gives the least that gridding will need. */
function requireRoom(context: Context, setup: Setup, epsilon: number, withDirty: boolean): number {
  const mapping = context.work.load(setup.feed)
  const [{ geometry }, { griddingMemory, extraImages = 0 }] = [setup.header, gridderOfImage(setup, 0)]
  const size = { geometry, epsilon, extent: widestExtent([]), samples: sum(mapping.blocks.map(({ rows }) => rows)) }
  context.requireMemory(...describeNeed('Gridding', size, griddingMemory(size)))
  // Each plane keeps a PSF and, if it is cleaned, a dirty image, a restored image and perhaps a wider PSF.
  const images = setup.rules.length * ((withDirty ? 3.5 : 1) + extraImages)
  context.files.expectBytes('tclean', images * imageBytes(geometry) + 8 * sum(blockSizes(mapping)))
  return griddingMemory(size)
}

/** A plane at the edge of the band may have a few stray samples. It has no beam, so no unit, and must not stop the rest. */
function blankBeamless(planes: readonly GriddedPlane[]): readonly GriddedPlane[] {
  if (!planes.some(({ psf }) => psf.beam)) return planes
  return planes.map((plane) =>
    plane.psf.beam ? plane : { aperture: plane.aperture, psf: plane.psf, mosaic: plane.mosaic },
  )
}

/** Gives every plane that has data the beam of the one of median weight. */
const withOneBeam = Effect.fnUntraced(function* (context: Context, planes: GriddedPlane[], cutoff: number) {
  const ranked = planes.filter(({ psf }) => psf.weight > 0).sort((a, b) => a.psf.weight - b.psf.weight)
  if (ranked.length === 0) return planes
  const { beam } = yield* context.call(psfStage, { aperture: ranked[ranked.length >> 1].aperture, cutoff })
  return planes.map((plane) => (plane.psf.weight > 0 ? { ...plane, psf: { ...plane.psf, beam } } : plane))
})

/** @param only The one plane to make, if not all. Nothing is then checked. */
export const makePlanes = Effect.fnUntraced(function* (
  setup: Setup,
  withDirty: boolean,
  options: PlanesOptions & Pick<Gridding, 'hasOneBeam'>,
  context: Context,
  only?: number,
) {
  const { work } = context
  const { rules, header, terms = 1 } = setup
  const { geometry, spectral } = header
  const { epsilon, psfcutoff: cutoff } = options
  const isMfs = rules[0].take === 'all'
  const pointings = setup.beams === 'mosaic' ? setup.pointings : undefined
  const described = pointings
    ? work.load(pointings.tracks)
    : [{ feed: setup.feed, sources: work.load(setup.sources), patch: 0, density: 0 }]
  const mapping =
    described.length > 1 ? work.save(joinMappings(described.map(({ feed }) => work.load(feed)))) : described[0].feed
  const unitBytes = requireRoom(context, { ...setup, feed: mapping }, epsilon, withDirty)
  const { own, shared, taper, nearestWeights } = planWeights(setup, options)
  // If the rows are missing, or the sampling that a shared density comes from, then so is every plane.
  const densityRule = isMfs ? rules[0] : ALL_CHANNELS
  const allRules = shared && !isMfs ? [...rules, densityRule] : rules

  const hasW = gridderOfImage(setup, Infinity).needsW === true
  const request = { mapping, isOneGroup: described.length === 1, nearestWeights, unitBytes, hasW }
  const unread = described.flatMap((group) => group.sources)
  // New data are hashed, fitted and transposed in one reading.
  const atOnce = (yield* areNew(context, mapping, unread))
    ? yield* transpose(context, { ...request, sources: unread }, allRules)
    : undefined
  const sources = atOnce ? reportPrepared(context, atOnce.prepared) : yield* prepareAll(context, unread)
  const groups = hashGroups(work, described, sources)
  let scratch = atOnce?.index
  const transposed: Transposer = Effect.fnUntraced(function* (wanted) {
    scratch ??= (yield* transpose(context, { ...request, sources }, wanted)).index
    return scratch
  })

  const withoutW = yield* keepParts(context, groups, allRules, transposed)
  const extent = extentAt(joinSummaries(withoutW.all).extent, frequencyRange(work.load(mapping).bands)[1])
  const gridder = gridderOfImage(setup, extent.w)
  const parts = gridder.needsW ? yield* keepParts(context, groups, allRules, transposed, true) : withoutW
  const regridInputs = (rule: PlaneRule, from?: Transposed): RegridInput[] =>
    groups.map((group) => ({
      data: group.data,
      feed: group.feed,
      parts: parts.of(group, rule),
      rule,
      nearestWeights: nearestWeights && rule.take === 'linear',
      ...(from && { $samples: from.samples(rule, group.blocks) }),
    }))

  let weightings: readonly Weighting[] = distinct(groups.map(({ density }) => density)).map(() => own)
  if (shared) {
    const prepare = (_: unknown, indices: number[]) =>
      Effect.map(transposed(allRules), (from) =>
        regridInputs(densityRule, from).filter((__, at) => indices.includes(at)),
      )
    const samplings = (yield* context.map(regrid, regridInputs(densityRule), { prepare })).map(
      ({ sampling }) => sampling,
    )
    // A single plane is not worth a cache that grows with a mosaic's fields times the image.
    const common = { geometry, scheme: shared, isPassing: (pointings && isMfs) || undefined }
    const inputs = joinSamplings(groups, samplings).joined.map((sampling) => ({ ...common, sampling }))
    weightings = yield* context.map(sharedDensity, inputs)
  }

  const gridding: Gridding = {
    geometry,
    epsilon,
    cutoff,
    withDirty,
    hasOneBeam: options.hasOneBeam,
    weightings: weightings.map((weighting) => (taper ? { ...weighting, taper } : weighting)),
    groups: groups.map(({ patch, density }) => ({ patch, density })),
    taylor: terms > 1 ? { terms, reference: spectral.channels[0].frequency } : undefined,
    pointings,
    wTerm: setup.wTerm,
  }
  const planeInput = (index: number, from?: Transposed): GridPlaneInput => {
    const frequency = isMfs ? undefined : spectral.channels[index].frequency
    return { groups: regridInputs(rules[index], from), frequency, gridder: gridder.words[0], gridding, extent }
  }
  const wanted = only === undefined ? [...rules.keys()] : [only]
  const prepare = Effect.fnUntraced(function* (_: unknown, missing: number[]) {
    const indices = missing.map((at) => wanted[at])
    const from = yield* transposed(indices.map((index) => rules[index]))
    const ready = indices.map((index) => planeInput(index, from))
    const fullest = ready.reduce((a, b) => (memoryToGrid(b) > memoryToGrid(a) ? b : a))
    context.requireMemory(...describeNeed('Gridding', sizeOfInput(fullest), memoryToGrid(fullest)))
    return ready
  })
  const cost = (plane: GridPlaneInput): number => (sizeOfInput(plane).samples + geometry.nx * geometry.ny) / BATCH_SIZE
  const inputs = wanted.map((index) => planeInput(index))
  const made: GriddedPlane[] = yield* context.map(gridPlanes, inputs, { label: 'grid', cost, prepare })
  const planes = options.hasOneBeam ? yield* withOneBeam(context, made, cutoff) : made
  if (only !== undefined) return planes

  const [warn, firstParts] = [work.warn.bind(work), inputs[0].groups.flatMap((group) => group.parts)]
  checkWeights(warn, options, planes)
  checkPlanes(warn, header, planes, firstParts)
  noteWTerm(work.note.bind(work), planes)
  return blankBeamless(planes)
})

export const planesTask = defineTask({
  name: 'tclean.planes',
  label: 'tclean.planes',
  shaping: ({ weighting }) =>
    weighting.startsWith('briggs') ? ['weighting', 'robust', 'perchanweightdensity'] : ['weighting'],
  ...parameterTable,
  reads: PLANES_READS,
  describe: () => null,
  forecast: forecastGridding,
  run: ({ setup, withDirty, hasOneBeam }: { setup: Setup; withDirty: boolean; hasOneBeam?: true }, options, context) =>
    makePlanes(setup, withDirty, { ...options, hasOneBeam }, context),
})
