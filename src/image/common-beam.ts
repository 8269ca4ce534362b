// A beam that encloses every plane's, found as CASA finds it. Start from the largest. While some beam sticks out of
// it, take the last such, and merge the two into the smallest ellipse round both. It need not be the smallest round all.
import {
  beamArea,
  beamOf,
  determinant,
  eigenvalues,
  isSameBeam,
  largestBeam,
  type Spread,
  scaledBeam,
  spreadLess,
  spreadOf,
} from './beam.ts'
import type { Beam } from './header.ts'

/** A merged ellipse touches both beams, so it is grown in these steps until there is a Gaussian between them. */
const GROWTH = 1.001

/** The Gaussian that turns `beam` into `target`. It exists if neither of its eigenvalues is negative. */
export const spreadBetween = (beam: Beam, target: Beam): Spread => spreadLess(spreadOf(target), spreadOf(beam))

/** Rounding must not make a beam stick out of one that it only touches. */
const ROUNDING = 1e-14

export const encloses = (outer: Beam, inner: Beam): boolean =>
  isSameBeam(outer, inner) || eigenvalues(spreadBetween(inner, outer))[1] >= -ROUNDING * outer.major * outer.major

/** Beams whose widths differ by less than this share are one: headers round them. */
export const BEAM_ROUNDING = 1e-5

/** Whether two beams' widths agree in every direction, within a share of them. */
export const isNearBeam = (first: Beam, second: Beam, share = BEAM_ROUNDING): boolean =>
  encloses(scaledBeam(first, 1 + share), second) && encloses(scaledBeam(second, 1 + share), first)

/** Empty planes, whose beams are null, have no say. If all are empty there is no common beam. */
export function commonBeam(beams: readonly (Beam | null)[]): Beam | undefined {
  let common = largestBeam(beams)
  for (let index = beams.length - 1; common && index >= 0; index--) {
    const beam = beams[index]
    if (!beam || encloses(common, beam)) continue
    common = merge(common, beam)
  }
  return common
}

/** A beam stands out if it is this many times as wide as the typical one, in any direction. */
const STANDS_OUT = 1.1

/**
 * The planes whose beams stand out from the rest, and make the common beam larger. The typical beam is that of median
 * area, once each is scaled by its frequency: the steady change across a wide band is no fault of any plane.
 */
export function inflatingPlanes(beams: readonly (Beam | null)[], frequencies: readonly number[]): number[] {
  const levelled = beams.map((beam, plane) => beam && scaledBeam(beam, frequencies[plane] / frequencies[0]))
  const byArea = levelled.filter((beam) => beam !== null).sort((first, second) => beamArea(first) - beamArea(second))
  if (byArea.length === 0) return []
  const bound = scaledBeam(byArea[(byArea.length - 1) >> 1], STANDS_OUT)
  const usual = levelled.map((beam, plane) => (beam && encloses(bound, beam) ? beams[plane] : null))
  const common = commonBeam(usual) as Beam
  return beams.flatMap((beam, plane) => (beam && !usual[plane] && !encloses(common, beam) ? [plane] : []))
}

function merge(larger: Beam, other: Beam): Beam {
  // CASA mirrors the other beam when their angles differ by over 90 degrees. Its result is then grown until it fits.
  const turn = other.angle - larger.angle
  const seen = Math.abs(turn) > Math.PI / 2 ? { ...other, angle: larger.angle - turn } : other
  let merged = beamOf(smallestRound(larger, seen))
  do merged = scaledBeam(merged, GROWTH)
  while (!encloses(merged, larger) || !encloses(merged, other))
  return merged
}

/**
 * In axes that make A a unit circle, B has the squared widths 1 + mean + half and 1 + mean - half, the roots of
 * det(B - t A) = 0. They are found for D = B - A, so that beams which differ by a hair lose no digits.
 */
function relativeWidths(a: Spread, d: Spread): { mean: number; half: number } {
  const mean = (a.xx * d.yy + a.yy * d.xx - 2 * a.xy * d.xy) / (2 * determinant(a))
  return { mean, half: Math.sqrt(Math.max(0, mean * mean - determinant(d) / determinant(a))) }
}

/** The target's width over the beam's, in the direction where that is least. */
export function minWidthRatio(beam: Beam, target: Beam): number {
  const { mean, half } = relativeWidths(spreadOf(beam), spreadBetween(beam, target))
  return Math.sqrt(1 + mean - half)
}

/**
 * In axes that make A a unit circle, B has squared widths high > 1 > low. The answer has widths high and 1 along the
 * same axes, which is A + (high - 1) / (high - low) * (B - low A).
 */
function smallestRound(first: Beam, second: Beam): Spread {
  const [a, d] = [spreadOf(first), spreadBetween(first, second)]
  const { mean, half } = relativeWidths(a, d)
  const share = half > Math.abs(mean) ? (mean + half) / (2 * half) : Number(mean > 0)
  const part = (name: keyof Spread): number => a[name] + share * (d[name] - Math.min(mean - half, 0) * a[name])
  return { xx: part('xx'), xy: part('xy'), yy: part('yy') }
}
