/** The value that this share of the others lie below, NaN aside. It is NaN if there are none. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = new Float64Array(values).sort()
  let count = sorted.length
  while (count > 0 && Number.isNaN(sorted[count - 1])) count--
  return count > 0 ? sorted[Math.floor(share * count)] : Number.NaN
}
