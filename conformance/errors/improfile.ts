// The profile of an inclined ring: of a map, and of a cube within a mask that follows its rotation.
import { immoments, imnoise, improfile, imstat, makemask } from '../../app/library.ts'
import type { RadialProfile } from '../../src/image/radial-profile.ts'
import { noisySkies } from '../../test/support/noisy-skies.ts'
import type { Compute, Scatter } from '../errors-driver.ts'

const COPIES = Array.from({ length: 300 }, (_, at) => at)
/** The scatter of 300 is itself uncertain by 4 %. That is too much for natural weighting, whose errors are 8 % large. */
const NATURAL_COPIES = Array.from({ length: 600 }, (_, at) => at)
const DISK = { inc: '45deg', pa: '90deg', dr: '0.4arcsec', rmax: '3.2arcsec' }
const MASK = 'circle[[48pix, 48pix], 2.8arcsec]'
const ANNULI = [0, 3, 7]

/** A ring of 1.4 arcsec, whose image peaks at about `peak` in Jy/beam. */
const ring = (peak: number, east: number, north: number): number =>
  (peak / 20) * 0.5 ** (((Math.hypot(east, north * Math.SQRT2) - 1.4) / 0.35) ** 2)

function record(found: Record<string, Scatter>, what: string, profiles: RadialProfile[]): void {
  for (const at of ANNULI) {
    found[`${what} at ${profiles[0].radius[at]} arcsec`] = {
      values: profiles.map(({ value }) => value[at]),
      errors: profiles.map(({ error }) => error[at]),
    }
  }
}

export default async function measure(compute: Compute): Promise<Record<string, Scatter>> {
  const found: Record<string, Scatter> = {}
  for (const [weighting, copies] of Object.entries({ natural: NATURAL_COPIES, briggs: COPIES })) {
    for (const [name, peak] of Object.entries({ bright: 0.05, '5 sigma': 0.005 })) {
      const { copy } = noisySkies({
        sky: (east, north) => ring(peak, east, north),
        count: copies.length,
        weighting,
        mask: MASK,
        seed: 4,
      })
      record(found, `${weighting}, ${name}: a map`, await compute(copies.map((at) => improfile(copy(at), DISK))))
    }
  }
  const { copy } = noisySkies({
    ...{ count: COPIES.length + 1, channels: 9, weighting: 'briggs', mask: MASK, seed: 5 },
    sky: (east, north, channel) => ring(0.01, east, north) * 0.5 ** ((channel - 4 - 1.5 * Math.tanh(east)) ** 2),
  })
  // From a copy of its own, so that it does not follow the noise.
  const mask = makemask(copy(COPIES.length), { mode: 'signal', dilate: '2beam' })
  record(found, 'briggs, a masked cube', await compute(COPIES.map((at) => improfile(copy(at), { ...DISK, mask }))))
  const maps = COPIES.map((at) => immoments(copy(at), { noise: imnoise(copy(at)) })[0])
  const pixels = await compute(
    maps.map((map) => [map, map.error].map((one) => imstat(one, { box: '39,48,39,48' }).max)),
  )
  found['briggs, moment 0 with a noise cube'] = {
    values: pixels.map(([value]: number[]) => value),
    errors: pixels.map(([, error]: number[]) => error),
  }
  return found
}
