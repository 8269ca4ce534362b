// How the selected blocks map onto the image. It follows from the metadata, and holds none of the data.

import type { Span } from '../../../system/spans.ts'
import { largest, once, sum } from '../../lists.ts'
import { maxSamplesByBlock, partsFor } from './layout.ts'
import type { BlockMapping } from './regrid-chunk.ts'
import type { ChannelGrid, PlaneRule } from './taps.ts'

export interface MappedBlock extends Omit<BlockMapping, 'band'> {
  /** An index into `InputMapping.bands`. */
  readonly band: number
  readonly rows: number
}

export interface InputMapping {
  readonly bands: readonly ChannelGrid[]
  readonly blocks: readonly MappedBlock[]
}

/** Each block with its channels. */
export const blockMappings = ({ bands, blocks }: InputMapping): (BlockMapping & { rows: number })[] =>
  blocks.map((block) => ({ ...block, band: bands[block.band] }))

/** Each block's rows times channels. */
export const blockSizes = ({ bands, blocks }: InputMapping): number[] =>
  blocks.map(({ rows, band }) => rows * bands[band].frequencies.length)

/** The lowest and highest of some bands' frequencies. */
export function frequencyRange(bands: readonly ChannelGrid[]): [lowest: number, highest: number] {
  const ends = bands.flatMap(({ frequencies }) => [frequencies[0], frequencies[frequencies.length - 1]])
  return [Math.min(...ends), Math.max(...ends)]
}

/** The mean frequency of the selected data, with each row's channels counted by their widths. */
export function meanFrequency({ bands, blocks }: InputMapping): number {
  const rows = bands.map(() => 0)
  for (const block of blocks) rows[block.band] += block.rows
  let [sum, weight] = [0, 0]
  for (const [band, { frequencies, widths }] of bands.entries()) {
    for (const [channel, frequency] of frequencies.entries()) {
      const own = rows[band] * (Math.abs(widths[channel]) || 1)
      sum += own * frequency
      weight += own
    }
  }
  return sum / weight
}

const bytesAsKey = (values: ArrayLike<number>): string =>
  Buffer.from(Float64Array.from(values).buffer).toString('latin1')

/** The blocks of several mappings, one mapping after another. */
export function joinMappings(mappings: readonly InputMapping[]): InputMapping {
  const bands = new Map<string, ChannelGrid>()
  const blocks = mappings.flatMap((mapping) => {
    const keys = mapping.bands.map(({ frequencies, widths }) => bytesAsKey(frequencies) + bytesAsKey(widths))
    for (const [index, key] of keys.entries()) bands.set(key, mapping.bands[index])
    const order = [...bands.keys()]
    const places = keys.map((key) => order.indexOf(key))
    return mapping.blocks.map((block) => ({ ...block, band: places[block.band] }))
  })
  return { bands: [...bands.values()], blocks }
}

/** Gives the runs of blocks that a plane is gridded in. Planes of one width get the very same list. */
export function partsByWidth(mapping: InputMapping): (rule: PlaneRule) => Span[] {
  const [blocks, known] = [blockMappings(mapping), new Map<string, Span[]>()]
  return (rule) => once(known, rule.take === 'all' ? '' : `${rule.width}`, () => partsFor(blocks, rule))
}

/** The most samples that a plane of this one's width can have, and the most rows in one of its parts. */
export function maxPlaneSamples(mapping: InputMapping, rule: PlaneRule): { samples: number; partRows: number } {
  const blocks = blockMappings(mapping)
  const rowsIn = partsFor(blocks, rule).map(({ first, end }) => sum(blocks.slice(first, end).map(({ rows }) => rows)))
  return { samples: sum(maxSamplesByBlock(blocks, rule)), partRows: largest(rowsIn) }
}
