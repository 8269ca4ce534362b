import * as Schema from 'effect/Schema'
import { showValue } from '../../../graph/core/errors.ts'
import { isRecord } from '../../../graph/core/keys.ts'
import { type Decoded, parameter, parsed } from '../../../graph/parameters/parameters.ts'
import { parseQuantity } from '../../../src/units/quantity.ts'
import { HIGHEST_ORDER } from '../../../src/vis/contsub/fit.ts'
import { checkSyntax } from '../../../src/vis/selection/syntax.ts'
import { orContDat } from '../../kit/blocks/cont-dat-schema.ts'
import { type PerFile, selectionParameters, selectionText } from '../../kit/blocks/selection.ts'
import { choice, Flag, only, wholeNumber } from '../../kit/schemas.ts'

/** `chan` is the line-free channels, or '' for all. Without `fitorder`, the task's own holds. */
export interface WindowFit {
  readonly chan?: string
  readonly fitorder?: number
}

/** Fields, then windows. A field with 'NONE' is left as it is. */
export type FitsByField = Readonly<Record<string, 'NONE' | Readonly<Record<string, WindowFit>>>>

const BY_FIELD = "{ '0': { '1,2': { chan: '0~80;160~239', fitorder: 1 } }, '1': 'NONE' }"

function checkWindowFit(spw: string, fit: unknown): WindowFit {
  if (!isRecord(fit) || Object.keys(fit).some((key) => key !== 'chan' && key !== 'fitorder')) {
    throw new Error(`The entry for spw '${spw}' must hold only chan and fitorder, as in ${BY_FIELD}.`)
  }
  const { chan = '', fitorder } = fit
  if (typeof chan !== 'string' || /[:,]/.test(chan) || spw.includes(':') || spw.trim() === '') {
    throw new Error(`Give windows as the key and their channels as chan, as in ${BY_FIELD}.`)
  }
  checkSyntax('spw', spw)
  if (chan.trim() !== '') checkSyntax('spw', `*:${chan}`)
  if (fitorder === undefined) return { chan: chan.trim() }
  if (typeof fitorder === 'number' && Number.isInteger(fitorder) && fitorder >= 0 && fitorder <= HIGHEST_ORDER) {
    return { chan: chan.trim(), fitorder }
  }
  throw new Error(
    `The fitorder of spw '${spw}' is ${showValue(fitorder)}: give a whole number from 0 to ${HIGHEST_ORDER}.`,
  )
}

function checkFitspec(value: unknown): PerFile | FitsByField | null {
  const checkText = (text: unknown): string => {
    if (typeof text !== 'string' && typeof text !== 'number') {
      throw new Error(`Give text such as '0:0~80;160~239', or fits by field, as in ${BY_FIELD}.`)
    }
    checkSyntax('spw', String(text))
    return String(text).trim()
  }
  if (value === null) return null
  if (Array.isArray(value)) return value.map(checkText)
  if (!isRecord(value)) return checkText(value)
  if (Array.isArray(value.fields)) throw new Error('Give a cont.dat as fitspw.')
  const fields = Object.entries(value).map(([field, windows]) => {
    checkSyntax('field', field)
    if (typeof windows === 'string' && windows.trim().toUpperCase() === 'NONE') return [field, 'NONE']
    if (!isRecord(windows)) throw new Error(`The entry for field '${field}' must be 'NONE' or as in ${BY_FIELD}.`)
    return [field, Object.fromEntries(Object.entries(windows).map(([spw, fit]) => [spw, checkWindowFit(spw, fit)]))]
  })
  return fields.length > 0 ? Object.fromEntries(fields) : ''
}

const Fitspec = parsed(
  'text, or fits by field',
  Schema.Unknown as Schema.Codec<unknown, PerFile | FitsByField | null>,
  checkFitspec,
)

/** As in CASA, a number alone is in seconds, 0 is 'int' and a negative one is 'inf'. */
const Solint = parsed(
  "'int', 'inf' or a time such as '30s'",
  Schema.Union([Schema.String, Schema.Number]),
  (value): 'int' | 'inf' | number => {
    const word = String(value).trim().toLowerCase()
    if (word === 'int' || word === '') return 'int'
    if (word === 'inf' || word === 'infinity') return 'inf'
    const seconds = parseQuantity(value, ['time'], 's').value
    return seconds > 0 ? seconds : seconds < 0 ? 'inf' : 'int'
  },
  (value) => (typeof value === 'number' ? `${value}s` : value),
)

const Combine = parsed(
  "'', 'spw', 'scan' or 'spw,scan'",
  Schema.Union([Schema.String, Schema.Array(Schema.String)]),
  (value) => {
    const words = String(value)
      .toLowerCase()
      .split(/[\s,;]+/)
    if (words.some((word) => !['', 'none', 'spw', 'scan'].includes(word))) {
      throw new Error("It must be '', 'spw', 'scan' or 'spw,scan'.")
    }
    return ['spw', 'scan'].filter((word) => words.includes(word)).join()
  },
)

export const parameters = {
  ...selectionParameters,
  /** The line-free channels of each window, by its id in the input (`'0:0~80;160~239'`), or a cont.dat. Default: all. */
  fitspw: parameter(orContDat(selectionText('spw', '0:0~80;160~239')), ''),
  /** Whether `fitspw` lists the channels to leave out of the fit instead. Default: false. */
  excludechans: parameter(Flag, false),
  /** In place of `fitspw`, as in CASA's newer task: text, or fits by field and window. Ids are then kept. */
  fitspec: parameter(Fitspec, null),
  /** The order of the polynomial. Default: 0. */
  fitorder: parameter(wholeNumber(0, HIGHEST_ORDER), 0),
  /** Default: CORRECTED_DATA, or DATA if there is none. With `fitspec`, it must be given if there are both. */
  datacolumn: parameter(choice(['', 'corrected', 'data', 'model']), ''),
  /** The time that one fit holds for: `'int'`, `'inf'` (a scan), or a time, in seconds if it has no unit. Default: `'int'`. */
  solint: parameter(Solint, 'int'),
  /** The boundaries that a fit may cross: `'spw'`, `'scan'` or both. Default: none. */
  combine: parameter(Combine, ''),
  /** Whether the result also holds the fit, as its model column. Default: false. */
  writemodel: parameter(Flag, false),
  /** Either value will do: both stand for the same least squares. */
  fitmethod: only(['gsl', 'casacore'], "It must be 'gsl' or 'casacore', which give the same fit."),
  /** Either value will do: the fit is always there as `.continuum`, and costs nothing until it is used. */
  want_cont: only([false, true], 'It must be true or false.'),
}

export type Options = Decoded<typeof parameters>
