// What a plot needs to show why channels were called free.
import { type CellSpectrum, fitBaseline } from './continuum-spectrum.ts'

/** Each list has a number for every channel, or null where it is blank. */
export interface Evidence {
  /** The spectrum where the lines stand out most or, with no line, where the continuum does. */
  readonly value: readonly (number | null)[]
  readonly noise: readonly (number | null)[]
  /** The straight line through the free channels of `value`. All null if there are none. */
  readonly continuum: readonly (number | null)[]
  /** In sigma, with its sign: the greatest departure from the continuum at any place where a line was found. */
  readonly sigma: readonly (number | null)[]
}

const listOf = (values: Float64Array): (number | null)[] =>
  Array.from(values, (value) => (Number.isFinite(value) ? Math.fround(value) : null))

const further = (a: number | null, b: number | null): number | null =>
  a === null || (b !== null && Math.abs(b) > Math.abs(a)) ? b : a

function continuumOf(spectrum: CellSpectrum, free: readonly number[]): Float64Array {
  const { positions, values, noise } = spectrum
  const known = free.filter((channel) => !Number.isNaN(values[channel] / noise[channel]))
  const { level, slope } = fitBaseline(spectrum, known)
  return positions.map((position) => level + slope * position)
}

/** The first of `spectra` is the one to show. */
export function evidenceOf(spectra: readonly CellSpectrum[], free: readonly number[], channels: number): Evidence {
  const blank = new Array<null>(channels).fill(null)
  if (spectra.length === 0) return { value: blank, noise: blank, continuum: blank, sigma: blank }
  const [shown] = spectra
  const sigma = spectra
    .map((spectrum) =>
      listOf(continuumOf(spectrum, free).map((level, at) => (spectrum.values[at] - level) / spectrum.noise[at])),
    )
    .reduce((furthest, own) => furthest.map((height, at) => further(height, own[at])))
  return { value: listOf(shown.values), noise: listOf(shown.noise), continuum: listOf(continuumOf(shown, free)), sigma }
}

/** Joins cubes on the same channels, such as a mosaic's: the spectrum is the strongest line's, and `sigma` the greatest. */
export function joinEvidence(all: readonly Evidence[]): Evidence {
  const peakOf = ({ sigma }: Evidence): number => Math.abs(sigma.reduce(further, null) ?? 0)
  const shown = all.reduce((best, one) => (peakOf(one) > peakOf(best) ? one : best))
  return { ...shown, sigma: shown.sigma.map((_, at) => all.map(({ sigma }) => sigma[at] ?? null).reduce(further)) }
}
