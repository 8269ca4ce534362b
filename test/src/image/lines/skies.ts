// Seeded cubes with known lines, and how well the search for free channels does on them.
import { findFreeChannels } from '../../../../src/image/lines/continuum.ts'
import { filled, floats, scoped } from '../../../../src/kernels/heap.ts'
import { Random } from '../../../../src/vis/simulate/random.ts'

export const KINDS = ['faint', 'broad', 'absorbed', 'off-centre', 'crowded', 'absent'] as const
export type Kind = (typeof KINDS)[number] | 'one channel' | 'filled'

const SIDE = 48
const CELL = 1e-6
const FWHM = 2.3548
const bell = (offset: number, sigma: number): number => Math.exp((-offset * offset) / (2 * sigma * sigma))

/** Lengths are in pixels, and `spectrum` is the peak in units of the quietest channel's noise. */
interface Source {
  x: number
  y: number
  size: number
  spectrum: (channel: number) => number
}

function beamNoise(random: Random, sigma: number): Float32Array {
  const taps = Array.from({ length: 11 }, (_, at) => bell(at - 5, sigma / Math.SQRT2))
  const norm = Math.hypot(...taps)
  let pixels = Float32Array.from({ length: SIDE * SIDE }, () => random.normal())
  for (let turn = 0; turn < 2; turn++) {
    const turned = new Float32Array(SIDE * SIDE)
    for (let y = 0; y < SIDE; y++) {
      for (let x = 0; x < SIDE; x++) {
        for (let at = 0; at < 11; at++) turned[x * SIDE + y] += (taps[at] / norm) * pixels[y * SIDE + ((x + at) % SIDE)]
      }
    }
    pixels = turned
  }
  return pixels
}

function linesOf(
  kind: Kind,
  between: (low: number, high: number) => number,
  count: number,
  beam: number,
  dust: Source,
  noise: number[],
): Source[] {
  const inRatio = (low: number, high: number): number => Math.exp(between(Math.log(low), Math.log(high)))
  const centre = Math.round(count * between(0.15, 0.85))
  const line =
    (peak: number, width: number, at = centre) =>
    (channel: number) =>
      peak * bell(channel - at, width / FWHM)
  const angle = between(0, 2 * Math.PI)
  const away = (radius: number) => ({ x: SIDE / 2 + radius * Math.cos(angle), y: SIDE / 2 + radius * Math.sin(angle) })
  const size = beam * inRatio(1, 2.5)
  switch (kind) {
    case 'faint':
      return [{ ...away(between(0, 8)), size, spectrum: line(5 * noise[centre], between(2, 10)) }]
    case 'one channel':
      return [{ ...dust, size: beam, spectrum: line(5 * noise[centre], 0.1) }]
    case 'off-centre':
      return [{ ...away(between(13, 19)), size, spectrum: line(inRatio(6, 60) * noise[centre], between(3, 14)) }]
    case 'absorbed':
      return [
        {
          ...dust,
          spectrum: line(-Math.min(dust.spectrum(centre), inRatio(6, 100) * noise[centre]), between(2, count / 8)),
        },
      ]
    case 'broad': {
      // A rotating ring or a single Gaussian, which is above a hundredth of its peak over half of the window.
      const [middle, peak] = [count * between(0.3, 0.7), inRatio(5, 80)]
      if (between(0, 1) < 0.5) return [{ ...dust, size, spectrum: line(peak, count / 5.15, middle) }]
      return [-1, -0.6, 0, 0.6, 1].map((part) => ({
        ...away(7 * part),
        size,
        spectrum: line(peak, count / 12, middle + part * 0.143 * count),
      }))
    }
    case 'crowded':
    case 'filled': {
      const forest: Source['spectrum'][] = []
      const spectrum = (channel: number): number => forest.reduce((total, one) => total + one(channel), 0)
      const [share, level] = kind === 'crowded' ? [0.7, 0.1] : [1, 8]
      while (noise.filter((_, channel) => spectrum(channel) >= level).length < share * count) {
        forest.push(line(inRatio(5, 60), between(2, 6), between(-2, count + 2)))
      }
      return [{ ...dust, size, spectrum }]
    }
    case 'absent':
      return []
  }
}

