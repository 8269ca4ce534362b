// The main table's columns that one reading of a block fills.

import { rowWeights } from '../../../vis/average/weights.ts'
import type { Chunk } from '../../../vis/chunk.ts'
import type { DataColumn } from '../../../vis/file.ts'
import { sampleWeights, sigmasOf } from '../../../vis/weights/spectrum.ts'
import { DATA_COLUMNS } from '../measurement-set.ts'
import type { PutColumns } from './main-table.ts'

/** What a reading is for. A block is read once for each of its data columns. */
export interface ReadingRoles {
  readonly data?: DataColumn
  /** Whether it gives WEIGHT, the flags and the small columns. */
  readonly leads: boolean
  readonly givesSigma: boolean
}

/** The weights that the input file states beside its spectra, for a block whose weights nothing has changed. */
export interface StatedWeights {
  ofRows(): Float32Array
  /** Only where the block's weights came from SIGMA. */
  readonly ofSamples?: () => Float32Array
}

/** With `spectra`, spectra of weights are written even if the chunk has none. */
export function putChunk(
  put: PutColumns,
  chunk: Chunk,
  roles: ReadingRoles,
  spectra: boolean,
  stated?: StatedWeights,
): void {
  const { data, leads, givesSigma } = roles
  const { details } = chunk
  if (data) put({ [DATA_COLUMNS[data]]: chunk.data })
  if (!leads && !givesSigma) return
  const own = chunk.hasSpectrum ? stated : undefined
  const weights = own ? own.ofRows() : rowWeights(chunk)
  const spectrum = spectra || chunk.hasSpectrum ? sampleWeights(chunk) : undefined
  if (givesSigma) put({ SIGMA: sigmasOf(weights) })
  if (givesSigma && spectrum) {
    // Until split settles the weights, WEIGHT_SPECTRUM may be calibrated, and says nothing of DATA's noise.
    put({ SIGMA_SPECTRUM: sigmasOf(!leads && own?.ofSamples ? own.ofSamples() : spectrum) })
  }
  if (!leads) return
  put({ FLAG: chunk.flags, FLAG_ROW: details.flagged, WEIGHT: weights, ...(spectrum && { WEIGHT_SPECTRUM: spectrum }) })
  put({ TIME: details.time, TIME_CENTROID: details.centroid, INTERVAL: details.interval, EXPOSURE: details.exposure })
  put({ ANTENNA1: details.antenna1, ANTENNA2: details.antenna2, UVW: details.uvw })
}
