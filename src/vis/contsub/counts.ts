// How many spectra uvcontsub fitted.
import { grouped, sum } from '../../lists.ts'
import type { Fits } from './fit.ts'

/** How many spectra were fitted, how many of those at a lower order than asked for, and how many were flagged instead. */
export interface FitCounts {
  fitted: number
  lowered: number
  flagged: number
}

export function countFits({ outcomes }: Fits, order: number): FitCounts {
  const counts = { fitted: 0, lowered: 0, flagged: 0 }
  for (let spectrum = 0; spectrum < outcomes.length; spectrum++) {
    if (outcomes[spectrum] === 0) counts.flagged++
    else if (outcomes[spectrum] <= order) counts.lowered++
  }
  counts.fitted = outcomes.length - counts.flagged
  return counts
}

export function addCounts(all: readonly FitCounts[]): FitCounts {
  const total = (name: keyof FitCounts): number => sum(all.map((counts) => counts[name]))
  return { fitted: total('fitted'), lowered: total('lowered'), flagged: total('flagged') }
}

/** Counts of spectra, each of one baseline, integration and correlation. */
export interface ContsubSummary extends FitCounts {
  /** The same for each field and window, by their ids in the input. `file` is a place in the list of files. */
  readonly windows: readonly (FitCounts & { file: number; field: number; spw: number; fitorder: number })[]
}

/** Adds up the counts of single blocks. */
export function summariseFits(blocks: ContsubSummary['windows']): ContsubSummary {
  const windows = grouped(blocks, ({ file, field, spw }) => `${file} ${field} ${spw}`)
    .map((own) => ({ ...own[own.length - 1], ...addCounts(own) }))
    .sort((a, b) => a.file - b.file || a.field - b.field || a.spw - b.spw)
  return { ...addCounts(windows), windows }
}
