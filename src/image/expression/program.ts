// Turns an expression into a program for each plane. `Source` is whatever the caller reads a plane from.

import type { ImageHeader } from '../header.ts'
import { inChannel } from '../plane.ts'
import { type Instruction, operateOnNumbers } from './evaluate.ts'
import { type ExpressionSource, logFrequencyRatios, mistakeIn, type Variables } from './names.ts'
import { OPERATIONS, type Operation, REDUCTIONS, type Reduction } from './operations.ts'

export interface ImageOperand<Source> {
  readonly header: ImageHeader
  readonly planes: readonly Source[]
}

/** A program for a whole cube. An image of one plane, or a list of one number, serves every channel. */
export type CubeProgram<Source> = readonly (
  | number
  | Operation
  | ImageOperand<Source>
  | { readonly numbers: readonly number[] }
)[]

/** The program for one plane, and the planes that it reads. */
export interface PlaneProgram<Source> {
  readonly program: readonly Instruction[]
  readonly inputs: readonly Source[]
}

export const imagesOfProgram = <Source>(program: CubeProgram<Source>): ImageOperand<Source>[] =>
  program.filter((step) => typeof step === 'object' && 'planes' in step)

/** The value of a program that is only a number. */
export const constantOf = <Source>(program: CubeProgram<Source>): number | undefined =>
  program.length === 1 && typeof program[0] === 'number' ? program[0] : undefined

/** With `wanted`, the result is blank wherever that plane is. */
export function programOfPlane<Source>(
  cube: CubeProgram<Source>,
  channel: number,
  wanted?: Source,
): PlaneProgram<Source> {
  const inputs: Source[] = []
  const inputOf = (plane: Source): Instruction => ({
    input: inputs.includes(plane) ? inputs.indexOf(plane) : inputs.push(plane) - 1,
  })
  const program = cube.map((step): Instruction => {
    if (typeof step !== 'object') return step
    return 'planes' in step ? inputOf(inChannel(step.planes, channel)) : inChannel(step.numbers, channel)
  })
  return { program: wanted ? [...program, inputOf(wanted), '[]'] : program, inputs }
}

/** A number that is taken from all the pixels of a program, such as their median. */
export interface ReductionRequest<Source> {
  readonly name: Reduction
  readonly of: CubeProgram<Source>
  /** For a fractile. */
  readonly fraction: number
}

/**
 * Compiles an expression for a cube of `channels`. Its names must have been checked by `imagesIn`. A reduction needs
 * pixels, so each is yielded, innermost first, and the caller sends its value back.
 */
export function* compileExpression<Source>(
  source: ExpressionSource,
  names: Variables<ImageOperand<Source>>,
  channels: number,
): Generator<ReductionRequest<Source>, CubeProgram<Source>, number> {
  const stack: CubeProgram<Source>[] = []
  for (const term of source.expression.terms) {
    if (term.kind === 'number') stack.push([term.value])
    else if (term.kind === 'name') stack.push([names.get(term.name) as ImageOperand<Source> | number])
    else if (term.kind === 'spectralindex') {
      // log(a / b) / log(frequency of a / frequency of b)
      const parts = stack.splice(-2)
      const headers = parts.map((part) => imagesOfProgram(part)[0]?.header)
      stack.push([
        ...parts.flat(),
        '/',
        'log',
        { numbers: logFrequencyRatios(source, term.at, headers, channels) },
        '/',
      ])
    } else if (term.kind === 'operation') {
      const parts = stack.splice(-OPERATIONS[term.name])
      const numbers = parts.flatMap((part) => constantOf(part) ?? [])
      stack.push(
        numbers.length === parts.length ? [operateOnNumbers(term.name, numbers)] : [...parts.flat(), term.name],
      )
    } else {
      const [of, share = [0.5]] = stack.splice(-REDUCTIONS[term.name])
      const fraction = constantOf(share) ?? Number.NaN
      if (!(fraction >= 0 && fraction <= 1)) throw mistakeIn(source, term.at, 'fractile takes a fraction from 0 to 1.')
      stack.push([yield { name: term.name, of, fraction }])
    }
  }
  return stack[0]
}
