// Appending one set's subtables to another's, by the rules of CASA's concat: a row that is there already is reused,
// and any other goes at the end.
import { unlike } from '../../lists.ts'
import type { Ancestry, Descended, Field, VisMeta } from '../meta.ts'
import {
  antennaDistance,
  type Distance,
  fieldDistance,
  frequencyOffset,
  observationDistance,
  pointingTolerance,
  type Tolerances,
  windowDistance,
} from './match.ts'

/** The joined subtables, and for each id of the appended set, its id in them. */
export interface Merged {
  readonly meta: VisMeta
  readonly antennas: readonly number[]
  readonly fields: readonly number[]
  readonly windows: readonly number[]
  /** For each appended window, whether its channels run the other way in the window that it joined. */
  readonly reversed: readonly boolean[]
  readonly polarizations: readonly number[]
  readonly states: readonly number[]
  readonly observations: readonly number[]
}

/** The subtables, with each row's ancestors counted in another list of files. */
export function withFiles(meta: VisMeta, files: readonly number[]): VisMeta {
  const move = (from: Ancestry = []): Ancestry => from.map(([file, id]) => [files[file], id])
  const moveRows = <Row extends Descended>(rows: readonly Row[]): Row[] =>
    rows.map((row) => ({ ...row, from: move(row.from) }))
  return {
    ...meta,
    antennas: moveRows(meta.antennas),
    fields: moveRows(meta.fields),
    windows: moveRows(meta.windows),
    observations: moveRows(meta.observations),
    statesFrom: meta.states.map((_, id) => move(meta.statesFrom?.[id])),
  }
}

/** Each row joins the nearest that matches it. Among equals it keeps its own id if it can, and else takes the last. */
function mergeRows<Row extends Descended>(
  old: readonly Row[],
  added: readonly Row[],
  distance: Distance<Row>,
): { rows: Row[]; ids: number[] } {
  const rows = [...old]
  const ids = added.map((row, own) => {
    let best = -1
    let min = Infinity
    rows.forEach((other, id) => {
      const apart = distance(other, row) ?? Infinity
      if (apart < min || (apart === min && best >= 0 && best !== own)) [best, min] = [id, apart]
    })
    if (best < 0) return rows.push(row) - 1
    rows[best] = { ...rows[best], from: unlike([...(rows[best].from ?? []), ...(row.from ?? [])]) }
    return best
  })
  return { rows, ids }
}

/** A set lists an intent once for each subscan, so the nth state with some intents joins the nth with them. */
function stateRows({ states, statesFrom }: VisMeta): (Descended & { intents: string; nth: number })[] {
  const seen = new Map<string, number>()
  return states.map((intents, id) => {
    seen.set(intents, (seen.get(intents) ?? 0) + 1)
    return { intents, nth: seen.get(intents) as number, from: statesFrom?.[id] }
  })
}

/** The new id of each appended source: the old source's if one of its fields joined that source's, or else a new id. */
function mergeSources(old: VisMeta, added: VisMeta, fieldIds: readonly number[]): Map<number, number> {
  const ids = new Map([[-1, -1]])
  added.fields.forEach(({ source }, field) => {
    const known = old.fields[fieldIds[field]]?.source ?? -1
    if (known >= 0 && !ids.has(source)) ids.set(source, known)
  })
  let next = [...old.fields, ...old.restFrequencies].reduce((max, { source }) => Math.max(max, source + 1), 0)
  for (const { source } of added.fields) if (!ids.has(source)) ids.set(source, next++)
  return ids
}

function mergeRestFrequencies(
  old: VisMeta,
  added: VisMeta,
  sources: ReadonlyMap<number, number>,
  windows: readonly number[],
): VisMeta['restFrequencies'] {
  // A line that held for all of one set's windows must not come to hold for the other's.
  const spelt = (meta: VisMeta): VisMeta['restFrequencies'] =>
    meta.restFrequencies.flatMap((line) =>
      line.window < 0 ? meta.windows.map((_, window) => ({ ...line, window })) : [line],
    )
  const moved = spelt(added)
    .filter(({ source, window }) => sources.has(source) && window < windows.length)
    .map((line) => ({ ...line, source: sources.get(line.source) as number, window: windows[line.window] }))
  return unlike([...spelt(old), ...moved])
}

/** Both sets' ancestors must be counted in one list of files. */
export function mergeMeta(old: VisMeta, added: VisMeta, tolerances: Tolerances): Merged {
  const antennas = mergeRows(old.antennas, added.antennas, antennaDistance)
  const pointingtol = pointingTolerance([old, added])
  const fields = mergeRows(old.fields, added.fields, fieldDistance({ ...tolerances, pointingtol }))
  const windows = mergeRows(old.windows, added.windows, windowDistance(tolerances))
  const observations = mergeRows(old.observations, added.observations, observationDistance)
  const states = mergeRows(stateRows(old), stateRows(added), (a, b) =>
    a.intents === b.intents && a.nth === b.nth ? 0 : undefined,
  )
  const allPolarizations = [...old.polarizations]
  const polarizations = added.polarizations.map((names) => {
    const id = allPolarizations.findIndex((other) => other.join() === names.join())
    return id >= 0 ? id : allPolarizations.push(names) - 1
  })
  const sources = mergeSources(old, added, fields.ids)
  const withSource = (field: Field, id: number): Field =>
    id < old.fields.length ? field : { ...field, source: sources.get(field.source) as number }
  const descriptions = added.descriptions.map(({ window, polarization }) => ({
    window: windows.ids[window],
    polarization: polarizations[polarization],
  }))
  return {
    meta: {
      ...old,
      antennas: antennas.rows,
      fields: fields.rows.map(withSource),
      windows: windows.rows,
      polarizations: allPolarizations,
      descriptions: unlike([...old.descriptions, ...descriptions]),
      states: states.rows.map(({ intents }) => intents),
      statesFrom: states.rows.map(({ from = [] }) => from),
      observations: observations.rows,
      restFrequencies: mergeRestFrequencies(old, added, sources, windows.ids),
    },
    antennas: antennas.ids,
    fields: fields.ids,
    windows: windows.ids,
    reversed: added.windows.map((window, id) => frequencyOffset(windows.rows[windows.ids[id]], window).isReversed),
    polarizations,
    states: states.ids,
    observations: observations.ids,
  }
}

/** The appended fields and windows that lie within the tolerances of an old one, and that joining would have made wrong. */
export function keptApart(
  old: VisMeta,
  added: VisMeta,
  merged: Merged,
  tolerances: Tolerances,
): { fields: number[]; windows: number[] } {
  const apart = <Row>(
    olds: readonly Row[],
    rows: readonly Row[],
    ids: readonly number[],
    by: Distance<Row>,
  ): number[] =>
    [...rows.keys()].filter((id) => ids[id] >= olds.length && olds.some((row) => by(row, rows[id]) !== undefined))
  return {
    fields: apart(old.fields, added.fields, merged.fields, fieldDistance({ ...tolerances, pointingtol: Infinity })),
    windows: apart(old.windows, added.windows, merged.windows, windowDistance(tolerances, Infinity)),
  }
}
