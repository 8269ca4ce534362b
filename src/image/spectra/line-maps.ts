// A fit for every pixel: the maps of its parameters, and the cube that they stand for.

import { doubles, floats } from '../../kernels/heap.ts'
import { SPEED_OF_LIGHT, type SpectralAxis } from '../../sky/spectral/axis.ts'
import { multiplyUnits } from '../../units/pixel-unit.ts'
import { fillPlane } from '../plane.ts'
import { type BandNoise, type BandPlanes, forEachPart, spectraMemory } from './band-spectra.ts'
import { type LineFitPlan, LineFitter } from './line-fit.ts'
import { gaussianAt, type LineQuantities, lineInUnits } from './line-result.ts'

export const LINE_MAPS: readonly (keyof LineQuantities<number>)[] = [
  'amplitude',
  'amplitudeError',
  'center',
  'centerError',
  'fwhm',
  'fwhmError',
  'integral',
  'integralError',
]

export function lineMapUnit(name: keyof LineQuantities<number>, unit: string): string {
  if (name.startsWith('amplitude')) return unit
  return name.startsWith('integral') ? multiplyUnits(unit, 'km/s') : 'km/s'
}

/** The maps of a fit, in this order. */
export interface LineMaps<Map> {
  readonly reducedChiSquared: Map
  readonly continuumError: Map
  /** The baseline's, of which the first is the continuum. */
  readonly coefficients: readonly Map[]
  /** For each line, its LINE_MAPS. */
  readonly lines: readonly (readonly Map[])[]
}

export const lineMapCount = ({ terms, lines }: Pick<LineFitPlan, 'terms' | 'lines'>): number =>
  2 + terms + LINE_MAPS.length * lines

export function namedLineMaps<Map>({ terms, lines }: LineFitPlan, maps: readonly Map[]): LineMaps<Map> {
  const [reducedChiSquared, continuumError, ...rest] = maps
  const coefficients = rest.splice(0, terms)
  return {
    reducedChiSquared,
    continuumError,
    coefficients,
    lines: Array.from({ length: lines }, () => rest.splice(0, LINE_MAPS.length)),
  }
}

export const lineMapsMemory = (plan: LineFitPlan, planes: number, size: number): number =>
  spectraMemory(planes, size) + 4 * size * lineMapCount(plan) + 8 * plan.channels * (30 + plan.terms + 3 * plan.lines)

/** Counts the pixels that have a line, to which none could be fitted. */
export function fitEveryPixel(
  band: BandPlanes,
  noise: BandNoise,
  { axis, plan }: { axis: SpectralAxis; plan: LineFitPlan },
): { maps: Float32Array[]; count: number } {
  const maps = Array.from({ length: lineMapCount(plan) }, () => fillPlane(floats(band.size), Number.NaN))
  const named = namedLineMaps(plan, maps)
  const fitter = new LineFitter({ ...plan, correlation: noise.correlation })
  const [values, sigmas] = [doubles(plan.channels), doubles(plan.channels)]
  let count = 0
  forEachPart(band, noise, (part) => {
    for (let pixel = 0, to = part.start; pixel < part.size; pixel++, to++) {
      part.copy(pixel, values, sigmas)
      const fit = fitter.fit(values, sigmas)
      if (fit === 'no solution' || fit === 'ambiguous') count++
      if (typeof fit === 'string') continue
      named.reducedChiSquared[to] = fit.reducedChiSquared
      named.continuumError[to] = fit.continuum[1]
      for (const [term, map] of named.coefficients.entries()) map[to] = fit.parameters[term]
      for (const [index, line] of fit.lines.entries()) {
        const quantities = lineInUnits(axis, line)
        for (const [at, name] of LINE_MAPS.entries()) named.lines[index][at][to] = quantities[name]
      }
    }
  })
  return { maps, count }
}

/** Adds a line's value at a radio velocity to each pixel of `model` that has the line. */
export function addLine(
  model: Float32Array,
  [amplitudes, centres, widths]: readonly Float32Array[],
  velocity: number,
): void {
  for (let at = 0; at < model.length; at++) {
    if (Number.isNaN(amplitudes[at])) continue
    const radioWidth = widths[at] * (1 - (1000 * centres[at]) / SPEED_OF_LIGHT)
    model[at] += amplitudes[at] * gaussianAt(velocity - centres[at], radioWidth)
  }
}
