import { contentHash } from '../../../graph/keys.ts'
import { type Artifact, defineStage, type Saved, type Work } from '../../../graph/stage.ts'
import { applyFit, type FitBasis, fitBasis, fitContinuum } from '../../../src/contsub/fit.ts'
import { floats, scoped } from '../../../src/kernels/heap.ts'
import { Slot } from '../../../src/kernels/slot.ts'
import type { ChannelRange } from '../../../src/vis/chunk.ts'
import { readSource, whileUnchanged } from '../source.ts'
import { defineStep } from '../step.ts'
import type { Source } from '../vis.ts'

/** Which channels a continuum fit uses, and its order. */
export interface FitSpec {
  readonly channels: readonly ChannelRange[]
  readonly order: number
  /** The channel centres, in Hz. */
  readonly frequencies: Saved<Float64Array>
}

/** How many spectra were fitted, how many of those at a lower order than asked for, and how many were flagged instead. */
export interface FitCounts {
  fitted: number
  lowered: number
  flagged: number
}

interface Fitted {
  readonly coefficients: Artifact
  readonly counts: FitCounts
}

const lastBasis = new Slot<FitBasis>()

function basisOf(work: Work, fit: FitSpec): FitBasis {
  return lastBasis.get(contentHash(fit), () => fitBasis(work.load(fit.frequencies), fit.channels, fit.order))
}

const contsub = defineStage({
  name: 'contsub',
  version: 1,
  counted: 'contsub',
  run: ({ source, fit }: { source: Source; fit: FitSpec }, work): Fitted =>
    scoped(() => {
      const chunk = whileUnchanged(work, [source], () => readSource(work, source))
      const { coefficients, outcomes } = fitContinuum(chunk, basisOf(work, fit))
      const counts = { fitted: 0, lowered: 0, flagged: 0 }
      for (let spectrum = 0; spectrum < outcomes.length; spectrum++) {
        if (outcomes[spectrum] === 0) counts.flagged++
        else if (outcomes[spectrum] <= fit.order) counts.lowered++
      }
      counts.fitted = outcomes.length - counts.flagged
      return { coefficients: work.keep(coefficients), counts }
    }),
})

/** The data minus their continuum fit, or the fit itself. */
export const continuumStep = defineStep<{ part: 'line' | 'continuum'; fit: FitSpec }, Fitted>({
  name: 'continuum',
  version: 1,
  prepare: ([source], { fit }, work) => work.call(contsub, { source, fit }),
  read([source], { part, fit }, work, { coefficients }) {
    const chunk = readSource(work, source)
    return applyFit(chunk, basisOf(work, fit), work.readInto(coefficients, floats(coefficients.size / 4)), part)
  },
})
