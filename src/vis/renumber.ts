import { distinct } from '../lists.ts'
import type { BlockRows, BlockSet } from './block-rows.ts'
import type { VisMeta } from './meta.ts'
import type { SelectedWindow } from './selection/window.ts'
import { narrowWindow } from './take-channels.ts'

/** The subtables with only these fields, windows and channels. Each is numbered from 0, in order, as by CASA's split. */
export function renumber(meta: VisMeta, fields: readonly number[], windows: readonly SelectedWindow[]): VisMeta {
  const newIds = new Map([[-1, -1], ...windows.map(({ window }, id): [number, number] => [window, id])])
  const follow = <Row extends { readonly window: number }>(rows: readonly Row[]): Row[] =>
    rows.flatMap((row) => (newIds.has(row.window) ? [{ ...row, window: newIds.get(row.window) as number }] : []))
  return {
    ...meta,
    fields: fields.map((field) => meta.fields[field]),
    windows: windows.map(({ window, channels }) => narrowWindow(meta.windows[window], channels)),
    descriptions: follow(meta.descriptions),
    restFrequencies: follow(meta.restFrequencies),
  }
}

/** The subtables with only these channels of these windows. Every id stays, and other windows stay whole. */
export function narrowWindows(meta: VisMeta, selected: readonly SelectedWindow[]): VisMeta {
  const windows = [...meta.windows]
  for (const { window, channels } of selected) windows[window] = narrowWindow(windows[window], channels)
  return { ...meta, windows }
}

/** Keeps only the states that have rows, and numbers them from 0. */
export function withUsedStates<Block extends BlockRows>({ meta, blocks }: BlockSet<Block>): BlockSet<Block> {
  const used = distinct(blocks.map(({ state }) => state)).filter((state) => state in meta.states)
  const take = <Row>(rows: readonly Row[]): Row[] => used.map((state) => rows[state])
  return {
    meta: { ...meta, states: take(meta.states), ...(meta.statesFrom && { statesFrom: take(meta.statesFrom) }) },
    blocks: blocks.map((block) => ({ ...block, state: used.indexOf(block.state) })),
  }
}

/** Keeps only these observations, and numbers them from 0. */
export function withObservations<Block extends BlockRows>(
  set: BlockSet<Block>,
  ids: readonly number[],
): BlockSet<Block> {
  const { meta, blocks } = set
  const observations = ids.flatMap((id) => meta.observations[id] ?? [])
  if (observations.length === 0 || observations.length === meta.observations.length) return set
  return {
    meta: { ...meta, observations },
    blocks: blocks.map((block) => ({ ...block, observation: ids.indexOf(block.observation) })),
  }
}

/** Undoes `renumber` for the fields, and for the windows too unless they were combined. The others are listed unchanged. */
export function withOldIds<Block extends BlockRows>(
  { meta, blocks }: BlockSet<Block>,
  old: { readonly meta: VisMeta; readonly fields: readonly number[]; readonly windows: readonly SelectedWindow[] },
  isCombined: boolean,
): BlockSet<Block> {
  const { fields, descriptions, restFrequencies } = old.meta
  const ids = isCombined ? [0] : old.windows.map(({ window }) => window)
  const windows = old.meta.windows.map((window, id) => meta.windows[ids.indexOf(id)] ?? window)
  return {
    meta: isCombined ? { ...meta, fields } : { ...meta, fields, windows, descriptions, restFrequencies },
    blocks: blocks.map((block) => ({ ...block, field: old.fields[block.field], window: ids[block.window] })),
  }
}

/** The subtables with only these correlations, which are given by their places for each polarization id. */
export function narrowPolarizations(meta: VisMeta, correlations: readonly (readonly number[])[]): VisMeta {
  // A polarization with none of the correlations has no blocks left, and stays as it is for the sake of its id.
  const polarizations = meta.polarizations.map((names, id) =>
    correlations[id].length > 0 ? correlations[id].map((place) => names[place]) : names,
  )
  return { ...meta, polarizations }
}
