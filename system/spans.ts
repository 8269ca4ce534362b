/** Consecutive items of a list. */
export interface Span {
  readonly first: number
  /** One past the last. */
  readonly end: number
}

/** Cuts items into runs, each as long as it can be without its cost passing `maxCost`, and of at least one item. */
export function spansOf(costs: readonly number[], maxCost: number): Span[] {
  const spans: Span[] = []
  for (let first = 0, end = 0; first < costs.length; first = end) {
    let total = costs[end++]
    for (; end < costs.length && total + costs[end] <= maxCost; end++) total += costs[end]
    spans.push({ first, end })
  }
  return spans
}
