// What a continuum fit has done to the noise, for planes in which emission hides it.
//
// In the planes that a polynomial was fitted to, every spectrum has lost its part along that polynomial. That shows which
// planes they were, and the order. The error of the fit anywhere else then follows by least squares.

import { sum } from '../../lists.ts'
import { MAX_LAG, range } from './correlation.ts'
import { correlationAtLag, type Draws, dot, MIN_CORRELATION, sumOfDraws } from './draws.ts'

const MAX_ORDER = 2
/** A fit leaves less than this share of the variance along each of its terms. */
const MAX_LEFT = 0.4
/** The noise before the fit and the fit's error each depend on the other, and settle in this many rounds. */
const ROUNDS = 4

export interface InferredFit {
  /** The planes that it was fitted to. */
  readonly planes: readonly number[]
  /** Before the fit, planes further apart than this were independent. */
  readonly lags: number
  /** Of any two planes, in units of the variance of a fitted plane. */
  covariance(first: number, second: number): number
}

/** Polynomials at every plane, which are orthonormal over the fitted ones. */
type FitTerms = readonly (readonly number[])[]

/** From the covariances at each lag: the variance of a long sum, for each plane in it. */
const gainOf = (near: readonly number[]): number => 2 * sum(near) - near[0]

/** Those before the first that is not plainly positive. */
function leading(near: readonly number[]): number[] {
  const end = near.findIndex((value) => !(value > MIN_CORRELATION))
  return near.slice(0, end < 0 ? near.length : end)
}

function nextTerm(terms: FitTerms, planes: readonly number[], count: number): number[] {
  const product = (first: readonly number[], second: readonly number[]): number =>
    sum(planes.map((plane) => first[plane] * second[plane]))
  let term = terms.at(-1)?.map((value, plane) => value * plane) ?? new Array<number>(count).fill(1)
  for (const earlier of terms) {
    const share = product(term, earlier)
    term = term.map((value, plane) => value - share * earlier[plane])
  }
  const norm = Math.sqrt(product(term, term))
  return term.map((value) => value / norm)
}

function fitOf(draws: readonly Draws[], planes: readonly number[], terms: FitTerms): InferredFit {
  const fitted = new Set(planes)
  const leverage = (first: number, second: number): number =>
    terms.reduce((total, term) => total + term[first] * term[second], 0)
  const lags = range(0, MAX_LAG + 1).map((lag) => {
    const pairs = planes.filter((plane) => fitted.has(plane - lag))
    const lost = sum(pairs.map((plane) => leverage(plane, plane - lag))) / pairs.length
    return { measured: correlationAtLag(draws, pairs, lag), lost }
  })
  let near = leading(lags.map(({ measured }) => measured))
  for (let round = 0; round < ROUNDS; round++) {
    const [gain, { length }] = [gainOf(near), near]
    near = leading(lags.slice(0, length + 1).map(({ measured, lost }) => measured + gain * lost))
  }
  const gain = gainOf(near)
  return {
    planes,
    lags: near.length - 1,
    covariance(first, second) {
      const sign = 1 - Number(fitted.has(first)) - Number(fitted.has(second))
      return (near[Math.abs(first - second)] ?? 0) + sign * gain * leverage(first, second)
    },
  }
}

/** Looks among the `quiet` planes, whose mean correlations by lag are `near`. */
export function findContinuumFit(
  draws: readonly Draws[],
  quiet: readonly number[],
  near: readonly number[],
): InferredFit | undefined {
  const limit = MAX_LEFT * gainOf(leading(near))
  const all = sumOfDraws(draws, quiet)
  const planes = quiet.filter((plane) => dot(draws[plane].values, all) < limit)
  const terms: number[][] = []
  while (terms.length <= MAX_ORDER && planes.length > 2 * terms.length + 2) {
    const term = nextTerm(terms, planes, draws.length)
    const along = sumOfDraws(draws, planes, term)
    if (dot(along, along) > limit) break
    terms.push(term)
  }
  return terms.length > 0 ? fitOf(draws, planes, terms) : undefined
}
