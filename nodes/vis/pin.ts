// Pinning a source: hashing what it reads from its file, and computing what its steps need.
import { fullHash } from '../../graph/keys.ts'
import { type Artifact, defineStage, type Hash, type Work } from '../../graph/stage.ts'
import { fitContinuum } from '../../src/contsub/fit.ts'
import { digestOf } from '../../src/kernels/digest.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Chunk } from '../../src/vis/chunk.ts'
import { basisOf, isInMemory, readSource, readToHash, whileUnchanged } from './source.ts'
import type { ColumnHashes, FileSource, FitSpec, Source } from './vis.ts'

/** Keyed by where the block is and by the file's stamp, unlike any other stage. */
const fingerprint = defineStage({
  name: 'fingerprint',
  version: 1,
  run({ $source }: { place: string; $source: FileSource }, work): ColumnHashes {
    const { details, data, flags, weights } = readToHash(work, $source)
    const hash = (array: ArrayBufferView): Hash => fullHash(digestOf(array))
    return { details: fullHash(details), data: hash(data), flags: hash(flags), weights: hash(weights) }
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
  run: (
    { source, fit, $isFresh }: { source: Source; fit: FitSpec; $isFresh: boolean },
    work,
  ): { coefficients: Artifact; counts: FitCounts } =>
    scoped(() => {
      const read = (): Chunk => readSource(work, source)
      // Data that were hashed a moment ago are still in memory, and need no second look at the file.
      const chunk = $isFresh ? read() : whileUnchanged(work, [source], read)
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
      return {
        ...source,
        of,
        coefficients: work.call(contsub, { source: of, fit: source.fit, $isFresh: isInMemory(of) }).coefficients,
      }
    }
  }
}

export const pinSources = defineStage({
  name: 'pin',
  version: 1,
  cached: false,
  run: (sources: readonly Source[], work): Source[] =>
    whileUnchanged(work, sources, () => sources.map((source) => pinSource(work, source))),
})
