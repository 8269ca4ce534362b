/** Noise may rise towards the rim, as it does after primary-beam correction. A hill within is emission, and is cut off. */
export function withoutHills(values: Float32Array, { nx, ny }: { nx: number; ny: number }): Float32Array {
  const cut = values.map((value) => 0 * value)
  const beside = (x: number, y: number): number =>
    x < 0 || y < 0 || x >= nx || y >= ny || Number.isNaN(cut[y * nx + x]) ? Infinity : cut[y * nx + x]
  for (let sweep = 0; sweep < 4; sweep++) {
    for (let step = 0; step < values.length; step++) {
      const cell = sweep % 2 ? values.length - 1 - step : step
      const [x, y] = [cell % nx, Math.floor(cell / nx)]
      cut[cell] = Math.min(
        values[cell],
        Math.max(beside(x - 1, y), beside(x + 1, y), beside(x, y - 1), beside(x, y + 1)),
      )
    }
  }
  return cut
}
