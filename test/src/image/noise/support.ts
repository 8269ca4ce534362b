// Cubes whose noise is known, since it is made here.
import { beamOf, planeOf, seeded } from '../../../nodes/image/sky.ts'
import { cubeOf, headerOf, radioChannels } from '../../../nodes/image/support.ts'

export const SIDE = 96
export const geometry = headerOf(SIDE, SIDE, []).geometry

/** Independent planes with a noise of 1, smoothed by 1 2 1 each way to a beam of about 2.4 pixels. */
export function noisePlanes(count, seed) {
  const random = seeded(seed)
  const gaussian = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random())
  const wide = SIDE + 2
  return Array.from({ length: count }, () => {
    const white = Float32Array.from({ length: wide * wide }, gaussian)
    const row = (at) => white[at] + 2 * white[at + 1] + white[at + 2]
    return planeOf(geometry, (x, y) => (row(y * wide + x) + 2 * row((y + 1) * wide + x) + row((y + 2) * wide + x)) / 6)
  })
}

/** Each of `count` new planes is the sum of the old ones, weighted by `weight(new, old)`. */
export const mixed = (planes, count, weight) =>
  Array.from({ length: count }, (_, to) => {
    const sums = new Float32Array(SIDE * SIDE)
    for (const [from, plane] of planes.entries()) {
      const share = weight(to, from)
      if (share !== 0) for (let at = 0; at < sums.length; at++) sums[at] += share * plane[at]
    }
    return sums
  })

export const hanning = (planes) => mixed(planes, planes.length - 2, (to, from) => [0.25, 0.5, 0.25][from - to] ?? 0)

/** Linear interpolation onto planes that are `width` channels apart. */
export const interpolated = (planes, width) =>
  mixed(planes, Math.floor((planes.length - 1) / width), (to, from) => Math.max(0, 1 - Math.abs(to * width - from)))

/** Less the straight line through the planes that are `free`. */
export function subtracted(planes, free) {
  const centre = free.reduce((total, at) => total + at) / free.length
  const spread = free.reduce((total, at) => total + (at - centre) ** 2, 0)
  const fit = (to, from) => (free.includes(from) ? 1 / free.length + ((to - centre) * (from - centre)) / spread : 0)
  return mixed(planes, planes.length, (to, from) => Number(to === from) - fit(to, from))
}

const dish = (x, y, radius) => 0.2 ** ((x * x + y * y) / (radius * radius))
const limited = (level) => (level > 0.2 ? level : Number.NaN)

export const POINTING = planeOf(geometry, (x, y) => limited(dish(x - SIDE / 2, y - SIDE / 2, SIDE / 2)))

/** Five pointings in the shape of an L. */
export const MOSAIC = planeOf(geometry, (x, y) => {
  const centres = [
    [24, 24],
    [24, 46],
    [24, 68],
    [46, 24],
    [68, 24],
  ]
  const levels = centres.map(([across, up]) => dish(x - across, y - up, 24))
  return limited(Math.hypot(...levels))
})

export const corrected = (planes, levels) => planes.map((plane) => plane.map((value, at) => value / levels[at]))

export const withSky = (planes, sky) =>
  planes.map((plane, channel) => {
    const sums = plane.slice()
    for (let y = 0; y < SIDE; y++) {
      for (let x = 0; x < SIDE; x++) sums[y * SIDE + x] += sky(x - SIDE / 2, y - SIDE / 2, channel)
    }
    return sums
  })

/** A rotating disk whose line is centred on the plane `middle`. */
export function disk(peak, radius, middle) {
  const offsets = Float64Array.from({ length: SIDE }, (_, at) => at - SIDE / 2)
  const falls = offsets.map((x) => 0.5 ** ((x * x) / (radius * radius)))
  const centres = offsets.map((x) => middle + 3 * Math.tanh(x / radius))
  return (x, y, channel) => {
    const fromCentre = channel - centres[x + SIDE / 2]
    return peak * falls[x + SIDE / 2] * falls[y + SIDE / 2] * Math.exp(-(fromCentre * fromCentre) / 8)
  }
}

export const imageOf = (planes) =>
  cubeOf({
    header: headerOf(SIDE, SIDE, radioChannels(planes.length)),
    beams: planes.map(() => beamOf(0.24, 0.24, 0)),
    planes,
  })

export const rms = (values) => {
  const finite = values.filter(Number.isFinite)
  return Math.sqrt(finite.reduce((total, value) => total + value * value, 0) / finite.length)
}
