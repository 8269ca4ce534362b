// The fit of one plane, and the judgement of whether it has measured anything.
import { kernel } from '../../kernels/instance.ts'
import { square } from '../../kernels/math.ts'
import { beamArea, beamOf, FALL, type PixelGrid, spreadOnSky } from '../beam.ts'
import type { Beam } from '../header.ts'
import type { MomentRange } from '../moments.ts'
import { eachRun, exponentAt, newComponent, PARAMETERS, type PixelGaussian, type PixelModel } from './component.ts'
import { covarianceOf, type FitNoise, significanceOf } from './errors.ts'
import type { Estimate } from './estimates.ts'
import { type ComponentFigures, figuresOf, type Measured } from './figures.ts'
import { pixelModelOf, residualOf, type Search, searchAndSolve, thresholdFor, typicalLevel } from './guess.ts'
import { type Solution, type SourceModel, solveModel } from './solve.ts'

export interface FitRequest extends PixelGrid {
  readonly beam: Beam | null
  /** In the plane's own pixels. Without them, `count` components are searched for. */
  readonly estimates: readonly Estimate[]
  readonly count: number
  /** Whether every component has the beam's shape. */
  readonly isPoint: boolean
  readonly level: number
  readonly isLevelFree: boolean
  readonly range?: MomentRange
}

export interface FittedComponent extends ComponentFigures {
  readonly fixed: string
  /** Of the pixels within its half maximum. */
  readonly sum: number
  /** In sigma. Null if the noise is not known. */
  readonly significance: number | null
  /** The residual's rms near it over the noise, if that shows that it is no Gaussian. */
  readonly misfit?: number
}

export type PlaneFit =
  | { readonly components: readonly FittedComponent[]; readonly level: Measured; readonly model: PixelModel }
  /** Why there are no numbers, as a sentence. */
  | { readonly problem: string }

/** The significance that a component needs if it stayed where an estimate put it. */
const KNOWN_PLACE_SIGMAS = 3
/** A peak that is less sure than this trades with another component's, or with the zero level. */
const MIN_PEAK_SIGMAS = 2
/** Of the major axis. Beyond it the fit has run along a ridge of noise, and its errors mean little. */
const MAX_SIZE_ERROR = 0.4
const MAX_MISFIT = 2.5
/** Of the peak. A smaller residual is no misfit, however low the noise. */
const MIN_RESIDUAL = 1e-3
/** The width in pixels of a first guess, where there is no beam. */
const BEAMLESS_WIDTH = 2

function countPixels(pixels: Float32Array): number {
  let count = 0
  for (let at = 0; at < pixels.length; at++) if (Number.isFinite(pixels[at])) count++
  return count
}

/** Over the pixels that are not blank, out to an exponent. */
function sumNear(gaussian: PixelGaussian, limit: number, { geometry }: PixelGrid, valueAt: (at: number) => number) {
  const found = { sum: 0, count: 0 }
  eachRun(gaussian, limit, geometry, (row, first, end) => {
    for (let at = row * geometry.nx + first; at < row * geometry.nx + end; at++) {
      const value = valueAt(at)
      if (!Number.isFinite(value)) continue
      found.sum += value
      found.count++
    }
  })
  return found
}

const sigmas = (value: number): string => `${Math.abs(value).toFixed(1)} sigma`

