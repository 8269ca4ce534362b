// Which entry of a cont.dat describes a window. Split and concat renumber windows, and executions number them
// differently, so an id counts only as far as the frequencies bear it out.
import type { Window } from '../meta.ts'
import type { ContWindow } from './cont-dat.ts'

/** Windows of so few channels hold averages, powers or water-vapour data, which no other window's ranges describe. */
const MAX_AUXILIARY_CHANNELS = 4

/** The share of an entry's span that lies in the window that it was found in. Doppler shifts move the rest out. */
const MIN_OWN_SHARE = 0.9

export const isAuxiliary = ({ frequencies }: Window): boolean => frequencies.length <= MAX_AUXILIARY_CHANNELS

/** The frequencies that an entry and a window both span: as a share of the entry's, and of those that either spans. */
function overlapOf({ ranges }: ContWindow, { frequencies }: Window): { ofEntry: number; ofEither: number } {
  if (ranges.length === 0) return { ofEntry: 0, ofEither: 0 }
  const ends = [frequencies[0], frequencies[frequencies.length - 1]]
  const lows = [ranges.reduce((least, { low }) => Math.min(least, low), Infinity), Math.min(...ends)]
  const highs = [ranges.reduce((most, { high }) => Math.max(most, high), 0), Math.max(...ends)]
  // One hertz more lets a window of one channel overlap.
  const shared = Math.max(0, Math.min(...highs) - Math.max(...lows) + 1)
  return {
    ofEntry: shared / (highs[0] - lows[0] + 1),
    ofEither: shared / (Math.max(...highs) - Math.min(...lows) + 1),
  }
}

const overlaps = (entry: ContWindow, window: Window): boolean => overlapOf(entry, window).ofEither > 0
const liesIn = (entry: ContWindow, window: Window): boolean =>
  !isAuxiliary(window) && overlapOf(entry, window).ofEntry >= MIN_OWN_SHARE

/** For each window, the ids that a cont.dat may know it by. */
type Numbering = readonly (readonly number[])[]

/**
 * Whether an id will do for an entry that has no ranges to check. It will not if another entry lies in this window and
 * belongs to no other, or if the entries with ranges are all at odds with the numbering.
 */
function canTrustIds(entries: readonly ContWindow[], windows: readonly Window[], ids: Numbering, own: Window): boolean {
  const numbered = ({ spw }: ContWindow): Window[] => windows.filter((_, id) => ids[id].includes(spw))
  const ranged = entries.filter(({ ranges }) => ranges.length > 0)
  const strays = ranged.filter((entry) => !numbered(entry).some((window) => overlaps(entry, window)))
  if (strays.some((entry) => liesIn(entry, own))) return false
  const isAtOdds = (entry: ContWindow): boolean =>
    numbered(entry).length > 0 || windows.some((window) => liesIn(entry, window))
  return strays.length < ranged.length || !strays.some(isAtOdds)
}

/** ALMA starts a window's name with the id of its scheduling block's set-up, which differs between arrays. */
const tuningOf = (name: string): string => name.replace(/^X\w+#/, '')

/** The entry for the window `id`, if there is one. The entries' ranges must be in that window's frame. */
export function entryFor(
  entries: readonly ContWindow[],
  windows: readonly Window[],
  id: number,
): ContWindow | undefined {
  const window = windows[id]
  const original: Numbering = windows.map(({ from }, place) => from?.map(([, first]) => first) ?? [place])
  const current: Numbering = windows.map((_, place) => [place])
  const withId = (ids: Numbering): ContWindow[] => ids[id].flatMap((one) => entries.filter(({ spw }) => spw === one))
  const namesakes = entries.filter(({ name }) => name && name === window.name)
  const borneOut = [...namesakes, ...withId(original), ...withId(current)].find((entry) => overlaps(entry, window))
  if (borneOut) return borneOut

  const fitsCurrent = entries.every(({ spw }) => spw < windows.length)
  const trusted = (fitsCurrent ? [original, current] : [original])
    .filter((ids) => canTrustIds(entries, windows, ids, window))
    .flatMap(withId)
    .filter(({ name }) => !name || !window.name || tuningOf(name) === tuningOf(window.name))
  const bare = [...(namesakes.length === 1 ? namesakes : []), ...trusted].find(({ ranges }) => ranges.length === 0)
  if (bare || isAuxiliary(window)) return bare
  return entries
    .filter((entry) => overlaps(entry, window))
    .sort((a, b) => overlapOf(b, window).ofEither - overlapOf(a, window).ofEither)[0]
}
