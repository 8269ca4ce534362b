// From sums of pixels to flux densities and line fluxes.
import { type Channel, SPEED_OF_LIGHT } from '../sky/spectral/axis.ts'
import { brightnessOf, multiplyUnits, PUT_UNIT, perAreaOf, unitRatio } from '../units/pixel-unit.ts'
import { ARCSEC } from '../units/quantity.ts'
import { beamArea } from './beam.ts'
import type { Beam, ImageHeader } from './header.ts'

/**
 * A channel's width in km/s as the source sees it: c times its width over its observed frequency. It needs no rest
 * frequency. A step in radio velocity is 1 + z times smaller, and one in optical velocity 1 + z times larger.
 */
export const velocityWidth = ({ frequency, width }: Channel): number =>
  (SPEED_OF_LIGHT * Math.abs(width)) / frequency / 1000

export interface FluxScale {
  /** What the sum of each plane is multiplied by. NaN for a plane that needs a beam and has none. */
  readonly factors: readonly number[]
  readonly unit: string
}

/** The area that a pixel's value is multiplied by to make a flux, in the unit's words. Undefined if none would do. */
function fluxArea(unit: string): string | undefined {
  const [brightness, area] = [brightnessOf(unit), perAreaOf(unit)]
  if (brightness?.base === 'K') return area === '' ? 'arcsec2' : undefined
  return brightness && (area === 'beam' || area === 'pixel' || unitRatio('sr', area)) ? area : undefined
}

/** Why an image in this unit has no flux, with the remedy, or undefined if it has one. */
export const fluxUnitProblem = (unit: string): string | undefined =>
  fluxArea(unit)
    ? undefined
    : `a flux needs an image in Jy/beam, Jy/pixel, Jy/sr or K, or a multiple, and this one is in '${unit}'. ${PUT_UNIT}`

/**
 * Jy/beam is divided by the beam's area in pixels, and a surface brightness is multiplied by a pixel's area.
 * `isIntegrated` brings in each channel's width: in km/s, or in Hz without a rest frequency. Gives undefined for a unit
 * that holds no flux, and for Jy/beam with no beam at all.
 */
export function fluxScale(
  { geometry, spectral, unit }: ImageHeader,
  beams: readonly (Beam | null)[] | undefined,
  isIntegrated: boolean,
): FluxScale | undefined {
  const area = fluxArea(unit)
  if (!area || (area === 'beam' && !beams?.some(Boolean))) return undefined
  const pixelArea = geometry.cellX * geometry.cellY
  const fixedShare = area === 'pixel' ? 1 : (pixelArea / ARCSEC / ARCSEC) * (unitRatio('arcsec2', area) ?? Number.NaN)
  const { channels, restFrequency } = spectral
  const factors = channels.map((channel, index) => {
    const beam = area === 'beam' && beams?.[index]
    const share = beam ? pixelArea / beamArea(beam) : fixedShare
    return !isIntegrated ? share : share * (restFrequency ? velocityWidth(channel) : Math.abs(channel.width))
  })
  const widthUnit = isIntegrated ? (restFrequency ? 'km/s' : 'Hz') : ''
  return { factors, unit: multiplyUnits(multiplyUnits(unit, area), widthUnit) }
}

/** An empty plane has no flux, whether or not it has a beam. */
export const planeFlux = (sum: number, factor: number): number => (sum === 0 ? 0 : sum * factor)

/** The flux of several planes. It is NaN if one of them has pixels and no beam. */
export const totalFlux = (sums: readonly number[], factors: readonly number[]): number =>
  sums.reduce((total, sum, index) => total + planeFlux(sum, factors[index]), 0)

export const missingBeamProblem = (channel: number): string =>
  `channel ${channel} has pixels and no beam. Leave it out with chans, or put a beam with imhead`
