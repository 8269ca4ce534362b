import { GraphError } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, type Written } from '../../graph/parameters/parameters.ts'
import { DataError } from '../../src/errors.ts'
import { type FigureName, PLAIN_FIGURES, ROBUST_FIGURES } from '../../src/image/statistics.ts'
import { type Chosen, chooser } from '../kit/planes/choice.ts'
import type { Image } from '../kit/planes/image.ts'
import { withQuantity } from '../kit/planes/level-parameter.ts'
import { realNumber } from '../kit/schemas.ts'
import { type List, layOutGroups, type Statistics, statisticsOf } from './imstat-measure.ts'
import { MEASURING, parameters, refused } from './imstat-parameters.ts'

export type { Statistics }

const POSITIONS = ['blc', 'trc', 'blcf', 'trcf', 'minpos', 'maxpos', 'minposf', 'maxposf'] as const

const UNITS = ['unit', 'fluxunit'] as const

type Position = (typeof POSITIONS)[number]
type Unit = (typeof UNITS)[number]
type AnyStatistics = Statistics<number | List>

/** One figure of `imstat`. */
export type Figure<Value = number> = Handle<Value> & {
  /** The figure times a number, in the figure's own unit: `stats.rms.times(3)`. A list is refused. */
  times(factor: Lazy<number>): Handle<number>
  /** An element of a list. As in CASA, where every figure is a list, `[0]` of one number is that number. */
  readonly [index: number]: Figure<Value>
}

export type StatisticsHandle<Value = number> = Handle<Statistics<Value>> & {
  readonly [Name in FigureName | 'flux']: Figure<Value>
} & { readonly [Name in Position | Unit]: Handle<NonNullable<Statistics[Name]>> }

const choose = chooser('imstat', parameters, refused)

/** Its outline has the shape of the figures, with no values. */
const allFigures = defineTask<
  { chosen: Chosen; isRobust: boolean },
  typeof parameters,
  AnyStatistics,
  (typeof MEASURING)[number]
>({
  name: 'imstat',
  version: 2,
  parameters,
  refused,
  reads: MEASURING,
  describe: ({ chosen }, settings, context) => ({
    npts: layOutGroups(chosen, settings, context).shape.length ? [] : 0,
  }),
  run: ({ chosen, isRobust }, settings, context) => statisticsOf(chosen, isRobust, settings, context),
})

interface Picked<All = AnyStatistics> {
  readonly all: All
  readonly name: FigureName | Position | Unit | 'flux'
  /** Whether to give it as text with its unit. */
  readonly asQuantity?: true
  /** Whether to take the first element, if it is a list. */
  readonly isFirst?: true
}

function present(value: unknown, picked: Picked): unknown {
  const { all, name, asQuantity } = picked
  if (!asQuantity || name === 'npts' || name === 'sumsq') return value
  if (Array.isArray(value)) return value.map((each) => present(each, picked))
  const unit = name === 'flux' ? all.fluxunit : all.unit
  return unit && Number.isFinite(value) ? `${value} ${unit}` : value
}

function pick({ all, name, isFirst }: Picked): unknown {
  const value = all[name]
  if (value !== undefined) return isFirst && Array.isArray(value) ? value[0] : value
  throw new DataError(
    name.startsWith('flux')
      ? `imstat: ${all.fluxnote}`
      : `imstat: there is no ${name}, since no pixel counts or fit-half has mirrored that extreme.`,
  )
}

const oneFigure = defineTask<Picked, Record<never, never>, unknown>({
  name: 'imstat.figure',
  label: 'imstat',
  describe({ all, name }: Picked) {
    if (Array.isArray(all.npts) && name.includes('pos')) {
      throw new GraphError(`imstat: there is no ${name} where axes makes the figures lists. Leave axes out.`)
    }
  },
  run(input, _, context) {
    context.canonical('figure', input.name)
    return present(pick(input), input)
  },
})

function requireNumber({ all, name }: Picked): void {
  if (!Array.isArray(all.npts)) return
  throw new GraphError(
    `imstat: ${name}.times needs one number, and axes makes ${name} a list. Leave axes out, and choose planes with chans.`,
  )
}

const scaling = { factor: parameter(realNumber()) }

const scaledFigure = defineTask<Picked, typeof scaling, unknown>({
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

type Options = Written<typeof parameters>

/** CASA's statistics of an image. Each is also a handle, such as `stats.rms`, which computes only what it needs. */
export function imstat(image: Lazy<Image>, options?: Options & { readonly axes?: -1 }): StatisticsHandle
export function imstat(image: Lazy<Image>, options: Options): StatisticsHandle<number | List>
export function imstat(image: Lazy<Image>, options: Options = {}): StatisticsHandle<number | List> {
  const chosen = choose(image, options)
  const plain = allFigures({ chosen, isRobust: false }, options)
  const robust = allFigures({ chosen, isRobust: true }, options)
  const figure = (all: Handle<AnyStatistics>, name: Picked['name']): [string, Handle] => {
    const quantity: Picked<Handle<AnyStatistics>> = { all, name, asQuantity: true }
    const times = (factor: Lazy<number>): Handle =>
      withQuantity(scaledFigure({ all, name }, { factor }), scaledFigure(quantity, { factor }))
    const [first, firstQuantity] = [{ all, name }, quantity].map((one) => ({ ...one, isFirst: true as const }))
    const parts = { times, 0: withQuantity(oneFigure(first, {}, { times }), oneFigure(firstQuantity)) }
    return [name, withQuantity(oneFigure({ all, name }, {}, parts), oneFigure(quantity))]
  }
  const parts = Object.fromEntries([
    ...[...PLAIN_FIGURES, 'flux' as const].map((name) => figure(plain, name)),
    ...ROBUST_FIGURES.map((name) => figure(robust, name)),
    ...[...POSITIONS, ...UNITS].map((name) => [name, oneFigure({ all: plain, name })]),
  ])
  return allFigures({ chosen, isRobust: true }, options, parts) as StatisticsHandle<number | List>
}
