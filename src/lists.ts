// Small things to do with lists and maps.

export const distinct = (ids: Iterable<number>): number[] => [...new Set(ids)].sort((a, b) => a - b)

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0)

/** 0 if there are none. */
export const median = (values: readonly number[]): number => middleOfSorted(Float64Array.from(values).sort())

/** The median of values that are in order. 0 if there are none. */
export function middleOfSorted(sorted: ArrayLike<number>): number {
  return sorted.length === 0 ? 0 : (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

/** Items that share a key, in the order in which the keys first appear. */
export function grouped<Item>(items: readonly Item[], keyOf: (item: Item) => string | number): Item[][] {
  const groups = new Map<string | number, Item[]>()
  for (const item of items) {
    const key = keyOf(item)
    if (!groups.get(key)?.push(item)) groups.set(key, [item])
  }
  return [...groups.values()]
}

/** One of each that is alike as JSON, in their order. */
export const unlike = <Row>(rows: readonly Row[]): Row[] => [
  ...new Map(rows.map((row) => [JSON.stringify(row), row])).values(),
]

/** The value that is known under a key. It is made the first time that it is asked for. */
export function once<Value>(known: Map<string, Value>, key: string, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make())
  return known.get(key) as Value
}

/** The index of the last entry that is at most `value`, by bisection of a sorted list. -1 if there is none. */
export function lastAtMost(rising: ArrayLike<number>, value: number): number {
  let low = -1
  for (let high = rising.length; high - low > 1; ) {
    const middle = (low + high) >> 1
    if (rising[middle] <= value) low = middle
    else high = middle
  }
  return low
}

/** The largest of some values, or 0 if that is more. Unlike `Math.max`, it takes a list of any length. */
export const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0)

/** A function that makes its value when it is first called, and gives the same one after that. */
export function lazily<Value>(make: () => Value): () => Value {
  const known = new Map<string, Value>()
  return () => once(known, '', make)
}

/** `[0, 1, 2, 7]` as `'0~2, 7'`. */
export function listRanges(indices: readonly number[]): string {
  const firsts = indices.filter((index, at) => indices[at - 1] !== index - 1)
  const lasts = indices.filter((index, at) => indices[at + 1] !== index + 1)
  const runs = firsts.map((first, at) => (first === lasts[at] ? `${first}` : `${first}~${lasts[at]}`))
  return runs.length > 8 ? `${runs.slice(0, 8).join(', ')} and more` : runs.join(', ')
}
