import { floats, hold, zeroed } from '../../kernels/heap.ts'
import { exp, sin, square } from '../../kernels/math.ts'

/** The gridding kernel is tabulated at this many offsets in each cell. `assembly/grid.ts` assumes it. */
export const STEPS_PER_CELL = 256

/** A Kaiser-Bessel gridding kernel, and how much wider than the image its grid must be. */
export interface SpreadKernel {
  /** In cells. */
  readonly support: number
  readonly padding: number
  readonly table: Float32Array
  /** The kernel's Fourier transform, at a distance from the image's centre in units of the padded size. */
  taper(distance: number): number
}

function besselI0(xSquared: number): number {
  let sum = 1
  for (let order = 1, term = 1; order < 60; order++) {
    term *= xSquared / (4 * order * order)
    sum += term
  }
  return sum
}

function transform(support: number, beta: number, distance: number): number {
  const rootSquared = square(beta) - square(Math.PI * support * distance)
  const root = Math.sqrt(Math.abs(rootSquared)) || Number.MIN_VALUE
  return (support * (rootSquared > 0 ? (exp(root) - exp(-root)) / 2 : sin(root))) / root
}

/** Beatty, Nishimura and Pauly (2005), equation 5: the shape that keeps the first alias low at the image's edge. */
const bestBeta = (support: number, padding: number): number =>
  Math.PI * Math.sqrt(square((support / padding) * (padding - 0.5)) - 0.8)

/** The error of one sample's fringe at the worst pixel: its aliases along both axes, added in quadrature on each. */
function worstError(support: number, padding: number): number {
  const beta = bestBeta(support, padding)
  let worst = 0
  for (let step = 0; step <= 16; step++) {
    const distance = step / (32 * padding)
    const aliases = [-3, -2, -1, 1, 2, 3].reduce(
      (sum, turn) => sum + square(transform(support, beta, distance + turn)),
      0,
    )
    worst = Math.max(worst, Math.sqrt(aliases) / transform(support, beta, distance))
  }
  return 2 * worst
}

/** Cheapest first. Less padding than these would let the correction for the taper blow up single-precision rounding. */
const DESIGNS = [...[1.4, 1.5, 1.6, 1.75, 2, 2.25].map((padding) => [6, padding]), [8, 2]]

const chosen = new Map<number, { support: number; padding: number }>()

/** The narrowest kernel and least padding that keep every pixel within `epsilon` of the peak. */
export function chooseDesign(epsilon: number): { support: number; padding: number } {
  const known = chosen.get(epsilon)
  if (known) return known
  const [support, padding] =
    DESIGNS.find(([cells, ratio]) => worstError(cells, ratio) <= epsilon) ?? DESIGNS[DESIGNS.length - 1]
  chosen.set(epsilon, { support, padding })
  return { support, padding }
}

const made = new Map<number, SpreadKernel>()

export function spreadKernel(epsilon: number): SpreadKernel {
  const kernel = made.get(epsilon) ?? hold(() => makeKernel(epsilon)).value
  made.set(epsilon, kernel)
  return kernel
}

function makeKernel(epsilon: number): SpreadKernel {
  const { support, padding } = chooseDesign(epsilon)
  const beta = bestBeta(support, padding)
  const height = besselI0(square(beta))
  const at = (cells: number): number => besselI0(square(beta) * (1 - square((2 * cells) / support))) / height
  const table = zeroed(floats(16 * STEPS_PER_CELL))
  for (let cell = 0; cell < support; cell++) {
    const distance = (step: number): number => cell + 1 - support / 2 - step / STEPS_PER_CELL
    const values = Array.from({ length: STEPS_PER_CELL + 2 }, (_, index) => at(distance(index - 1)))
    for (let step = 0; step < STEPS_PER_CELL; step++) {
      table[16 * step + cell] = values[step + 1]
      table[16 * step + 8 + cell] = (values[step + 2] - values[step]) / 2
    }
  }
  return { support, padding, table, taper: (distance) => transform(support, beta, distance) / height }
}
