// A spectrum as a table, with the columns of CASA's specflux.

import { parseQuantity } from '../units/quantity.ts'
import type { MeasuredSpectrum, RegionSpectrum } from './spectrum.ts'
import { type Column, oneWord } from './table.ts'

const TITLES = { 'flux density': 'Flux_density', mean: 'Mean', median: 'Median', sum: 'Sum' } as const

/** The columns by their titles. Each title starts with a word of ours, so a spreadsheet takes none for a formula. */
export function spectrumColumns(spectrum: RegionSpectrum): Record<string, readonly (number | null)[]> {
  const { channel, npixels, frequency, velocity, value, unit, spectralUnit } = spectrum
  const frequencyUnit = spectralUnit.endsWith('Hz') ? spectralUnit : 'MHz'
  const hertz = parseQuantity(1, ['frequency'], frequencyUnit).value
  const [velocityUnit, perKilometre] = spectralUnit === 'm/s' ? ['m/s', 1000] : ['km/s', 1]
  return {
    Channel: channel,
    number_of_unmasked_pixels: npixels,
    [`frequency_(${frequencyUnit})`]: frequency.map((one) => Number((one / hertz).toPrecision(13))),
    ...(velocity && { [`Velocity_(${velocityUnit})`]: velocity.map((one) => Number((one * perKilometre).toFixed(6))) }),
    [`${TITLES[spectrum.function]}_(${oneWord(unit)})`]: value.map((one) => one && Number(one.toPrecision(9))),
  }
}

/** For exportcsv: the columns of the logfile, and then the error. */
export const spectrumTable = (spectrum: MeasuredSpectrum): Column[] => [
  ...Object.entries(spectrumColumns(spectrum)).map(([name, values]) => ({ name, values })),
  { name: 'Error', unit: spectrum.unit, values: spectrum.error },
]

/** Comments, the last of which names the columns, and then a line for each channel. A blank channel reads `nan`. */
export function spectrumText(spectrum: RegionSpectrum): string {
  const { channel, totalFlux, totalFluxUnit } = spectrum
  const columns = Object.entries(spectrumColumns(spectrum))
  const row = (at: number): string =>
    columns.map(([title, values]) => String(values[at] ?? 'nan').padStart(title.length)).join(' ')
  return [
    ...(totalFlux === null ? [] : [`# Total flux: ${Number(totalFlux.toPrecision(12))} ${oneWord(totalFluxUnit)}`]),
    `# ${columns.map(([title]) => title).join(' ')}`,
    ...channel.map((_, at) => `  ${row(at)}`),
    '',
  ].join('\n')
}
