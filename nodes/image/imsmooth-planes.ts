// Finds each plane's kernel and new beam, and convolves the planes.
import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import { contentHash } from '../../graph/core/keys.ts'
import type { Context } from '../../graph/core/task.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import {
  addSpreads,
  beamOf,
  MIN_BEAM_PIXELS,
  pixelsAcross,
  scaledBeam,
  showBeam,
  spreadInPixels,
  spreadOf,
} from '../../src/image/beam.ts'
import { BEAM_ROUNDING, commonBeam, encloses, isNearBeam, spreadBetween } from '../../src/image/common-beam.ts'
import { CONVOLVING_PLANES } from '../../src/image/convolve-plane.ts'
import type { Beam, Geometry, ImageHeader } from '../../src/image/header.ts'
import { beamAfter, boxPattern } from '../../src/image/pattern-beam.ts'
import { beamChangeFactor } from '../../src/image/smooth.ts'
import { multiplyUnits, requireUnitArea, unitArea } from '../../src/units/pixel-unit.ts'
import type { Chosen } from '../kit/planes/choice.ts'
import { croppedView } from '../kit/planes/choice-views.ts'
import type { Image, Plane } from '../kit/planes/image.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import {
  type BoxKernel,
  type ImageKernel,
  type PlaneKernel,
  reachOf,
  readPattern,
  type SmoothInput,
  smoothPlane,
} from './imsmooth-stage.ts'

/** A kernel whose sum is a smaller share than this of its absolute sum has only rounding to be divided by. */
const MIN_SUM = 1e-6

const PUT_BEAM = "Give it one with imhead's mode: 'put' and hdkey: 'beam'"

export const smoothingMemory = (geometry: Geometry): number =>
  planeMemory(geometry) + CONVOLVING_PLANES * planeBytes(geometry)

/** A Gaussian gives an image that was per pixel a beam. */
export const gaussianHeader = (header: ImageHeader): ImageHeader =>
  unitArea(header.unit) === 'pixel' ? { ...header, unit: multiplyUnits(header.unit, 'pixel/beam') } : header

/** A plane with no kernel stays as it is. */
interface PlanePlan {
  readonly kernel?: PlaneKernel
  readonly beam: Beam | null
}

/** The pixels that a task chose, and the image that they were chosen from, whose sky round them is smoothed in. */
export interface Surrounded {
  readonly chosen: Chosen
  readonly whole: Image
}

function inputOf({ chosen, whole }: Surrounded, at: number, kernel: PlaneKernel): SmoothInput {
  const [x, y, first] = chosen.corner
  const [like, of] = [chosen.planes[at], whole.planes[first + at]]
  const [{ geometry }, from] = [chosen.header, whole.header.geometry]
  if (contentHash(like) === contentHash(of)) return { plane: like, geometry, kernel }
  const reach = reachOf(kernel)
  const [left, bottom] = [Math.max(x - reach, 0), Math.max(y - reach, 0)]
  const [nx, ny] = [
    Math.min(x + geometry.nx + reach, from.nx) - left,
    Math.min(y + geometry.ny + reach, from.ny) - bottom,
  ]
  return {
    plane: croppedView({ of, from, x: left, y: bottom }),
    geometry: { ...from, nx, ny },
    kernel,
    part: { like, geometry, x: x - left, y: y - bottom },
  }
}

function convolvePlanes(
  task: string,
  source: Surrounded,
  plans: readonly PlanePlan[],
  context: Context,
): Effect.Effect<Image, Failure> {
  const { header, planes } = source.chosen
  const convolve = (plane: Plane, at: number): Effect.Effect<Plane, Failure> => {
    const { kernel } = plans[at]
    if (!kernel || (plane.kind === 'constant' && !plane.value)) return Effect.succeed(plane)
    const input = inputOf(source, at, kernel)
    const reading = input.part ? planeMemory(source.whole.header.geometry) : 0
    return context.call(smoothPlane, input, smoothingMemory(input.geometry) + reading)
  }
  const beams = plans.map(({ beam }) => beam)
  return Effect.map(context.forEach(planes, convolve, task), (planes) => ({
    header,
    planes,
    ...(beams.some(Boolean) && { beams }),
  }))
}

function beamless(task: string, { corner }: Chosen, at: number): PlanePlan {
  const refusal = `${task}: channel ${corner[2] + at} has pixels but no beam. ${PUT_BEAM}, or leave it out with imsubimage.`
  return { kernel: { kind: 'none', refusal }, beam: null }
}

function requireReachable(target: Beam, { beams = [], isChosen, corner }: Chosen): void {
  const wanted = beams.map((beam, at) => (isChosen[at] ? beam : null))
  const at = wanted.findIndex((beam) => beam && !encloses(scaledBeam(target, 1 + BEAM_ROUNDING), beam))
  if (at < 0) return
  throw new ParameterError(
    `imsmooth: the target, ${showBeam(target)}, is smaller in some direction than the beam of channel ${corner[2] + at}, ` +
      `${showBeam(beams[at] as Beam)}, and smoothing cannot narrow a beam. Give a target that encloses ` +
      `${showBeam(commonBeam(wanted) as Beam)}, or use kernel: 'commonbeam'.`,
  )
}

