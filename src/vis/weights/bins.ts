// Which samples share a variance: CASA's bins of channels and of time stamps.
import type { BinEdges } from './spectrum.ts'

/** A number of channels or time stamps, or a width in Hz or seconds. */
export type BinSize = { readonly count: number } | { readonly width: number }

/** From `first` up to, but without, `end`. */
export type BinExtent = readonly [first: number, end: number]

/** A bin of some width takes the channels whose centres lie within that width of its first one's. */
export function channelEdges(frequencies: Float64Array, size: BinSize | undefined): BinEdges {
  const edges = [0]
  for (let channel = 1; size && channel < frequencies.length; channel++) {
    const first = edges[edges.length - 1]
    const isBeyond =
      'count' in size
        ? channel - first === size.count
        : Math.abs(frequencies[channel] - frequencies[first]) > size.width
    if (isBeyond) edges.push(channel)
  }
  return [...edges, frequencies.length]
}

/** CASA starts a bin this many seconds before its first time stamp, so that rounding cannot add a stamp to it. */
const HEAD_START = 0.01

/**
 * For each time, in rising order, the times whose data give its variance. A bin of a count is always full if it can be:
 * near the end, it reaches back into the bin before.
 */
export function timeBins(times: readonly number[], size: BinSize, slides: boolean): BinExtent[] {
  if ('count' in size) {
    const count = Math.min(size.count, times.length)
    return times.map((_, index) => {
      const wanted = slides ? index - Math.floor((count - 1) / 2) : index - (index % count)
      const first = Math.max(0, Math.min(wanted, times.length - count))
      return [first, first + count]
    })
  }
  let [first, end] = [0, 0]
  return times.map((time, index) => {
    if (slides) {
      while (times[first] < time - size.width / 2) first++
      while (times[end] <= time + size.width / 2) end++
    } else if (index === end) {
      first = end++
      while (times[end] - time + HEAD_START < size.width) end++
    }
    return [first, end]
  })
}

/** Rows of one window and array. A bin holds rows of one `kind`, and does not reach across rows of another. */
export interface TimedBlock {
  readonly kind: string
  /** Time, count, time, count, and so on. */
  readonly times: Float64Array
}

/** Bins may overlap, so sums are kept for *segments*: stretches of time that lie wholly in or out of each bin. */
export interface TimeLayout {
  /** Each distinct bin, in segments. */
  readonly bins: readonly BinExtent[]
  /** For each run of times of each block, the segment that it lies in and the bin that gives its variance. */
  readonly blocks: readonly { readonly segments: readonly number[]; readonly bins: readonly number[] }[]
}

export function layOutTimes(blocks: readonly TimedBlock[], size: BinSize, slides: boolean): TimeLayout {
  const runs = blocks.map(({ kind, times }) =>
    Array.from({ length: times.length / 2 }, (_, run) => ({ kind, time: times[2 * run], stamp: 0 })),
  )
  const stretches: number[][] = []
  let stamp = -1
  let last: { kind: string; time: number } | undefined
  for (const run of runs.flat().sort((a, b) => a.time - b.time || Number(a.kind > b.kind) - Number(a.kind < b.kind))) {
    if (run.kind !== last?.kind) stretches.push([])
    if (run.kind !== last?.kind || run.time !== last.time) {
      stretches[stretches.length - 1].push(run.time)
      stamp++
    }
    run.stamp = stamp
    last = run
  }
  const extents: BinExtent[] = []
  const binOf: number[] = []
  for (const times of stretches) {
    const start = binOf.length
    for (const [first, end] of timeBins(times, size, slides)) {
      const before = extents[extents.length - 1]
      if (before?.[0] !== start + first || before[1] !== start + end) extents.push([start + first, start + end])
      binOf.push(extents.length - 1)
    }
  }
  const cuts = new Set(extents.flat())
  let segment = -1
  const segmentOf = Array.from({ length: binOf.length + 1 }, (_, at) => (cuts.has(at) ? ++segment : segment))
  return {
    bins: extents.map(([first, end]) => [segmentOf[first], segmentOf[end]]),
    blocks: runs.map((own) => ({
      segments: own.map(({ stamp }) => segmentOf[stamp]),
      bins: own.map(({ stamp }) => binOf[stamp]),
    })),
  }
}

/** Bins that draw on the same blocks, and so are summed in one go. */
export interface Pool {
  readonly blocks: readonly number[]
  readonly bins: number[]
}

export function poolsOf({ bins, blocks }: TimeLayout): Pool[] {
  const blocksIn: number[][] = []
  blocks.forEach(({ segments }, block) => {
    for (const segment of new Set(segments)) {
      blocksIn[segment] ??= []
      blocksIn[segment].push(block)
    }
  })
  const pools = new Map<string, Pool>()
  bins.forEach(([first, end], bin) => {
    const own = [...new Set(blocksIn.slice(first, end).flat())].sort((a, b) => a - b)
    const pool = pools.get(own.join()) ?? { blocks: own, bins: [] }
    pools.set(own.join(), pool)
    pool.bins.push(bin)
  })
  return [...pools.values()]
}
