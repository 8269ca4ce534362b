// Divides the chosen pixels into the groups that imstat measures, one for each place along the axes that it keeps.

import { ParameterError } from '../errors.ts'
import { floats, scoped } from '../kernels/heap.ts'
import { axesOf, axisError, namedAxes, USUAL_AXES } from './axis-numbers.ts'
import { type ChoiceDescription, chosenPlanes } from './choice.ts'
import { type FluxScale, totalFlux } from './flux.ts'
import type { AxisName, Geometry, ImageHeader } from './header.ts'
import { type Algorithm, figureNames, heldPixels, measure } from './statistics.ts'
import { resultOf } from './statistics-survey.ts'

/** The longest that a figure's lists may be, all together. */
const MAX_GROUPS = 1024 * 1024

/** About how many pixels are gathered into groups from one reading of the planes. */
const BAND_PIXELS = 8 * 1024 * 1024

/** imstat's parameters. */
export interface StatisticsSettings {
  readonly axes: readonly (number | AxisName)[]
  readonly algorithm: Algorithm['name']
  readonly zscore: number
  readonly maxiter: number
  readonly fence: number
  readonly center: 'mean' | 'median' | 'zero'
  readonly lside: boolean
}

/** Refuses a setting that the algorithm would not read. */
export function algorithmOf({ algorithm: name, zscore, maxiter, fence, center, lside }: StatisticsSettings): Algorithm {
  const given = [
    ['zscore', zscore >= 0, 'chauvenet'],
    ['maxiter', maxiter >= 0, 'chauvenet'],
    ['fence', fence >= 0, 'hinges-fences'],
    ['center', center !== 'mean', 'fit-half'],
    ['lside', !lside, 'fit-half'],
  ] as const
  for (const [setting, isGiven, owner] of given) {
    if (!isGiven || owner === name) continue
    throw new ParameterError(
      `imstat: ${setting} is not read by algorithm = '${name}'. Leave it out, or use '${owner}'.`,
    )
  }
  if (name === 'chauvenet') return { name, zscore, maxiter }
  if (name === 'hinges-fences') return { name, fence }
  return name === 'fit-half' ? { name, center, lside } : { name }
}

/** The axes along which each figure is a list, in the image's order. Stokes is never one of them. */
function keptAxes({ axes }: StatisticsSettings, header: ImageHeader): AxisName[] {
  if (axes.length === 0) return []
  const setting = `imstat: axes = [${axes.join(', ')}]`
  const named = namedAxes(header, setting, axes)
  const isSingle = (name: AxisName): boolean => name === 'stokes' || name === 'other'
  if (named.every(isSingle)) {
    throw axisError(header, setting, `is only ${named.includes('stokes') ? 'Stokes' : 'an axis'}, which has one plane`)
  }
  return axesOf(header).filter((name) => !isSingle(name) && !named.includes(name))
}

export interface StatisticsLayout {
  readonly keepsX: boolean
  readonly keepsY: boolean
  readonly keepsPlanes: boolean
  /** The lengths of the kept axes, in the image's order. It is empty if all the pixels are one group. */
  readonly shape: readonly number[]
  /** Groups are measured in the usual order of axes. This says that the image's order is the reverse. */
  readonly isTransposed: boolean
  /** The chosen planes. */
  readonly channels: readonly number[]
  /** The planes that are measured together, as places in `channels`: each by itself, or else all. */
  readonly stacks: readonly (readonly number[])[]
  /** How many groups there are in one stack, and how many of them are gathered from one reading of it. */
  readonly places: number
  readonly band: number
  /** The pixels in one group. */
  readonly size: number
}

