// The rows that flagdata's modes narrow a selection to.

import { grouped } from '../../lists.ts'
import { type BlockRows, type DetailsReader, rowTimes } from '../block-rows.ts'
import { type BlockPart, extentOf, narrowParts } from '../selection/parts.ts'

export function autocorrelations<Block extends BlockRows>(
  parts: readonly BlockPart<Block>[],
  detailsOf: DetailsReader<Block>,
): BlockPart<Block>[] {
  return narrowParts(parts, (block) => {
    const { antenna1, antenna2 } = detailsOf(block)
    return (row) => antenna1[row] === antenna2[row]
  })
}

export interface Quack {
  readonly quackmode: 'beg' | 'endb' | 'tail' | 'end'
  /** In seconds. */
  readonly quackinterval: number
}

/** As in CASA, a scan starts and ends with its selected time stamps. */
export function quacked<Block extends BlockRows>(
  parts: readonly BlockPart<Block>[],
  { quackmode, quackinterval }: Quack,
): BlockPart<Block>[] {
  const scans = grouped(parts, ({ block }) => [block.observation, block.array, block.scan].join())
  return scans.flatMap((scan) => {
    const [start, end] = extentOf(scan, rowTimes)
    const isNearEdge = (time: number): boolean =>
      quackmode === 'beg' || quackmode === 'tail' ? time <= start + quackinterval : time >= end - quackinterval
    return narrowParts(scan, (block) => {
      const times = rowTimes(block)
      return (row) => isNearEdge(times[row]) === (quackmode === 'beg' || quackmode === 'endb')
    })
  })
}
