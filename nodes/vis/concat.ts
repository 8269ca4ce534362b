import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import { ARCSEC, parseQuantity, type QuantityKind } from '../../src/units/quantity.ts'
import { refusedVisParameters, setsOf } from '../kit/blocks/selection.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { canonicalQuantity, Flag, only, realNumber } from '../kit/schemas.ts'

function tolerance(kind: QuantityKind, example: string, usual: number): Schema.Codec<number, string> {
  return parsed(
    `a quantity with its unit, such as '${example}'`,
    Schema.String,
    (text) => {
      const value = text.trim() === '' ? usual : parseQuantity(text, [kind]).value
      if (value < 0) throw new Error(`It must be zero or more, like '${example}'.`)
      return value
    },
    (value) => canonicalQuantity(value, kind),
  )
}

const parameters = {
  /** Windows whose channels all lie this close, and within 1 % of a channel, become one. Default: 1 Hz. */
  freqtol: parameter(tolerance('frequency', '10kHz', 1), ''),
  /** Fields this close that share a primary beam become one, shifted to the earliest set's centre. Default: 1 mas. */
  dirtol: parameter(tolerance('angle', '0.1arcsec', ARCSEC / 1000), ''),
  /** Whether fields of different names stay apart, however close. Default: false. */
  respectname: parameter(Flag, false),
  /** Whether to interleave sets that overlap in time. Default: false. */
  timesort: parameter(Flag, false),
  /** Whether `exportms` carries the POINTING tables over. Default: true. */
  copypointing: parameter(Flag, true),
  /** A factor for the weights of each set, in the order given. Default: none. */
  visweightscale: parameter(Schema.Array(realNumber(0)).annotate({ description: 'a list of numbers' }), []),
  forcesingleephemfield: only(['', []], 'recube does not join ephemerides.'),
}

const concatTask = defineTask({
  name: 'concat',
  parameters,
  refused: { ...refusedVisParameters, concatvis: refusedVisParameters.outputvis },
  async describe(inputs: Vis | readonly Vis[], settings, { work }): Promise<Vis> {
    const sets = [inputs].flat().flatMap((vis) => setsOf(vis, 'concat'))
    const factors = settings.visweightscale.length
    if (sets.length === 0) throw new ParameterError('concat was given an empty list. Give at least one set.')
    if (factors > 0 && factors !== sets.length) {
      throw new ParameterError(
        `concat: visweightscale has ${factors} factors for ${sets.length} sets. Give one for each, or none.`,
      )
    }
    const { joinSets } = await import('./concat-sets.ts')
    return { sets: [joinSets(work, sets, settings)] }
  },
})

/** Joins sets into one, earliest first, and renumbers them as CASA does. It is a view: nothing is copied. */
export function concat(vis: Lazy<Vis> | readonly Lazy<Vis>[], options: Written<typeof parameters> = {}): Handle<Vis> {
  return concatTask(vis as Lazy<Vis | readonly Vis[]>, options)
}
