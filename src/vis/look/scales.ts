// The angular scales of an array, and an image that suits them, by the rules of ALMA's imaging tutorials.

const LIGHT = 299_792_458
const ARCSEC_PER_RADIAN = 648_000 / Math.PI
/** The largest scale that an array recovers, in wavelengths over its shortest baseline. */
const LARGEST_SCALE = 0.6
const FEWEST_PIXELS = 32
/** What tclean can make: the side of a square plane, in pixels and in arcsec. */
const MAX_PIXELS = 8192
const WIDEST = 80 * 3600

/** In Hz and metres. */
export interface ArrayFacts {
  readonly frequency: number
  /** Of the smallest dish, which sees the widest field. Null if the file does not say. */
  readonly diameter: number | null
  readonly shortestBaseline: number
  readonly longestBaseline: number
}

/** Angles are in arcsec. */
export interface Scales {
  /** The field of view: wavelength over diameter. */
  readonly fov: number | null
  /** Wavelength over the longest baseline. */
  readonly resolution: number
  readonly largestScale: number
  /** Between a fifth and a sixth of `resolution`, as tclean takes it. */
  readonly cell: string
  /** The even product of 2, 3 and 5 that is nearest to twice the field of view. */
  readonly imsize: number
}

function isSmooth(size: number): boolean {
  let rest = size
  for (const factor of [2, 3, 5]) while (rest % factor === 0) rest /= factor
  return rest === 1
}

/** The even product of 2, 3 and 5 that is nearest to `wanted`, and at most `max`. */
export function nearestSize(wanted: number, max = MAX_PIXELS): number {
  let best = 8
  for (let size = best; size <= max; size += 2) {
    if (isSmooth(size) && Math.abs(size - wanted) <= Math.abs(best - wanted)) best = size
  }
  return best
}

/** Cutting to two digits takes off less than a tenth, so a fifth stays above a sixth. */
const twoDigits = (value: number): number => Number(value.toExponential(12).replace(/(?<=\.\d)\d+/, ''))

export function scalesOf({ frequency, diameter, shortestBaseline, longestBaseline }: ArrayFacts): Scales {
  const angle = (metres: number): number => (ARCSEC_PER_RADIAN * LIGHT) / frequency / metres
  const fov = diameter === null ? null : angle(diameter)
  const resolution = angle(longestBaseline)
  const cell = twoDigits(resolution / 5)
  // No dish is wider than the shortest baseline, so that gives the least that the field can be.
  const wanted = Math.max(FEWEST_PIXELS, (2 * (fov ?? angle(shortestBaseline))) / cell)
  return {
    fov,
    resolution,
    largestScale: LARGEST_SCALE * angle(shortestBaseline),
    cell: `${cell}arcsec`,
    imsize: nearestSize(wanted, Math.min(MAX_PIXELS, WIDEST / cell)),
  }
}
