// The subtables of a set whose windows are combined.

import { ParameterError } from '../../errors.ts'
import { once, unlike } from '../../lists.ts'
import type { WindowChannels } from '../../sky/spectral/adjoining.ts'
import type { BlockRows } from '../block-rows.ts'
import type { VisMeta, Window } from '../meta.ts'
import type { SelectedWindow } from '../selection/window.ts'
import { gainsOfWindow, joinChannels, type Shares, sharesOfAlike } from './join-channels.ts'
import { correlationAfter, type NoiseCorrelation } from './noise.ts'

/** Files often list the same correlations under several ids. This is the first of them. */
export const firstAlike = ({ polarizations }: VisMeta, id: number): number =>
  polarizations.findIndex((names) => names.join() === polarizations[id].join())

/** The window that several make, with the name of the first. */
const windowLike = ({ name, frame, from }: Window, { frequencies, widths }: WindowChannels): Window => ({
  ...{ name, frame, frequencies, widths },
  ...(from && { from }),
})

/** The set with these windows in place of its own. `ids` gives each old window's new one. */
export function withWindows(meta: VisMeta, windows: readonly Window[], ids: readonly number[]): VisMeta {
  return {
    ...meta,
    windows,
    descriptions: unlike(
      meta.descriptions.map((row) => ({
        window: ids[row.window] ?? 0,
        polarization: firstAlike(meta, row.polarization),
      })),
    ),
    restFrequencies: unlike(
      meta.restFrequencies.map((row) => ({ ...row, window: row.window < 0 ? row.window : (ids[row.window] ?? 0) })),
    ),
  }
}

/** The window that `members` make, and each one's share in its channels. `isAlike` says that their channels are the same. */
export function joinedWindow(members: readonly Window[], isAlike: boolean): { window: Window; shares: Shares } {
  const [first] = members
  const joined = isAlike
    ? { ...first, shares: sharesOfAlike(members.length, first.frequencies.length) }
    : joinChannels(members)
  return { window: windowLike(first, joined), shares: joined.shares }
}

/** The channels of all the windows as CASA lists them. `prefix` starts a message. */
export function combinedWindow({ windows }: VisMeta, prefix: string): Window {
  const frames = new Set(windows.map(({ frame }) => frame))
  if (frames.size > 1) {
    throw new ParameterError(
      `${prefix}windows in the frames ${[...frames].join(' and ')} cannot be combined. Regrid each to one outframe first, or choose with spw.`,
    )
  }
  return windowLike(windows[0], joinChannels(windows))
}

/** Gives the correlation of the joined channels' noise, from that in the window at one place among those joined. */
export function joinedCorrelations(table: Shares): (place: number, before: NoiseCorrelation) => NoiseCorrelation {
  const known = new Map<string, NoiseCorrelation>()
  return (place, before) =>
    once(known, `${place} ${before}`, () => {
      const covered = gainsOfWindow(table, place).filter((gains) => gains !== undefined)
      return correlationAfter(covered, before)
    })
}

/** A window that is listed but has no rows must not stretch the combined one. */
export const windowsWithRows = (windows: readonly SelectedWindow[], blocks: readonly BlockRows[]): SelectedWindow[] =>
  windows.filter(({ window }) => blocks.some((block) => block.window === window))
