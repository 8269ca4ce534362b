// Turns an expression into planes: views where that is cheap, and otherwise stored pixels.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import type { Handle } from '../../../graph/core/handle.ts'
import { type Artifact, defineStage, type Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { evaluate } from '../../../src/image/expression/evaluate.ts'
import { type ExpressionSource, quotedIn, type Variables } from '../../../src/image/expression/names.ts'
import { isSlow } from '../../../src/image/expression/operations.ts'
import {
  type CubeProgram,
  compileExpression,
  constantOf,
  imagesOfProgram,
  type PlaneProgram,
  programOfPlane,
  type ReductionRequest,
} from '../../../src/image/expression/program.ts'
import { fractileOf, isSpread, reduceTallies, type Tally, tallyOf } from '../../../src/image/expression/reduce.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { hold, scoped } from '../../../src/kernels/heap.ts'
import { readImage } from '../../image/read-image.ts'
import { type Image, type Plane, storedPlane } from './image.ts'
import { passesOf } from './passes.ts'
import { planeBytes, readingMemory, readPlane } from './pixels.ts'
import { planeStage } from './stage.ts'
import { planeView } from './view.ts'

type Formula = PlaneProgram<Plane>

function readFormula({ program, inputs }: Formula, geometry: Geometry, work: Work): Float32Array {
  const first = readPlane(work, inputs[0], geometry)
  const others = hold(() => inputs.slice(1).map((plane) => readPlane(work, plane, geometry)))
  try {
    return evaluate(program, [first, ...others.value])
  } finally {
    others.release()
  }
}

const formulaView = planeView<Formula>({ name: 'formula', version: 1, read: readFormula })

const formulaPlane = defineStage<{ formula: Formula; geometry: Geometry }, Artifact>({
  name: 'immath.plane',
  version: 1,
  reportRow: 'immath',
  memory: ({ formula: { inputs }, geometry }) => readingMemory(inputs, geometry) + inputs.length * planeBytes(geometry),
  run: ({ formula, geometry }, work) => scoped(() => work.keep(readFormula(formula, geometry, work))),
})

const planeTally = planeStage<{ centre: number }, Tally>({
  name: 'immath.tally',
  version: 1,
  run: (pixels, { centre }) => tallyOf(pixels, centre),
})

interface Fractile {
  readonly planes: readonly Plane[]
  readonly geometry: Geometry
  readonly fraction: number
  readonly $found?: number
}

/** Files a fractile under what it was found from. */
const cubeFractile = defineStage<Fractile, number>({
  name: 'immath.fractile',
  version: 1,
  reportRow: 'immath',
  run: ({ $found }) => $found as number,
})

function findFractile(context: Context, input: Fractile): Effect.Effect<number, Failure> {
  const prepare = Effect.fnUntraced(function* () {
    const [passes, all] = [passesOf(context, input), [...input.planes.keys()]]
    const $found = yield* fractileOf(
      (survey) => passes.survey(all, { survey, limits: [-Infinity, Infinity] }),
      input.fraction,
    )
    return [{ ...input, $found }]
  })
  return Effect.map(context.map(cubeFractile, [input], { prepare }), ([found]) => found)
}

/** The pixels that an expression is worked out for. */
interface WantedPixels {
  readonly geometry: Geometry
  /** One for each channel: 1 where a pixel is wanted, and blank elsewhere. */
  readonly wanted: readonly Plane[]
}

/** More would not fit in the memory that is allowed for reading a plane. */
const MAX_VIEWED = 2

function formulaOf(cube: CubeProgram<Plane>, channel: number, wanted: Plane): Formula | Plane {
  if (wanted.kind !== 'constant') return programOfPlane(cube, channel, wanted)
  if (Number.isNaN(wanted.value)) return wanted
  const { program, inputs } = programOfPlane(cube, channel)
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

const planesOf = Effect.fnUntraced(function* (
  cube: CubeProgram<Plane>,
  { geometry, wanted }: WantedPixels,
  context: Context,
) {
  const formulas = wanted.map((plane, channel) => formulaOf(cube, channel, plane))
  const expensive = formulas.filter((formula): formula is Formula => 'program' in formula && !isCheap(formula))
  const inputs = expensive.map((formula) => ({ formula, geometry }))
  const kept = yield* context.map(formulaPlane, inputs, { label: 'immath' })
  const stored = new Map(expensive.map((formula, index) => [formula, storedPlane(kept[index])]))
  return formulas.map((formula) => ('program' in formula ? (stored.get(formula) ?? formulaView(formula)) : formula))
})

const reduce = Effect.fnUntraced(function* (
  { name, of, fraction }: ReductionRequest<Plane>,
  extent: WantedPixels,
  context: Context,
) {
  // A number, or a map that serves every channel, counts only once.
  const value = constantOf(of)
  const geometry = value === undefined ? extent.geometry : { ...extent.geometry, nx: 1, ny: 1 }
  const isMap = imagesOfProgram(of).every(({ planes }) => planes.length === 1)
  const wanted = isMap
    ? [...new Map(extent.wanted.map((plane) => [JSON.stringify(plane), plane])).values()]
    : extent.wanted
  const planes: Plane[] =
    value === undefined ? yield* planesOf(of, { geometry, wanted }, context) : [{ kind: 'constant', value }]
  if (name === 'median' || name === 'fractile') return yield* findFractile(context, { planes, geometry, fraction })
  const tallied = (centre: number): Effect.Effect<Tally[], Failure> => {
    const inputs = planes.map((plane) => ({ plane, geometry, centre }))
    return context.map(planeTally, inputs, { label: name })
  }
  const tallies = yield* tallied(0)
  return reduceTallies(name, isSpread(name) ? yield* tallied(reduceTallies('mean', tallies)) : tallies)
})

/** The planes of an expression, whose names have been checked by `imagesIn`. Its images are of the extent's size. */
export const evaluateExpression = Effect.fnUntraced(function* (
  source: ExpressionSource,
  names: Variables<Image>,
  extent: WantedPixels,
  context: Context,
) {
  const compiler = compileExpression(source, names, extent.wanted.length)
  let next = compiler.next()
  while (!next.done) next = compiler.next(yield* reduce(next.value, extent, context))
  return yield* planesOf(next.value, extent, context)
})

export type QuotedFiles = readonly (readonly [quoted: string, image: Image])[]

const readQuoted = defineTask({
  name: 'readImage.quoted',
  internal: true,
  readsFiles: true,
  cached: false,
  describe: (texts: readonly unknown[], _, context) =>
    Effect.forEach([...new Set(texts.flatMap(quotedIn))], (quoted) =>
      Effect.map(context.need(readImage(quoted.slice(1, -1))), (image) => [quoted, image] as const),
    ),
})

/** The images whose paths are quoted in these parameters. They are looked at on every run. */
export function quotedFiles(...given: unknown[]): Handle<QuotedFiles> | QuotedFiles {
  const texts = given.filter((text) => (typeof text === 'string' ? quotedIn(text).length > 0 : text !== undefined))
  return texts.length > 0 ? readQuoted(texts) : []
}
