// Moment 0 of a cube whose planes have their own beams, by plain Fourier sums.
const FALL = 4 * Math.LN2

/** The squared full widths, with x west and y north. */
function spreadOf({ major, minor, angle }) {
  const [x, y] = [-Math.sin((angle * Math.PI) / 180), Math.cos((angle * Math.PI) / 180)]
  const more = major ** 2 - minor ** 2
  return [minor ** 2 + more * x * x, more * x * y, minor ** 2 + more * y * y]
}

/** The kernel, by its offsets from -side to side - 1, whose transform is the ratio of the two beams' transforms. */
function kernelBetween(from, to, side, cell) {
  const [xx, xy, yy] = spreadOf(to).map((value, at) => (value - spreadOf(from)[at]) / cell ** 2)
  const size = 2 * side
  const waves = Array.from({ length: size }, (_, at) => (at - side) / size)
  const scale = (to.major * to.minor) / (from.major * from.minor) / size ** 2
  const kernel = new Float64Array(size * size)
  for (const v of waves) {
    for (let x = 0; x < size; x++) {
      let [re, im] = [0, 0]
      for (const u of waves) {
        const gain = scale * Math.exp((-(Math.PI ** 2) / FALL) * (xx * u * u + 2 * xy * u * v + yy * v * v))
        re += gain * Math.cos(2 * Math.PI * u * (x - side))
        im += gain * Math.sin(2 * Math.PI * u * (x - side))
      }
      for (let y = 0; y < size; y++) {
        const phase = 2 * Math.PI * v * (y - side)
        kernel[y * size + x] += re * Math.cos(phase) - im * Math.sin(phase)
      }
    }
  }
  return kernel
}

/** `cube` is square, as `readFits` gives it, with planes `width` km/s wide. */
export function exactMoment0({ shape: [side], header, pixels, beams }, common, width) {
  const map = new Float64Array(side * side)
  for (const [plane, beam] of beams.entries()) {
    const kernel = kernelBetween(beam, common, side, 3600 * header.CDELT2)
    for (let from = 0; from < map.length; from++) {
      const value = width * (pixels[plane * map.length + from] || 0)
      const corner = (side - Math.floor(from / side)) * 2 * side + side - (from % side)
      for (let y = 0; y < side; y++) {
        for (let x = 0; x < side; x++) map[y * side + x] += value * kernel[corner + 2 * side * y + x]
      }
    }
  }
  return map
}
