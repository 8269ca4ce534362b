// Beside a WEIGHT_SPECTRUM, a chunk has no room for its file's WEIGHT, SIGMA and SIGMA_SPECTRUM. Nor do they follow
// from it: importuvfits makes WEIGHT the spectrum's sum, and split its mean. While no view has made new weights they
// are still true, so they are read from the file, and selected, reordered and scaled as the views would.

import { byteArray, floats } from '../../../src/kernels/heap.ts'
import type { Chunk } from '../../../src/vis/chunk.ts'
import { unfoldRuns } from '../../../src/vis/folded-runs.ts'
import { readWeights } from '../../../src/vis/read-chunk.ts'
import { fileAt } from './files.ts'
import { blockViewOf, isView, type WeightEffect } from './view.ts'
import type { BlockSource, FileSource, ViewSource } from './vis.ts'

/** What a view does to weights, and the input whose stated weights it hands on, if any. */
function weightsThrough(source: ViewSource): { effect: WeightEffect; donor?: BlockSource } {
  const { weights = 'new' } = blockViewOf(source)
  const effect = typeof weights === 'function' ? weights(source.spec) : weights
  return { effect, donor: effect === 'new' ? undefined : source.of[effect === 'fromSecond' ? 1 : 0] }
}

/** The part of a file whose stated weights a source still has. */
export function weightsOrigin(source: BlockSource): FileSource | undefined {
  if (source.kind === 'file') return source
  const donor = isView(source) ? weightsThrough(source).donor : undefined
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
  const view = source as ViewSource
  const { effect, donor } = weightsThrough(view)
  const chunk = statedChunk(donor as BlockSource, hasSpectrum)
  // A view that moves weights needs nothing but its spec for that.
  const move = blockViewOf(view).change as (chunk: Chunk, spec: unknown) => Chunk
  return effect === 'moved' ? move(chunk, view.spec) : chunk
}

/** For a source with a `weightsOrigin`: WEIGHT, or 1 / SIGMA squared, by row and correlation. */
export const statedWeights = (source: BlockSource): Float32Array => statedChunk(source, false).weights

/** Likewise by sample, from WEIGHT_SPECTRUM or SIGMA_SPECTRUM. Where there is none, each channel has its row's. */
export const statedSpectrum = (source: BlockSource): Float32Array => statedChunk(source, true).weights
