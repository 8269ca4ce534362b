// How large some visibilities are, as far as that is known before any are read, and the memory that follows.

import type { Work } from '../../../graph/core/stage.ts'
import type { Forecaster } from '../../../graph/memory/forecaster.ts'
import { sum } from '../../../src/lists.ts'
import { addCountsOfSets, countBlocks, type VisCounts } from '../../../src/vis/counts.ts'
import { BYTES_PER_SAMPLE, largestBlock } from './pass.ts'
import { anySource, type Vis, type VisSet } from './vis.ts'

/** Measured: what the main thread holds for a block's description, its prepared copy and its stages' keys. */
const BYTES_PER_BLOCK = 7000
/** And for each byte of the packed descriptions, which grow with every view and with the runs of rows and times. */
const BYTES_PER_PACKED_BYTE = 5

export interface VisSize extends VisCounts {
  /** Of the blocks' descriptions. */
  readonly packedBytes: number
}

/** What a forecast gives for visibilities that are yet to be made. */
export interface VisAhead {
  readonly visSize: VisSize
}

const measured = new WeakMap<VisSet, VisSize>()

function sizeOfSet(work: Work, set: VisSet): VisSize {
  const known = measured.get(set)
  if (known) return known
  const [meta, blocks] = [work.load(set.meta), work.load(set.blocks)]
  const counts = countBlocks({ meta, blocks })
  // Joining or regridding may make a block larger than any that it is read from, and selecting may make it smaller.
  const blockSamples = Math.max(counts.blockSamples, largestBlock(blocks.map(anySource)))
  const size = { ...counts, blockSamples, packedBytes: set.blocks.size }
  measured.set(set, size)
  return size
}

/** The size of a task's visibilities, or else of the nearest that they are made from. All is 0 if there are none. */
export function sizeAhead(forecaster: Forecaster): VisSize {
  const sizes = forecaster
    .nearest((known) => {
      const { visSize, sets } = Object(known) as Partial<Vis & VisAhead>
      if (visSize) return [visSize]
      return Array.isArray(sets) && sets[0]?.blocks?.hash
        ? sets.map((set) => sizeOfSet(forecaster.work, set))
        : undefined
    })
    .flat()
  return { ...addCountsOfSets(sizes), packedBytes: sum(sizes.map(({ packedBytes }) => packedBytes)) }
}

export const blocksMemory = ({ blocks, packedBytes }: VisSize): number =>
  BYTES_PER_BLOCK * blocks + BYTES_PER_PACKED_BYTE * packedBytes

/** Requires what any pass over visibilities of this size needs, and gives the size. `weight` is for a task that holds more for each block. */
export function forecastPass(forecaster: Forecaster, task: string, weight: number = 1): VisSize {
  const size = sizeAhead(forecaster)
  const { blocks, scans, windows, blockSamples } = size
  forecaster.holdMemory(
    'blocks',
    `${task} of ${blocks} blocks of rows, in ${scans} scans and ${windows} windows,`,
    weight * blocksMemory(size),
    'take fewer scans or windows at a time, with split',
  )
  forecaster.requireMemory(
    `${task} of blocks of ${blockSamples} samples (rows x channels x correlations)`,
    BYTES_PER_SAMPLE * blockSamples,
    'give it data with fewer channels',
  )
  return size
}

/** The `forecast` of a task that needs no more than any pass does. */
export const passForecast =
  (task: string, weight?: number) =>
  (_: unknown, forecaster: Forecaster): void =>
    void forecastPass(forecaster, task, weight)
