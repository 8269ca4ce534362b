// CASA's estimates: a line for each component, with its peak, x, y, major axis, minor axis, angle and what is fixed.
import { ParameterError } from '../../errors.ts'
import { ARCSEC, DEGREE, parseQuantity, plainText } from '../../units/quantity.ts'
import { printable } from '../../vis/look/listing-text.ts'
import type { Beam } from '../header.ts'
import { PARAMETER_LETTERS } from './component.ts'

export interface Estimate {
  /** In the image's unit. */
  readonly peak: number
  /** In pixels of the whole image. */
  readonly x: number
  readonly y: number
  /** As it appears in the image, with the beam. */
  readonly size: Beam
  readonly fixed: string
}

/** The normal equations grow as the square of this, and the errors take six transforms for each. */
export const MAX_COMPONENTS = 30

const EXAMPLE = "'0.01, 120, 98, 1.2arcsec, 0.8arcsec, 30deg'"

function numberOf(name: string, word: string): number {
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(word) && Number.isFinite(Number(word))) return Number(word)
  throw new ParameterError(`Its ${name} must be a plain number, as in ${EXAMPLE}.`)
}

function estimateOf(line: string): Estimate {
  const words = line.split(',').map((word) => word.trim())
  if (words.length < 6 || words.length > 7) {
    throw new ParameterError(`Give the peak, x, y, major axis, minor axis and position angle, as in ${EXAMPLE}.`)
  }
  const [peak, x, y] = ['peak', 'x', 'y'].map((name, at) => numberOf(name, words[at]))
  const [major, minor, angle] = words.slice(3, 6).map((word) => parseQuantity(word, ['angle']).value)
  if (!(minor > 0 && major >= minor)) {
    throw new ParameterError('Its axes must be above zero, with the major one first.')
  }
  const letters = (words[6] ?? '').toLowerCase().replaceAll(' ', '')
  if ([...letters].some((letter) => !PARAMETER_LETTERS.includes(letter))) {
    throw new ParameterError('It may fix only f (the peak), x, y, a (the major axis), b (the minor) and p (the angle).')
  }
  const fixed = [...PARAMETER_LETTERS].filter((letter) => letters.includes(letter)).join('')
  return { peak, x, y, size: { major, minor, angle }, fixed }
}

/** `source` names the text in messages. */
export function parseEstimates(text: string, source: string): Estimate[] {
  const estimates = text.split(/\r\n?|\n/).flatMap((written, at) => {
    const line = plainText(written.replace(/#.*/s, ''))
    try {
      return line === '' ? [] : estimateOf(line)
    } catch (error) {
      if (!(error instanceof ParameterError)) throw error
      throw new ParameterError(
        `imfit: line ${at + 1} of ${source}, '${printable(line.slice(0, 80))}', is not valid. ${error.message}`,
      )
    }
  })
  if (estimates.length > 0 && estimates.length <= MAX_COMPONENTS) return estimates
  throw new ParameterError(
    `imfit: ${source} holds ${estimates.length} components. Give from 1 to ${MAX_COMPONENTS} lines such as ${EXAMPLE}.`,
  )
}

export function estimateLine({ peak, x, y, size: { major, minor, angle }, fixed }: Estimate): string {
  const [first, ...rest] = [peak, x, y, major / ARCSEC, minor / ARCSEC, angle / DEGREE].map((value) =>
    Number(value.toPrecision(9)),
  )
  const units = ['', '', 'arcsec', 'arcsec', 'deg']
  return [first, ...rest.map((value, at) => value + units[at]), ...(fixed ? [fixed] : [])].join(', ')
}
