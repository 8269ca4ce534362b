// Turns an expression into planes. Reductions are worked out first, innermost first, and become plain numbers.
import * as Effect from 'effect/Effect'
import type { Context } from '../../../graph/core/task.ts'
import { operateOnNumbers, type Step } from '../../../src/image/expression/evaluate.ts'
import {
  isSlow,
  OPERATIONS,
  type Operation,
  REDUCTIONS,
  type Reduction,
} from '../../../src/image/expression/operations.ts'
import { isSpread, reduceTallies } from '../../../src/image/expression/reduce.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { log } from '../../../src/kernels/math.ts'
import { mistakeIn, type Names, type Source } from './expression-names.ts'
import { cubeFractile, type Formula, formulaPlane, formulaView, planeTally } from './expression-stages.ts'
import type { Image, Plane } from './image.ts'
import { planeBytes, planeMemory } from './pixels.ts'

/** A program for a whole cube. An image of one plane, or a list of one number, serves every channel. */
type Part = readonly (number | Operation | Image | { readonly numbers: readonly number[] })[]

/** The pixels that an expression is worked out for. */
export interface Extent {
  readonly geometry: Geometry
  /** One for each channel: 1 where a pixel is wanted, and blank elsewhere. */
  readonly wanted: readonly Plane[]
}

/** More would not fit in the memory that is allowed for reading a plane. */
const MAX_VIEWED = 2

export const inChannel = <Item>(items: readonly Item[], channel: number): Item => items[items.length > 1 ? channel : 0]

const isImage = (step: Part[number]): step is Image => typeof step === 'object' && 'planes' in step
const numberOf = (part: Part): number | undefined =>
  part.length === 1 && typeof part[0] === 'number' ? part[0] : undefined

function formulaOf(part: Part, channel: number, wanted: Plane): Formula | Plane {
  const isWhole = wanted.kind === 'constant'
  if (isWhole && Number.isNaN(wanted.value)) return wanted
  const inputs: Plane[] = []
  const inputOf = (plane: Plane): Step => ({
    input: inputs.includes(plane) ? inputs.indexOf(plane) : inputs.push(plane) - 1,
  })
  const program = part.map((step): Step => {
    if (typeof step !== 'object') return step
    return isImage(step) ? inputOf(inChannel(step.planes, channel)) : inChannel(step.numbers, channel)
  })
  if (!isWhole) return { program: [...program, inputOf(wanted), '[]'], inputs }
  if (program.length > 1) return { program, inputs }
  return inputs[0] ?? { kind: 'constant', value: Math.fround(program[0] as number) }
}

const holdsFormula = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && ('program' in value || Object.values(value).some(holdsFormula))

/** A view of a formula would repeat that formula's work and its description, twice over with each call of a chain. */
const isCheap = ({ program, inputs }: Formula): boolean =>
  inputs.length <= MAX_VIEWED &&
  !program.some((step) => typeof step === 'string' && isSlow(step)) &&
  !holdsFormula(inputs)

const planesOf = Effect.fnUntraced(function* (part: Part, { geometry, wanted }: Extent, context: Context) {
  const formulas = wanted.map((plane, channel) => formulaOf(part, channel, plane))
  const dear = formulas.filter((formula): formula is Formula => 'program' in formula && !isCheap(formula))
  const memory = planeMemory(geometry) + new Set(part.filter(isImage)).size * planeBytes(geometry)
  const inputs = dear.map((formula) => ({ formula, geometry }))
  const kept = dear.length > 0 ? yield* context.map(formulaPlane, inputs, { label: 'immath', memory }) : []
  const made = new Map(dear.map((formula, index) => [formula, kept[index]]))
  return formulas.map((formula): Plane => {
    if (!('program' in formula)) return formula
    const pixels = made.get(formula)
    return pixels ? { kind: 'pixels', pixels } : formulaView(formula)
  })
})

const reduce = Effect.fnUntraced(function* (
  name: Reduction,
  part: Part,
  fraction: number,
  extent: Extent,
  context: Context,
) {
  // A number, or a map that serves every channel, counts only once.
  const number = numberOf(part)
  const geometry = number === undefined ? extent.geometry : { ...extent.geometry, nx: 1, ny: 1 }
  const isMap = part.every((step) => !isImage(step) || step.planes.length === 1)
  const wanted = isMap ? [...new Map(extent.wanted.map((plane) => [JSON.stringify(plane), plane])).values()] : undefined
  const planes: Plane[] =
    number === undefined
      ? yield* planesOf(part, { geometry, wanted: wanted ?? extent.wanted }, context)
      : [{ kind: 'constant', value: number }]
  const memory = planeMemory(geometry)
  if (name === 'median' || name === 'fractile') {
    return yield* context.call(cubeFractile, { planes, geometry, fraction }, memory)
  }
  const tallied = (centre: number) =>
    context.map(
      planeTally,
      planes.map((plane) => ({ plane, geometry, centre })),
      { label: name, memory },
    )
  const tallies = yield* tallied(0)
  return reduceTallies(name, isSpread(name) ? yield* tallied(reduceTallies('mean', tallies)) : tallies)
})

/** log(a / b) / log(frequency of a / frequency of b). */
function spectralIndex(source: Source, at: number, parts: readonly Part[], { wanted }: Extent): Part {
  const [own, other] = parts.map((part) => {
    const images = part.filter(isImage)
    if (images.length > 0 && !images[0].header.absent?.includes('spectral')) return images[0].header.spectral.channels
    throw mistakeIn(source, at, 'a spectral index needs two images that each have a frequency.')
  })
  const numbers = wanted.map((_, channel) =>
    log(inChannel(own, channel).frequency / inChannel(other, channel).frequency),
  )
  if (numbers.includes(0)) throw mistakeIn(source, at, 'a spectral index needs images of different frequencies.')
  return [...parts[0], ...parts[1], '/', 'log', { numbers }, '/']
}

/** The planes of an expression, whose names have been checked by `imagesIn`. Its images are of the extent's size. */
export const evaluateExpression = Effect.fnUntraced(function* (
  source: Source,
  names: Names,
  extent: Extent,
  context: Context,
) {
  const stack: Part[] = []
  for (const term of source.expression.terms) {
    if (term.kind === 'number') stack.push([term.value])
    else if (term.kind === 'name') stack.push([names.get(term.name) as Image | number])
    else if (term.kind === 'spectralindex') stack.push(spectralIndex(source, term.at, stack.splice(-2), extent))
    else if (term.kind === 'operation') {
      const parts = stack.splice(-OPERATIONS[term.name])
      const numbers = parts.flatMap((part) => numberOf(part) ?? [])
      stack.push(
        numbers.length === parts.length ? [operateOnNumbers(term.name, numbers)] : [...parts.flat(), term.name],
      )
    } else {
      const [part, share = [0.5]] = stack.splice(-REDUCTIONS[term.name])
      const fraction = numberOf(share) ?? Number.NaN
      if (!(fraction >= 0 && fraction <= 1)) throw mistakeIn(source, term.at, 'fractile takes a fraction from 0 to 1.')
      stack.push([yield* reduce(term.name, part, fraction, extent, context)])
    }
  }
  return yield* planesOf(stack[0], extent, context)
})
