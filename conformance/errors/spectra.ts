// specfit, impeak and specstack, on a bright and a 5-sigma line with a gradient of velocity. They share their skies.
import {
  type Image,
  impeak,
  makeImage,
  planePixels,
  type SpectrumFit,
  type StackedSpectrum,
  specfit,
  specsmooth,
  specstack,
} from '../../app/library.ts'
import type { Handle } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { gaussianSky, noisySkies, SKY_CELL, SKY_WIDTH } from '../../test/support/noisy-skies.ts'
import type { Compute, Scatter } from '../errors-driver.ts'

const COPIES = Array.from({ length: 340 }, (_, at) => at)
const [SIDE, CHANNELS] = [64, 24]
/** In km/s, and in km/s to an arcsec. */
const [FWHM, GRADIENT] = [1.8, 0.7]
/** Their pixels, and their fluxes in Jy. The faint one peaks at 5 times the noise. */
const SOURCES = { bright: { x: 20, y: 20, flux: 0.1 }, '5 sigma': { x: 44, y: 44, flux: 0.0125 } }

const offsetOf = (pixel: number): number => (pixel - SIDE / 2) * SKY_CELL
/** It is the same at both sources. */
const velocityAt = (east: number, north: number): number => (GRADIENT * (east + north)) / Math.SQRT2 + 0.1

function sky(east: number, north: number, channel: number): number {
  const offset = (channel - (CHANNELS - 1) / 2) * SKY_WIDTH - velocityAt(east, north)
  const parts = Object.values(SOURCES).map(({ x, y, flux }) =>
    gaussianSky(flux, 0.9)(east + offsetOf(x), north - offsetOf(y)),
  )
  return (parts[0] + parts[1]) * 0.5 ** (((2 * offset) / FWHM) ** 2)
}

const velocityField = defineTask({
  name: 'velocityField',
  run(like: Image, _, context): Image {
    const pixels = new Float32Array(SIDE * SIDE).map((_, at) =>
      velocityAt(-offsetOf(at % SIDE), offsetOf(Math.floor(at / SIDE))),
    )
    return makeImage(context, like, [pixels], { unit: 'km/s' })
  },
})

/** Its one pixel. A blank becomes null in JSON. */
const onlyPixel = defineTask({
  name: 'onlyPixel',
  run: (map: Image, _, context): number => planePixels(context, map, 0)[0],
})

const circleAt = ({ x, y }: { x: number; y: number }, radius: number): string =>
  `circle[[${x}pix, ${y}pix], ${radius}arcsec]`

const QUANTITIES = ['amplitude', 'center', 'fwhm', 'integral'] as const
type Pair = readonly [value: number | null, error: number | null]

async function measureCopies(
  compute: Compute,
  cubes: Handle<Image>[],
  velocity: Handle<Image>,
  source: { x: number; y: number },
): Promise<Record<string, Pair>[]> {
  const [box, region] = [[source.x, source.y, source.x, source.y], circleAt(source, 0.7)]
  const all = await compute(
    cubes.map((cube) => {
      const [peak, maps] = [impeak(cube, { box }), specfit(cube, { box, multifit: true }).components[0]]
      return {
        fit: specfit(cube, { region, poly: 0, function: 'flux density' }),
        stack: specstack(cube, { velocity, region, vmax: '1.3km/s' }),
        pixels: {
          'impeak value': [peak.value, peak.value.error].map((map) => onlyPixel(map)),
          'impeak velocity': [peak.velocity, peak.velocity.error].map((map) => onlyPixel(map)),
          ...Object.fromEntries(
            QUANTITIES.map((name) => [`multifit ${name}`, [onlyPixel(maps[name]), onlyPixel(maps[`${name}Error`])]]),
          ),
        },
      }
    }),
  )
  return all.map(
    ({ fit, stack, pixels }: { fit: SpectrumFit; stack: StackedSpectrum; pixels: Record<string, Pair> }) => {
      const [line] = fit.components
      return {
        ...pixels,
        ...Object.fromEntries(
          QUANTITIES.map((name) => [`specfit ${name}`, [line?.[name] ?? null, line?.[`${name}Error`] ?? null]]),
        ),
        'specstack at the line': [stack.value[3], stack.error[3]],
        'specstack totalFlux': [stack.totalFlux, stack.totalFluxError],
      }
    },
  )
}

export default async function measure(compute: Compute): Promise<Record<string, Scatter>> {
  const found: Record<string, Scatter> = {}
  const mask = Object.values(SOURCES).map((source) => circleAt(source, 1.5))
  for (const weighting of ['natural', 'briggs']) {
    const { copy } = noisySkies({ sky, count: COPIES.length, channels: CHANNELS, imsize: SIDE, weighting, mask })
    const kinds = { [weighting]: COPIES.map((at) => copy(at)) }
    if (weighting === 'briggs')
      kinds['briggs, smoothed'] = kinds.briggs.map((cube) => specsmooth(cube, { function: 'hanning', dmethod: '' }))
    for (const [kind, cubes] of Object.entries(kinds)) {
      for (const [name, source] of Object.entries(SOURCES)) {
        const copies = await measureCopies(compute, cubes, velocityField(copy(0)), source)
        for (const what of Object.keys(copies[0])) {
          found[`${kind}, ${name}: ${what}`] = {
            values: copies.map((one) => one[what][0]),
            errors: copies.map((one) => one[what][1]),
          }
        }
      }
    }
  }
  return found
}
