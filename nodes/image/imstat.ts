import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import { type Failure, GraphError } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineStage } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import {
  abbreviation,
  choice,
  Flag,
  only,
  realNumber,
  TextOrNumber,
  wholeNumber,
} from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { DataError } from '../../src/errors.ts'
import { axisNamed } from '../../src/image/axis-numbers.ts'
import { type FigureName, PLAIN_FIGURES, ROBUST_FIGURES } from '../../src/image/statistics.ts'
import {
  algorithmOf,
  bandsOf,
  type GroupBand,
  groupSize,
  layOutGroups,
  measureBand,
} from '../../src/image/statistics-groups.ts'
import { ranksMemory } from '../../src/image/statistics-ranks.ts'
import {
  type FigureList,
  fluxScaleOf,
  type Statistics,
  type StatisticsContext,
  statisticsOfAll,
  statisticsOfGroups,
} from '../../src/image/statistics-result.ts'
import { FINITE, sumsOf } from '../../src/image/statistics-sums.ts'
import { imageTaskParts } from '../kit/image-task.ts'
import type { Image, Plane } from '../kit/planes/image.ts'
import { withQuantity } from '../kit/planes/level-parameter.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import type { choiceParameters } from '../kit/planes/parameters.ts'
import { planeBytes, planeMemory, readingMemory, readPlane } from '../kit/planes/pixels.ts'
import { planeStage } from '../kit/planes/stage.ts'
import { measureCube } from './cube-figures.ts'

const planeSums = planeStage({
  name: 'imstat.plane',
  version: 1,
  memory: ({ geometry }) => planeBytes(geometry),
  run: (pixels) => sumsOf(pixels, FINITE),
})

/** The bytes of `count` groups of `size` pixels, and of a copy of one. */
const bandBytes = (size: number, count: number): number => 4 * size * (count + 1)

const groupFigures = defineStage<GroupBand<Plane>, Float64Array[]>({
  name: 'imstat.groups',
  version: 2,
  reportRow: 'imstat',
  memory: (band) =>
    readingMemory(band.planes, band.geometry) + bandBytes(groupSize(band), band.count) + ranksMemory(groupSize(band)),
  run: (band, work) => measureBand(band, (plane) => readPlane(work, plane, band.geometry)),
})

const Axes = parsed(
  'a list of axes, such as [0, 1]',
  Schema.Union([TextOrNumber, Schema.Array(TextOrNumber)]),
  (given) => {
    const words = String(given).match(/[^\s,[\]]+/g) ?? []
    if (words.join() === '-1') return []
    return words.map((word) => {
      const axis = /^\d+$/.test(word) ? Number(word) : axisNamed(word)
      if (axis === undefined) throw new Error("Give numbers from 0, or the names 'ra', 'dec', 'stokes' and 'spectral'.")
      return axis
    })
  },
)

const NO_LOG = 'imstat writes no log: pass its result to exportjson.'

const parameters = {
  /** The axes to take statistics over, by name or as imhead lists them, from 0. `[0, 1]` is by plane. Default: all. */
  axes: parameter(Axes, -1),
  /** Which pixels count: 'classic' (all; the default), 'chauvenet', 'hinges-fences' or 'fit-half'. */
  algorithm: parameter(abbreviation(['classic', 'chauvenet', 'hinges-fences', 'fit-half']), 'classic'),
  /** chauvenet: the standard deviations beyond which pixels are dropped. Default: -1, for Chauvenet's criterion. */
  zscore: parameter(realNumber(), -1),
  /** chauvenet: the most rounds of dropping after the first. Default: -1, until no more are dropped. */
  maxiter: parameter(wholeNumber(), -1),
  /** hinges-fences: how far beyond the quartiles pixels count, in units of q3 - q1. Default: -1, without limit. */
  fence: parameter(realNumber(), -1),
  /** fit-half: what pixels are mirrored about: 'mean' (the default), 'median' or 'zero'. */
  center: parameter(choice(['mean', 'median', 'zero']), 'mean'),
  /** fit-half: whether the pixels below the centre are the ones kept. Default: true. */
  lside: parameter(Flag, true),
  /** Of no effect: CASA's methods all give the same classic figures. */
  clmethod: only(['auto', 'tiled', 'framework'], 'It makes no difference to the figures.'),
  /** For biweight, which is not offered. */
  niter: only([3], 'It belongs to the biweight algorithm, which recube lacks.'),
  /** Of no effect: it concerns CASA's log. */
  listit: only([true, false], NO_LOG),
  /** Of no effect: it concerns CASA's log. */
  verbose: only([true, false], NO_LOG),
  /** Of no effect: it concerns CASA's log. */
  append: only([true, false], NO_LOG),
  /** Only `''`: imstat writes no log. Pass its result to exportjson. */
  logfile: only([''], NO_LOG),
}
type ImstatOptions = Written<typeof parameters & typeof choiceParameters>
type AnyStatistics = Statistics<number | FigureList>

