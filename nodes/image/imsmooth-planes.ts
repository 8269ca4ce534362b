// Finds each plane's kernel and new beam, and convolves the planes.
import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/errors.ts'
import type { Context } from '../../graph/task.ts'
import { ParameterError } from '../../src/errors.ts'
import { beamArea, spreadOf } from '../../src/image/beam.ts'
import { commonBeam, encloses, spreadBetween } from '../../src/image/common-beam.ts'
import { CONVOLVING_PLANES } from '../../src/image/convolve-plane.ts'
import { gaussianSmoothing, isPerPixel } from '../../src/image/convolve-plane-beam.ts'
import type { Beam, Geometry, ImageHeader } from '../../src/image/header.ts'
import { ARCSEC, DEGREE } from '../../src/units/quantity.ts'
import type { Chosen } from './choice.ts'
import type { Image, Plane } from './image.ts'
import { type PlaneKernel, smoothPlane } from './imsmooth-stage.ts'
import { planeBytes, planeMemory } from './pixels.ts'

/** A target may be narrower than a beam by this share, as from rounding, and CASA then leaves the plane alone. */
const ROUNDING = 1e-5
/** A beam whose area misses the one in the header by this share is worth a warning. */
const AREA_ERROR = 0.01

export const smoothingMemory = (geometry: Geometry): number =>
  planeMemory(geometry) + CONVOLVING_PLANES * planeBytes(geometry)

/** A Gaussian gives an image that was per pixel a beam. */
export const gaussianHeader = (header: ImageHeader): ImageHeader => ({
  ...header,
  unit: header.unit.replace(/\/pixels?/i, '/beam'),
})

const grown = ({ major, minor, angle }: Beam, by: number): Beam => ({ major: major * by, minor: minor * by, angle })

export function showBeam({ major, minor, angle }: Beam): string {
  const [long, short] = [major, minor].map((width) => Number((width / ARCSEC).toPrecision(6)))
  return `${long} x ${short} arcsec at ${Number((angle / DEGREE).toFixed(3))} deg`
}

/** A plane with no kernel, or one that is all blank, stays as it is. */
export function convolvePlanes(
  { header: { geometry }, planes }: Image,
  kernels: readonly (PlaneKernel | undefined)[],
  context: Context,
): Effect.Effect<Plane[], Failure> {
  return context.forEach(
    planes,
    (plane, at) => {
      const kernel = kernels[at]
      if (!kernel || (plane.kind === 'constant' && !plane.value)) return Effect.succeed(plane)
      return context.call(smoothPlane, { plane, geometry, kernel }, smoothingMemory(geometry))
    },
    'imsmooth',
  )
}

function requireReachable(target: Beam, beams: readonly (Beam | null)[], firstChannel: number): void {
  const at = beams.findIndex((beam) => beam && !encloses(grown(target, 1 + ROUNDING), beam))
  if (at < 0) return
  throw new ParameterError(
    `imsmooth: the target, ${showBeam(target)}, is smaller in some direction than the beam of channel ${firstChannel + at}, ` +
      `${showBeam(beams[at] as Beam)}, and smoothing cannot narrow a beam. Give a target that encloses ` +
      `${showBeam(commonBeam(beams) as Beam)}, or use kernel: 'commonbeam'.`,
  )
}

/** Convolves with a Gaussian, or if `isTarget`, each plane with the Gaussian that makes its beam this one. */
export function smoothGaussian(
  chosen: Chosen,
  gaussian: Beam,
  isTarget: boolean,
  context: Context,
): Effect.Effect<Image, Failure> {
  const { header, isChosen, corner } = chosen
  const perPixel = isPerPixel(header.unit)
  // Flux per pixel has been through no beam, whatever its header says.
  const before = chosen.planes.map((_, at) => (perPixel ? null : (chosen.beams?.[at] ?? null)))
  const wanted = before.map((beam, at) => (isChosen[at] ? beam : null))
  if (isTarget) requireReachable(gaussian, wanted, corner[2])

  let worst = 0
  const planFor = (beam: Beam | null): { kernel?: PlaneKernel; beam: Beam | null } => {
    if (isTarget && beam && encloses(grown(beam, 1 + ROUNDING), gaussian)) return { beam: gaussian }
    const between = isTarget && beam ? spreadBetween(beam, gaussian) : spreadOf(gaussian)
    const { shape, peak, beam: reached } = gaussianSmoothing(between, beam, header.unit, header)
    if (isTarget && reached) worst = Math.max(worst, Math.abs(beamArea(reached) / beamArea(gaussian) - 1))
    return { kernel: { kind: 'gauss', shape, peak }, beam: reached && (isTarget || perPixel ? gaussian : reached) }
  }
  const known = new Map<string, ReturnType<typeof planFor>>()
  const plans = before.map((beam, at) => {
    if (isTarget && beam && !isChosen[at]) return { beam: gaussian }
    const key = JSON.stringify(beam)
    if (!known.has(key)) known.set(key, planFor(beam))
    return known.get(key) as ReturnType<typeof planFor>
  })

  const beams = plans.map(({ beam }) => beam)
  if (worst > AREA_ERROR) {
    context.work.warn(
      `imsmooth: the Gaussian that leads to ${showBeam(gaussian)} is too narrow for these pixels, so the true beam's area ` +
        `differs from the header's by up to ${(100 * worst).toFixed(1)} %, as in CASA. Give a wider target, or smaller pixels.`,
    )
  }
  if (!perPixel && !chosen.beams && (isTarget || /beam/i.test(header.unit))) {
    context.work.warn(
      'imsmooth: the image has no beam, so it is convolved with the whole Gaussian, scaled to a sum of 1.',
    )
  }
  const kernels = plans.map(({ kernel }) => kernel)
  return Effect.map(convolvePlanes(chosen, kernels, context), (planes) => ({
    header: gaussianHeader(header),
    planes,
    ...((chosen.beams || perPixel) && { beams }),
  }))
}
