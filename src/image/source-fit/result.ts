// The result of imfit, under CASA's keys.
import { listRanges } from '../../lists.ts'
import { toDirection } from '../../sky/projection.ts'
import { multiplyUnits } from '../../units/pixel-unit.ts'
import { ARCSEC, DEGREE } from '../../units/quantity.ts'
import type { Warn } from '../../warn.ts'
import { beamArea } from '../beam.ts'
import { type ChoiceDescription, chosenPlanes } from '../choice.ts'
import { fluxScale } from '../flux.ts'
import type { Beam, ImageMetadata } from '../header.ts'
import { estimateLine } from './estimates.ts'
import type { Measured, MeasuredSize } from './figures.ts'
import type { FittedComponent, PlaneFit } from './plane.ts'

export interface FitQuantity<Value = number> {
  readonly value: Value
  readonly unit: string
}

/** Null where the noise is not known. */
type Uncertainty = FitQuantity<number | null>

/** Full widths at half maximum in arcsec, and the angle east of north in degrees. */
export interface FitSize {
  readonly majoraxis: FitQuantity
  readonly majoraxiserror: Uncertainty
  readonly minoraxis: FitQuantity
  readonly minoraxiserror: Uncertainty
  readonly positionangle: FitQuantity
  readonly positionangleerror: Uncertainty
}

export interface FitDirection {
  readonly type: 'direction'
  readonly refer: string
  /** In radians: the longitude, from -pi to pi as in CASA, and the latitude. */
  readonly m0: FitQuantity
  readonly m1: FitQuantity
  /** In arcsec on the sky. */
  readonly error: { readonly longitude: Uncertainty; readonly latitude: Uncertainty }
}

interface AnyComponent {
  /** `value` and `error` list Stokes I, Q, U and V. Those that the image lacks are 0. */
  readonly flux: FitQuantity<readonly number[]> & {
    readonly error: readonly (number | null)[]
    readonly polarisation: 'Stokes'
  }
  /** Of the pixels within the half maximum. */
  readonly sum: FitQuantity
  readonly label: string
  readonly spectrum: {
    readonly type: 'Constant'
    readonly channel: number
    readonly frequency: { readonly type: 'frequency'; readonly refer: string; readonly m0: FitQuantity }
  }
  readonly beam?: {
    readonly beamarcsec: Readonly<Record<'major' | 'minor' | 'positionangle', FitQuantity>>
    readonly beampixels: number
    readonly beamster: number
  }
  /** Whether it is no wider than the beam, within its errors. */
  readonly ispoint?: boolean
}

type Peak = FitQuantity & { readonly error: number | null }

export interface FitComponent extends AnyComponent {
  readonly peak: Peak
  readonly shape: FitSize & { readonly type: 'Gaussian'; readonly direction: FitDirection }
  /** In the whole image, from 0. */
  readonly pixelcoords: readonly [x: number, y: number]
  /** How many sigma it stands out of the noise. */
  readonly significance: number | null
}

export interface DeconvolvedComponent extends AnyComponent {
  /** Only if both axes are resolved. */
  readonly peak?: Peak
  /** A point has no size, but `upperlimit`: 3 sigma on its major axis. */
  readonly shape: Partial<FitSize> & {
    readonly type: 'Gaussian' | 'Point'
    readonly direction: FitDirection
    readonly upperlimit?: Uncertainty
  }
}

/** The components of every channel that converged, in turn. */
export type ComponentList<Item> = { readonly nelements: number } & { readonly [Name in `component${number}`]: Item }

export interface SourceFit {
  /** For each chosen channel, whether it gave numbers. */
  readonly converged: readonly boolean[]
  /** For each chosen channel, why it gave none, or null. */
  readonly problems: readonly (string | null)[]
  /** As they appear in the image. */
  readonly results: ComponentList<FitComponent>
  /** With the beam taken out. Absent if the image has none. */
  readonly deconvolved?: ComponentList<DeconvolvedComponent>
  /** With `dooff`, the zero level of each chosen channel. */
  readonly zerooff?: FitQuantity<readonly (number | null)[]>
  readonly zeroofferr?: FitQuantity<readonly (number | null)[]>
  readonly pixelsperarcsec: readonly [x: number, y: number]
  /** The first channel that converged, as text for the `estimates` of another fit. */
  readonly newestimates: string
}

