import { Random } from '../../../src/vis/simulate/random.ts'

export const randomOf = (seed) => new Random(seed, 7)

export const largest = (values) =>
  Array.prototype.reduce.call(values, (most, value) => Math.max(most, Math.abs(value)), 0)

export const largestGap = (a, b) => largest(Float64Array.from(a, (value, index) => value - b[index]))

/** The whole of a point-symmetric kernel at one offset. */
export function kernelAt({ halfX, halfY, pixels }, x, y) {
  if (Math.abs(x) > halfX || Math.abs(y) > halfY) return 0
  return y >= 0 ? pixels[y * (2 * halfX + 1) + halfX + x] : pixels[-y * (2 * halfX + 1) + halfX - x]
}

/** The image that samples of { u, v, re, im, weight } define, summed directly. l runs against x. */
export function directSum(samples, { cellX, cellY }, { firstX, firstY, width, height }) {
  const total = samples.reduce((sum, { weight }) => sum + weight, 0)
  const image = new Float64Array(width * height)
  const [cosX, sinX] = [new Float64Array(width), new Float64Array(width)]
  for (const { u, v, re, im, weight } of samples) {
    for (let x = 0; x < width; x++) {
      const phase = 2 * Math.PI * u * (firstX + x) * cellX
      cosX[x] = Math.cos(phase)
      sinX[x] = Math.sin(phase)
    }
    for (let y = 0; y < height; y++) {
      const phase = -2 * Math.PI * v * (firstY + y) * cellY
      const a = (weight / total) * (re * Math.cos(phase) - im * Math.sin(phase))
      const b = (weight / total) * (re * Math.sin(phase) + im * Math.cos(phase))
      for (let x = 0; x < width; x++) image[y * width + x] += a * cosX[x] - b * sinX[x]
    }
  }
  return image
}

export const range = (count) => [...Array(count).keys()]

export const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0)
