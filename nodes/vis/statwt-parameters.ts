import * as Schema from 'effect/Schema'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { parseQuantity } from '../../src/units/quantity.ts'
import type { BinSize } from '../../src/vis/weights/bins.ts'
import { selectionParameters, selectionText } from '../kit/blocks/selection.ts'
import { canonicalQuantity, choice, Flag, only, wholeNumber } from '../kit/schemas.ts'

function parseSize(value: number | string, kind: 'time' | 'frequency', expected: string): BinSize {
  const size = typeof value === 'number' || /^\s*\d+\s*$/.test(value) ? Number(value) : undefined
  if (size === undefined) {
    const width = parseQuantity(value, [kind]).value
    if (width > 0) return { width }
  } else if (Number.isInteger(size) && size >= 1) return { count: size }
  throw new Error(`It must be ${expected}, and above zero.`)
}

const spellSize = (size: BinSize, kind: 'time' | 'frequency'): number | string =>
  'count' in size ? size.count : canonicalQuantity(size.width, kind)

const NumberOrText = Schema.Union([Schema.Number, Schema.String])
const TIMEBIN = "a whole number of time stamps, or a time such as '60s'"
const CHANBIN = "'spw', a whole number of channels, or a width such as '10MHz'"
const COMBINABLE = ['corr', 'field', 'scan', 'state']

const Combine = parsed(
  "text such as 'scan,corr'",
  Schema.Union([Schema.String, Schema.Array(Schema.String)]),
  (given): readonly string[] => {
    const words = [given]
      .flat()
      .join()
      .toLowerCase()
      .split(/[\s,]+/)
      .filter(Boolean)
    const unknown = words.find((word) => !COMBINABLE.includes(word))
    if (unknown) throw new Error(`statwt cannot combine '${unknown}'. Choose from: ${COMBINABLE.join(', ')}.`)
    return COMBINABLE.filter((word) => words.includes(word))
  },
  (words) => words.join(),
)

const WeightRange = parsed('a list of two weights, such as [0.1, 100]', Schema.Array(Schema.Number), (range) => {
  const [least, most] = [...range].sort((a, b) => a - b)
  if (range.length === 0) return []
  if (range.length === 2 && least >= 0 && most > least) return [least, most]
  throw new Error('It must hold two different weights, neither below zero, such as [0.1, 100].')
})

const ONLY_CLASSIC = "recube has only statalg = 'classic'."
const { field, spw, intent, array, observation, scan } = selectionParameters

export const statwtParameters = {
  field,
  /** Whole windows. Their channels are chosen with `fitspw`. Default: all. */
  spw,
  intent,
  array,
  observation,
  scan,
  /** What a bin may reach across: any of `'scan,field,state,corr'`. Default: nothing. */
  combine: parameter(Combine, ''),
  /** A number of time stamps, or a time such as `'60s'`. Default: 1. */
  timebin: parameter(
    parsed(
      TIMEBIN,
      NumberOrText,
      (value) => parseSize(value, 'time', TIMEBIN),
      (size) => spellSize(size, 'time'),
    ),
    1,
  ),
  /** Whether each time stamp has a bin of its own, centred on it. Default: false. */
  slidetimebin: parameter(Flag, false),
  /** `'spw'`, a number of channels, or a width such as `'10MHz'`. The last two give a WEIGHT_SPECTRUM. Default: `'spw'`. */
  chanbin: parameter(
    parsed(
      CHANBIN,
      NumberOrText,
      (value) => (String(value).trim().toLowerCase() === 'spw' ? null : parseSize(value, 'frequency', CHANBIN)),
      (size) => (size ? spellSize(size, 'frequency') : 'spw'),
    ),
    'spw',
  ),
  /** A bin with fewer unflagged samples is flagged. Default: 2. */
  minsamp: parameter(wholeNumber(2), 2),
  /** The line-free channels: `'0:0~80;160~239'`. A window that it does not name uses all of its own. Default: all. */
  fitspw: parameter(selectionText('spw', '0:0~80;160~239'), ''),
  /** Whether `fitspw` lists the channels to leave out instead. Default: false. */
  excludechans: parameter(Flag, false),
  /** Data whose weight, in 1/Jy^2, lies outside `[least, most]` are flagged. Default: no limits. */
  wtrange: parameter(WeightRange, []),
  /**
   * `'residual'` is CORRECTED_DATA less MODEL_DATA, and `'residual_data'` is DATA less MODEL_DATA.
   * Default: `'corrected'`, or DATA if there is none.
   */
  datacolumn: parameter(choice(['corrected', 'data', 'residual', 'residual_data']), 'corrected'),
  /** Whether to leave the visibilities as they are, and give only `.summary`. Default: false. */
  preview: parameter(Flag, false),
  /** Either value will do: the input keeps its flags. */
  flagbackup: only([true, false], 'It must be true or false.'),
  selectdata: only([true], 'To weigh all the data, leave out the selection.'),
  statalg: only(['classic'], ONLY_CLASSIC),
  fence: only([-1], ONLY_CLASSIC),
  center: only(['mean'], ONLY_CLASSIC),
  lside: only([true], ONLY_CLASSIC),
  zscore: only([-1], ONLY_CLASSIC),
  maxiter: only([-1], ONLY_CLASSIC),
}
