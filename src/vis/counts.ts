// How large a set is, from its subtables and the descriptions of its blocks.

import { square } from '../kernels/math.ts'
import { sum } from '../lists.ts'
import { SPEED_OF_LIGHT } from '../sky/spectral/axis.ts'
import type { BlockRows, BlockSet } from './block-rows.ts'
import type { VisMeta } from './meta.ts'

export interface VisCounts {
  readonly rows: number
  /** Rows times channels. */
  readonly cells: number
  readonly blocks: number
  /** The samples of the largest block. */
  readonly blockSamples: number
  readonly antennas: number
  readonly fields: number
  readonly windows: number
  readonly scans: number
  /** The time stamps of each window, added up. */
  readonly stamps: number
  /** From the first time stamp to the last. */
  readonly seconds: number
  /** The longest baseline, in wavelengths. */
  readonly reach: number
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

export function countBlocks({ meta, blocks }: BlockSet): VisCounts {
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
  const samplesOf = ({ rows, window, polarization }: BlockRows): number =>
    rows * meta.windows[window].frequencies.length * meta.polarizations[polarization].length
  return {
    rows: sum(blocks.map(({ rows }) => rows)),
    cells: sum(blocks.map(({ rows, window }) => rows * meta.windows[window].frequencies.length)),
    blocks: blocks.length,
    blockSamples: blocks.map(samplesOf).reduce((a, b) => Math.max(a, b), 0),
    antennas: meta.antennas.length,
    fields: new Set(blocks.map(({ field }) => field)).size,
    windows: stamps.size,
    scans: new Set(blocks.map(({ observation, field, scan }) => `${observation} ${field} ${scan}`)).size,
    stamps: sum([...stamps.values()].map(({ size }) => size)),
    seconds: Math.max(0, last - first),
    reach: reachOf(meta, Math.max(0, ...edges)),
  }
}

/** The counts of several sets that are taken together. All are 0 if there are none. */
export function addCountsOfSets(sets: readonly VisCounts[]): VisCounts {
  const all = (name: keyof VisCounts): number => sum(sets.map((counts) => counts[name]))
  const max = (name: keyof VisCounts): number => Math.max(0, ...sets.map((counts) => counts[name]))
  return {
    rows: all('rows'),
    cells: all('cells'),
    blocks: all('blocks'),
    blockSamples: max('blockSamples'),
    antennas: max('antennas'),
    fields: all('fields'),
    windows: all('windows'),
    scans: all('scans'),
    stamps: all('stamps'),
    seconds: all('seconds'),
    reach: max('reach'),
  }
}
