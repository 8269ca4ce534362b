// From a model's image to what each block sees of it: its planes become points, and those are transformed once for all
// the blocks that see them alike.
import * as Effect from 'effect/Effect'
import { contentHash } from '../../graph/core/keys.ts'
import { type Artifact, defineStage, type Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { DataError } from '../../src/errors.ts'
import type { Geometry } from '../../src/image/header.ts'
import { packComponents } from '../../src/imaging/clean/components.ts'
import { patternOver } from '../../src/imaging/mosaic/pattern.ts'
import { transformModel } from '../../src/imaging/predict/degridder.ts'
import { spectrumOf } from '../../src/imaging/predict/frames.ts'
import { mosaicGroups, plainGroup } from '../../src/imaging/predict/groups.ts'
import { checkContinuum, type GroupPlan, type PlanePlan, planGroup } from '../../src/imaging/predict/plan.ts'
import { boxAround, boxOf, pointsIn, pointsOf } from '../../src/imaging/predict/points.ts'
import type { ModelScene } from '../../src/imaging/predict/scene.ts'
import { pointsOfLayer, withWTerm } from '../../src/imaging/predict/w-term.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { readComponents } from '../kit/planes/clean-parts.ts'
import type { Plane } from '../kit/planes/image.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory, readPlane } from '../kit/planes/pixels.ts'
import type { ImageModel } from './model-parameters.ts'
import type { KeptContribution, KeptPlane } from './model-views.ts'

export const predictionMemory = (geometry: Geometry): number => planeMemory(geometry) + 7 * planeBytes(geometry)

interface PointsInput {
  readonly plane: Plane
  /** A mosaic's primary beam, which the plane is divided by. Where it is blank or zero, there is no flux. */
  readonly beam?: Plane
  readonly geometry: Geometry
}

/** The pixels of a plane that hold flux, as packed Components in Jy, or null if there are none. */
const planePoints = defineStage({
  name: 'model.points',
  version: 1,
  memory: ({ geometry }: PointsInput) => predictionMemory(geometry),
  run: ({ plane, beam, geometry }: PointsInput, work) =>
    scoped(() => {
      const { nx, ny } = geometry
      const gains = beam && readPlane(work, beam, geometry)
      if (gains) for (let at = 0; at < gains.length; at++) gains[at] = gains[at] > 0 ? 1 / gains[at] : 0
      const all =
        plane.kind === 'components'
          ? readComponents(work, plane.components)
          : scoped(() => pointsOf(readPlane(work, plane, geometry)))
      const points = pointsIn(all, nx, { firstX: 0, firstY: 0, width: nx, height: ny }, gains)
      const count = points.pixels.length
      if (count === 0) return null
      const allFinite = points.fluxes.every(Number.isFinite)
      return { points: work.keep(packComponents(points)), count, box: boxOf(points, nx), allFinite }
    }),
})

interface TransformInput extends PlanePlan {
  readonly points: Artifact
  readonly geometry: Geometry
}

const transformPlane = defineStage({
  name: 'model.sheet',
  version: 1,
  remote: true,
  reportRow: 'predict',
  memory: ({ geometry, layer }: TransformInput) => predictionMemory(geometry) + (layer ? planeBytes(geometry) : 0),
  run: ({ points: all, geometry, box, seenBy, layout, layer }: TransformInput, work): KeptPlane | null =>
    scoped(() => {
      const pattern = seenBy && patternOver(box, seenBy, seenBy.frequency, geometry)
      const seen = pointsIn(readComponents(work, all), geometry.nx, box, pattern)
      if (seen.pixels.length === 0) return null
      const points = layer ? pointsOfLayer(seen, box, layer) : seen
      if (layout) return { grid: work.keep(transformModel(points, box, layout)), layout }
      return { points: work.keep(packComponents(points)), width: box.width, height: box.height }
    }),
})

/** The planes of a cube, or the Taylor terms of a continuum. A clean's `.model` brings its later terms and its beam. */
function planesOf({ terms, pb, isList }: ImageModel): PointsInput[] {
  const [{ header, planes: firsts }] = terms
  const later = !isList && firsts[0].kind === 'components' ? (firsts[0].higher ?? []) : []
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

function reportPlans(work: Work, task: string, plans: readonly GroupPlan[]): void {
  if (plans.length === 0) work.warn(`${task}: no field's primary beam reaches the model, so its visibilities are zero.`)
  else if (plans.every(({ covered }) => covered === 0)) {
    work.warn(`${task}: the model's cube covers none of the data's channels, so its visibilities are zero. Check spw.`)
  } else if (plans.some(({ uncovered }) => uncovered > 0)) {
    work.note(`${task}: some of the data's channels lie beyond the model's cube. The model is zero there.`)
  }
  if (plans.some(({ isUndersampled }) => isUndersampled)) {
    work.warn(
      `${task}: the model's pixels are too coarse for the longest baselines, which see each as a point. ` +
        'Make the model with a smaller cell, or leave them out with uvrange.',
    )
  }
  if (plans.some(({ planes }) => planes.some((plane) => plane?.layer))) work.note(`${task} corrects the w term.`)
}

/** For each of the scene's blocks, what it sees of the model. */
export const contributionsOfImage = Effect.fnUntraced(function* (
  context: Context,
  model: ImageModel,
  unbounded: Omit<ModelScene, 'box'>,
) {
  const [{ work }, { task, header, blocks }] = [context, unbounded]
  const { geometry } = header
  const seen = blocks.map((): KeptContribution[] => [])
  const [planes, firsts] = [planesOf(model), model.terms[0].planes]
  if (!model.isList && firsts.length === 1 && firsts[0].kind === 'components') checkContinuum(task, header, blocks)
  requirePlanes(context, `${task}'s model`, geometry, predictionMemory(geometry))
  const sky = yield* context.map(planePoints, planes)
  const filled = sky.filter((plane) => plane !== null)
  if (filled.some((plane) => !plane.allFinite)) {
    throw new DataError(`${task}: the model has infinite pixels. Blank them, or set them to zero, with immath.`)
  }
  if (filled.length === 0) {
    work.warn(`${task}: the model is empty, so its visibilities are zero. Check the clean's niter, threshold and mask.`)
    return seen
  }

  const scene = { ...unbounded, box: filled.map(({ box }) => box).reduce(boxAround) }
  const forcesW = model.forcesWTerm || firsts.some((plane) => plane.kind === 'components' && plane.hasWTerm)
  const flat = planes.some(({ beam }) => beam) ? mosaicGroups(scene) : [plainGroup(scene)]
  const groups = flat.flatMap((group) => withWTerm(scene, group, forcesW))
  const spectrum = spectrumOf(header, model.interpolation, planes.length)
  const plans = groups.map((group) => planGroup(scene, group, spectrum, sky))
  reportPlans(work, task, plans)

  const inputs = plans.map((plan) =>
    plan.planes.map((plane, at) => plane && sky[at] && { points: sky[at].points, geometry, ...plane }),
  )
  const distinct = new Map(inputs.flat().flatMap((input) => (input ? [[contentHash(input), input] as const] : [])))
  const made = yield* context.map(transformPlane, [...distinct.values()], { label: 'model' })
  const byKey = new Map([...distinct.keys()].map((key, at) => [key, made[at]]))
  for (const [at, { members, layer }] of groups.entries()) {
    const sheets = inputs[at].map((input) => (input && byKey.get(contentHash(input))) ?? null)
    const saved = work.save({ spectrum, sheets })
    for (const { index, placement, between } of members) {
      seen[index].push({
        aim: placement,
        ...(between && { between }),
        planes: saved,
        ...(layer && { layer: layer.index }),
      })
    }
  }
  return seen
})
