// Finds each plane's kernel and new beam.

import { DataError, ParameterError } from '../errors.ts'
import { multiplyUnits, requireUnitArea, unitArea } from '../units/pixel-unit.ts'
import {
  addSpreads,
  beamOf,
  MIN_BEAM_PIXELS,
  pixelsAcross,
  scaledBeam,
  showBeam,
  spreadInPixels,
  spreadOf,
} from './beam.ts'
import type { ChoiceDescription } from './choice.ts'
import { BEAM_ROUNDING, commonBeam, encloses, isNearBeam, spreadBetween } from './common-beam.ts'
import type { Beam, Geometry, ImageHeader, ImageMetadata } from './header.ts'
import { beamAfter, boxPattern } from './pattern-beam.ts'
import { beamChangeFactor } from './smooth.ts'
import { type BoxKernel, type ImageKernel, type PlaneKernel, patternOf } from './smooth-kernel.ts'

/** A kernel whose sum is a smaller share than this of its absolute sum has only rounding to be divided by. */
const MIN_SUM = 1e-6

const PUT_BEAM = "Give it one with imhead's mode: 'put' and hdkey: 'beam'"

/** Flux per pixel is smoothed as a model is, which would give any other image the wrong beam. */
export function requireUnconverted({ unit, wasConverted }: ImageHeader): void {
  if (!wasConverted || unitArea(unit) !== 'pixel') return
  throw new ParameterError(
    `imsmooth: an image in ${unit} is taken for a model, but imunit made this one from an image with a beam. Smooth first, and convert afterwards.`,
  )
}

/** A Gaussian gives an image that was per pixel a beam. */
export const gaussianHeader = (header: ImageHeader): ImageHeader =>
  unitArea(header.unit) === 'pixel' ? { ...header, unit: multiplyUnits(header.unit, 'pixel/beam') } : header

/** A plane with no kernel stays as it is. */
export interface PlaneSmoothing {
  readonly kernel?: PlaneKernel
  readonly beam: Beam | null
}

type ChosenBeams = ChoiceDescription & ImageMetadata

function beamless(task: string, { corner }: ChosenBeams, at: number): PlaneSmoothing {
  const refusal = `${task}: channel ${corner[2] + at} has pixels but no beam. ${PUT_BEAM}, or leave it out with imsubimage.`
  return { kernel: { kind: 'none', refusal }, beam: null }
}

function requireReachable(target: Beam, { beams = [], isChosen, corner }: ChosenBeams): void {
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
function restoreModel({ header, isChosen }: ChosenBeams, beam: Beam): PlaneSmoothing[] {
  if (pixelsAcross(beam, header) < MIN_BEAM_PIXELS) {
    throw new ParameterError(
      `imsmooth: the Gaussian, ${showBeam(beam)}, would be the beam of this image in ${header.unit}, and is too narrow ` +
        `for its pixels to hold the flux. Give one that is at least ${MIN_BEAM_PIXELS} pixels across.`,
    )
  }
  const plan: PlaneSmoothing = { kernel: { kind: 'restore', spread: spreadInPixels(spreadOf(beam), header) }, beam }
  return isChosen.map(() => plan)
}

/** Each plane gets the Gaussian that makes its beam the target. */
export function planToBeam(task: string, chosen: ChosenBeams, target: Beam): PlaneSmoothing[] {
  const { header, beams, isChosen } = chosen
  const isPerBeam = requireUnitArea(task, header.unit) === 'beam'
  return isChosen.map((is, at) => {
    const beam = beams?.[at]
    if (!beam) return beamless(task, chosen, at)
    if (!is || isNearBeam(beam, target)) return { beam: target }
    const spread = spreadInPixels(spreadBetween(beam, target), header)
    return { kernel: { kind: 'gauss', spread, factor: beamChangeFactor(beam, target, isPerBeam) }, beam: target }
  })
}

/** The Gaussian is the kernel, or if `isTarget`, the beam to reach. */
export function planGaussian(chosen: ChosenBeams, gaussian: Beam, isTarget: boolean): PlaneSmoothing[] {
  const { header, beams, isChosen } = chosen
  const area = beams ? requireUnitArea('imsmooth', header.unit) : unitArea(header.unit)
  if (area === 'pixel') return restoreModel(chosen, gaussian)
  if (!beams && (isTarget || area === 'beam')) {
    const need = isTarget ? 'targetres needs' : `its unit, ${header.unit}, needs`
    throw new ParameterError(`imsmooth: the image has no beam, which ${need}. ${PUT_BEAM}.`)
  }
  if (isTarget) {
    requireReachable(gaussian, chosen)
    return planToBeam('imsmooth', chosen, gaussian)
  }
  const spread = spreadInPixels(spreadOf(gaussian), header)
  return isChosen.map((_, at) => {
    const before = beams?.[at]
    if (!before && area === 'beam') return beamless('imsmooth', chosen, at)
    const beam = before ? beamOf(addSpreads(spreadOf(before), spreadOf(gaussian))) : null
    const factor = before && beam ? beamChangeFactor(before, beam, area === 'beam') : 1
    return { kernel: { kind: 'gauss', spread, factor }, beam }
  })
}

/** As in CASA, the common beam encloses those of the `whole` image, and not only those of the chosen channels. */
export function planCommonBeam(chosen: ChosenBeams, whole: ImageMetadata): PlaneSmoothing[] {
  const common = commonBeam(whole.beams ?? [])
  if (common) return planGaussian(chosen, common, true)
  throw new ParameterError("imsmooth: kernel = 'commonbeam', but the image has no beam. Give major and minor instead.")
}

/** The beam that the chosen planes must be smoothed to before they are combined. Undefined if they need no smoothing. */
export function beamForCombining({ header, beams: all = [], isChosen }: ChosenBeams): Beam | undefined {
  const beams = all.filter((_, at) => isChosen[at])
  const common = commonBeam(beams)
  if (!common || unitArea(header.unit) === 'pixel') return undefined
  return beams.every((beam) => !beam || isNearBeam(beam, common)) ? undefined : common
}

function sumOfImage(weights: readonly number[]): number {
  const sum = weights.reduce((all, weight) => all + weight, 0)
  if (Math.abs(sum) > MIN_SUM * weights.reduce((all, weight) => all + Math.abs(weight), 0)) return sum
  throw new DataError('imsmooth: the pixels of kimage sum to zero, so it cannot be scaled to a sum of 1. Give scale.')
}

/** A box or an image is scaled to keep the flux, unless it has a `scale`. `readWeights` gives an image's pixels. */
export function planPattern(
  { header, beams, isChosen }: ChosenBeams,
  { scale, ...kernel }: (BoxKernel | ImageKernel) & { readonly scale?: number },
  readWeights: (of: Geometry) => Float32Array,
): PlaneSmoothing[] {
  const area = beams && requireUnitArea('imsmooth', header.unit)
  const isBox = kernel.kind === 'boxcar'
  const pattern = isBox
    ? boxPattern(kernel.width, kernel.height)
    : patternOf(kernel.geometry, () => readWeights(kernel.geometry))
  const toUnitSum = isBox || scale ? 1 : 1 / sumOfImage(Array.from(pattern.weights))
  const after = beamAfter(pattern, header)
  return isChosen.map((_, at) => {
    const before = beams?.[at] ?? null
    const beam = before && area !== 'pixel' ? after(before) : before
    const change = before && beam ? beamChangeFactor(before, beam, area === 'beam') : 1
    return { kernel: { ...kernel, factor: scale ?? toUnitSum * change }, beam }
  })
}
