import { basename } from 'node:path'
import { DataError } from '../../errors.ts'
import type { DataColumn, RowDetails } from '../file.ts'
import { unfoldRuns } from '../folded-runs.ts'
import type { VisMeta } from '../meta.ts'
import { openVis } from '../open.ts'
import { groupRows, type RowGroup } from '../row-groups.ts'

/** Rows that share all their ids. */
export interface Portion
  extends Readonly<Pick<RowGroup, 'field' | 'scan' | 'state' | 'observation' | 'array' | 'rows'>> {
  readonly window: number
  readonly polarization: number
  /** Reads the small columns. */
  details(): RowDetails
}

/** One set of visibilities without its data, whether it comes straight from a file or from a graph. */
export interface Observed {
  readonly name: string
  /** The files that the subtables' `from` refer to. */
  readonly paths: readonly string[]
  readonly meta: VisMeta
  readonly columns: readonly DataColumn[]
  readonly portions: readonly Portion[]
}

/** Looks at a file with no graph and no cache. It is open only until `look` returns. */
export function lookAtFile<Value>(path: string, look: (observed: Observed) => Value): Value {
  const file = openVis(path)
  try {
    const { meta, columns } = file
    const portions = groupRows(file).map(({ description, runs, shape: _, times: __, ...ids }) => ({
      ...ids,
      ...meta.descriptions[description],
      details: () => file.readDetails(unfoldRuns(runs)),
    }))
    if (portions.length === 0) throw new DataError(`${path} has no rows. Give a file that holds visibilities.`)
    return look({ name: basename(path), paths: [path], meta, columns, portions })
  } finally {
    file.close()
  }
}
