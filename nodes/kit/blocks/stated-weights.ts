// Beside a WEIGHT_SPECTRUM, a chunk has no room for its file's WEIGHT, SIGMA and SIGMA_SPECTRUM. Nor do they follow
// from it: importuvfits makes WEIGHT the spectrum's sum, and split its mean. While no step has made new weights they
// are still true, so they are read from the file, and selected, reordered and scaled as the steps would.

import { byteArray, floats } from '../../../src/kernels/heap.ts'
import type { Chunk } from '../../../src/vis/chunk.ts'
import { renumberAntennas, reverseChannels, scaleWeights } from '../../../src/vis/concat/rows.ts'
import { unfoldRuns } from '../../../src/vis/folded-runs.ts'
import { readWeights } from '../../../src/vis/read-chunk.ts'
import { takeCorrelations } from '../../../src/vis/selection/take-correlations.ts'
import { takeChannels } from '../../../src/vis/take-channels.ts'
import { takeRows } from '../../../src/vis/take-rows.ts'
import type { MeasuredSpec } from '../../vis/views/statwt.ts'
import { fileAt } from './files.ts'
import type { BlockSource, FileSource, ViewSource } from './vis.ts'

/** What each step that moves or scales weights does to a chunk. */
const MOVES: Readonly<Record<string, (chunk: Chunk, spec: never) => Chunk>> = {
  channels: takeChannels,
  correlations: takeCorrelations,
  rows: takeRows,
  'concat.antennas': renumberAntennas,
  'concat.reverse': reverseChannels,
  'concat.scale': scaleWeights,
}

/** These leave the weights of their first input as they are. */
const HARMLESS = ['clip', 'continuum', 'continuum.none', 'flag', 'gains', 'phase', 'scatter', 'withModel']

/** The input whose stated weights a step hands on. */
function donorOf({ step, spec, of }: ViewSource): BlockSource | undefined {
  if (step === 'values from') return of[1]
  if (step === 'measuredWeights') return (spec as MeasuredSpec).takes === 'never' ? of[0] : undefined
  return step in MOVES || HARMLESS.includes(step) ? of[0] : undefined
}

/** The part of a file whose stated weights a source still has. */
export function weightsOrigin(source: BlockSource): FileSource | undefined {
  if (source.kind === 'file') return source
  const donor = source.kind === 'step' ? donorOf(source) : undefined
  return donor && weightsOrigin(donor)
}

/** A chunk of weights, with neither data nor flags. */
function statedChunk(source: BlockSource, hasSpectrum: boolean): Chunk {
  if (source.kind === 'file') {
    const { $file, $rows, shape, weights: from } = source
    const file = fileAt($file)
    const rows = unfoldRuns($rows)
    const details = file.readDetails(rows)
    const weights = readWeights(file, rows, shape, from === 'weight' ? from : 'sigma', hasSpectrum)
    return { ...shape, rows: details.time.length, details, data: floats(0), flags: byteArray(0), weights, hasSpectrum }
  }
  const step = source as ViewSource
  const chunk = statedChunk(donorOf(step) as BlockSource, hasSpectrum)
  return MOVES[step.step]?.(chunk, step.spec as never) ?? chunk
}

/** For a source with a `weightsOrigin`: WEIGHT, or 1 / SIGMA squared, by row and correlation. */
export const statedWeights = (source: BlockSource): Float32Array => statedChunk(source, false).weights

/** Likewise by sample, from WEIGHT_SPECTRUM or SIGMA_SPECTRUM. Where there is none, each channel has its row's. */
export const statedSpectrum = (source: BlockSource): Float32Array => statedChunk(source, true).weights
