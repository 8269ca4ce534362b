import type { Saved, Work } from '../../graph/core/stage.ts'
import { applyFactors, type Changes, factorsOf } from '../../src/calibration/apply.ts'
import type { Term, Track } from '../../src/calibration/interpolate.ts'
import { filled, floats } from '../../src/kernels/heap.ts'
import type { Chunk } from '../../src/vis/chunk.ts'
import type { RowDetails, RowRuns } from '../../src/vis/file.ts'
import { withWeights } from '../../src/vis/weights/spectrum.ts'
import { readBlock } from '../kit/blocks/source.ts'
import { blockView } from '../kit/blocks/view.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'

/** The gains of one block. */
export interface BlockGains {
  readonly terms: readonly Term<Saved<Track>>[]
  /** For each correlation in turn, the first antenna's hand and the second's. */
  readonly hands: readonly number[]
  /** The rows that they apply to, if not all. */
  readonly runs?: RowRuns
}

type Spec = BlockGains & Changes

export function factorsFor(work: Work, details: RowDetails, { terms, hands, runs }: BlockGains): Float32Array {
  const loaded = terms.map((term) => ({ ...term, track: work.load(term.track) }))
  return factorsOf(details, loaded, hands, runs)
}

function read([source]: readonly BlockSource[], spec: Spec, work: Work): Chunk {
  const chunk = readBlock(work, source)
  return applyFactors(chunk, factorsFor(work, chunk.details, spec), spec)
}

// They have two names because an export asks by name whether a step leaves the weights alone.
const gainsStep = blockView<Spec>({ name: 'gains', version: 1, read })
const weighedGainsStep = blockView<Spec>({ name: 'weighedGains', version: 1, read })

export function withGains(source: BlockSource, gains: BlockGains, changes: Changes): BlockSource {
  if (!changes.data && !changes.weights && !changes.flags) return source
  return (changes.weights ? weighedGainsStep : gainsStep)(source, { ...gains, ...changes })
}

/** The first source, with the data and weights of the second in these rows, and with the second's flags. */
export const someRowsStep = blockView<RowRuns>({
  name: 'someRows',
  version: 1,
  read([rest, chosen], runs, work) {
    const old = readBlock(work, rest)
    const kept = { ...old, data: filled(floats, old.data), weights: filled(floats, old.weights) }
    const fresh = readBlock(work, chosen)
    const hasSpectrum = kept.hasSpectrum || fresh.hasSpectrum
    const [into, from] = [kept, fresh].map((chunk) =>
      chunk.hasSpectrum === hasSpectrum ? chunk : withWeights(fresh, chunk.weights, true),
    )
    const copy = (target: Float32Array, values: Float32Array): Float32Array => {
      const perRow = values.length / fresh.rows
      for (let run = 0; run < runs.length; run += 2) {
        target.set(values.subarray(runs[run] * perRow, (runs[run] + runs[run + 1]) * perRow), runs[run] * perRow)
      }
      return target
    }
    return { ...fresh, data: copy(kept.data, fresh.data), weights: copy(into.weights, from.weights), hasSpectrum }
  },
})
