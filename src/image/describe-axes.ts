// An image's axes as CASA numbers them, and the places of its extreme pixels along them.
import { axesOf } from './axis-numbers.ts'
import type { AxisName, ImageHeader } from './header.ts'
import { type CubePixel, pixelPosition, worldPosition } from './statistics-header.ts'

/** The reference pixel counts from 0. */
export interface Axis {
  readonly length: number
  readonly ctype: string
  readonly cunit: string
  readonly crpix: number
  readonly crval: number
  readonly cdelt: number
}

/** CASA numbers them from 1. */
const STOKES_NAMES = ['I', 'Q', 'U', 'V', 'RR', 'RL', 'LR', 'LL', 'XX', 'XY', 'YX', 'YY']

const withinTurn = (angle: number): number => (angle < 0 ? angle + 2 * Math.PI : angle)

/** In the image's own order. */
export function describeAxes(header: ImageHeader): Axis[] {
  const { geometry, centre, referencePixel, spectral, stokes } = header
  const [across, up] = centre.frame === 'GALACTIC' ? ['Longitude', 'Latitude'] : ['Right Ascension', 'Declination']
  const { nx, ny, cellX, cellY } = geometry
  const [{ frequency, width }] = spectral.channels
  const code = STOKES_NAMES.indexOf(stokes.replace('pseudo', '')) + 1
  const axes: Record<AxisName, Axis> = {
    x: {
      length: nx,
      ctype: across,
      cunit: 'rad',
      crpix: referencePixel[0],
      crval: withinTurn(centre.ra),
      cdelt: -cellX,
    },
    y: { length: ny, ctype: up, cunit: 'rad', crpix: referencePixel[1], crval: centre.dec, cdelt: cellY },
    stokes: { length: 1, ctype: 'Stokes', cunit: '', crpix: 0, crval: code, cdelt: 1 },
    spectral: {
      length: spectral.channels.length,
      ctype: 'Frequency',
      cunit: 'Hz',
      crpix: 0,
      crval: frequency,
      cdelt: width,
    },
    other: { length: 1, ctype: 'Other', cunit: '', crpix: 0, crval: 0, cdelt: 1 },
  }
  return axesOf(header).map((name) => axes[name])
}

/** A plane's lowest and highest pixel. Of several equal ones, it is the first. */
export type Extremes = Record<'min' | 'max', { readonly value: number; readonly index: number }>

/** The keywords for which pixels are read. */
export const EXTREME_KEYS: readonly string[] = ['datamin', 'minpixpos', 'minpos', 'datamax', 'maxpixpos', 'maxpos']

/** Null if no pixel is finite. */
export function extremesOf(pixels: Float32Array): Extremes | null {
  let [lowest, highest, lowestAt, highestAt] = [Infinity, -Infinity, -1, -1]
  for (let index = 0; index < pixels.length; index++) {
    const value = pixels[index]
    if (value < lowest && value !== -Infinity) {
      lowest = value
      lowestAt = index
    }
    if (value > highest && value !== Infinity) {
      highest = value
      highestAt = index
    }
  }
  return lowestAt < 0 ? null : { min: { value: lowest, index: lowestAt }, max: { value: highest, index: highestAt } }
}

/** CASA's imhead differs from its imstat here: it has no commas, and always seven digits of the frequency. */
function placeText(header: ImageHeader, place: CubePixel): string {
  const hertz = Number(header.spectral.channels[place[2]].frequency.toPrecision(7)).toExponential()
  return worldPosition(header, place)
    .replaceAll(',', '')
    .replace(/\S+(?=Hz\b)/, hertz.replace(/\+(?=\d$)/, '+0'))
}

/** They are null for an image that is blank throughout. */
export function extremeKeywords(header: ImageHeader, planes: readonly (Extremes | null)[]): Record<string, unknown> {
  const keywords: Record<string, unknown> = Object.fromEntries(EXTREME_KEYS.map((key) => [key, null]))
  for (const end of ['min', 'max'] as const) {
    const sign = end === 'min' ? -1 : 1
    const heights = planes.map((plane) => (plane ? sign * plane[end].value : -Infinity))
    const channel = heights.reduce((best, height, at) => (height > heights[best] ? at : best), 0)
    const extreme = planes[channel]?.[end]
    if (!extreme) continue
    const place: CubePixel = [
      extreme.index % header.geometry.nx,
      Math.floor(extreme.index / header.geometry.nx),
      channel,
    ]
    const [pixel, world] = [pixelPosition(header, place), placeText(header, place)]
    Object.assign(keywords, { [`data${end}`]: extreme.value, [`${end}pixpos`]: pixel, [`${end}pos`]: world })
  }
  return keywords
}
