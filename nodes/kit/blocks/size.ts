// How large some visibilities are, as far as that is known before any are read, and the memory that follows.

import type { Work } from '../../../graph/core/stage.ts'
import type { Forecaster } from '../../../graph/memory/forecast.ts'
import { square } from '../../../src/kernels/math.ts'
import { sum } from '../../../src/lists.ts'
import { SPEED_OF_LIGHT } from '../../../src/sky/spectral/axis.ts'
import type { VisMeta } from '../../../src/vis/meta.ts'
import { BYTES_PER_SAMPLE, largestBlock } from './pass.ts'
import type { Block, Vis, VisSet } from './vis.ts'

/** Measured: what the main thread holds for a block's description, its pinned copy and its stages' keys. */
const BYTES_PER_BLOCK = 7000
/** And for each byte of the packed descriptions, which grow with every step and with the runs of rows and times. */
const BYTES_PER_PACKED_BYTE = 5

export interface VisSize {
  readonly rows: number
  /** Rows times channels. */
  readonly cells: number
  readonly blocks: number
  /** Of the blocks' descriptions. */
  readonly packedBytes: number
  /** The samples of the largest block. */
  readonly blockSamples: number
  readonly antennas: number
  readonly fields: number
  readonly windows: number
  readonly scans: number
  /** The time stamps of each window, added up. */
  readonly stamps: number
  /** From the first of those to the last. */
  readonly seconds: number
  /** The longest baseline, in wavelengths. */
  readonly reach: number
}

/** What a forecast gives for visibilities that are yet to be made. */
export interface VisAhead {
  readonly visSize: VisSize
}

export function reachOf({ antennas }: VisMeta, highestFrequency: number): number {
  // Some files list antennas that have no place, at the centre of the Earth.
  const places = antennas.map(({ position }) => position).filter((position) => position.some((x) => x !== 0))
  let longest = 0
  for (const one of places) {
    for (const other of places) longest = Math.max(longest, sum(one.map((x, axis) => square(x - other[axis]))))
  }
  return (Math.sqrt(longest) * highestFrequency) / SPEED_OF_LIGHT
}

const measured = new WeakMap<VisSet, VisSize>()

function sizeOfSet(work: Work, set: VisSet): VisSize {
  const known = measured.get(set)
  if (known) return known
  const [meta, blocks] = [work.load(set.meta), work.load(set.blocks)]
  const stamps = new Map<number, Set<number>>()
  let [first, last] = [Infinity, -Infinity]
  for (const { window, times } of blocks) {
    const own = stamps.get(window) ?? new Set<number>()
    stamps.set(window, own)
    for (let run = 0; run < times.length; run += 2) {
      own.add(times[run])
      first = Math.min(first, times[run])
      last = Math.max(last, times[run])
    }
  }
  const edges = [...stamps.keys()].flatMap((id) => [0, -1].map((end) => meta.windows[id].frequencies.at(end) ?? 0))
  const sources = blocks.map((block) => Object.values(block.sources)[0])
  const samplesOf = ({ rows, window, polarization }: Block): number =>
    rows * meta.windows[window].frequencies.length * meta.polarizations[polarization].length
  const size: VisSize = {
    rows: sum(blocks.map(({ rows }) => rows)),
    cells: sum(blocks.map(({ rows, window }) => rows * meta.windows[window].frequencies.length)),
    blocks: blocks.length,
    packedBytes: set.blocks.size,
    // Joining or regridding may make a block larger than any that it is read from.
    blockSamples: blocks.map(samplesOf).reduce((a, b) => Math.max(a, b), largestBlock(sources)),
    antennas: meta.antennas.length,
    fields: new Set(blocks.map(({ field }) => field)).size,
    windows: stamps.size,
    scans: new Set(blocks.map(({ observation, field, scan }) => `${observation} ${field} ${scan}`)).size,
    stamps: sum([...stamps.values()].map(({ size }) => size)),
    seconds: Math.max(0, last - first),
    reach: reachOf(meta, Math.max(0, ...edges)),
  }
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
  const all = (name: keyof VisSize): number => sum(sizes.map((size) => size[name]))
  const most = (name: keyof VisSize): number => Math.max(0, ...sizes.map((size) => size[name]))
  return {
    ...{ rows: all('rows'), cells: all('cells'), blocks: all('blocks'), packedBytes: all('packedBytes') },
    ...{ fields: all('fields'), windows: all('windows'), scans: all('scans'), stamps: all('stamps') },
    ...{
      blockSamples: most('blockSamples'),
      antennas: most('antennas'),
      seconds: all('seconds'),
      reach: most('reach'),
    },
  }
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
