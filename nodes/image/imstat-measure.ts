// From the chosen pixels to imstat's figures.

import * as Effect from 'effect/Effect'
import type { Context } from '../../graph/core/task.ts'
import { ParameterError } from '../../src/errors.ts'
import { USUAL_AXES } from '../../src/image/axis-numbers.ts'
import { fluxScale, fluxUnitProblem, missingBeamProblem, planeFlux, totalFlux } from '../../src/image/flux.ts'
import { type FigureName, figureNames, type Measured } from '../../src/image/statistics.ts'
import { type Place, pixelPosition, worldPosition } from '../../src/image/statistics-header.ts'
import { ranksMemory } from '../../src/image/statistics-ranks.ts'
import { unitArea } from '../../src/units/pixel-unit.ts'
import type { ChoiceDescription, Chosen } from '../kit/planes/choice.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import { algorithmOf, keptAxes, type Settings } from './imstat-parameters.ts'
import { cubeFigures, groupFigures, planeSums, type Request } from './imstat-stages.ts'

/** The longest that a figure's lists may be, all together. */
const MAX_GROUPS = 1024 * 1024
/** About how many pixels are gathered into groups from one reading of the planes. */
const BAND_PIXELS = 8 * 1024 * 1024

/** One value for each place along the axes that `axes` leaves. */
export type List = readonly number[] | readonly (readonly number[])[]

/** CASA's keys, with `noise` and the units. */
export interface Statistics<Value = number> extends Readonly<Record<FigureName, Value>> {
  /** Absent if the image cannot tell it. `fluxnote` then says why. */
  readonly flux?: Value
  readonly fluxunit?: string
  readonly fluxnote?: string
  readonly unit: string
  /** The corners of the chosen pixels. Keys that end in f are in world coordinates. */
  readonly blc: readonly number[]
  readonly trc: readonly number[]
  readonly blcf: string
  readonly trcf: string
  /** Absent where the figures are lists. */
  readonly minpos?: readonly number[]
  readonly maxpos?: readonly number[]
  readonly minposf?: string
  readonly maxposf?: string
}

/** Checks all that a header can show, and says how the work is divided. */
export function layOutGroups({ header, whole, isChosen }: ChoiceDescription, settings: Settings, context: Context) {
  const algorithm = algorithmOf(settings)
  const kept = keptAxes(settings, header)
  const { nx, ny } = header.geometry
  const [keepsX, keepsY, keepsPlanes] = (['x', 'y', 'spectral'] as const).map((name) => kept.includes(name))
  const channels = isChosen.flatMap((is, at) => (is ? [at] : []))
  const shape = kept.map((name) => (name === 'x' ? nx : name === 'y' ? ny : channels.length))
  if (shape.reduce((product, length) => product * length, 1) > MAX_GROUPS) {
    throw new ParameterError(
      `imstat: axes would give lists of ${shape.join(' x ')} values, and the most is ${MAX_GROUPS}. Choose a box, or make maps with immoments.`,
    )
  }
  const places = (keepsX ? nx : 1) * (keepsY ? ny : 1)
  const size = ((nx * ny) / places) * (keepsPlanes ? 1 : channels.length)
  const band = Math.min(places, Math.ceil(BAND_PIXELS / size))
  const held = kept.length > 0 ? 4 * size * (band + 1) : planeBytes(header.geometry)
  const memory = planeMemory(whole.geometry) + held
  requirePlanes(context, 'imstat', whole.geometry, memory)
  // Groups are measured in the usual order of axes, and listed in the image's.
  const isTurned = kept.length === 2 && USUAL_AXES.indexOf(kept[0]) > USUAL_AXES.indexOf(kept[1])
  return { algorithm, isTurned, keepsX, keepsY, keepsPlanes, channels, shape, places, size, band, memory }
}

type Layout = ReturnType<typeof layOutGroups>

function positionOf(name: string, { whole, corner }: Chosen, offset: Place): object {
  const place: Place = [corner[0] + offset[0], corner[1] + offset[1], corner[2] + offset[2]]
  return { [name]: pixelPosition(whole, place), [`${name}f`]: worldPosition(whole, place) }
}

/** In place of a flux. It warns unless the image is of a kind that has none, such as a map of velocities. */
function noFlux(problem: string, isExpected: boolean, { work }: Context): { fluxnote: string } {
  const fluxnote = `there is no flux, since ${problem}.`
  if (!isExpected) work.warn(`imstat: ${fluxnote}`)
  return { fluxnote }
}

/** For an image that has no `fluxScale`. */
function noFluxScale({ header: { unit } }: Chosen, context: Context): { fluxnote: string } {
  const problem = fluxUnitProblem(unit) ?? `the image is in ${unit} and has no beam. Put one with imhead`
  return noFlux(problem, unitArea(unit) !== undefined, context)
}

