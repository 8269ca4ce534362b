import * as Schema from 'effect/Schema'
import { type Decoded, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { axesOf, axisError, namedAxes } from '../../src/image/axis-numbers.ts'
import type { AxisName, ImageHeader } from '../../src/image/header.ts'
import type { Algorithm } from '../../src/image/statistics.ts'
import { choiceParameters } from '../kit/planes/choice.ts'
import { abbreviation, choice, Flag, only, realNumber, wholeNumber } from '../kit/schemas.ts'

const AXIS_NAMES: readonly (readonly [RegExp, AxisName])[] = [
  [/^(x|ra|longitude)$/i, 'x'],
  [/^(y|dec|latitude)$/i, 'y'],
  [/^stokes$/i, 'stokes'],
  [/^(spec(tral)?|freq(uency)?)$/i, 'spectral'],
]

const Axis = Schema.Union([Schema.Number, Schema.String])

const Axes = parsed('a list of axes, such as [0, 1]', Schema.Union([Axis, Schema.Array(Axis)]), (given) => {
  const words = String(given).match(/[^\s,[\]]+/g) ?? []
  if (words.join() === '-1') return []
  return words.map((word) => {
    const axis = /^\d+$/.test(word) ? Number(word) : AXIS_NAMES.find(([pattern]) => pattern.test(word))?.[1]
    if (axis === undefined) throw new Error("Give numbers from 0, or the names 'ra', 'dec', 'stokes' and 'spectral'.")
    return axis
  })
})

const AlgorithmName = abbreviation(['classic', 'chauvenet', 'hinges-fences', 'fit-half'])

const NO_LOG = 'imstat writes no log: pass its result to exportjson.'

export const parameters = {
  ...choiceParameters,
  /** The axes to take statistics over, by name or as imhead lists them, from 0. `[0, 1]` is by plane. Default: all. */
  axes: parameter(Axes, -1),
  /** Which pixels count: 'classic' (all; the default), 'chauvenet', 'hinges-fences' or 'fit-half'. */
  algorithm: parameter(AlgorithmName, 'classic'),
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
  /** CASA's ways to the same classic figures. */
  clmethod: only(['auto', 'tiled', 'framework'], 'It makes no difference to the figures.'),
  /** For biweight, which is not offered. */
  niter: only([3], 'It belongs to the biweight algorithm, which recube lacks.'),
  /** These four concern CASA's log. */
  listit: only([true, false], NO_LOG),
  verbose: only([true, false], NO_LOG),
  append: only([true, false], NO_LOG),
  logfile: only([''], NO_LOG),
}

export const refused = { imagename: 'Pass the image as the first argument.' }

export const MEASURING = ['axes', 'algorithm', 'zscore', 'maxiter', 'fence', 'center', 'lside'] as const

export type Settings = Pick<Decoded<typeof parameters>, (typeof MEASURING)[number]>

/** Refuses a setting that the algorithm would not read. */
export function algorithmOf({ algorithm: name, zscore, maxiter, fence, center, lside }: Settings): Algorithm {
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
export function keptAxes({ axes }: Settings, header: ImageHeader): AxisName[] {
  if (axes.length === 0) return []
  const setting = `imstat: axes = [${axes.join(', ')}]`
  const named = namedAxes(header, setting, axes)
  const isSingle = (name: AxisName): boolean => name === 'stokes' || name === 'other'
  if (named.every(isSingle)) {
    throw axisError(header, setting, `is only ${named.includes('stokes') ? 'Stokes' : 'an axis'}, which has one plane`)
  }
  return axesOf(header).filter((name) => !isSingle(name) && !named.includes(name))
}
