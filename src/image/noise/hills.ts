/** Noise may rise towards the rim, as it does after primary-beam correction. A hill within is emission, and is cut off. */
export function withoutHills(values: Float32Array, { nx, ny }: { nx: number; ny: number }): Float32Array {
  // How high each cell may stay so far. It is Infinity at blanks and in a border of one cell.
  const stride = nx + 2
  const reach = new Float32Array(stride * (ny + 2)).fill(Infinity)
  const cut = new Float32Array(values.length)
  for (let y = 0; y < ny; y++) {
    for (let x = 0; x < nx; x++) if (Number.isFinite(values[y * nx + x])) reach[(y + 1) * stride + x + 1] = 0
  }
  for (const way of [1, -1, 1, -1]) {
    for (let y = way > 0 ? 0 : ny - 1; y >= 0 && y < ny; y += way) {
      for (let x = way > 0 ? 0 : nx - 1; x >= 0 && x < nx; x += way) {
        const at = (y + 1) * stride + x + 1
        const beside = Math.max(reach[at - 1], reach[at + 1], reach[at - stride], reach[at + stride])
        const own = Math.min(values[y * nx + x], beside)
        cut[y * nx + x] = own
        if (!Number.isNaN(own)) reach[at] = own
      }
    }
  }
  return cut
}
