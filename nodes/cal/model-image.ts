// From an image to what each block sees of it.

import * as Effect from 'effect/Effect'
import { contentHash } from '../../graph/core/keys.ts'
import type { Context } from '../../graph/core/task.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { Geometry } from '../../src/image/header.ts'
import { gridBytes, isSumQuicker, layOutGrid, type Reach } from '../../src/imaging/predict/degridder.ts'
import { boxAround, boxWithin } from '../../src/imaging/predict/points.ts'
import { forEachShare, type ModelSpectrum } from '../../src/imaging/predict/spectrum.ts'
import { SPEED_OF_LIGHT } from '../../src/sky/spectral/axis.ts'
import { formatQuantity } from '../../src/units/quantity.ts'
import type { VisMeta } from '../../src/vis/meta.ts'
import type { Plane } from '../kit/planes/image.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import { dopplerRuns, spectrumOf } from './model-frames.ts'
import type { ImageModel } from './model-parameters.ts'
import { modelSheet, type SheetInput, type SkyInput, type SkyPlane, skyPlane } from './model-stages.ts'
import { HELD_BYTES, type KeptSight } from './model-steps.ts'
import { checkOneBeam, mosaicViews, plainView, type Scene, type View, type Wanted } from './model-views.ts'

/** The planes of a cube, or the Taylor terms of a continuum. A clean's `.model` brings its later terms and its beam. */
function planesOf({ terms, pb, isList }: ImageModel): SkyInput[] {
  const [{ header, planes: firsts }] = terms
  const [first] = firsts
  const later = !isList && first.kind === 'components' ? (first.higher ?? []) : []
  const planes: Plane[] = [
    ...terms.flatMap((term) => term.planes),
    ...later.map(
      (components): Plane => (components ? { kind: 'components', components } : { kind: 'constant', value: 0 }),
    ),
  ]
  return planes.map((plane, index) => {
    const given = pb?.planes[pb.planes.length > 1 ? index : 0]
    if (plane.kind !== 'components') return { plane, beam: given, geometry: header.geometry }
    const { kind, components, levels } = plane
    const beam = given ?? (levels && { kind: 'pixels', pixels: levels })
    return { plane: { kind, components }, beam, geometry: header.geometry }
  })
}

const highest = ({ frequencies }: Wanted['band']): number => frequencies.reduce((a, b) => Math.max(a, b))
const largestFactor = (runs: Float64Array): number =>
  runs.reduce((most, at, place) => (place % 2 ? most : Math.max(most, at)))

/** The finest fringes among a view's blocks. */
function reachOf({ viewers }: View, wanted: readonly Wanted[], runs: readonly Float64Array[]): Reach {
  const reach: [number, number] = [0, 0]
  for (const { index, aim } of viewers) {
    const { longest, band } = wanted[index]
    const perMetre = (1.000001 * highest(band) * largestFactor(runs[index])) / SPEED_OF_LIGHT
    for (const [axis, along] of [aim.alongX, aim.alongY].entries()) {
      const path = longest.reduce((sum, length, part) => sum + length * Math.abs(along[part]), 0)
      reach[axis] = Math.max(reach[axis], path * perMetre)
    }
  }
  return reach
}

/** For each plane, about how many samples take from it, and in how many blocks. Also the channels that no plane serves. */
function demandOf({ viewers }: View, { wanted }: Scene, runs: readonly Float64Array[], spectrum: ModelSpectrum) {
  const windows = new Map<Wanted['band'], { rows: number; blocks: number; factor: number }>()
  for (const { index } of viewers) {
    const { band, block } = wanted[index]
    const { rows = 0, blocks = 0, factor = runs[index][0] } = windows.get(band) ?? {}
    windows.set(band, { rows: rows + block.rows, blocks: blocks + 1, factor })
  }
  const demand = { samples: [] as number[], blocks: [] as number[], channels: 0, unserved: 0 }
  for (const [{ frequencies, widths }, { rows, blocks, factor }] of windows) {
    const used = new Set<number>()
    for (const [channel, frequency] of frequencies.entries()) {
      let isServed = false
      forEachShare(spectrum, frequency * factor, Math.abs(widths[channel]) * factor, (plane) => {
        demand.samples[plane] = (demand.samples[plane] ?? 0) + rows
        used.add(plane)
        isServed = true
      })
      demand.channels++
      if (!isServed) demand.unserved++
    }
    for (const plane of used) demand.blocks[plane] = (demand.blocks[plane] ?? 0) + blocks
  }
  return demand
}

function sheetInputs(
  { box, pointing }: View,
  { header: { geometry } }: Scene,
  sky: readonly (SkyPlane | null)[],
  spectrum: ModelSpectrum,
  reach: Reach,
  demand: ReturnType<typeof demandOf>,
): (SheetInput | null)[] {
  const layout = layOutGrid(box, reach)
  const staysAtHand = sky.filter(Boolean).length * gridBytes(layout) <= HELD_BYTES
  return sky.map((plane, index) => {
    if (!plane || !boxWithin(plane.box, box)) return null
    const fetches = staysAtHand ? 1 : (demand.blocks[index] ?? 0)
    const isSummed = isSumQuicker(plane.count, demand.samples[index] ?? 0, fetches, layout)
    const seenBy = pointing && {
      ...pointing,
      frequency: spectrum.kind === 'taylor' ? pointing.frequency : spectrum.channels[index].frequency,
    }
    return { points: plane.points, geometry, box, seenBy, layout: isSummed ? undefined : layout }
  })
}