/** `found` has a sum for each of `channels`. */
function fluxOfAll(chosen: Chosen, channels: readonly number[], found: Measured, context: Context): object {
  const scale = fluxScale(chosen.header, chosen.beams, channels.length > 1)
  if (!scale) return noFluxScale(chosen, context)
  const factors = channels.map((channel) => scale.factors[channel])
  const beamless = channels.find((_, at) => Number.isNaN(planeFlux(found.sums[at], factors[at])))
  if (beamless !== undefined) return noFlux(missingBeamProblem(chosen.corner[2] + beamless), false, context)
  return { flux: found.npts === 0 ? Number.NaN : totalFlux(found.sums, factors), fluxunit: scale.unit }
}

const measureAll = Effect.fnUntraced(function* (chosen: Chosen, request: Request, layout: Layout, context: Context) {
  const { planes, geometry, isRobust } = request
  const { channels, size, memory } = layout
  const { nx, ny } = geometry
  const inputs = planes.map((plane) => ({ plane, geometry }))
  const $sums = yield* context.map(planeSums, inputs, { label: 'imstat', memory })
  const found = yield* context.call(cubeFigures, { ...request, $sums }, memory + ranksMemory(size))
  const isEmpty = found.npts === 0
  if (isEmpty)
    context.work.warn('imstat: every chosen pixel is blank or left out, so npts is 0 and the figures are NaN.')

  const figures = figureNames(isRobust).map((name) => [name, isEmpty && name !== 'npts' ? Number.NaN : found[name]])
  const at = (name: string, index?: number): object | false =>
    index !== undefined &&
    positionOf(name, chosen, [index % nx, Math.floor(index / nx) % ny, channels[Math.floor(index / (nx * ny))]])
  return {
    ...Object.fromEntries(figures),
    ...fluxOfAll(chosen, channels, found, context),
    ...at('minpos', found.minAt),
    ...at('maxpos', found.maxAt),
  }
})

const measureGroups = Effect.fnUntraced(function* (chosen: Chosen, request: Request, layout: Layout, context: Context) {
  const { keepsX, keepsY, keepsPlanes, channels, shape, places, size, band, memory } = layout
  const scale = fluxScale(chosen.header, chosen.beams, !keepsPlanes && channels.length > 1)
  const isAlongSky = !(keepsX && keepsY)
  const indices = [...channels.keys()]
  const stacks = (keepsPlanes ? indices.map((at) => [at]) : [indices]).map((stack) => ({
    planes: stack.map((at) => request.planes[at]),
    ...(scale && isAlongSky && { factors: stack.map((at) => scale.factors[channels[at]] || null) }),
  }))
  const firsts = Array.from({ length: Math.ceil(places / band) }, (_, at) => at * band)
  const inputs = stacks.flatMap((stack) =>
    firsts.map((first) => ({ ...request, ...stack, keepsX, keepsY, first, count: Math.min(band, places - first) })),
  )
  const parts = yield* context.map(groupFigures, inputs, { label: 'imstat', memory: memory + ranksMemory(size) })
  const names = figureNames(request.isRobust)
  const columnOf = (figure: number): number[] =>
    Array.from({ length: places * stacks.length }, (_, at) => {
      const [place, stack] = [Math.floor(at / stacks.length), at % stacks.length]
      return parts[stack * firsts.length + Math.floor(place / band)][figure][place % band]
    })

  const [rows, length] = shape
  const [rowStep, step] = layout.isTurned ? [1, rows] : [length, 1]
  const rowOf = (flat: number[], row: number): number[] =>
    Array.from({ length }, (_, at) => flat[row * rowStep + at * step])
  const nested = (flat: number[]): List => (length ? Array.from({ length: rows }, (_, row) => rowOf(flat, row)) : flat)
  const fluxOfGroups = (): object => {
    if (!scale) return noFluxScale(chosen, context)
    if (!isAlongSky) return noFlux('axes includes no sky axis. Use sum instead', true, context)
    const fluxes = columnOf(names.length)
    const unknown = fluxes.findIndex(Number.isNaN)
    if (unknown < 0) return { flux: nested(fluxes), fluxunit: scale.unit }
    const among = keepsPlanes ? [channels[unknown % stacks.length]] : channels
    const [beamless] = among.filter((channel) => Number.isNaN(scale.factors[channel]))
    return noFlux(missingBeamProblem(chosen.corner[2] + beamless), false, context)
  }
  return { ...Object.fromEntries(names.map((name, figure) => [name, nested(columnOf(figure))])), ...fluxOfGroups() }
})

/** Without `isRobust`, the robust figures are left out. */
export const statisticsOf = Effect.fnUntraced(function* (
  chosen: Chosen,
  isRobust: boolean,
  settings: Settings,
  context: Context,
) {
  const layout = layOutGroups(chosen, settings, context)
  const { geometry, unit } = chosen.header
  const planes = layout.channels.map((channel) => chosen.planes[channel])
  const request = { planes, geometry, algorithm: layout.algorithm, isRobust }
  return {
    ...(yield* (layout.shape.length > 0 ? measureGroups : measureAll)(chosen, request, layout, context)),
    ...positionOf('blc', chosen, [0, 0, 0]),
    ...positionOf('trc', chosen, [geometry.nx - 1, geometry.ny - 1, chosen.planes.length - 1]),
    unit,
  } as Statistics<number | List>
})
