import type { CellShape, RowIds, VisFile } from './file.ts'
import { foldRuns } from './folded-runs.ts'

/** A group's data are about this size, so that they stay in the processor's cache while they are worked on. */
const GROUP_BYTES = 4 * 1024 * 1024
/** With fewer rows, each plane's share of a group is too small to move cheaply. */
const FEWEST_ROWS = 256
const MAX_ROWS = 16384
const ROWS_AT_ONCE = 65536
/** A shorter list of runs is not worth folding. */
const LONG_RUNS = 128

const ID_NAMES = ['description', 'field', 'scan', 'state', 'observation', 'array'] as const

/** Rows that share all their ids. */
export interface RowGroup extends Record<(typeof ID_NAMES)[number], number> {
  readonly shape: CellShape
  /** As FoldedRuns. */
  runs: number[]
  /** Time, count, time, count, and so on. */
  readonly times: number[]
  rows: number
}

/** Divides a file's rows into groups, in the order of their first rows. The division depends on the file alone. */
export function groupRows(file: VisFile): RowGroup[] {
  const groups: RowGroup[] = []
  const open = new Map<string, RowGroup>()
  for (let start = 0; start < file.rowCount; start += ROWS_AT_ONCE) {
    const ids = file.readIds(start, Math.min(ROWS_AT_ONCE, file.rowCount - start))
    const grown = new Set<RowGroup>()
    for (let row = 0; row < ids.time.length; ) {
      const end = endOfRun(ids, row)
      const key = ID_NAMES.map((name) => ids[name][row]).join()
      while (row < end) {
        let group = open.get(key)
        if (!group || group.rows === capacity(group.shape)) {
          group = newGroup(file, ids, row)
          open.set(key, group)
          groups.push(group)
        }
        const count = Math.min(end - row, capacity(group.shape) - group.rows)
        extend(group, start + row, count, ids.time[row])
        grown.add(group)
        row += count
      }
    }
    for (const group of grown) if (group.runs.length > LONG_RUNS) group.runs = foldRuns(group.runs)
  }
  return groups
}

/** The first row after `first` with another time or id. */
function endOfRun({ time, description, field, scan, state, observation, array }: RowIds, first: number): number {
  let row = first + 1
  while (
    row < time.length &&
    time[row] === time[first] &&
    description[row] === description[first] &&
    field[row] === field[first] &&
    scan[row] === scan[first] &&
    state[row] === state[first] &&
    observation[row] === observation[first] &&
    array[row] === array[first]
  ) {
    row++
  }
  return row
}

function capacity({ channels, correlations }: CellShape): number {
  return Math.min(MAX_ROWS, Math.max(FEWEST_ROWS, Math.floor(GROUP_BYTES / (8 * channels * correlations))))
}

function newGroup({ meta }: VisFile, ids: RowIds, row: number): RowGroup {
  const { window, polarization } = meta.descriptions[ids.description[row]]
  const shape = {
    channels: meta.windows[window].frequencies.length,
    correlations: meta.polarizations[polarization].length,
  }
  const own = Object.fromEntries(ID_NAMES.map((name) => [name, ids[name][row]])) as Record<
    (typeof ID_NAMES)[number],
    number
  >
  return { ...own, shape, runs: [], times: [], rows: 0 }
}

function extend(group: RowGroup, firstRow: number, count: number, time: number): void {
  const { runs, times } = group
  const last = runs.length - 2
  if (runs[last] >= 0 && runs[last] + runs[last + 1] === firstRow) runs[last + 1] += count
  else runs.push(firstRow, count)
  if (times[times.length - 2] === time) times[times.length - 1] += count
  else times.push(time, count)
  group.rows += count
}
