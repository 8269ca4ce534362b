// From specfit's parameters to the plan of a fit.

import { ParameterError } from '../../errors.ts'
import { type ChoiceDescription, chosenPlanes } from '../choice.ts'
import { detectionLevel } from './detection.ts'
import { requireChannels } from './line-axis.ts'
import type { LineFitPlan } from './line-fit.ts'
import { MIN_WIDTH } from './line-model.ts'

export const MAX_LINES = 12

type Limits = readonly [low: number, high: number] | null

/** As CASA has them: centres and widths are in channels. */
export interface LineSettings {
  readonly ngauss: number
  readonly poly: number
  readonly multifit: boolean
  readonly minpts: number
  readonly nsigma: number | 'auto'
  readonly pampest: readonly number[]
  readonly pcenterest: readonly number[]
  readonly pfwhmest: readonly number[]
  readonly pfix: readonly string[]
  readonly goodamprange: Limits
  readonly goodcenterrange: Limits
  readonly goodfwhmrange: Limits
}

function refuse(message: string): never {
  throw new ParameterError(`specfit: ${message}`)
}

function estimatesOf({ isChosen }: ChoiceDescription, settings: LineSettings): LineFitPlan['estimates'] {
  const { ngauss, pampest, pcenterest, pfwhmest, pfix } = settings
  const counts = [pampest, pcenterest, pfwhmest].map(({ length }) => length)
  const [count] = counts
  if (counts.some((other) => other !== count)) {
    refuse(
      `pampest, pcenterest and pfwhmest have ${counts.join(', ')} values. Give each one for every line, or leave all out.`,
    )
  }
  if (pfix.length > 0 && pfix.length !== count) {
    refuse(
      `pfix has ${pfix.length} values, and pampest ${count}. Give pampest, pcenterest, pfwhmest and pfix one for every line.`,
    )
  }
  if (count === 0) return undefined
  if (count > MAX_LINES)
    refuse(`pampest has ${count} values, and the most lines are ${MAX_LINES}. Fit fewer, with chans.`)
  if (ngauss > 1 && ngauss !== count) refuse(`ngauss = ${ngauss}, but pampest is for ${count}. Leave out ngauss.`)
  const last = isChosen.length - 1
  return pampest.map((amplitude, at) => {
    const [centre, width, fixed = ''] = [pcenterest[at], Math.abs(pfwhmest[at]), pfix[at]]
    if (amplitude === 0) refuse("pampest holds 0. Give each line's amplitude, in the unit of the spectrum.")
    if (centre < 0 || centre > last) {
      refuse(
        `pcenterest = ${centre} is not among the fitted channels. It counts from the first of them: give 0 to ${last}.`,
      )
    }
    if (width < MIN_WIDTH || width > isChosen.length) {
      refuse(`pfwhmest = ${width} cannot be fitted. Give a width in channels, from ${MIN_WIDTH} to ${isChosen.length}.`)
    }
    return {
      values: [amplitude, centre, width],
      isFixed: [fixed.includes('p'), fixed.includes('c'), fixed.includes('f')],
    }
  })
}

/** Checks the settings against the chosen channels. */
export function planLineFit(choice: ChoiceDescription, settings: LineSettings): LineFitPlan {
  const { ngauss, poly, multifit, minpts, nsigma, goodamprange, goodcenterrange, goodfwhmrange } = settings
  const estimates = estimatesOf(choice, settings)
  const [lines, terms] = [estimates?.length ?? ngauss, poly + 1]
  if (lines + terms === 0) refuse('with ngauss = 0 and no poly there is nothing to fit. Give one of them.')
  requireChannels('specfit', choice, Math.max(minpts, terms + 3 * lines + 1))
  return {
    channels: choice.isChosen.length,
    terms,
    lines,
    nsigma: nsigma === 'auto' ? detectionLevel(chosenPlanes(choice).length) : nsigma,
    minChannels: minpts,
    ...(estimates && { estimates }),
    limits: [goodamprange, goodcenterrange, goodfwhmrange],
    isMap: multifit,
  }
}
