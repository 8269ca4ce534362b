import { DataError, ParameterError } from '../../errors.ts'
import { type FrequencyFrame, SPEED_OF_LIGHT, type SpectralAxis } from '../../sky/spectral/axis.ts'
import { toVelocity } from '../../sky/spectral/velocity.ts'
import type { Warn } from '../../warn.ts'
import { integerCard, realCard, textCard } from './write-header.ts'

/** One axis of a FITS image. The reference pixel counts from 1. */
export interface FitsAxis {
  readonly type: string
  readonly length: number
  readonly value: number
  readonly step: number
  readonly pixel: number
  readonly unit: string
}

export interface SpectralOptions {
  readonly velocity: boolean
  readonly optical: boolean
}

/** Each frame's SPECSYS, and its number in the older VELREF. */
export const FRAMES: Readonly<Record<FrequencyFrame, readonly [system?: string, code?: number]>> = {
  LSRK: ['LSRK', 1],
  BARY: ['BARYCENT', 2],
  TOPO: ['TOPOCENT', 3],
  LSRD: ['LSRD', 4],
  GEO: ['GEOCENTR', 5],
  REST: ['SOURCE', 6],
  GALACTO: ['GALACTOC', 7],
  LGROUP: ['LOCALGRP'],
  CMB: ['CMBDIPOL'],
  Undefined: [],
}
export const RADIO_CODE = 256

/** An axis counts as even if no plane is further than this from its place: half of the 1 m/s that is promised. */
const MAX_ERROR = 0.5 / SPEED_OF_LIGHT

const radio = (frequency: number, rest: number): number => toVelocity(frequency, rest, 'radio')
const optical = (frequency: number, rest: number): number => toVelocity(frequency, rest, 'optical')
const relativistic = (frequency: number, rest: number): number =>
  (SPEED_OF_LIGHT * (rest - frequency) * (rest + frequency)) / (rest * rest + frequency * frequency)

/** The step of a quantity from plane to plane, if it is even. `slope` is its derivative by frequency at plane 0. */
function evenStep({ channels }: SpectralAxis, of: (frequency: number) => number, slope: number): number | undefined {
  const [first, last] = [channels[0], channels[channels.length - 1]]
  const start = of(first.frequency)
  const fits = (step: number, error: number): boolean =>
    step !== 0 &&
    channels.every(
      ({ frequency }, index) => Math.abs(of(frequency) - start - index * step) <= Math.abs(error * slope * frequency),
    )
  // Prefer the channel's stated width if it fits, since it is a rounder number than a computed step.
  if (fits(first.width * slope, 1e-13)) return first.width * slope
  const mean = channels.length > 1 ? (of(last.frequency) - start) / (channels.length - 1) : 0
  return fits(mean, MAX_ERROR) ? mean : undefined
}

/**
 * The spectral axis in the quantity that was asked for. A FITS axis has one step, and an axis cannot be even in both
 * frequency and optical velocity, so the type may name the one that it is even in (Greisen et al. 2006, A&A 446, 747).
 */
export function spectralAxis(axis: SpectralAxis, options: SpectralOptions, warn: Warn): FitsAxis {
  const { channels, restFrequency: rest } = axis
  const { frequency } = channels[0]
  const along = (type: string, value: number, step: number): FitsAxis => {
    return { type, length: channels.length, value, step, pixel: 1, unit: type === 'FREQ' ? 'Hz' : 'm/s' }
  }
  const hertz = evenStep(axis, (value) => value, 1)
  if (!options.velocity && hertz !== undefined) return along('FREQ', frequency, hertz)
  if (!rest) {
    if (hertz === undefined) throw unevenAxis()
    throw new ParameterError('exportfits: velocity = true needs a rest frequency. Give tclean or readImage a restfreq.')
  }
  if (!options.optical && hertz !== undefined) {
    return along('VRAD', radio(frequency, rest), (-SPEED_OF_LIGHT * hertz) / rest)
  }
  const slope = (-SPEED_OF_LIGHT * rest) / (frequency * frequency)
  const step = evenStep(axis, (value) => optical(value, rest), slope)
  if (step === undefined) {
    if (hertz === undefined) return along('VELO', relativistic(frequency, rest), relativisticStep(axis, rest, warn))
    const last = channels.length - 1
    const error = optical(channels[last].frequency, rest) - optical(frequency, rest) - last * hertz * slope
    warn(
      'exportfits: the planes are evenly spaced in frequency and not in optical velocity, so the spectral axis is ' +
        'written as VOPT-F2W. astropy reads that exactly; CASA takes it as even, and misplaces the last plane by ' +
        `${Math.abs(error).toFixed(1)} m/s. For CASA, leave velocity false.`,
    )
    return along('VOPT-F2W', optical(frequency, rest), hertz * slope)
  }
  if (!(options.velocity && options.optical)) {
    warn(
      'exportfits: the planes are evenly spaced in optical velocity and not in frequency, so the spectral axis is ' +
        'written as optical velocity (VOPT). Set velocity and optical to true to say that this is meant.',
    )
  }
  return along('VOPT', optical(frequency, rest), step)
}

/** Only an image that was read from a file is even in this velocity. */
function relativisticStep(axis: SpectralAxis, rest: number, warn: Warn): number {
  const step = evenStep(axis, (value) => relativistic(value, rest), -SPEED_OF_LIGHT / axis.channels[0].frequency)
  if (step === undefined) throw unevenAxis()
  warn(
    'exportfits: the planes are evenly spaced only in relativistic velocity, so the spectral axis is written as VELO.',
  )
  return step
}

const unevenAxis = (): DataError =>
  new DataError(
    'exportfits: the planes are not evenly spaced in frequency or in optical velocity, so FITS cannot give their ' +
      'frequencies. Export evenly spaced planes.',
  )

/** The frame and the rest frequency; and, if the axis is kept, its reference value in the other quantity. */
export function spectralCards(axis: SpectralAxis, written: FitsAxis | undefined, options: SpectralOptions): string[] {
  const { restFrequency: rest, channels } = axis
  const [system, code] = FRAMES[axis.frame]
  const cards = system ? [textCard('SPECSYS', system)] : []
  if (!rest) return cards
  cards.push(realCard('RESTFRQ', rest, 'Hz'))
  // Beside VELREF, VELO would be taken for AIPS's radio or optical velocity.
  if (!written || written.type === 'VELO') return cards
  const isOptical = options.optical || written.type.startsWith('VOPT')
  const { frequency } = channels[0]
  const other = written.type === 'FREQ' ? (isOptical ? optical : radio)(frequency, rest) : frequency
  cards.push(realCard('ALTRVAL', other), realCard('ALTRPIX', 1))
  if (code) cards.push(integerCard('VELREF', code + (isOptical ? 0 : RADIO_CODE), '1 LSR, 2 HEL, 3 OBS, +256 radio'))
  return cards
}
