// specfit, impeak and specstack, on bright and 5-sigma lines with a gradient of velocity. They share their skies.
import { type Image, impeak, makeImage, planePixels, specfit, specsmooth, specstack } from '../../app/library.ts'
import type { Handle } from '../../graph/core/handle.ts'
import { defineTask } from '../../graph/define-task.ts'
import { gaussianSky, noisySkies, SKY_CELL, SKY_WIDTH } from '../../test/support/noisy-skies.ts'
import type { Compute, Scatter } from '../errors-driver.ts'

const [COPIES, COPIES_IN_RUN, SIDE, CHANNELS] = [240, 20, 64, 24]
/** In km/s, and in km/s to an arcsec. */
const [FWHM, GRADIENT] = [1.8, 0.7]

/** At a pixel, with its line's peak in Jy. */
type Source = Readonly<Record<'x' | 'y' | 'flux', number>>

const BRIGHT: Source = { x: 20, y: 20, flux: 0.1 }
/** The first peaks at 5 times the noise, and the second's integral over its region is 5 times its error. */
const [FAINT_PEAK, FAINT_FLUX]: Source[] = [
  { x: 44, y: 44, flux: 0.0115 },
  { x: 20, y: 44, flux: 0.0072 },
]
const SOURCES = [BRIGHT, FAINT_PEAK, FAINT_FLUX]

const offsetOf = (pixel: number): number => (pixel - SIDE / 2) * SKY_CELL
const velocityAt = (east: number, north: number): number => (GRADIENT * (east + north)) / Math.SQRT2 - 0.7
const circleAt = ({ x, y }: Source, radius: number): string => `circle[[${x}pix, ${y}pix], ${radius}arcsec]`

function sky(east: number, north: number, channel: number): number {
  const offset = (channel - (CHANNELS - 1) / 2) * SKY_WIDTH - velocityAt(east, north)
  const parts = SOURCES.map(({ x, y, flux }) => gaussianSky(flux, 0.9)(east + offsetOf(x), north - offsetOf(y)))
  return parts.reduce((a, b) => a + b) * 0.5 ** (((2 * offset) / FWHM) ** 2)
}

const velocityField = defineTask({
  name: 'velocityField',
  run(like: Image, _, context): Image {
    const velocities = new Float32Array(SIDE * SIDE).map((_, at) =>
      velocityAt(-offsetOf(at % SIDE), offsetOf(Math.floor(at / SIDE))),
    )
    return makeImage(context, like, [velocities], { unit: 'km/s' })
  },
})

type Pairs = Record<string, readonly [value: number | null, error: number | null]>
const QUANTITIES = ['amplitude', 'center', 'fwhm', 'integral'] as const

/** Of maps whose first pixel is the bright source's, and whose last is the faint one's. */
const atCorners = defineTask({
  name: 'atCorners',
  cached: false,
  run({ peak, line }: { peak: Record<'value' | 'velocity', Image[]>; line: Record<string, Image> }, _, context): Pairs {
    const fitted = QUANTITIES.map((name) => [`multifit ${name}`, [line[name], line[`${name}Error`]]] as const)
    const all = [['impeak value', peak.value] as const, ['impeak velocity', peak.velocity] as const, ...fitted]
    return Object.fromEntries(
      all.flatMap(([what, maps]) => {
        const [values, errors] = maps.map((map) => planePixels(context, map, 0))
        const last = values.length - 1
        return [
          [`bright: ${what}`, [values[0], errors[0]]],
          [`5 sigma: ${what}`, [values[last], errors[last]]],
        ]
      }),
    )
  },
})

function targetsOf(cube: Handle<Image>, velocity: Handle<Image>): object {
  const box = [BRIGHT.x, BRIGHT.y, FAINT_PEAK.x, FAINT_PEAK.y]
  const peak = Object.fromEntries(Object.entries(impeak(cube, { box })).map(([name, map]) => [name, [map, map.error]]))
  const regions = Object.entries({ bright: BRIGHT, '5 sigma': FAINT_FLUX }).map(([name, source]) => {
    const region = circleAt(source, 0.7)
    const fit = specfit(cube, { region, poly: 0, function: 'flux density' })
    return { name, fit, stack: specstack(cube, { velocity, region, vmax: '1.3km/s' }) }
  })
  return { pixels: atCorners({ peak, line: specfit(cube, { box, multifit: true }).components[0] } as never), regions }
}

async function measureCopies(compute: Compute, cubes: Handle<Image>[], velocity: Handle<Image>): Promise<Pairs[]> {
  const copies: Pairs[] = []
  for (const { pixels, regions } of await compute(cubes.map((cube) => targetsOf(cube, velocity)))) {
    const pairs: Pairs = { ...pixels }
    for (const { name, fit, stack } of regions) {
      const [line = {}] = fit.components
      for (const what of QUANTITIES)
        pairs[`${name}: specfit ${what}`] = [line[what] ?? null, line[`${what}Error`] ?? null]
      pairs[`${name}: specstack at the line`] = [stack.value[3], stack.error[3]]
      pairs[`${name}: specstack totalFlux`] = [stack.totalFlux, stack.totalFluxError]
    }
    copies.push(pairs)
  }
  return copies
}

export default async function measure(compute: Compute): Promise<Record<string, Scatter>> {
  const found: Record<string, Scatter> = {}
  const mask = SOURCES.map((source) => circleAt(source, 1.5))
  for (const [weighting, isSmoothed] of [
    ['natural', false],
    ['briggs', true],
  ] as const) {
    const { copy } = noisySkies({ sky, count: COPIES, channels: CHANNELS, imsize: SIDE, weighting, mask })
    const cubeOf = (at: number): Handle<Image> =>
      isSmoothed ? specsmooth(copy(at), { function: 'hanning', dmethod: '' }) : copy(at)
    const copies: Pairs[] = []
    while (copies.length < COPIES) {
      const cubes = Array.from({ length: COPIES_IN_RUN }, (_, at) => cubeOf(copies.length + at))
      copies.push(...(await measureCopies(compute, cubes, velocityField(copy(0)))))
    }
    for (const what of Object.keys(copies[0])) {
      const [values, errors] = [0, 1].map((part) => copies.map((pairs) => pairs[what][part]))
      found[`${weighting}${isSmoothed ? ', Hanning smoothed' : ''}, ${what}`] = { values, errors }
    }
  }
  return found
}
