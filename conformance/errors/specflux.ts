// The fluxes of a resolved source in apertures of a few beams and of many, and the total flux of a line.
import { exportfits, readImage, specflux, specsmooth } from '../../app/library.ts'
import type { MeasuredSpectrum } from '../../src/image/spectrum.ts'
import { gaussianSky, noisySkies } from '../../test/support/noisy-skies.ts'
import type { Compute, Scatter } from '../errors-driver.ts'

const COPIES = Array.from({ length: 300 }, (_, at) => at)
const circle = (radius: number): string => `circle[[48pix, 48pix], ${radius}arcsec]`

const firstChannel = (spectra: MeasuredSpectrum[]): Scatter => ({
  values: spectra.map(({ value }) => value[0]),
  errors: spectra.map(({ error }) => error[0]),
})

/** A source 12 arcsec from the middle, where the primary beam is 0.5. The copies are read back from FITS files. */
async function corrected(compute: Compute, weighting: string, flux: number): Promise<Scatter> {
  const [source, region] = [gaussianSky(flux, 1), 'circle[[176pix, 96pix], 1.5arcsec]']
  const { copy } = noisySkies({
    ...{ count: COPIES.length, weighting, imsize: 192, mask: region, pblimit: 0.2, seed: 2 },
    sky: (east, north) => source(east + 12, north),
  })
  const files: string[] = await compute(
    COPIES.map((at) => exportfits(copy(at, 'pbcor'), { fitsimage: `${weighting}-${flux}-${at}.fits` })),
  )
  return firstChannel(await compute(files.map((file) => specflux(readImage(file), { region }))))
}

/** Its channels are correlated by Hanning smoothing. */
async function line(compute: Compute, weighting: string, flux: number): Promise<Scatter> {
  const source = gaussianSky(flux, 1)
  const region = 'circle[[32pix, 32pix], 1.5arcsec]'
  const { copy } = noisySkies({
    ...{ count: COPIES.length, channels: 13, weighting, imsize: 64, mask: region, seed: 3 },
    sky: (east, north, channel) => source(east, north) * 0.5 ** (((channel - 6) / 1.5) ** 2),
  })
  const smoothed = COPIES.map((at) => specsmooth(copy(at), { function: 'hanning', dmethod: '' }))
  const spectra: MeasuredSpectrum[] = await compute(smoothed.map((cube) => specflux(cube, { region, chans: '2~8' })))
  return { values: spectra.map(({ totalFlux }) => totalFlux), errors: spectra.map((one) => one.totalFluxError) }
}

export default async function measure(compute: Compute): Promise<Record<string, Scatter>> {
  const found: Record<string, Scatter> = {}
  for (const weighting of ['natural', 'briggs']) {
    for (const [name, flux] of Object.entries({ bright: 0.3, '5 sigma': 0.015 })) {
      const { copy } = noisySkies({ sky: gaussianSky(flux, 1), count: COPIES.length, weighting, mask: circle(2) })
      for (const radius of [0.5, 1.5, 3]) {
        const spectra = await compute(COPIES.map((at) => specflux(copy(at), { region: circle(radius) })))
        found[`${weighting}, ${name}: flux within ${radius} arcsec`] = firstChannel(spectra)
      }
      found[`${weighting}, ${name}: total flux of a line`] = await line(compute, weighting, flux)
    }
  }
  found['natural, 5 sigma: a corrected FITS image'] = await corrected(compute, 'natural', 0.015)
  found['briggs, bright: a corrected FITS image'] = await corrected(compute, 'briggs', 0.3)
  return found
}
