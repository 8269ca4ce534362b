import { defineStage, type Work } from '../../graph/core/stage.ts'
import { type SharedBytes, StripWriter } from '../../src/formats/casacore/write/strip.ts'
import { DATA_COLUMNS } from '../../src/formats/ms/measurement-set.ts'
import type { Placement } from '../../src/formats/ms/write/layout.ts'
import { blockWriter, type PutColumns } from '../../src/formats/ms/write/main-table.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { rowWeights } from '../../src/vis/average/weights.ts'
import type { Chunk } from '../../src/vis/chunk.ts'
import type { CellShape, DataColumn } from '../../src/vis/file.ts'
import { sampleWeights, sigmasOf } from '../../src/vis/weights/spectrum.ts'
import { readBlock, whileUnchanged } from '../kit/blocks/source.ts'
import { statedSpectrum, statedWeights, weightsOrigin } from '../kit/blocks/stated-weights.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'
import { hashPieces, type Piece } from './ms-mark.ts'

/** One reading of a block, and the columns that it fills. */
export interface Reading {
  readonly source: BlockSource
  readonly data?: DataColumn
  /** Whether it gives WEIGHT, the flags and the small columns. */
  readonly leads: boolean
  readonly givesSigma: boolean
}

export interface BlockJob {
  readonly rows: number
  readonly shape: CellShape
  /** By column. */
  readonly ids: Readonly<Record<string, number>>
  readonly readings: readonly Reading[]
  readonly placement: Placement
}

interface RowsJob {
  readonly blocks: readonly BlockJob[]
  /** Whether to write spectra of weights even for blocks that have none. */
  readonly spectra: boolean
  readonly $draft: string
}

export interface RowsWritten {
  readonly shared: SharedBytes
  /** For each reading, whether its weights were spectra. */
  readonly spectra: readonly boolean[]
}

function writeReading(put: PutColumns, chunk: Chunk, reading: Reading, spectra: boolean): void {
  const { source, data, leads, givesSigma } = reading
  const { details } = chunk
  if (data) put({ [DATA_COLUMNS[data]]: chunk.data })
  if (!leads && !givesSigma) return
  const origin = chunk.hasSpectrum ? weightsOrigin(source) : undefined
  const weights = origin ? statedWeights(source) : rowWeights(chunk)
  const spectrum = spectra || chunk.hasSpectrum ? sampleWeights(chunk) : undefined
  if (givesSigma) put({ SIGMA: sigmasOf(weights) })
  if (givesSigma && spectrum) {
    // Until split settles the weights, WEIGHT_SPECTRUM may be calibrated, and says nothing of DATA's noise.
    const isStated = !leads && origin?.weights === 'sigma'
    put({ SIGMA_SPECTRUM: sigmasOf(isStated ? statedSpectrum(source) : spectrum) })
  }
  if (!leads) return
  put({ FLAG: chunk.flags, FLAG_ROW: details.flagged, WEIGHT: weights, ...(spectrum && { WEIGHT_SPECTRUM: spectrum }) })
  put({ TIME: details.time, TIME_CENTROID: details.centroid, INTERVAL: details.interval, EXPOSURE: details.exposure })
  put({ ANTENNA1: details.antenna1, ANTENNA2: details.antenna2, UVW: details.uvw })
}

function writeBlock(work: Work, writer: StripWriter, block: BlockJob, spectra: boolean): boolean[] {
  const { rows, shape, ids, readings, placement } = block
  const put = blockWriter(writer, placement, rows)
  for (const [name, id] of Object.entries(ids)) put({ [name]: new Int32Array(rows).fill(id) })
  return readings.flatMap((reading) =>
    scoped(() => {
      const chunk = readBlock(work, reading.source)
      const [found, expected] = [chunk, { ...shape, rows }].map((one) => [one.rows, one.channels, one.correlations])
      if (`${found}` !== `${expected}`) throw new Error(`A block of the shape [${expected}] was read as [${found}].`)
      writeReading(put, chunk, reading, spectra)
      return reading.leads || reading.givesSigma ? [chunk.hasSpectrum] : []
    }),
  )
}

/** Writes blocks into their places in a draft's main table. */
export const writeRows = defineStage<RowsJob, RowsWritten>({
  name: 'exportms.rows',
  version: 3,
  cached: false,
  run({ blocks, spectra, $draft }, work) {
    const writer = new StripWriter($draft)
    const sources = blocks.flatMap(({ readings }) => readings.map(({ source }) => source))
    try {
      const found = whileUnchanged(work, sources, () => blocks.flatMap((one) => writeBlock(work, writer, one, spectra)))
      return { shared: writer.shared, spectra: found }
    } finally {
      writer.close()
    }
  },
})

export const hashFiles = defineStage<{ readonly $pieces: readonly Piece[] }, string>({
  name: 'exportms.hash',
  version: 1,
  cached: false,
  run: ({ $pieces }) => hashPieces($pieces),
})
