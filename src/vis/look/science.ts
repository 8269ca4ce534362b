import { DataError } from '../../errors.ts'
import { distinct, sum } from '../../lists.ts'
import type { VisMeta, Window } from '../meta.ts'
import type { Observed } from './observed.ts'

/** In Hz. `bandwidth` is that of the channels, without any gaps between them. */
export interface FrequencyCover {
  readonly low: number
  readonly high: number
  readonly centre: number
  readonly bandwidth: number
}

export function spanOf({ frequencies, widths }: Pick<Window, 'frequencies' | 'widths'>): FrequencyCover {
  const sizes = Array.from(widths, Math.abs)
  const low = frequencies.reduce((least, frequency, at) => Math.min(least, frequency - sizes[at] / 2), Infinity)
  const high = frequencies.reduce((most, frequency, at) => Math.max(most, frequency + sizes[at] / 2), -Infinity)
  return { low, high, centre: sum([...frequencies]) / frequencies.length, bandwidth: sum(sizes) }
}

const WATER_LINE = 183.31e9

/**
 * Whether a window holds the water-vapour radiometer, a square-law detector, or the average of another's channels.
 * ALMA's names say so. Early ALMA data have no names, and there the shape tells.
 */
function isHousekeeping(window: Window, { windows, observations }: VisMeta): boolean {
  if (/(^|#)(WVR|SQLD|CH_AVG)(#|$)/.test(window.name)) return true
  if (window.name.includes('FULL_RES') || !observations.some(({ telescope }) => /ALMA|ACA/i.test(telescope))) {
    return false
  }
  const { low, high } = spanOf(window)
  const channels = window.frequencies.length
  if (channels === 4) return high - low > 4e9 && low < WATER_LINE + 2e9 && high > WATER_LINE
  if (channels !== 1) return false
  const isAveraged = (other: Window): boolean =>
    other.frequencies.length > 4 && spanOf(other).centre > low && spanOf(other).centre < high
  return windows.some(isAveraged)
}

const isTarget = (mode = ''): boolean =>
  mode.split(',').some((intent) => /^\s*OBSERVE_TARGET/i.test(intent) && !/OFF_SOURCE/i.test(intent))

/** The portions that observe a target, or all of them if none says that it does. */
export function onTarget<Part extends { readonly state: number }>(parts: readonly Part[], meta: VisMeta): Part[] {
  const targets = meta.states.map((mode) => isTarget(mode))
  const chosen = parts.filter(({ state }) => targets[state])
  return chosen.length > 0 ? chosen : [...parts]
}

export function inScienceWindows<Part extends { readonly window: number }>(
  parts: readonly Part[],
  meta: VisMeta,
): Part[] {
  const ids = distinct(parts.map(({ window }) => window))
  const science = new Set(ids.filter((id) => !isHousekeeping(meta.windows[id], meta)))
  return parts.filter(({ window }) => science.has(window))
}

/** The target's science windows, as `spw` takes them. */
export function formatScienceWindows({ name, meta, portions }: Observed): string {
  const science = inScienceWindows(onTarget(portions, meta), meta)
  // As a selection, an empty list would mean every window.
  if (science.length > 0) return distinct(science.map(({ window }) => window)).join()
  throw new DataError(
    `scienceWindows: the chosen rows of ${name} have only water-vapour, square-law and channel-average windows. ` +
      'recube listobs shows what it has.',
  )
}
