// What a header says of an image's moment maps.

import { ParameterError } from '../errors.ts'
import type { Channel, SpectralAxis } from '../sky/spectral/axis.ts'
import { toVelocity } from '../sky/spectral/velocity.ts'
import { formatQuantity } from '../units/quantity.ts'
import { requireSpectralAxis } from './axis-numbers.ts'
import { commonBeam, isNearBeam } from './common-beam.ts'
import { velocityWidth } from './flux.ts'
import type { Beam, ImageHeader, ImageMetadata } from './header.ts'
import { MEDIAN_VELOCITY, type MomentRange, momentUnit, readsVelocities } from './moments.ts'
import { type RangeSettings, valueRangeOf } from './value-range.ts'

/** Those of immoments' parameters that shape the maps. */
export interface MomentSettings extends RangeSettings {
  readonly moments: readonly number[]
  readonly axis: number | 'spectral'
}

/** Beyond this redshift or blueshift, a width in radio velocity is too far from the line's own. */
const MAX_SHIFT = 0.05

function requireNearRest({ frequency }: Channel, rest: number): void {
  if (Math.abs(rest / frequency - 1) <= MAX_SHIFT) return
  const observed = formatQuantity(frequency, 'frequency')
  throw new ParameterError(
    `immoments: the rest frequency is ${formatQuantity(rest, 'frequency')} and the line is near ${observed}, so moment 2 ` +
      `would be ${(frequency / rest).toPrecision(3)} times its true dispersion. Give tclean or readImage the line's observed frequency, such as restfreq: '${observed}'.`,
  )
}

export function pixelRangeOf(settings: MomentSettings, unit: string): MomentRange | undefined {
  const range = valueRangeOf('immoments', settings, unit)
  if (settings.moments.includes(MEDIAN_VELOCITY) && (!range || (range.low < 0 && range.high > 0))) {
    throw new ParameterError(
      'immoments: moment 4 needs a range of pixels of one sign, such as includepix: [0.01, 100].',
    )
  }
  return range
}

/** Checks all that a header can show, and gives each map's header. `chosen` are the planes that go into the maps. */
export function momentHeaders(header: ImageHeader, chosen: readonly number[], settings: MomentSettings): ImageHeader[] {
  const { spectral, unit } = header
  pixelRangeOf(settings, unit)
  requireSpectralAxis(header, 'immoments', settings.axis)
  const needy = settings.moments.find(readsVelocities)
  if (needy !== undefined && !spectral.restFrequency) {
    throw new ParameterError(
      `immoments: moment ${needy} needs velocities, and the image has no rest frequency. Give tclean or readImage a restfreq.`,
    )
  }
  if (settings.moments.includes(2) && spectral.restFrequency) {
    requireNearRest(spectral.channels[chosen[chosen.length >> 1]], spectral.restFrequency)
  }
  const channels = [spectral.channels[chosen[0]]]
  return settings.moments.map((moment) => ({
    ...header,
    spectral: { ...spectral, channels },
    unit: momentUnit(moment, unit),
  }))
}

/** A channel's radio velocity and its width, both in km/s. Without a rest frequency the velocity is 0, and is not used. */
export function channelVelocity(
  { channels, restFrequency }: SpectralAxis,
  index: number,
): { velocity: number; width: number } {
  const velocity = restFrequency ? toVelocity(channels[index].frequency, restFrequency, 'radio') / 1000 : 0
  return { velocity, width: velocityWidth(channels[index]) }
}

/** The beam of the maps, and whether any plane has to be smoothed to it. */
export function momentBeam(
  { beams }: ImageMetadata,
  chosen: readonly number[],
): { beam: Beam | undefined; smooths: boolean } {
  // As in CASA, the beam encloses those in the gaps of chans too.
  const spanned = beams?.slice(chosen[0], chosen[chosen.length - 1] + 1) ?? []
  const beam = commonBeam(spanned)
  return { beam, smooths: beam !== undefined && spanned.some((own) => own && !isNearBeam(own, beam)) }
}
