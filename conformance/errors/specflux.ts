// Fluxes of a resolved source and of a line, in apertures of a few beams and of many.
import { specflux } from '../../app/library.ts'
import type { MeasuredSpectrum } from '../../src/image/spectrum.ts'
import { gaussianSky, noisySkies } from '../../test/support/noisy-skies.ts'
import type { Compute, Scatter } from '../errors-driver.ts'

const COPIES = Array.from({ length: 300 }, (_, at) => at)
const circle = (radius: number): string => `circle[[48pix, 48pix], ${radius}arcsec]`

export default async function measure(compute: Compute): Promise<Record<string, Scatter>> {
  const found: Record<string, Scatter> = {}
  for (const weighting of ['natural', 'briggs']) {
    for (const [name, flux] of Object.entries({ bright: 0.3, '5 sigma': 0.015 })) {
      const { copy } = noisySkies({ sky: gaussianSky(flux, 1), count: COPIES.length, weighting, mask: circle(2) })
      for (const radius of [0.5, 1.5, 3]) {
        const spectra: MeasuredSpectrum[] = await compute(
          COPIES.map((at) => specflux(copy(at), { region: circle(radius) })),
        )
        found[`${weighting}, ${name}: flux within ${radius} arcsec`] = {
          values: spectra.map(({ value }) => value[0]),
          errors: spectra.map(({ error }) => error[0]),
        }
      }
    }
  }
  return found
}
