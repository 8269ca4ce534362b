// The primary beams that are not Airy disks. Each gives the power at x, the radius in arcminutes times the frequency in GHz.
import { cos, exp, square } from '../kernels/math.ts'
import { sinc } from '../sky/spectral/sinc.ts'
import { evlaPolynomial } from './primary-beam-evla.ts'
import type { FitName } from './primary-beam-model.ts'

export interface Fit {
  /** Tells apart the patterns that one telescope has at different frequencies. */
  readonly variant?: string | number
  readonly power: (x: number) => number
}

/** The x at which each pattern ends. */
export const FIT_REACHES: Readonly<Record<FitName, number>> = {
  ATCA: 53,
  BIMA: 215,
  EVLA: 58,
  MeerKAT: 108.8,
  SMA: 263.452,
  WSRT: 60,
}

/** The terms are those of x^0, x^2 and so on. */
const evenPolynomial = (terms: readonly number[], x: number): number =>
  terms.reduceRight((sum, term) => sum * x * x + term)

/** Fitted to CASA's spheroidal pattern, which it follows to 1e-4. Its argument is x over the reach. */
const SMA_TERMS = [1, -4.849, 10.4234, -13.0204, 10.1256, -4.6398, 0.9603]

/** The inverse of the ATCA's power as an even polynomial, at each frequency in MHz for which CASA has one. */
type AtcaFit = readonly [megahertz: number, terms: readonly number[]]

/** For each band: the frequency in MHz at which the next takes over, and its fits. */
const ATCA_BANDS: readonly (readonly [end: number, fits: readonly AtcaFit[]])[] = [
  [
    3750,
    [
      [1332, [1, 1.06274e-3, 1.32342e-6, -8.72013e-10, 1.0802e-12]],
      [1588, [1, 9.80817e-4, 1.17898e-6, -7.8316e-10, 8.66199e-13]],
      [1844, [1, 9.53553e-4, 9.33233e-7, -4.26759e-10, 5.63667e-13]],
      [2100, [1, 9.78268e-4, 6.63231e-7, 4.18235e-11, 2.62297e-13]],
      [2356, [1, 1.02424e-3, 6.12726e-7, 2.25733e-10, 2.04834e-13]],
      [2612, [1, 1.05818e-3, 5.37473e-7, 4.22386e-10, 1.1753e-13]],
      [2868, [1, 1.1065e-3, 5.11574e-7, 5.89732e-10, 8.13628e-14]],
    ],
  ],
  [
    14_000,
    [
      [4800, [1, 1.08e-3, 1.31e-6, -1.17e-9, 1.07e-12]],
      [8640, [1, 1.04e-3, 8.36e-7, -4.68e-10, 5.5e-13]],
    ],
  ],
  [65_000, [[22_000, [1, 9.832e-4, 1.081e-6, -4.676e-10, 6.65e-13]]]],
  [Number.POSITIVE_INFINITY, [[90_000, [1, 1.271e-3, -3.04e-7, 1.41e-9]]]],
]

/** The pattern changes by less than 1e-3 in a step, and each step costs a thread one table. */
const ATCA_STEPS_BETWEEN_FITS = 64

/** The voltage is interpolated between the two nearest fits of the band. */
function atcaFit(frequency: number): Fit {
  const megahertz = frequency / 1e6
  const [, fits] = ATCA_BANDS.find(([end]) => megahertz < end) ?? ATCA_BANDS[0]
  const [low, lowTerms] = fits.findLast(([at]) => at <= megahertz) ?? fits[0]
  const [high, highTerms] = fits.find(([at]) => at > megahertz) ?? fits[fits.length - 1]
  const steps = high > low ? Math.round((ATCA_STEPS_BETWEEN_FITS * (megahertz - low)) / (high - low)) : 0
  const share = steps / ATCA_STEPS_BETWEEN_FITS
  const voltage = (terms: readonly number[], x: number): number => 1 / Math.sqrt(evenPolynomial(terms, x))
  return {
    variant: `${low} ${steps}`,
    power: (x) => square((1 - share) * voltage(lowTerms, x) + share * voltage(highTerms, x)),
  }
}

/** A telescope's pattern near a frequency in Hz. All but MeerKAT's and the WSRT's are CASA's. */
export function fitOf(name: FitName, frequency: number): Fit {
  switch (name) {
    case 'ATCA':
      return atcaFit(frequency)
    case 'BIMA':
      // A Gaussian whose full width at half maximum is 191.67.
      return { power: (x) => exp(-4 * Math.LN2 * square(x / 191.67)) }
    case 'EVLA': {
      const terms = evlaPolynomial(frequency)
      return { variant: terms.join(), power: (x) => evenPolynomial(terms, x) }
    }
    case 'MeerKAT': {
      // The cosine-tapered aperture of Mauch et al. (2020, ApJ 888, 61), 57.5 arcminutes wide at 1.5 GHz.
      const scale = 1.189 / (57.5 * 1.5)
      return { power: (x) => square((Math.PI / 4) * (sinc(scale * x - 0.5) + sinc(scale * x + 0.5))) }
    }
    case 'SMA':
      return { power: (x) => evenPolynomial(SMA_TERMS, x / FIT_REACHES.SMA) }
    case 'WSRT': {
      // The observatory's sixth power of a cosine. CASA has the same scales, but takes the eighth power.
      const scale = frequency > 800e6 ? 0.01891 : 0.0183
      return { variant: scale, power: (x) => square(cos(scale * x) * square(cos(scale * x))) }
    }
  }
}
