// Every figure of a point and of a resolved source, each fitted in one plane that gives its own noise.
import { imfit, type SourceFit } from '../../app/library.ts'
import type { DeconvolvedComponent, FitComponent, FitSize } from '../../src/image/source-fit/result.ts'
import { noisySkies, SKY_CELL } from '../../test/support/noisy-skies.ts'
import type { Compute, Scatter } from '../errors-driver.ts'

const COPIES = Array.from({ length: 400 }, (_, at) => at)
const MIDDLE = 48
/** In pixels. A fit further off has found a peak of the noise, which no error bar describes. */
const MAX_OFFSET = 6.5

type Figure = readonly [value: number, error: number | null]

const point = (flux: number) => (east: number, north: number) => (east === 0 && north === 0 ? flux : 0)

/** 1.6 by 0.9 arcsec, with its major axis east. */
const ellipse = (flux: number) => (east: number, north: number) =>
  ((flux * SKY_CELL ** 2) / (1.1331 * 1.6 * 0.9)) * 0.5 ** (4 * (east / 1.6) ** 2 + 4 * (north / 0.9) ** 2)

const sizes = (prefix: string, shape: FitSize, middleAngle: number): Record<string, Figure> => ({
  [`${prefix}major axis`]: [shape.majoraxis.value, shape.majoraxiserror.value],
  [`${prefix}minor axis`]: [shape.minoraxis.value, shape.minoraxiserror.value],
  [`${prefix}angle`]: [(shape.positionangle.value - middleAngle + 450) % 180, shape.positionangleerror.value],
})

function figuresOf(seen: FitComponent, own: DeconvolvedComponent, isPoint: boolean): Record<string, Figure> {
  const { flux, peak, pixelcoords, shape, beam } = seen
  return {
    flux: [flux.value[0], flux.error[0]],
    peak: [peak.value, peak.error],
    'right ascension': [pixelcoords[0] * SKY_CELL, shape.direction.error.longitude.value],
    declination: [pixelcoords[1] * SKY_CELL, shape.direction.error.latitude.value],
    ...(shape.majoraxiserror.value && sizes('', shape, isPoint ? (beam?.beamarcsec.positionangle.value ?? 0) : 90)),
    ...(!isPoint && !own.ispoint && sizes('deconvolved ', own.shape as FitSize, 90)),
  }
}

const BOX = { box: '33,33,63,63' }
const AS_POINT = { point: true, estimates: `0.005, ${MIDDLE}, ${MIDDLE}, 1arcsec, 1arcsec, 0deg` }

const SKIES = [
  { name: 'bright point', sky: point(0.05), ways: { '': BOX, ', above a zero level': { ...BOX, dooff: true } } },
  { name: '5 sigma point', sky: point(0.005), ways: { '': BOX, ", with the beam's shape": AS_POINT } },
  { name: 'bright ellipse', sky: ellipse(0.2), ways: { '': BOX } },
  { name: '5 sigma ellipse', sky: ellipse(0.02), ways: { '': BOX } },
]

export default async function measure(compute: Compute): Promise<Record<string, Scatter>> {
  const found: Record<string, { values: number[]; errors: (number | null)[] }> = {}
  for (const weighting of ['natural', 'briggs']) {
    for (const { name, sky, ways } of SKIES) {
      const { copy } = noisySkies({ sky, count: COPIES.length, weighting, mask: 'circle[[48pix, 48pix], 2arcsec]' })
      for (const [way, options] of Object.entries(ways)) {
        const fits: SourceFit[] = await compute(COPIES.map((at) => imfit(copy(at), options)))
        for (const { results, deconvolved } of fits) {
          const [seen, own] = [results.component0, deconvolved?.component0]
          if (!own || Math.hypot(...seen.pixelcoords.map((place) => place - MIDDLE)) > MAX_OFFSET) continue
          for (const [figure, [value, error]] of Object.entries(figuresOf(seen, own, name.endsWith('point')))) {
            const what = `${weighting}, ${name}${way}: ${figure}`
            found[what] ??= { values: [], errors: [] }
            found[what].values.push(value)
            found[what].errors.push(error)
          }
        }
      }
    }
  }
  return found
}