function measure(
  pixels: Float32Array,
  solution: Solution,
  request: FitRequest,
  search: Search,
  noise?: FitNoise,
): PlaneFit {
  const model = pixelModelOf(solution, request)
  const residual = residualOf(pixels, solution, request)
  const components: FittedComponent[] = []
  for (const [at, gaussian] of model.gaussians.entries()) {
    const component = solution.components[at]
    const name = model.gaussians.length > 1 ? `component ${at}` : 'the source'
    const core = sumNear(gaussian, FALL / 4, request, (place) => pixels[place])
    const near = sumNear(gaussian, FALL, request, (place) => square(residual[place]))
    if (near.count === 0 || (core.count === 0 && near.count > 8)) {
      return { problem: `The middle of ${name} lies outside the pixels that were fitted. Choose more of them.` }
    }
    const covariance = noise && covarianceOf(residual, request, solution, noise, [at * PARAMETERS, PARAMETERS])
    const figures = figuresOf(component, covariance, request, request.beam)
    const significance = noise ? significanceOf(residual, request, gaussian, noise) : null
    // With its place and shape given, a height is a measurement however faint it is.
    if (significance !== null && !component.fixed.includes('xyabp')) {
      const estimate = request.estimates[at]
      const hasStayed = estimate && exponentAt(gaussian.form, estimate.x - gaussian.x, estimate.y - gaussian.y) < FALL
      const needed = hasStayed ? KNOWN_PLACE_SIGMAS : thresholdFor(gaussian.peak, search)
      if (significance < needed) return tooFaint(name, significance, needed)
      if (Math.abs(gaussian.peak) < MIN_PEAK_SIGMAS * (figures.peak.error ?? 0)) {
        return { problem: `The data do not determine the peak of ${name}. Fit fewer components, or fix its shape.` }
      }
      if (figures.sizeDoubt > MAX_SIZE_ERROR) {
        return {
          problem: `The data do not determine the size of ${name}. Set point: true, or fix its shape in estimates.`,
        }
      }
    }
    const inSigmas = noise && sumNear(gaussian, FALL, request, (place) => square(residual[place] / noise.sigmas[place]))
    const misfit = inSigmas ? Math.sqrt(inSigmas.sum / inSigmas.count) : 0
    const isPoor = misfit > MAX_MISFIT && near.sum > near.count * square(MIN_RESIDUAL * gaussian.peak)
    components.push({ ...figures, fixed: component.fixed, sum: core.sum, significance, ...(isPoor && { misfit }) })
  }
  const levelAt = [components.length * PARAMETERS, 1] as const
  const variance = noise && solution.isLevelFree ? covarianceOf(residual, request, solution, noise, levelAt)[0] : 0
  if (request.estimates.length === 0) components.sort((a, b) => Math.abs(b.volume.value) - Math.abs(a.volume.value))
  return { components, level: { value: solution.level, error: noise ? Math.sqrt(variance) : null }, model }
}

const tooFaint = (name: string, significance: number, needed: number): PlaneFit => ({
  problem:
    `Nothing was found: ${name} reaches ${sigmas(significance)}, and needs ${sigmas(needed)} to stand out of the noise. ` +
    'If its place is known, give estimates or a smaller box.',
})

/** `pixels` are in the kernels' memory, and are changed. Without `noise`, there are values and no errors. */
export function fitPlane(pixels: Float32Array, request: FitRequest, noise?: FitNoise): PlaneFit {
  const { geometry, beam, estimates, count, isPoint, isLevelFree, range } = request
  if (range) kernel('blankByRange')(pixels, pixels.length, range.low, range.high, Number(range.excludes))
  const pixelCount = countPixels(pixels)
  if (pixelCount <= count * PARAMETERS + 1) {
    const held =
      pixelCount === 0 ? 'Every chosen pixel is blank' : `Only ${pixelCount} of the chosen pixels are not blank`
    return { problem: `${held}. Check box, region, mask and includepix.` }
  }
  if (isPoint && !beam) return { problem: 'It has no beam, which point needs. Put one with imhead.' }
  const beamPixels = beam ? Math.max(1, beamArea(beam) / (geometry.cellX * geometry.cellY)) : 1
  const search: Search = {
    grid: request,
    beam: beam ?? beamOf(spreadOnSky({ xx: square(BEAMLESS_WIDTH), xy: 0, yy: square(BEAMLESS_WIDTH) }, request)),
    beamPixels,
    beams: pixelCount / beamPixels,
    isPoint,
    sigmas: noise?.sigmas,
  }
  const guess: SourceModel = {
    components: estimates.map(({ peak, x, y, size, fixed }) =>
      isPoint
        ? newComponent(peak, x, y, search.beam, `${fixed.replace(/[abp]/g, '')}abp`)
        : newComponent(peak, x, y, size, fixed),
    ),
    level: isLevelFree ? request.level || typicalLevel(pixels) : request.level,
    isLevelFree,
  }
  const { first, solutions } =
    estimates.length > 0
      ? { solutions: [solveModel(pixels, request, guess)] }
      : searchAndSolve(pixels, count, guess, search)
  // The most components that are all measured, or else the trouble with the fewest.
  let fit: PlaneFit | undefined
  for (const solution of solutions.toReversed()) {
    if (solution.outcome === 'converged') fit = measure(pixels, solution, request, search, noise)
    if (fit && 'components' in fit) break
  }
  if (fit) return fit
  if (first && noise && Math.abs(first.significance) < thresholdFor(first.significance, search)) {
    return tooFaint('the plainest peak', first.significance, thresholdFor(first.significance, search))
  }
  if (solutions.length === 0) return { problem: 'Nothing was found: the chosen pixels are all alike.' }
  const what =
    solutions[0].outcome === 'undetermined' ? 'The data do not determine every parameter' : 'The fit did not converge'
  return { problem: `${what}. Give a box round the source, or ${first ? '' : 'fewer or other '}estimates.` }
}
