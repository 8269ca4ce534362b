// From the chosen pixels to imstat's figures.
import * as Effect from 'effect/Effect'
import type { Context } from '../../graph/task.ts'
import { ParameterError } from '../../src/errors.ts'
import { USUAL_AXES } from '../../src/image/axis-numbers.ts'
import { type FigureName, figureNames } from '../../src/image/statistics.ts'
import { fluxScale, type Place, pixelPosition, worldPosition } from '../../src/image/statistics-header.ts'
import { ranksMemory } from '../../src/image/statistics-ranks.ts'
import type { ChoiceOutline, Chosen } from './choice.ts'
import { algorithmOf, keptAxes, type Settings } from './imstat-parameters.ts'
import { cubeFigures, groupFigures, planeSums, type Request } from './imstat-stages.ts'
import { planeBytes, planeMemory } from './pixels.ts'

/** The longest that a figure's lists may be, all together. */
const MOST_GROUPS = 1024 * 1024
/** About how many pixels are gathered into groups from one reading of the planes. */
const BAND_PIXELS = 8 * 1024 * 1024

/** One value for each place along the axes that `axes` leaves. */
export type List = readonly number[] | readonly (readonly number[])[]

/** CASA's keys, with `noise` and the units. */
export interface Statistics<Value = number> extends Readonly<Record<FigureName, Value>> {
  /** Absent if the image's unit holds no flux. */
  readonly flux?: Value
  readonly fluxunit?: string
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
export function layOutGroups({ header, whole, isChosen }: ChoiceOutline, settings: Settings, context: Context) {
  const algorithm = algorithmOf(settings)
  const kept = keptAxes(settings, header)
  const { nx, ny } = header.geometry
  const [keepsX, keepsY, keepsPlanes] = (['x', 'y', 'spectral'] as const).map((name) => kept.includes(name))
  const channels = isChosen.flatMap((is, at) => (is ? [at] : []))
  const shape = kept.map((name) => (name === 'x' ? nx : name === 'y' ? ny : channels.length))
  if (shape.reduce((product, length) => product * length, 1) > MOST_GROUPS) {
    throw new ParameterError(
      `imstat: axes would give lists of ${shape.join(' x ')} values, and the most is ${MOST_GROUPS}. Choose a box, or make maps with immoments.`,
    )
  }
  const places = (keepsX ? nx : 1) * (keepsY ? ny : 1)
  const size = ((nx * ny) / places) * (keepsPlanes ? 1 : channels.length)
  const band = Math.min(places, Math.ceil(BAND_PIXELS / size))
  const held = kept.length > 0 ? 4 * size * (band + 1) : planeBytes(header.geometry)
  const memory = planeMemory(whole.geometry) + held
  context.requireMemory('imstat', memory)
  // Groups are measured in the usual order of axes, and listed in the image's.
  const isTurned = kept.length === 2 && USUAL_AXES.indexOf(kept[0]) > USUAL_AXES.indexOf(kept[1])
  return { algorithm, isTurned, keepsX, keepsY, keepsPlanes, channels, shape, places, size, band, memory }
}

type Layout = ReturnType<typeof layOutGroups>

function positionOf(name: string, { whole, corner }: Chosen, offset: Place): object {
  const place: Place = [corner[0] + offset[0], corner[1] + offset[1], corner[2] + offset[2]]
  return { [name]: pixelPosition(whole, place), [`${name}f`]: worldPosition(whole, place) }
}

const measureAll = Effect.fnUntraced(function* (chosen: Chosen, request: Request, layout: Layout, context: Context) {
  const { planes, geometry, isRobust } = request
  const { channels, size, memory } = layout
  const { nx, ny } = geometry
  const inputs = planes.map((plane) => ({ plane, geometry }))
  const $sums = yield* context.each(planeSums, inputs, { label: 'imstat', memory })
  const found = yield* context.call(cubeFigures, { ...request, $sums }, memory + ranksMemory(size))
  const isEmpty = found.npts === 0
  if (isEmpty)
    context.work.warn('imstat: every chosen pixel is blank or left out, so npts is 0 and the figures are NaN.')

  const figures = figureNames(isRobust).map((name) => [name, isEmpty && name !== 'npts' ? Number.NaN : found[name]])
  const at = (name: string, index?: number): object | false =>
    index !== undefined &&
    positionOf(name, chosen, [index % nx, Math.floor(index / nx) % ny, channels[Math.floor(index / (nx * ny))]])
  const scale = fluxScale(chosen.header, chosen.beams, channels.length > 1)
  const flux = scale && found.sums.reduce((total, sum, index) => total + sum * scale.factors[channels[index]], 0)
  return {
    ...Object.fromEntries(figures),
    ...(scale && { flux: isEmpty ? Number.NaN : flux, fluxunit: scale.unit }),
    ...at('minpos', found.minAt),
    ...at('maxpos', found.maxAt),
  }
})

const measureGroups = Effect.fnUntraced(function* (chosen: Chosen, request: Request, layout: Layout, context: Context) {
  const { keepsX, keepsY, keepsPlanes, channels, shape, places, size, band, memory } = layout
  const stacks = keepsPlanes ? request.planes.map((plane) => [plane]) : [request.planes]
  const firsts = Array.from({ length: Math.ceil(places / band) }, (_, at) => at * band)
  const inputs = stacks.flatMap((planes) =>
    firsts.map((first) => ({ ...request, planes, keepsX, keepsY, first, count: Math.min(band, places - first) })),
  )
  const parts = yield* context.each(groupFigures, inputs, { label: 'imstat', memory: memory + ranksMemory(size) })
  const columns: Record<string, number[]> = {}
  for (const [figure, name] of figureNames(request.isRobust).entries()) {
    columns[name] = Array.from({ length: places * stacks.length }, (_, at) => {
      const [place, stack] = [Math.floor(at / stacks.length), at % stacks.length]
      return parts[stack * firsts.length + Math.floor(place / band)][figure][place % band]
    })
  }

  // As in CASA, a flux needs a sum along the sky, and a group that spans planes needs them to be alike.
  const scale = fluxScale(chosen.header, chosen.beams, !keepsPlanes && channels.length > 1)
  const factors = channels.map((channel) => scale?.factors[channel] ?? 0)
  const areAlike = factors.every((factor) => Math.abs(factor - factors[0]) <= 1e-6 * factor)
  const hasFlux = scale && !(keepsX && keepsY) && (keepsPlanes || areAlike)
  if (hasFlux) columns.flux = columns.sum.map((sum, at) => sum * factors[at % stacks.length])

  const [rows, length] = shape
  const [rowStep, step] = layout.isTurned ? [1, rows] : [length, 1]
  const rowOf = (flat: number[], row: number): number[] =>
    Array.from({ length }, (_, at) => flat[row * rowStep + at * step])
  const nested = (flat: number[]): List => (length ? Array.from({ length: rows }, (_, row) => rowOf(flat, row)) : flat)
  return {
    ...Object.fromEntries(Object.entries(columns).map(([name, flat]) => [name, nested(flat)])),
    ...(hasFlux && { fluxunit: scale.unit }),
  }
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
