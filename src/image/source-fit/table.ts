// The result of imfit as a table, with a row for each component, and as lines to read.
import { distinct } from '../../lists.ts'
import { DEGREE } from '../../units/quantity.ts'
import { directionText } from '../statistics-header.ts'
import type { Column } from '../table.ts'
import { componentsIn, type FitComponent, type FitSize, type SourceFit } from './result.ts'

const SIZES = ['majoraxis', 'minoraxis', 'positionangle'] as const

/** The one Stokes parameter that the image has. */
function fluxOf({ flux }: FitComponent): { value: number; error: number | null } {
  const at = Math.max(0, flux.value.findIndex(Boolean))
  return { value: flux.value[at], error: flux.error[at] }
}

export function fitColumns({ results, deconvolved }: SourceFit): Column[] {
  const components = componentsIn(results)
  const column = (
    name: string,
    unit: string | undefined,
    cell: (one: FitComponent, at: number) => Column['values'][number] | undefined,
  ): Column => ({
    name,
    unit,
    values: components.map((one, at) => cell(one, at) ?? null),
  })
  const sizes = (prefix: string, shapeOf: (one: FitComponent, at: number) => Partial<FitSize>): Column[] =>
    SIZES.flatMap((name) => {
      const unit = name === 'positionangle' ? 'deg' : 'arcsec'
      return [
        column(prefix + name, unit, (one, at) => shapeOf(one, at)[name]?.value),
        column(`${prefix + name}_error`, unit, (one, at) => shapeOf(one, at)[`${name}error`]?.value),
      ]
    })
  const [fluxUnit, peakUnit] = [components[0]?.flux.unit, components[0]?.peak.unit]
  const [longitude, latitude] = components[0]?.shape.direction.refer === 'GALACTIC' ? ['glon', 'glat'] : ['ra', 'dec']
  const seen = [
    column('component', undefined, (_, at) => at),
    column('channel', undefined, ({ spectrum }) => spectrum.channel),
    column('frequency', 'GHz', ({ spectrum }) => spectrum.frequency.m0.value || null),
    column('flux', fluxUnit, (one) => fluxOf(one).value),
    column('flux_error', fluxUnit, (one) => fluxOf(one).error),
    column('peak', peakUnit, ({ peak }) => peak.value),
    column('peak_error', peakUnit, ({ peak }) => peak.error),
    column('significance', undefined, ({ significance }) => significance),
    column(longitude, 'deg', ({ shape }) => (shape.direction.m0.value / DEGREE + 360) % 360),
    column(`${longitude}_error`, 'arcsec', ({ shape }) => shape.direction.error.longitude.value),
    column(latitude, 'deg', ({ shape }) => shape.direction.m1.value / DEGREE),
    column(`${latitude}_error`, 'arcsec', ({ shape }) => shape.direction.error.latitude.value),
    column('x', 'pixel', ({ pixelcoords }) => pixelcoords[0]),
    column('y', 'pixel', ({ pixelcoords }) => pixelcoords[1]),
    ...sizes('', ({ shape }) => shape),
  ]
  if (!deconvolved) return seen
  const shapes = componentsIn(deconvolved).map(({ shape }) => shape)
  return [
    ...seen,
    column('ispoint', undefined, ({ ispoint }) => ispoint),
    ...sizes('deconvolved_', (_, at) => shapes[at]),
    column('deconvolved_upperlimit', 'arcsec', (_, at) => shapes[at].upperlimit?.value),
  ]
}

/** With as many decimals as give the error two digits. */
function withError(value: number, error: number | null, unit: string): string {
  if (!error) return `${Number(value.toPrecision(6))} ${unit}${error === 0 ? ' (fixed)' : ''}`
  const decimals = Math.min(20, Math.max(0, 1 - Number(error.toExponential(1).split('e')[1])))
  return `${value.toFixed(decimals)} +/- ${error.toFixed(decimals)} ${unit}`
}

const sizeRows = (prefix: string, size: FitSize): string[][] =>
  SIZES.map((name) => [prefix + name, withError(size[name].value, size[`${name}error`].value, size[name].unit)])

export function fitLines({ results, deconvolved, converged, zerooff, zeroofferr }: SourceFit): string[] {
  const channels = distinct(componentsIn(results).map(({ spectrum }) => spectrum.channel))
  const fitted = converged.flatMap((is, at) => (is ? [at] : []))
  return componentsIn(results).flatMap((component, at) => {
    const { flux, peak, shape, spectrum, pixelcoords, significance } = component
    const { longitude, latitude } = shape.direction.error
    const own = deconvolved?.[`component${at}`].shape
    const limit = own?.upperlimit?.value
    const errors = [longitude, latitude].map(({ value }) => Number(value?.toPrecision(2)))
    const { refer, m0, m1 } = shape.direction
    const place = [refer, ...directionText({ frame: refer, ra: m0.value, dec: m1.value })].join(' ')
    const [level, levelError] = [zerooff, zeroofferr].map(
      (all) => all?.value[fitted[channels.indexOf(spectrum.channel)]] ?? null,
    )
    const rows = [
      ['flux', withError(fluxOf(component).value, fluxOf(component).error, flux.unit)],
      ['peak', withError(peak.value, peak.error, peak.unit)],
      ['position', place + (longitude.value ? ` +/- ${errors.join(', ')} arcsec` : '')],
      ['pixel', pixelcoords.map((place) => place.toFixed(2)).join(', ')],
      ...(level === null ? [] : [['zerooff', withError(level, levelError, peak.unit)]]),
      ...sizeRows('', shape),
      ...(own?.majoraxis ? sizeRows('deconvolved ', own as FitSize) : []),
      ...(own?.type === 'Point'
        ? [['deconvolved', `a point${limit ? `, below ${limit.toPrecision(2)} arcsec (3 sigma)` : ''}`]]
        : []),
    ]
    const heading = `component ${at}, channel ${spectrum.channel}${significance === null ? '' : `, ${significance.toFixed(1)} sigma`}`
    return [...(at > 0 ? [''] : []), heading, ...rows.map(([name, text]) => `  ${name.padEnd(27)}${text}`.trimEnd())]
  })
}
