// Many noisy copies of one sky, each imaged by tclean. They are runs of channels of one simulation, so they share its
// array and its beam, and differ only in their noise.

import { type Cube, type Image, makeImage, simulate, tclean, uvsub } from '../../app/library.ts'
import type { Handle } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { type Channel, SPEED_OF_LIGHT } from '../../src/sky/spectral/axis.ts'
import { ARCSEC, DEGREE } from '../../src/units/quantity.ts'

/** In Jy/beam, in one channel with natural weighting. Briggs weighting has about a tenth more. */
export const SKY_NOISE = 1e-3
/** In arcsec. */
export const SKY_CELL = 0.15
/** In km/s. Channel c of a copy lies at (c - (channels - 1) / 2) times this. */
export const SKY_WIDTH = 0.4

const REST = 230.538e9
const CENTRE = { frame: 'ICRS', ra: 165.466 * DEGREE, dec: -34.705 * DEGREE }
const [ANTENNAS, SCANS, MAX_CHANNELS] = [30, 8, 4096]
/** In km/s. The channels that are simulated are so narrow that the beam is the same in all. */
const SIMULATED_WIDTH = 0.01

export interface NoisySkiesOptions extends Record<string, unknown> {
  /** In Jy/pixel, at an offset in arcsec. The primary beam does not dim it. */
  sky(east: number, north: number, channel: number): number
  readonly count: number
  readonly channels?: number
  readonly seed?: number
  readonly imsize?: number
}

export interface NoisySkies {
  /** The clean of all the copies, or of the first 4096 planes. */
  readonly cube: Cube
  /** One copy, with the same velocities as every other. `of` is one of a clean's images, or its name. */
  copy(at: number, of?: 'image' | 'pbcor' | 'dirty' | Handle<Image>): Handle<Image>
}

/** A round source at the centre, with this flux in Jy and this full width in arcsec. */
export const gaussianSky =
  (flux: number, width: number) =>
  (east: number, north: number): number =>
    ((flux * 4 * Math.LN2) / Math.PI) * (SKY_CELL / width) ** 2 * 0.5 ** ((4 * (east ** 2 + north ** 2)) / width ** 2)

const channelsAbout = (middle: number, step: number, count: number): Channel[] =>
  Array.from({ length: count }, (_, at) => ({ frequency: middle + step * (at - (count - 1) / 2), width: step }))

const hertzOf = (velocity: number): number => (REST * 1000 * velocity) / SPEED_OF_LIGHT

const modelOf = defineTask({
  name: 'noisySkies.model',
  run({ header, planes }: { header: ImageHeader; planes: Float32Array[] }, _, context): Image {
    const { spectral } = header
    const once = { ...header, spectral: { ...spectral, channels: spectral.channels.slice(0, planes.length) } }
    const made = makeImage(context, { header: once }, planes)
    return { header, planes: spectral.channels.map((_, at) => made.planes[at % planes.length]) }
  },
})

const copyOf = defineTask({
  name: 'noisySkies.copy',
  run({ image, first, count }: { image: Image; first: number; count: number }): Image {
    const { header, planes, beams } = image
    const spectral = { ...header.spectral, channels: channelsAbout(REST, -hertzOf(SKY_WIDTH), count) }
    const cut = <Item>(items: readonly Item[]): Item[] => items.slice(first, first + count)
    return { header: { ...header, spectral }, planes: cut(planes), ...(beams && { beams: cut(beams) }) }
  },
})

/** Any other option goes to tclean. By default it cleans to twice the noise, so give it a `mask`. */
export function noisySkies({
  sky,
  count,
  channels = 1,
  seed = 1,
  imsize = 96,
  ...imaging
}: NoisySkiesOptions): NoisySkies {
  const perWindow = Math.min(count, Math.floor(MAX_CHANNELS / channels))
  const [nchan, windows] = [perWindow * channels, Math.ceil(count / perWindow)]
  const noise = simulate({
    ...{ antennas: ANTENNAS, scans: SCANS, nchan, windows, seed, line: false, continuum: '0Jy', systemic: '0km/s' },
    width: `${SIMULATED_WIDTH}km/s`,
    noise: `${SKY_NOISE * Math.sqrt(SCANS * ANTENNAS * (ANTENNAS - 1))}Jy`,
  })
  const middle = imsize >> 1
  const planes = Array.from({ length: channels }, (_, channel) =>
    Float32Array.from({ length: imsize * imsize }, (_, at) =>
      sky((middle - (at % imsize)) * SKY_CELL, (Math.floor(at / imsize) - middle) * SKY_CELL, channel),
    ),
  )
  const cubes = Array.from({ length: windows }, (_, window) => {
    const axis = channelsAbout(REST + 1e9 * window, hertzOf(SIMULATED_WIDTH), channels === 1 ? 1 : nchan)
    const header = {
      geometry: { nx: imsize, ny: imsize, cellX: SKY_CELL * ARCSEC, cellY: SKY_CELL * ARCSEC },
      centre: CENTRE,
      referencePixel: [middle, middle],
      spectral: { frame: 'LSRK', channels: axis, restFrequency: REST, veltype: 'radio' },
      stokes: 'I',
      unit: 'Jy/pixel',
      observation: { object: '', telescope: 'ALMA', observer: '', time: 0, site: [0, 0, 0], pointing: CENTRE },
    } as ImageHeader
    const [spw, image] = [String(window), modelOf({ header, planes })]
    const isEmpty = planes.every((plane) => !plane.some(Boolean))
    const vis = isEmpty ? noise : uvsub(noise, { model: { image, interpolation: 'nearest' }, spw, reverse: true })
    return tclean(vis, {
      ...{ spw, imsize, cell: `${SKY_CELL}arcsec`, specmode: 'cube', interpolation: 'nearest', restfreq: `${REST}Hz` },
      ...{ niter: isEmpty ? 0 : 10_000 * nchan, threshold: `${2 * SKY_NOISE}Jy`, ...imaging },
    })
  })
  return {
    cube: cubes[0],
    copy(at, of = 'image') {
      const image = typeof of === 'string' ? cubes[Math.floor(at / perWindow)][of] : of
      return copyOf({ image, first: (at % perWindow) * channels, count: channels })
    },
  }
}