/** Flux per pixel has been through no beam, whatever its header says. */
function restoreModel(source: Surrounded, beam: Beam, context: Context): Effect.Effect<Image, Failure> {
  const { header, planes } = source.chosen
  if (pixelsAcross(beam, header) < MIN_BEAM_PIXELS) {
    throw new ParameterError(
      `imsmooth: the Gaussian, ${showBeam(beam)}, would be the beam of this image in ${header.unit}, and is too narrow ` +
        `for its pixels to hold the flux. Give one that is at least ${MIN_BEAM_PIXELS} pixels across.`,
    )
  }
  const plan: PlanePlan = { kernel: { kind: 'restore', spread: spreadInPixels(spreadOf(beam), header) }, beam }
  const plans = planes.map(() => plan)
  return Effect.map(convolvePlanes('imsmooth', source, plans, context), (image) => ({
    ...image,
    header: gaussianHeader(header),
  }))
}

function toBeam(task: string, source: Surrounded, target: Beam, context: Context): Effect.Effect<Image, Failure> {
  const { chosen } = source
  const { header, planes, beams, isChosen } = chosen
  const isPerBeam = requireUnitArea(task, header.unit) === 'beam'
  const plans = planes.map((_, at): PlanePlan => {
    const beam = beams?.[at]
    if (!beam) return beamless(task, chosen, at)
    if (!isChosen[at] || isNearBeam(beam, target)) return { beam: target }
    const spread = spreadInPixels(spreadBetween(beam, target), header)
    return { kernel: { kind: 'gauss', spread, factor: beamChangeFactor(beam, target, isPerBeam) }, beam: target }
  })
  return convolvePlanes(task, source, plans, context)
}

/** Convolves with a Gaussian, or if `isTarget`, each plane with the Gaussian that makes its beam this one. */
export function smoothGaussian(
  source: Surrounded,
  gaussian: Beam,
  isTarget: boolean,
  context: Context,
): Effect.Effect<Image, Failure> {
  const { chosen } = source
  const { header, planes, beams } = chosen
  const area = beams ? requireUnitArea('imsmooth', header.unit) : unitArea(header.unit)
  if (area === 'pixel') return restoreModel(source, gaussian, context)
  if (!beams && (isTarget || area === 'beam')) {
    const need = isTarget ? 'targetres needs' : `its unit, ${header.unit}, needs`
    throw new ParameterError(`imsmooth: the image has no beam, which ${need}. ${PUT_BEAM}.`)
  }
  if (isTarget) {
    requireReachable(gaussian, chosen)
    return toBeam('imsmooth', source, gaussian, context)
  }
  const spread = spreadInPixels(spreadOf(gaussian), header)
  const plans = planes.map((_, at): PlanePlan => {
    const before = beams?.[at]
    if (!before && area === 'beam') return beamless('imsmooth', chosen, at)
    const beam = before ? beamOf(addSpreads(spreadOf(before), spreadOf(gaussian))) : null
    const factor = before && beam ? beamChangeFactor(before, beam, area === 'beam') : 1
    return { kernel: { kind: 'gauss', spread, factor }, beam }
  })
  return convolvePlanes('imsmooth', source, plans, context)
}

/** For a task that combines channels: the planes in their common beam, if their own beams differ. */
export function inCommonBeam(task: string, source: Surrounded, context: Context): Effect.Effect<Image, Failure> {
  const { chosen } = source
  const beams = (chosen.beams ?? []).filter((_, at) => chosen.isChosen[at])
  const common = commonBeam(beams)
  if (!common || unitArea(chosen.header.unit) === 'pixel' || beams.every((beam) => !beam || isNearBeam(beam, common))) {
    return Effect.succeed(chosen)
  }
  context.work.note(`${task}: the planes' beams differ, so they are first smoothed to ${showBeam(common)}.`)
  return toBeam(task, source, common, context)
}

function sumOfImage(weights: readonly number[]): number {
  const sum = weights.reduce((all, weight) => all + weight, 0)
  if (Math.abs(sum) > MIN_SUM * weights.reduce((all, weight) => all + Math.abs(weight), 0)) return sum
  throw new DataError('imsmooth: the pixels of kimage sum to zero, so it cannot be scaled to a sum of 1. Give scale.')
}

/** Convolves with a box or an image, which is scaled to keep the flux unless it has a `scale`. */
export function smoothPattern(
  source: Surrounded,
  { scale, ...kernel }: (BoxKernel | ImageKernel) & { readonly scale?: number },
  context: Context,
): Effect.Effect<Image, Failure> {
  const { header, planes, beams } = source.chosen
  const area = beams && requireUnitArea('imsmooth', header.unit)
  const isBox = kernel.kind === 'boxcar'
  const pattern = isBox ? boxPattern(kernel.width, kernel.height) : readPattern(context.work, kernel)
  const toUnitSum = isBox || scale ? 1 : 1 / sumOfImage(Array.from(pattern.weights))
  const after = beamAfter(pattern, header)
  const plans = planes.map((_, at): PlanePlan => {
    const before = beams?.[at] ?? null
    const beam = before && area !== 'pixel' ? after(before) : before
    const change = before && beam ? beamChangeFactor(before, beam, area === 'beam') : 1
    return { kernel: { ...kernel, factor: scale ?? toUnitSum * change }, beam }
  })
  return convolvePlanes('imsmooth', source, plans, context)
}
