// Visibility tasks as a newcomer would write them, from the kit's index alone.
import {
  type BlockInput,
  blockStage,
  blockView,
  choice,
  flagRuleView,
  parameter,
  realNumber,
  visTask,
} from '../../../nodes/kit/index.ts'

const scaled = blockView({
  name: 'visscale',
  version: 1,
  weights: 'kept',
  change: (chunk, factor: number) => ({ ...chunk, data: chunk.data.map((part) => factor * part) }),
})

/** Visibilities times a number. */
export const visscale = visTask({
  name: 'visscale',
  selection: ['field', 'spw'],
  parameters: {
    /** What to multiply by. Default: 1. */
    factor: parameter(realNumber(), 1),
  },
  example: { factor: 2 },
  view: (source, { factor }) => scaled(source, factor),
})

const weak = flagRuleView({
  name: 'flagweak',
  version: 1,
  isBad: ({ weights }, sample, minweight: number) => weights[sample] < minweight,
})

/** Flags the selected samples whose weight is below a level. */
export const flagweak = visTask({
  name: 'flagweak',
  parameters: {
    /** The lowest weight that stays unflagged. Required. */
    minweight: parameter(realNumber(0)),
  },
  flag: ({ minweight }) => weak(minweight),
})

const countAbove = blockStage({
  name: 'viscount',
  version: 1,
  reportRow: 'viscount',
  run: ({ data, flags }, { level }: BlockInput & { level: number }) =>
    flags.reduce((count, flag, sample) => count + Number(!flag && data[2 * sample] > level), 0),
})

/** How many unflagged samples have a real part above a level. */
export const viscount = visTask({
  name: 'viscount',
  parameters: {
    /** In Jy. Default: 0. */
    level: parameter(realNumber(), 0),
    /** The column to count in. Default: `'corrected'`, or DATA if there is none. */
    datacolumn: parameter(choice(['corrected', 'data']), 'corrected'),
  },
  stage: countAbove,
  input: (source, { level }) => ({ source, level }),
  reduce: (counts) => counts.reduce((a, b) => a + b),
})
