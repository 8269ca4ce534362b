// Fits with no estimates. Components are added one at a time, and all are fitted again after each.
import { cos, sin, square } from '../../kernels/math.ts'
import { median } from '../../lists.ts'
import { addSpreads, beamOf, type PixelGrid, spreadInPixels, spreadOf, spreadOnSky } from '../beam.ts'
import type { Beam } from '../header.ts'
import { addModel, type Component, newComponent, onPixels, type PixelModel, sizeOf } from './component.ts'
import { blindThreshold, type Candidate, findCandidates } from './search.ts'
import { type Solution, type SourceModel, solveModel } from './solve.ts'

export interface Search {
  readonly grid: PixelGrid
  /** The plane's beam, or else the least that a source is expected to span. */
  readonly beam: Beam
  readonly beamPixels: number
  /** How many beams the plane's pixels hold. */
  readonly beams: number
  /** Whether every component has the beam's shape. */
  readonly isPoint: boolean
  /** Of each pixel, if the noise is known. */
  readonly sigmas?: Float32Array
}

/** How often noise alone may pass for a source. Sources are seldom negative, so those must be plainer. */
const [POSITIVE_CHANCE, NEGATIVE_CHANCE] = [0.02, 0.002]
/** A square shows at least this share of the significance that a fitted Gaussian would. */
const SQUARE_SHARE = 0.7
const LEVEL_SAMPLES = 10_000

/** The significance that a source of this sign needs, if its place was not known before. */
export const thresholdFor = (sign: number, { beams }: Search): number =>
  blindThreshold(beams, sign < 0 ? NEGATIVE_CHANCE : POSITIVE_CHANCE)

export const pixelModelOf = ({ components, level }: SourceModel, grid: PixelGrid): PixelModel => ({
  gaussians: components.map((component) => onPixels(component, grid)),
  level,
})

export const residualOf = (pixels: Float32Array, model: SourceModel, grid: PixelGrid): Float32Array =>
  addModel(pixels.slice(), grid.geometry, pixelModelOf(model, grid), -1)

/** A first zero level. */
export function typicalLevel(pixels: Float32Array): number {
  const step = Math.ceil(pixels.length / LEVEL_SAMPLES)
  return median([...pixels.filter((value, at) => at % step === 0 && Number.isFinite(value))])
}

/** The highest and the lowest, the plainer of them first. */
function candidatesIn(residual: Float32Array, search: Search): Candidate[] {
  const { sigmas, grid, beamPixels } = search
  const strength = ({ significance }: Candidate): number => Math.abs(significance) / thresholdFor(significance, search)
  return findCandidates(residual, sigmas, grid.geometry, beamPixels).sort((a, b) => strength(b) - strength(a))
}

/** Its peak need only have the right sign, since heights are solved for first. */
function componentAt({ x, y, side, significance }: Candidate, { grid, beam, isPoint }: Search): Component {
  const extent = spreadOnSky({ xx: square(side - 1) / 2, xy: 0, yy: square(side - 1) / 2 }, grid)
  const size = isPoint ? beam : beamOf(addSpreads(spreadOf(beam), extent))
  return newComponent(Math.sign(significance), x, y, size, isPoint ? 'abp' : '')
}

/** Two components along the major axis of one, for a pair that was fitted as a single source. */
function halves(component: Component, { grid, beam, isPoint }: Search): Component[] {
  const [peak, x, y] = component.parameters
  const size = sizeOf(component)
  const { major, angle } = beamOf(spreadInPixels(spreadOf(size), grid))
  const half = isPoint ? beam : { ...size, major: Math.max(size.minor, 0.7 * size.major) }
  return [0.25 * major, -0.25 * major].map((reach) =>
    newComponent(peak, x - reach * sin(angle), y + reach * cos(angle), half, isPoint ? 'abp' : ''),
  )
}

function sumOfSquares(residual: Float32Array): number {
  let total = 0
  for (let at = 0; at < residual.length; at++) if (Number.isFinite(residual[at])) total += square(residual[at])
  return total
}

/** The fits of one component, two and so on, as far as any is worth a try. `first` is the plainest candidate in the plane. */
export function searchAndSolve(
  pixels: Float32Array,
  count: number,
  empty: SourceModel,
  search: Search,
): { first: Candidate; solutions: Solution[] } {
  const { grid } = search
  const [first] = candidatesIn(empty.level === 0 ? pixels : residualOf(pixels, empty, grid), search)
  const isWorthFit = ({ significance }: Candidate): boolean =>
    Math.abs(significance) > (search.sigmas ? SQUARE_SHARE * thresholdFor(significance, search) : 0)
  if (!isWorthFit(first)) return { first, solutions: [] }
  let solution = solveModel(pixels, grid, { ...empty, components: [componentAt(first, search)] })
  const solutions = [solution]
  while (solution.components.length < count && solution.outcome === 'converged') {
    const { components } = solution
    const candidates = candidatesIn(residualOf(pixels, solution, grid), search)
    if (!isWorthFit(candidates[0])) break
    const distanceOf = ({ parameters: [, x, y] }: Component): number =>
      square(x - candidates[0].x) + square(y - candidates[0].y)
    const nearest = components.reduce((best, one) => (distanceOf(one) < distanceOf(best) ? one : best))
    const tried = [
      ...candidates.map((candidate) => [...components, componentAt(candidate, search)]),
      [...components.filter((one) => one !== nearest), ...halves(nearest, search)],
    ].map((more) => {
      const next = solveModel(pixels, grid, { ...solution, components: more })
      return { next, squares: next.outcome === 'converged' ? sumOfSquares(residualOf(pixels, next, grid)) : Infinity }
    })
    solution = tried.reduce((best, one) => (one.squares < best.squares ? one : best)).next
    solutions.push(solution)
  }
  return { first, solutions }
}