export function layOutGroups(choice: ChoiceDescription, settings: StatisticsSettings): StatisticsLayout {
  const kept = keptAxes(settings, choice.header)
  const { nx, ny } = choice.header.geometry
  const [keepsX, keepsY, keepsPlanes] = (['x', 'y', 'spectral'] as const).map((name) => kept.includes(name))
  const channels = chosenPlanes(choice)
  const shape = kept.map((name) => (name === 'x' ? nx : name === 'y' ? ny : channels.length))
  if (shape.reduce((product, length) => product * length, 1) > MAX_GROUPS) {
    throw new ParameterError(
      `imstat: axes would give lists of ${shape.join(' x ')} values, and the most is ${MAX_GROUPS}. Choose a box, or make maps with immoments.`,
    )
  }
  const stacks = keepsPlanes ? channels.map((_, at) => [at]) : [[...channels.keys()]]
  const places = (keepsX ? nx : 1) * (keepsY ? ny : 1)
  const size = ((nx * ny) / places) * stacks[0].length
  const band = Math.min(places, Math.ceil(BAND_PIXELS / size))
  const isTransposed = kept.length === 2 && USUAL_AXES.indexOf(kept[0]) > USUAL_AXES.indexOf(kept[1])
  return { keepsX, keepsY, keepsPlanes, shape, isTransposed, channels, stacks, places, band, size }
}

/** What to measure. `Source` is whatever the caller reads a plane from. */
export interface StatisticsRequest<Source> {
  readonly planes: readonly Source[]
  readonly geometry: Geometry
  readonly algorithm: Algorithm
  /** Whether to find the median and the other robust figures too. */
  readonly isRobust: boolean
}

/** Some groups. Each is the pixels, in all the planes, at one place on the kept sky axes. y varies fastest among them. */
export interface GroupBand<Source> extends StatisticsRequest<Source> {
  readonly keepsX: boolean
  readonly keepsY: boolean
  readonly first: number
  readonly count: number
  /** What turns each plane's sum into flux, if there is one. Null for a plane that has no beam. */
  readonly factors?: readonly (number | null)[]
}

/** The bands of each stack in turn. `request` holds the chosen planes alone. */
export function bandsOf<Source>(
  request: StatisticsRequest<Source>,
  layout: StatisticsLayout,
  scale?: FluxScale,
): GroupBand<Source>[] {
  const { keepsX, keepsY, channels, stacks, places, band } = layout
  const firsts = Array.from({ length: Math.ceil(places / band) }, (_, at) => at * band)
  return stacks.flatMap((stack) => {
    const planes = stack.map((at) => request.planes[at])
    const flux = scale && !(keepsX && keepsY) && { factors: stack.map((at) => scale.factors[channels[at]] || null) }
    return firsts.map((first) => ({
      ...request,
      planes,
      ...flux,
      keepsX,
      keepsY,
      first,
      count: Math.min(band, places - first),
    }))
  })
}

/** The pixels in each group of a band. */
export const groupSize = ({ geometry, keepsX, keepsY, planes }: GroupBand<unknown>): number =>
  (keepsX ? 1 : geometry.nx) * (keepsY ? 1 : geometry.ny) * planes.length

/** The values of each of `figureNames` and then of the flux, one for each group. */
export function measureBand<Source>(band: GroupBand<Source>, read: (plane: Source) => Float32Array): Float64Array[] {
  const { planes, geometry, algorithm, isRobust, keepsX, keepsY, first, count, factors } = band
  const { nx, ny } = geometry
  const size = groupSize(band)
  const share = size / planes.length
  const stride = keepsX ? nx : 1
  const gather = (): Float32Array => {
    const gathered = floats(size * count)
    for (const [index, plane] of planes.entries()) {
      scoped(() => {
        const pixels = read(plane)
        for (let group = first, to = index * share; group < first + count; group++, to += size) {
          const start = !keepsY ? group : keepsX ? (group % ny) * nx + Math.floor(group / ny) : group * nx
          for (let at = 0; at < share; at++) gathered[to + at] = pixels[start + at * stride]
        }
      })
    }
    return gathered
  }
  const names = figureNames(isRobust)
  const columns = names.map(() => new Float64Array(count))
  const scales = factors?.map((factor) => factor ?? Number.NaN)
  const fluxes = new Float64Array(scales ? count : 0)
  scoped(() => {
    const pixels = keepsX || keepsY ? gather() : read(planes[0])
    for (let group = 0; group < count; group++) {
      const held = heldPixels(pixels.subarray(group * size, (group + 1) * size), scales ? share : size)
      const found = resultOf(measure(held, algorithm, isRobust))
      if (scales) fluxes[group] = totalFlux(found.sums, scales)
      for (const [at, name] of names.entries()) columns[at][group] = found[name]
    }
  })
  return [...columns, fluxes]
}
