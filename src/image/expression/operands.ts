// Follows each image's brightness through an expression, to find the images whose values meet, and so must share a unit
// and a beam. An image that only serves in a condition, or gives one number, meets none.

import { ParameterError } from '../../errors.ts'
import { brightnessOf, isSameUnit, multiplyUnits, unitArea, unitRatio } from '../../units/pixel-unit.ts'
import { showBeam } from '../beam.ts'
import { isNearBeam } from '../common-beam.ts'
import type { ImageMetadata } from '../header.ts'
import { inChannel } from '../plane.ts'
import type { Variables } from './names.ts'
import { OPERATIONS, type Operation, REDUCTIONS } from './operations.ts'
import type { ExpressionTerm } from './parse.ts'

/** Beams whose widths differ by less than this share are the same. */
const SAME_BEAM = 0.01

interface Brightness {
  readonly name: string
  readonly image: ImageMetadata
  /** Whether it is still in the image's unit: no factor or function has touched it. */
  readonly isPlain: boolean
}

/** A text is the unit of a ratio of two brightnesses. */
type Operand = Brightness | string | undefined

type Meet = (first: Brightness, second: Brightness, needsOneUnit: boolean) => void

const KEEP_UNIT: readonly Operation[] = ['+', '-', 'min', 'max', 'amp', 'iif', 'replace', 'negate', 'abs', '[]']

const CONDITIONS: readonly Operation[] = ['==', '!=', '<', '<=', '>', '>=', '&&', '||', '!', 'mask', 'isnan']

const isBrightness = (value: Operand): value is Brightness => typeof value === 'object'

function operate(name: Operation | 'spectralindex', operands: readonly Operand[], meet: Meet): Operand {
  if (name !== 'spectralindex' && CONDITIONS.includes(name)) return undefined
  const keepsUnit = name !== 'spectralindex' && KEEP_UNIT.includes(name)
  const [first, second] = operands.filter(isBrightness)
  if (!first) return operands.find((unit) => unit === '' || (unit && keepsUnit))
  // One of two brightnesses that are multiplied is a mask or a weight.
  if (!second || name === '*') return { ...first, isPlain: first.isPlain && keepsUnit }
  const arePlain = first.isPlain && second.isPlain
  meet(first, second, arePlain && name !== '/')
  if (name === '/' && arePlain) return multiplyUnits(first.image.header.unit, second.image.header.unit, -1)
  return { ...first, isPlain: arePlain && keepsUnit }
}

function follow(terms: readonly ExpressionTerm[], names: Variables, meet: Meet = () => {}): Operand {
  const stack: Operand[] = []
  for (const term of terms) {
    if (term.kind === 'operation') stack.push(operate(term.name, stack.splice(-OPERATIONS[term.name]), meet))
    else if (term.kind === 'spectralindex') stack.push(operate(term.kind, stack.splice(-2), meet))
    else if (term.kind === 'reduction') stack.splice(-REDUCTIONS[term.name], Infinity, undefined)
    else {
      const image = term.kind === 'name' ? names.get(term.name) : undefined
      const isBright = term.kind === 'name' && typeof image === 'object' && brightnessOf(image.header.unit)
      stack.push(isBright ? { name: term.name, image, isPlain: true } : undefined)
    }
  }
  return stack[0]
}

/** The first image whose brightness reaches the result. */
export function leadingImage(terms: readonly ExpressionTerm[], names: Variables): ImageMetadata | undefined {
  const value = follow(terms, names)
  return isBrightness(value) ? value.image : undefined
}

/** The result's unit, if it is a ratio of two brightnesses. */
export function ratioUnit(terms: readonly ExpressionTerm[], names: Variables): string | undefined {
  const value = follow(terms, names)
  return isBrightness(value) ? undefined : value
}

export function requireLikeUnits(terms: readonly ExpressionTerm[], names: Variables): void {
  follow(terms, names, (first, second, needsOneUnit) => {
    const [unit, other] = [first, second].map(({ image }) => image.header.unit)
    if (!needsOneUnit || isSameUnit(unit, other)) return
    const factor = unitRatio(other, unit) ?? 'factor'
    throw new ParameterError(
      `immath: ${first.name} is in ${unit} and ${second.name} in ${other}, so their values cannot be combined as they are. ` +
        `Convert one in expr, as (${factor} * ${second.name}), or mend a wrong unit with imhead.`,
    )
  })
}

export function requireLikeBeams(terms: readonly ExpressionTerm[], names: Variables): void {
  follow(terms, names, (first, second) => {
    const [own, others] = [first, second].map(({ image }) =>
      unitArea(image.header.unit) === 'pixel' ? undefined : image.beams,
    )
    if (!own || !others) return
    for (let at = 0; at < Math.max(own.length, others.length); at++) {
      const [beam, other] = [inChannel(own, at), inChannel(others, at)]
      if (!beam || !other || isNearBeam(beam, other, SAME_BEAM)) continue
      throw new ParameterError(
        `immath: ${first.name} and ${second.name} have different beams, ${showBeam(beam)} and ${showBeam(other)}, so their ` +
          'values cannot be combined. Bring both to one beam with imsmooth and targetres: true.',
      )
    }
  })
}