type ChosenImage = ChoiceDescription & ImageMetadata

const scaled = <Value extends number | null>(value: Value, factor: number): Value => (value && value * factor) as Value
const inArcsec = <Value extends number | null>(value: Value) => ({ value: scaled(value, 1 / ARCSEC), unit: 'arcsec' })
const inDegrees = <Value extends number | null>(value: Value) => ({ value: scaled(value, 1 / DEGREE), unit: 'deg' })

const sizeKeys = ({ major, minor, angle }: MeasuredSize): FitSize => ({
  majoraxis: inArcsec(major.value),
  majoraxiserror: inArcsec(major.error),
  minoraxis: inArcsec(minor.value),
  minoraxiserror: inArcsec(minor.error),
  positionangle: inDegrees(angle.value),
  positionangleerror: inDegrees(angle.error),
})

const beamKeys = (beam: Beam, pixelArea: number): AnyComponent['beam'] => ({
  beamarcsec: { major: inArcsec(beam.major), minor: inArcsec(beam.minor), positionangle: inDegrees(beam.angle) },
  beampixels: beamArea(beam) / pixelArea,
  beamster: beamArea(beam),
})

/** An image that has no flux, or lacks the beam for one, gets the sum over its pixels. */
function fluxKeys({ value, error }: Measured, { header, beams }: ChosenImage, plane: number): AnyComponent['flux'] {
  const scale = fluxScale(header, beams, false)
  const isFlux = scale && Number.isFinite(scale.factors[plane])
  const factor = (isFlux ? scale.factors[plane] : 1) / (header.geometry.cellX * header.geometry.cellY)
  const stokes = Math.max(0, ['I', 'Q', 'U', 'V'].indexOf(header.stokes))
  const listed = <Value extends number | null>(own: Value) =>
    [0, 1, 2, 3].map((at) => (at === stokes ? scaled(own, factor) : 0))
  const unit = isFlux ? scale.unit : multiplyUnits(header.unit, 'pixel')
  return { value: listed(value), error: listed(error), unit, polarisation: 'Stokes' }
}

function componentKeys(
  fitted: FittedComponent,
  image: ChosenImage,
  plane: number,
): [FitComponent, DeconvolvedComponent] {
  const { header, corner } = image
  const { unit, geometry, spectral } = header
  const { x, y, deconvolved, significance } = fitted
  const [{ frame, ra, dec }, beam] = [toDirection(header, x, y), image.beams?.[plane]]
  const direction: FitDirection = {
    type: 'direction',
    refer: frame,
    m0: { value: ra > Math.PI ? ra - 2 * Math.PI : ra, unit: 'rad' },
    m1: { value: dec, unit: 'rad' },
    error: { longitude: inArcsec(fitted.eastError), latitude: inArcsec(fitted.northError) },
  }
  const m0 = { value: spectral.channels[plane].frequency / 1e9, unit: 'GHz' }
  const shared: AnyComponent = {
    flux: fluxKeys(fitted.volume, image, plane),
    sum: { value: fitted.sum, unit },
    label: '',
    spectrum: {
      type: 'Constant',
      channel: corner[2] + plane,
      frequency: { type: 'frequency', refer: spectral.frame, m0 },
    },
    ...(beam &&
      deconvolved && { beam: beamKeys(beam, geometry.cellX * geometry.cellY), ispoint: 'limit' in deconvolved }),
  }
  const shape = { type: 'Gaussian', direction, ...sizeKeys(fitted.size) } as const
  const seen: FitComponent = {
    ...shared,
    peak: { ...fitted.peak, unit },
    shape,
    pixelcoords: [corner[0] + x, corner[1] + y],
    significance,
  }
  if (!deconvolved) return [seen, { ...shared, shape: { type: 'Gaussian', direction } }]
  if ('limit' in deconvolved) {
    return [seen, { ...shared, shape: { type: 'Point', direction, upperlimit: inArcsec(deconvolved.limit) } }]
  }
  const { size, peak } = deconvolved
  return [seen, { ...shared, ...(peak && { peak: { ...peak, unit } }), shape: { ...shape, ...sizeKeys(size) } }]
}