const { entry, inputOf, task } = imageTaskParts({
  name: 'imstat',
  version: 2,
  parameters,
  ignores: ['clmethod', 'niter', 'listit', 'verbose', 'append', 'logfile'],
  inputs: { isRobust: (): boolean => true },
  describe(image, settings, context) {
    const [algorithm, layout] = [algorithmOf(settings), layOutGroups(image, settings)]
    const isList = layout.shape.length > 0
    const held = isList ? bandBytes(layout.size, layout.band) : planeBytes(image.header.geometry)
    requirePlanes(context, 'imstat', image.whole.geometry, planeMemory(image.whole.geometry) + held)
    // `npts` shows the tasks that pick one figure whether the figures will be lists.
    return { npts: isList ? [] : 0, algorithm, layout }
  },
  run(chosen, { isRobust }, context, { algorithm, layout }): Effect.Effect<AnyStatistics, Failure> {
    const planes = layout.channels.map((channel) => chosen.planes[channel])
    const request = { planes, geometry: chosen.header.geometry, algorithm, isRobust }
    const measurement: StatisticsContext = { chosen, layout, isRobust, warn: (text) => context.work.warn(text) }
    if (layout.shape.length > 0) {
      const bands = context.map(groupFigures, bandsOf(request, layout, fluxScaleOf(measurement)), { label: 'imstat' })
      return Effect.map(bands, (found) => statisticsOfGroups(measurement, found))
    }
    const figures = Effect.flatten(chosen.reduce(planeSums, {}, (sums) => measureCube(context, request, sums)))
    return Effect.map(figures, (found) => statisticsOfAll(measurement, found))
  },
})

const POSITIONS = ['blc', 'trc', 'blcf', 'trcf', 'minpos', 'maxpos', 'minposf', 'maxposf'] as const

const UNITS = ['unit', 'fluxunit'] as const

type Position = (typeof POSITIONS)[number]
type UnitName = (typeof UNITS)[number]

/** One figure of `imstat`. */
export type Figure<Value = number> = Handle<Value> & {
  /** The figure times a number, in the figure's own unit: `stats.rms.times(3)`. A list is refused. */
  times(factor: Lazy<number>): Handle<number>
  /** An element of a list. As in CASA, where every figure is a list, `[0]` of one number is that number. */
  readonly [index: number]: Figure<Value>
}

export type StatisticsHandle<Value = number> = Handle<Statistics<Value>> & {
  readonly [Name in FigureName | 'flux']: Figure<Value>
} & { readonly [Name in Position | UnitName]: Handle<NonNullable<Statistics[Name]>> }

interface PickedFigure<All = AnyStatistics> {
  readonly all: All
  readonly name: FigureName | Position | UnitName | 'flux'
  /** Whether to give it as text with its unit. */
  readonly asQuantity?: true
  /** Whether to take the first element, if it is a list. */
  readonly isFirst?: true
}

