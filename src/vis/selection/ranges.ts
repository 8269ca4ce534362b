import type { ChannelRange } from '../chunk.ts'

/** Sorted, with those that overlap or touch joined, so that a set of channels has one spelling. */
export function mergeRanges(ranges: readonly ChannelRange[]): ChannelRange[] {
  const merged: [number, number][] = []
  for (const [first, last] of ranges.toSorted((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1)
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last)
    else merged.push([first, last])
  }
  return merged
}

/** The channels, out of `count`, that are in none of the ranges. */
export function complement(ranges: readonly ChannelRange[], count: number): ChannelRange[] {
  const gaps: ChannelRange[] = []
  let next = 0
  for (const [first, last] of [...mergeRanges(ranges), [count, count]]) {
    if (next < Math.min(first, count)) gaps.push([next, Math.min(first, count) - 1])
    next = last + 1
  }
  return gaps
}

/** For messages: 0, 1, 2 and 5 are '0~2' and '5'. */
export function formatIds(ids: readonly number[]): string[] {
  return mergeRanges(ids.map((id) => [id, id])).map(([first, last]) =>
    first === last ? `${first}` : `${first}~${last}`,
  )
}