/** A clean of less than this part of a window is taken to be of a line. */
const MIN_CONTINUUM_SHARE = 1 / 8

/** One plane serves every frequency. That is wrong for a line, which would be put in all the channels around it. */
function checkContinuum(
  task: string,
  model: ImageModel,
  wanted: readonly Wanted[],
  runs: readonly Float64Array[],
): void {
  const [{ header, planes }] = model.terms
  if (model.isList || planes.length > 1 || planes[0].kind !== 'components') return
  const [{ frequency, width }] = header.spectral.channels
  for (const [
    index,
    {
      band: { frequencies },
    },
  ] of wanted.entries()) {
    const [first, last] = [frequencies[0], frequencies[frequencies.length - 1]].map((end) => end * runs[index][0])
    const isWithin = (frequency - first) * (frequency - last) <= 0
    if (!isWithin || Math.abs(width) >= MIN_CONTINUUM_SHARE * Math.abs(last - first)) continue
    throw new ParameterError(
      `${task}: the model is one plane of ${formatQuantity(Math.abs(width), 'frequency')}, and would be put in all ` +
        `${frequencies.length} channels around it. For a line, select its channels, or clean a cube of several planes. ` +
        'If it is continuum, give it as a list of one Taylor term: [clean.model].',
    )
  }
}

export const predictionMemory = (geometry: Geometry): number => planeMemory(geometry) + 7 * planeBytes(geometry)

/** For each wanted block, its Doppler factors and what it sees. */
export const sightsOfImage = Effect.fnUntraced(function* (
  context: Context,
  task: string,
  model: ImageModel,
  meta: VisMeta,
  wanted: readonly Wanted[],
) {
  const { work } = context
  const [{ header }] = model.terms
  const blocks = wanted.map(({ block }) => block)
  const runs = dopplerRuns(task, header, meta, blocks)
  checkContinuum(task, model, wanted, runs)
  const seen = runs.map((own) => ({ runs: own, sights: [] as KeptSight[] }))
  const planes = planesOf(model)
  const memory = predictionMemory(header.geometry)
  requirePlanes(context, `${task}'s model`, header.geometry, memory)
  const sky = yield* context.map(skyPlane, planes, { memory })
  const filled = sky.filter((plane) => plane !== null)
  if (filled.some((plane) => !plane.allFinite)) {
    throw new DataError(`${task}: the model has infinite pixels. Blank them, or set them to zero, with immath.`)
  }
  if (filled.length === 0) {
    work.warn(`${task}: the model is empty, so its visibilities are zero. Check the clean's niter, threshold and mask.`)
    return seen
  }
  const scene: Scene = { task, header, box: filled.map(({ box }) => box).reduce(boxAround), meta, wanted }
  const isMosaic = planes.some(({ beam }) => beam)
  if (!isMosaic) checkOneBeam(work, scene)
  const views = isMosaic ? mosaicViews(work, scene) : [plainView(scene)]
  const spectrum = spectrumOf(model, planes.length)
  const reaches = views.map((view) => reachOf(view, wanted, runs))
  const demands = views.map((view) => demandOf(view, scene, runs, spectrum))
  if (views.length === 0) work.warn(`${task}: no field's primary beam reaches the model, so its visibilities are zero.`)
  else if (demands.every(({ channels, unserved }) => unserved === channels)) {
    work.warn(`${task}: the model's cube covers none of the data's channels, so its visibilities are zero. Check spw.`)
  } else if (demands.some(({ unserved }) => unserved > 0)) {
    work.note(`${task}: some of the data's channels lie beyond the model's cube. The model is zero there.`)
  }
  if (reaches.some((reach) => Math.max(...reach) > 0.5)) {
    work.warn(
      `${task}: the model's pixels are too coarse for the longest baselines, which see each as a point. ` +
        'Make the model with a smaller cell, or leave them out with uvrange.',
    )
  }

  const inputs = views.map((view, at) => sheetInputs(view, scene, sky, spectrum, reaches[at], demands[at]))
  const distinct = new Map(inputs.flat().flatMap((input) => (input ? [[contentHash(input), input] as const] : [])))
  const made = yield* context.map(modelSheet, [...distinct.values()], { label: 'model', memory })
  const byKey = new Map([...distinct.keys()].map((key, at) => [key, made[at]]))
  for (const [at, { viewers }] of views.entries()) {
    const sheets = inputs[at].map((input) => (input && byKey.get(contentHash(input))) ?? null)
    const saved = work.save({ spectrum, sheets })
    for (const { index, ...sight } of viewers) seen[index].sights.push({ ...sight, planes: saved })
  }
  return seen
})