function present(value: unknown, picked: PickedFigure): unknown {
  const { all, name, asQuantity } = picked
  if (!asQuantity || name === 'npts' || name === 'sumsq') return value
  if (Array.isArray(value)) return value.map((each) => present(each, picked))
  const unit = name === 'flux' ? all.fluxunit : all.unit
  return unit && Number.isFinite(value) ? `${value} ${unit}` : value
}

function pick({ all, name, isFirst }: PickedFigure): unknown {
  const value = all[name]
  if (value !== undefined) return isFirst && Array.isArray(value) ? value[0] : value
  throw new DataError(
    name.startsWith('flux')
      ? `imstat: ${all.fluxnote}`
      : `imstat: there is no ${name}, since no pixel counts or fit-half has mirrored that extreme.`,
  )
}

const oneFigure = defineTask<PickedFigure, Record<never, never>, unknown>({
  name: 'imstat.figure',
  label: 'imstat',
  describe({ all, name }: PickedFigure) {
    if (Array.isArray(all.npts) && name.includes('pos')) {
      throw new GraphError(`imstat: there is no ${name} where axes makes the figures lists. Leave axes out.`)
    }
  },
  run(input, _, context) {
    context.canonical('figure', input.name)
    return present(pick(input), input)
  },
})

function requireNumber({ all, name }: PickedFigure): void {
  if (!Array.isArray(all.npts)) return
  throw new GraphError(
    `imstat: ${name}.times needs one number, and axes makes ${name} a list. Leave axes out, and choose planes with chans.`,
  )
}

const scaling = { factor: parameter(realNumber()) }

const scaledFigure = defineTask<PickedFigure, typeof scaling, unknown>({
  name: 'imstat.times',
  label: 'imstat',
  version: 2,
  parameters: scaling,
  describe: requireNumber,
  run(input, { factor }, context) {
    const { all, name } = input
    requireNumber(input)
    context.canonical('figure', name)
    if (all.npts === 0) {
      throw new DataError(
        `imstat: there is no ${name} to multiply, since no pixel counts. Check box, region, chans and mask.`,
      )
    }
    return present(factor * (pick(input) as number), input)
  },
})

/** The name and the handle of one figure. Each handle has a twin, with the unit, for parameters that take pixel values. */
function figureOf(all: Handle<AnyStatistics>, name: PickedFigure['name']): [string, Handle] {
  const quantity: PickedFigure<Handle<AnyStatistics>> = { all, name, asQuantity: true }
  const times = (factor: Lazy<number>): Handle =>
    withQuantity(scaledFigure({ all, name }, { factor }), scaledFigure(quantity, { factor }))
  const [first, firstQuantity] = [{ all, name }, quantity].map((one) => ({ ...one, isFirst: true as const }))
  const parts = { times, 0: withQuantity(oneFigure(first, {}, { times }), oneFigure(firstQuantity)) }
  return [name, withQuantity(oneFigure({ all, name }, {}, parts), oneFigure(quantity))]
}

function declare(image: Lazy<Image>, options?: ImstatOptions & { readonly axes?: -1 }): StatisticsHandle
function declare(image: Lazy<Image>, options: ImstatOptions): StatisticsHandle<number | FigureList>
function declare(image: Lazy<Image>, options: ImstatOptions = {}): StatisticsHandle<number | FigureList> {
  const input = inputOf(image, options)
  const [plain, robust] = [task({ ...input, isRobust: false }, options), task(input, options)]
  const parts = Object.fromEntries([
    ...[...PLAIN_FIGURES, 'flux' as const].map((name) => figureOf(plain, name)),
    ...ROBUST_FIGURES.map((name) => figureOf(robust, name)),
    ...[...POSITIONS, ...UNITS].map((name) => [name, oneFigure({ all: plain, name })]),
  ])
  return task(input, options, parts) as StatisticsHandle<number | FigureList>
}

/** CASA's statistics of an image. Each is also a handle, such as `stats.rms`, which computes only what it needs. */
export const imstat = publicTask(entry, declare)