/**
 * A sloping continuum source and lines of one kind, blank beyond a circle. The noise has the beam's shape, and an
 * atmospheric line raises it. One cube in four has Hanning-smoothed noise, and one in four is primary-beam corrected.
 */
export function simulateSky(kind: Kind, seed: number, channels?: number) {
  const random = new Random(seed, kind.length + kind.charCodeAt(3))
  const between = (low: number, high: number): number => low + (high - low) * random.uniform()
  const count = channels ?? [128, 240, 480][seed % 3]
  const beam = between(3, 5) / FWHM
  const [ozone, rise] = [between(0, count), between(0, 1)]
  const noise = Array.from({ length: count }, (_, channel) => 1 + rise * bell(channel - ozone, count / 20))
  const [brightness, tilt] = [
    Math.exp(between(Math.log(kind === 'absorbed' ? 15 : 2), Math.log(500))),
    between(-0.1, 0.1),
  ]
  const dust = {
    x: SIDE / 2 + between(-1, 1),
    y: SIDE / 2 + between(-1, 1),
    size: beam * between(1, 2),
    spectrum: (channel: number) => brightness * (1 + tilt * (channel / count - 0.5)),
  }
  const lines = linesOf(kind, between, count, beam, dust, noise)
  const [isSmoothed, isCorrected] = [between(0, 1) < 0.25, between(0, 1) < 0.25]
  const distance = (pixel: number, x: number, y: number): number =>
    Math.hypot((pixel % SIDE) - x, Math.floor(pixel / SIDE) - y)
  const map = (value: (pixel: number) => number) =>
    Float32Array.from({ length: SIDE * SIDE }, (_, pixel) => value(pixel))
  const [dustShape, ...shapes] = [dust, ...lines].map(({ x, y, size }) =>
    map((pixel) => bell(distance(pixel, x, y), size)),
  )
  const gain = map((pixel) => {
    const primary = bell(distance(pixel, SIDE / 2, SIDE / 2), 13.3)
    return primary < 0.2 ? Number.NaN : isCorrected ? 1 / primary : 1
  })
  const draws = Array.from({ length: count + 2 }, () => beamNoise(random, beam))
  const [side, middle] = isSmoothed ? [1 / Math.sqrt(6), 2 / Math.sqrt(6)] : [0, 1]
  const truth: { flux: number; peak: number }[] = []
  const planes = noise.map((sigma, channel) => {
    const [continuum, ...heights] = [dust, ...lines].map(({ spectrum }) => spectrum(channel))
    const own = { flux: 0, peak: 0 }
    truth.push(own)
    return gain.map((factor, pixel) => {
      let line = 0
      for (let at = 0; at < heights.length; at++) line += heights[at] * shapes[at][pixel]
      own.flux += Math.abs(line)
      own.peak = Math.max(own.peak, Math.abs(line) / sigma)
      const draw = middle * draws[channel + 1][pixel] + side * (draws[channel][pixel] + draws[channel + 2][pixel])
      return 1e-3 * factor * (continuum * dustShape[pixel] + line + sigma * draw)
    })
  })
  const cube = {
    geometry: { nx: SIDE, ny: SIDE, cellX: CELL, cellY: CELL },
    beam: { major: beam * FWHM * CELL, minor: beam * FWHM * CELL, angle: 0 },
    frequencies: noise.map((_, channel) => 230e9 + 1e6 * channel),
    withPlane: <Value>(channel: number, use: (pixels: Float32Array) => Value): Value =>
      scoped(() => use(filled(floats, planes[channel]))),
  }
  return { cube, planes, truth, isSmoothed, isCorrected }
}

/** `leaked` is the share of the line's flux in channels called free; `kept`, that of the channels under 0.1 sigma which are. */
export function score({ cube, truth }: ReturnType<typeof simulateSky>) {
  const { free } = findFreeChannels(cube)
  const called = truth.filter((_, channel) => free.some(([first, last]) => channel >= first && channel <= last))
  const flux = (some: typeof truth): number => some.reduce((total, one) => total + one.flux, 0)
  const clean = (some: typeof truth): number => some.filter(({ peak }) => peak < 0.1).length
  const isBright = truth.some(({ peak }) => peak >= 20)
  return { free, leaked: flux(called) / flux(truth) || 0, kept: clean(called) / clean(truth), isBright }
}
