// The part of a table that plotcal draws.

import { inspect } from 'node:util'
import { ParameterError } from '../errors.ts'
import type { VisMeta } from '../vis/meta.ts'
import { selectBaselines } from '../vis/selection/antenna.ts'
import { selectFields } from '../vis/selection/field.ts'
import { selectTimes } from '../vis/selection/timerange.ts'
import { selectWindows } from '../vis/selection/window.ts'
import type { GainTable } from './table.ts'

type GainSelection = Readonly<Record<'antenna' | 'field' | 'spw' | 'timerange', string | readonly string[]>>

/** `name` is what messages call the table. */
export function selectGains(
  table: GainTable,
  name: string,
  texts: GainSelection,
): { table: GainTable; antennas: number[] } {
  const meta = table as unknown as VisMeta
  const take = <Found>(term: keyof GainSelection, select: (text: string) => Found): Found => {
    try {
      return select([texts[term]].flat().join())
    } catch (error) {
      throw new ParameterError(
        `plotcal: ${term} = ${inspect(texts[term], { breakLength: Infinity, maxArrayLength: 12 })} does not fit ${name}. ${(error as Error).message}`,
      )
    }
  }
  const fields = take('field', (text) => selectFields(text, meta))
  const windows = take('spw', (text) => selectWindows(text, meta).map(({ window }) => window))
  const [first] = table.solutions
  const times = take('timerange', (text) =>
    selectTimes(text, { time: first?.time ?? 0, exposure: first?.interval ?? 0 }),
  )
  const baselines = take('antenna', (text) => selectBaselines(text, meta))
  const ids = [...table.antennas.keys()]
  // A named antenna is one whose baselines are all selected, or with a '!', one that is left any.
  const counts = ids.map((id) => ids.filter((other) => other !== id && baselines.has(id, other)).length)
  const antennas = ids.filter((id) => counts[id] === Math.max(...counts))
  const solutions = table.solutions.filter(
    (one) => fields.includes(one.field) && windows.includes(one.window) && times.has(one.time),
  )
  if (solutions.length === 0)
    throw new ParameterError(`plotcal: no solution of ${name} is selected. Check field, spw and timerange.`)
  return { table: { ...table, solutions }, antennas }
}

/** False for a table of phases alone. */
export const hasAmplitudes = ({ solutions }: GainTable): boolean =>
  solutions.some(({ gains, flags }) =>
    flags.some(
      (flag, at) => !flag && Math.abs(gains[2 * at] * gains[2 * at] + gains[2 * at + 1] * gains[2 * at + 1] - 1) > 1e-4,
    ),
  )
