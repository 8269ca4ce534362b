// Pinning a source: hashing what it reads from its file, and computing what its steps need.
import { fullHash } from '../../graph/keys.ts'
import { type Artifact, defineStage, type Work } from '../../graph/stage.ts'
import { fitContinuum } from '../../src/contsub/fit.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { basisOf, readSource, whileUnchanged } from './source.ts'
import type { ColumnHashes, FitSpec, Source } from './vis.ts'

type FileSource = Extract<Source, { kind: 'file' }>

/** Keyed by where the block is and by the file's stamp, unlike any other stage. */
const fingerprint = defineStage({
  name: 'fingerprint',
  version: 1,
  run({ $source }: { place: string; $source: FileSource }, work): ColumnHashes {
    const { details, data, flags, weights } = readSource(work, $source)
    return { details: fullHash(details), data: fullHash(data), flags: fullHash(flags), weights: fullHash(weights) }
  },
})

/** How many spectra were fitted, how many of those at a lower order than asked for, and how many were flagged instead. */
export interface FitCounts {
  fitted: number
  lowered: number
  flagged: number
}

const contsub = defineStage({
  name: 'contsub',
  version: 1,
  counted: 'contsub',
  run: ({ source, fit }: { source: Source; fit: FitSpec }, work): { coefficients: Artifact; counts: FitCounts } =>
    scoped(() => {
      const chunk = whileUnchanged([source], () => readSource(work, source))
      const { coefficients, outcomes } = fitContinuum(chunk, basisOf(work, fit))
      const counts = { fitted: 0, lowered: 0, flagged: 0 }
      for (const terms of outcomes) {
        counts[terms === 0 ? 'flagged' : 'fitted']++
        if (terms > 0 && terms <= fit.order) counts.lowered++
      }
      return { coefficients: work.keep(coefficients), counts }
    }),
})

function pinSource(work: Work, source: Source): Source {
  switch (source.kind) {
    case 'file':
      return { ...source, content: work.call(fingerprint, { place: fullHash(source), $source: source }) }
    case 'stored':
      return source
    case 'channels':
      return { ...source, of: pinSource(work, source.of) }
    case 'line':
    case 'continuum': {
      const of = pinSource(work, source.of)
      return { ...source, of, coefficients: work.call(contsub, { source: of, fit: source.fit }).coefficients }
    }
  }
}

export const pinSources = defineStage({
  name: 'pin',
  version: 1,
  cached: false,
  run: (sources: readonly Source[], work): Source[] =>
    whileUnchanged(sources, () => sources.map((source) => pinSource(work, source))),
})
