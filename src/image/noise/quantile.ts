/** The value of this rank, from 0, among the first `count`, by Hoare's selection. It reorders them. */
function valueOfRank(values: Float64Array, count: number, rank: number): number {
  let [low, high] = [0, count - 1]
  // Pivots are taken from places that jump about, so that no order of the values is slow.
  for (let jump = 1; low < high; jump = (75 * jump) % 65537) {
    const pivot = values[low + Math.floor((jump / 65537) * (high - low))]
    let [left, right] = [low, high]
    while (left <= right) {
      while (values[left] < pivot) left++
      while (values[right] > pivot) right--
      if (left > right) break
      const value = values[left]
      values[left++] = values[right]
      values[right--] = value
    }
    if (right < rank) low = left
    if (rank < left) high = right
  }
  return values[rank]
}

/** The value that this share of the others lie below, NaN aside. It is NaN if there are none. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const known = new Float64Array(values)
  let count = 0
  for (let at = 0; at < known.length; at++) if (!Number.isNaN(known[at])) known[count++] = known[at]
  return count > 0 ? valueOfRank(known, count, Math.floor(share * count)) : Number.NaN
}
