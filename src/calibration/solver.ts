// Antenna gains by least squares: those that minimise the sum of w |V - g_i g_j*|^2, for data divided by their model.

/** One hand's data, summed by baseline. The matrices are square, with the entry for (j, i) conjugate to (i, j). */
export interface BaselineSums {
  readonly antennas: number
  /** The sums of w V. */
  readonly real: Float64Array
  readonly imaginary: Float64Array
  /** The sums of w. */
  readonly weight: Float64Array
  /** The sums of w |V|^2, and the number of data in them. */
  readonly power: Float64Array
  readonly count: Float64Array
}

export interface GainFit {
  readonly real: Float64Array
  readonly imaginary: Float64Array
  /** The curvature of chi-squared along each gain. It is 0 for an antenna that was left out. */
  readonly curvature: Float64Array
  readonly chiSquared: number
  /** The number of data less the number of gains. */
  readonly freedom: number
}

const MAX_SWEEPS = 300
/** The fit has converged once a sweep's squared change, relative to the squared gains, is below this. */
const SETTLED = 1e-17
/** Chi-squared is a difference of sums of single-precision data, so below this share of them it is rounding. */
const MIN_MISFIT = 1e-14

export function emptyBaselineSums(antennas: number): BaselineSums {
  const matrix = (): Float64Array => new Float64Array(antennas * antennas)
  return { antennas, real: matrix(), imaginary: matrix(), weight: matrix(), power: matrix(), count: matrix() }
}

export function addDatum(
  to: BaselineSums,
  i: number,
  j: number,
  real: number,
  imaginary: number,
  weight: number,
): void {
  const forth = i * to.antennas + j
  const back = j * to.antennas + i
  to.real[back] = to.real[forth] += weight * real
  to.imaginary[forth] += weight * imaginary
  to.imaginary[back] = -to.imaginary[forth]
  to.weight[back] = to.weight[forth] += weight
  to.power[back] = to.power[forth] += weight * (real * real + imaginary * imaginary)
  to.count[back] = to.count[forth] += 1
}

/** The antennas that still have `minBaselines` baselines once all those with fewer have gone. */
export function constrained({ antennas, weight }: BaselineSums, minBaselines: number): number[] {
  let kept = Array.from({ length: antennas }, (_, antenna) => antenna)
  for (;;) {
    const next = kept.filter((i) => {
      let partners = 0
      for (const j of kept) if (weight[i * antennas + j] > 0) partners++
      return partners >= Math.max(1, minBaselines)
    })
    if (next.length === kept.length) return kept
    kept = next
  }
}

/** Sets antenna i to its best gain while the others stay, and gives the curvature there. */
function relax(data: BaselineSums, among: readonly number[], i: number, x: Float64Array, y: Float64Array): number {
  const { real, imaginary, weight } = data
  const row = i * data.antennas
  let sumX = 0
  let sumY = 0
  let curvature = 0
  for (let place = 0; place < among.length; place++) {
    const j = among[place]
    sumX += real[row + j] * x[j] - imaginary[row + j] * y[j]
    sumY += real[row + j] * y[j] + imaginary[row + j] * x[j]
    curvature += weight[row + j] * (x[j] * x[j] + y[j] * y[j])
  }
  if (curvature > 0) {
    x[i] = sumX / curvature
    y[i] = sumY / curvature
  }
  return curvature
}

/**
 * First guesses whose phases already agree with the data. Antennas are added one at a time, starting with the one
 * that has the most weight to those already added. All get the amplitude that the data have on average.
 */
function guess(data: BaselineSums, kept: readonly number[], x: Float64Array, y: Float64Array): void {
  const { antennas, weight, power } = data
  const ties = new Float64Array(antennas)
  let [allPower, allWeight] = [0, 0]
  for (const i of kept) {
    for (const j of kept) {
      allPower += power[i * antennas + j]
      allWeight += weight[i * antennas + j]
    }
  }
  const amplitude = Math.sqrt(Math.sqrt(allPower / allWeight))
  const joined: number[] = []
  const waiting = [...kept]
  while (waiting.length > 0) {
    let best = 0
    for (let place = 1; place < waiting.length; place++) if (ties[waiting[place]] > ties[waiting[best]]) best = place
    const [i] = waiting.splice(best, 1)
    relax(data, joined, i, x, y)
    const size = Math.sqrt(x[i] * x[i] + y[i] * y[i])
    x[i] = size > 0 ? (amplitude * x[i]) / size : amplitude
    y[i] = size > 0 ? (amplitude * y[i]) / size : 0
    joined.push(i)
    for (const j of waiting) ties[j] += power[i * antennas + j]
  }
}

/** Each step solves exactly for one antenna, so chi-squared never rises. The common phase is arbitrary. */
export function fitGains(data: BaselineSums, kept: readonly number[]): GainFit {
  const { antennas } = data
  const [x, y, curvature] = [0, 1, 2].map(() => new Float64Array(antennas))
  guess(data, kept, x, y)
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    let change = 0
    let size = 0
    for (const i of kept) {
      const oldX = x[i]
      const oldY = y[i]
      curvature[i] = relax(data, kept, i, x, y)
      change += (x[i] - oldX) * (x[i] - oldX) + (y[i] - oldY) * (y[i] - oldY)
      size += x[i] * x[i] + y[i] * y[i]
    }
    if (!(change > SETTLED * size)) break
  }
  let [misfit, power, count] = [0, 0, 0]
  for (const i of kept) {
    for (const j of kept) {
      if (j >= i) continue
      const at = i * antennas + j
      const real = x[i] * x[j] + y[i] * y[j]
      const imaginary = y[i] * x[j] - x[i] * y[j]
      misfit += data.weight[at] * (real * real + imaginary * imaginary)
      misfit += data.power[at] - 2 * (real * data.real[at] + imaginary * data.imaginary[at])
      power += data.power[at]
      count += data.count[at]
    }
  }
  const chiSquared = Math.max(misfit, MIN_MISFIT * power)
  return { real: x, imaginary: y, curvature, chiSquared, freedom: count - kept.length }
}