const listOf = <Item>(items: readonly Item[]): ComponentList<Item> =>
  ({
    ...Object.fromEntries(items.map((item, at) => [`component${at}`, item])),
    nelements: items.length,
  }) as ComponentList<Item>

export const componentsIn = <Item>(list: ComponentList<Item>): Item[] =>
  Array.from({ length: list.nelements }, (_, at) => list[`component${at}`])

/** `fits` are those of the chosen planes. */
export function sourceFitOf(image: ChosenImage, fits: readonly PlaneFit[], hasLevel: boolean): SourceFit {
  const { header, corner, beams } = image
  const planes = chosenPlanes(image)
  const found = fits.map((fit) => ('problem' in fit ? undefined : fit))
  const keys = found.flatMap((fit, at) => fit?.components.map((one) => componentKeys(one, image, planes[at])) ?? [])
  const levels = (name: keyof Measured) => ({ value: found.map((fit) => fit?.level[name] ?? null), unit: header.unit })
  const lines = (found.find(Boolean)?.components ?? []).map(({ peak, x, y, size: { major, minor, angle }, fixed }) => {
    const size = { major: major.value, minor: minor.value, angle: angle.value }
    return `${estimateLine({ peak: peak.value, x: corner[0] + x, y: corner[1] + y, size, fixed })}\n`
  })
  return {
    converged: found.map(Boolean),
    problems: fits.map((fit) => ('problem' in fit ? fit.problem : null)),
    results: listOf(keys.map(([seen]) => seen)),
    ...(beams?.some(Boolean) && { deconvolved: listOf(keys.map(([, deconvolved]) => deconvolved)) }),
    ...(hasLevel && { zerooff: levels('value'), zeroofferr: levels('error') }),
    pixelsperarcsec: [ARCSEC / header.geometry.cellX, ARCSEC / header.geometry.cellY],
    newestimates: lines.join(''),
  }
}

/** Tells of the planes that gave no numbers or under `count` components, and of those whose sources are not Gaussian. */
export function warnOfFits(image: ChoiceDescription, fits: readonly PlaneFit[], count: number, warn: Warn): void {
  const channels = chosenPlanes(image).map((plane) => image.corner[2] + plane)
  const place = (among: readonly number[]): string =>
    image.whole.spectral.channels.length === 1 ? '' : ` in channel${among.length > 1 ? 's' : ''} ${listRanges(among)}`
  const problems = fits.flatMap((fit) => ('problem' in fit ? fit.problem : []))
  const failed = channels.filter((_, at) => 'problem' in fits[at])
  if (failed.length > 0)
    warn(`imfit gives no numbers${place(failed)}. ${failed.length > 1 ? 'In the first: ' : ''}${problems[0]}`)
  const short = channels.filter((_, at) => 'components' in fits[at] && fits[at].components.length < count)
  if (short.length > 0)
    warn(`imfit gives fewer than ${count} components${place(short)}, since no more stand out of the noise.`)
  const misfits = fits.map((fit) =>
    'problem' in fit ? 0 : Math.max(...fit.components.map(({ misfit }) => misfit ?? 0)),
  )
  const poor = channels.filter((_, at) => misfits[at] > 0)
  if (poor.length === 0) return
  const worst = Number(misfits.reduce((a, b) => Math.max(a, b)).toPrecision(2))
  warn(
    `imfit leaves up to ${worst} times the noise${place(poor)}, so the source is not of the fitted shape, and the errors ` +
      'do not cover that. Look at .residual, and fit more components or measure the flux with specflux.',
  )
}
