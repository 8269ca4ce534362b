// The subtables of a set whose windows are combined.

import { ParameterError } from '../../errors.ts'
import { unlike } from '../../lists.ts'
import type { VisMeta, Window } from '../meta.ts'
import type { Shares } from './join-channels.ts'
import { joinChannels, sharesOfAlike } from './join-channels.ts'
import type { Channels } from './stretches.ts'

/** Files often list the same correlations under several ids. This is the first of them. */
export const firstAlike = ({ polarizations }: VisMeta, id: number): number =>
  polarizations.findIndex((names) => names.join() === polarizations[id].join())

/** The window that several make, with the name of the first. */
const windowLike = ({ name, frame, from }: Window, { frequencies, widths }: Channels): Window => ({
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
