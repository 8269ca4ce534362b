import { contentHash } from '../../../graph/core/keys.ts'
import { type Artifact, defineStage, type Saved, type Work } from '../../../graph/core/stage.ts'
import { floats, scoped, zeroed } from '../../../src/kernels/heap.ts'
import { Slot } from '../../../src/kernels/slot.ts'
import type { ChannelRange } from '../../../src/vis/chunk.ts'
import { applyFit, type FitBasis, type Fits, fitBases, fitContinuum } from '../../../src/vis/contsub/fit.ts'
import type { Intervals } from '../../../src/vis/contsub/intervals.ts'
import { fitPooled, type Solutions, spreadSolutions } from '../../../src/vis/contsub/pool.ts'
import { readBlock, readDetails, whileUnchanged } from '../../kit/blocks/source.ts'
import { blockView } from '../../kit/blocks/view.ts'
import type { BlockSource } from '../../kit/blocks/vis.ts'

/** The channels of one window that a continuum fit uses. */
export interface FitChannels {
  readonly channels: readonly ChannelRange[]
  /** The channel centres, in Hz. */
  readonly frequencies: Saved<Float64Array>
}

/** Solutions that were found from many blocks, and the windows that they were fitted to. */
export interface Pooled {
  readonly band: readonly FitChannels[]
  readonly correlations: number
  readonly solutions: readonly Saved<Solutions>[]
}

/** How one block's continuum is found: from its own spectra, unless it is `pooled`. */
export interface FitSpec extends FitChannels {
  readonly order: number
  readonly pooled?: Pooled
}

/** How many spectra were fitted, how many of those at a lower order than asked for, and how many were flagged instead. */
export interface FitCounts {
  fitted: number
  lowered: number
  flagged: number
}

export interface Fitted {
  readonly coefficients: Artifact
  readonly counts: FitCounts
}

export function addCounts(all: readonly FitCounts[]): FitCounts {
  const sum = (name: keyof FitCounts): number => all.reduce((total, counts) => total + counts[name], 0)
  return { fitted: sum('fitted'), lowered: sum('lowered'), flagged: sum('flagged') }
}

const basesOf = (work: Work, band: readonly FitChannels[], order: number): FitBasis[] =>
  fitBases(
    band.map(({ frequencies, channels }) => ({ frequencies: work.load(frequencies), channels })),
    order,
  )

const lastBasis = new Slot<FitBasis>()

function basisOf(work: Work, { frequencies, channels, order, pooled }: FitSpec): FitBasis {
  // A window with no channels leaves the band's basis as it is, and receives its values.
  const band = pooled ? [{ frequencies, channels: [] }, ...pooled.band] : [{ frequencies, channels }]
  return lastBasis.get(contentHash([band, order]), () => basesOf(work, band, order)[0])
}

function keepFits(work: Work, { coefficients, outcomes }: Fits, order: number): Fitted {
  const counts = { fitted: 0, lowered: 0, flagged: 0 }
  for (let spectrum = 0; spectrum < outcomes.length; spectrum++) {
    if (outcomes[spectrum] === 0) counts.flagged++
    else if (outcomes[spectrum] <= order) counts.lowered++
  }
  counts.fitted = outcomes.length - counts.flagged
  return { coefficients: work.keep(coefficients), counts }
}

const contsub = defineStage({
  name: 'contsub',
  version: 1,
  reportRow: 'contsub',
  run: ({ source, fit }: { source: BlockSource; fit: FitSpec }, work): Fitted =>
    scoped(() => {
      const chunk = whileUnchanged(work, [source], () => readBlock(work, source))
      return keepFits(work, fitContinuum(chunk, basisOf(work, fit)), fit.order)
    }),
})

export interface PoolInput extends Omit<Pooled, 'solutions'> {
  readonly order: number
  readonly intervals: Intervals
  /** `window` is a place in `band`. */
  readonly members: readonly { readonly source: BlockSource; readonly window: number }[]
}

/** Solves for some consecutive intervals. */
export const solveIntervals = defineStage({
  name: 'contsub.solve',
  version: 1,
  reportRow: 'contsub',
  run: ({ band, correlations, order, intervals, members }: PoolInput, work): Saved<Solutions> =>
    scoped(() => {
      const bases = basesOf(work, band, order)
      const sources = members.map(({ source }) => source)
      return whileUnchanged(work, sources, () => {
        const readers = members.map(({ source, window }) => ({
          basis: bases[window],
          details: () => readDetails(work, source),
          read: () => readBlock(work, source),
        }))
        return work.save(fitPooled(readers, intervals, correlations, order))
      })
    }),
})

const spread = defineStage({
  name: 'contsub.spread',
  version: 1,
  run({ source, fit }: { source: BlockSource; fit: FitSpec }, work): Fitted {
    const { solutions, correlations } = fit.pooled as Pooled
    const details = whileUnchanged(work, [source], () => readDetails(work, source))
    const all = solutions.map((saved) => work.load(saved))
    return keepFits(work, spreadSolutions(all, details, correlations, basisOf(work, fit).terms), fit.order)
  },
})

/** The data minus their continuum fit, or the fit itself. */
export const continuumView = blockView<{ part: 'line' | 'continuum'; fit: FitSpec }, Fitted>({
  name: 'continuum',
  version: 1,
  prepare: ([source], { fit }, work) => work.call(fit.pooled ? spread : contsub, { source, fit }),
  read([source], { part, fit }, work, { coefficients }) {
    const chunk = readBlock(work, source)
    return applyFit(chunk, basisOf(work, fit), work.readInto(coefficients, floats(coefficients.size / 4)), part)
  },
  report(uses, work) {
    const distinct = new Map(uses.map(({ of, spec, made }) => [contentHash([of, spec.fit]), made.counts]))
    const { fitted, lowered, flagged } = addCounts([...distinct.values()])
    work.note(
      `uvcontsub fitted ${fitted} spectra, ${lowered} of them at a lower order, and flagged ${flagged} that had no channel to fit.`,
    )
  },
})

/** The continuum of data that are left unsubtracted. */
export const noContinuumView = blockView<null>({
  name: 'continuum.none',
  version: 1,
  read([source], _, work) {
    const chunk = readBlock(work, source)
    return { ...chunk, data: zeroed(floats(chunk.data.length)) }
  },
})
