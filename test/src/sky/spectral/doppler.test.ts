import { expect, test } from 'vitest'
import { SPEED_OF_LIGHT } from '../../../../src/sky/spectral/axis.ts'
import { frameFactor } from '../../../../src/sky/spectral/doppler.ts'
import { toFrequency, toVelocity } from '../../../../src/sky/spectral/velocity.ts'
import { casaAnswers } from '../../../support/frames.ts'

const cases = casaAnswers('doppler').map((found) => ({ ...found, direction: { frame: 'J2000', ...found } }))
const [{ time, site, direction }] = cases

test.each(['GEO', 'BARY', 'LSRK', 'LSRD'])('TOPO to %s is within 0.4 m/s of CASA from 1980 to 2050', (frame) => {
  const errors = cases.map(({ time, site, direction, factors }) =>
    Math.abs(frameFactor('TOPO', frame, time, site, direction) - factors[frame]),
  )
  expect(Math.max(...errors) * SPEED_OF_LIGHT).toBeLessThan(0.4)
})

test('conversions chain, and undo each other', () => {
  const factor = (from, to) => frameFactor(from, to, time, site, direction)
  expect(factor('TOPO', 'GEO') * factor('GEO', 'LSRK') * factor('LSRK', 'LSRD') * factor('LSRD', 'TOPO')).toBeCloseTo(
    1,
    14,
  )
})

test('a frame that cannot be converted is refused, unless nothing is to be done', () => {
  expect(frameFactor('REST', 'REST', time, site, { frame: 'AZEL', ra: 0, dec: 0 })).toBe(1)
  expect(() => frameFactor('REST', 'LSRK', time, site, direction)).toThrow('REST cannot be converted to LSRK')
})

test('half the rest frequency is c/2 in the radio convention and c in the optical', () => {
  for (const [veltype, velocity] of [
    ['radio', SPEED_OF_LIGHT / 2],
    ['optical', SPEED_OF_LIGHT],
  ]) {
    expect(toVelocity(1e9, 2e9, veltype)).toBe(velocity)
    expect(toFrequency(velocity, 2e9, veltype)).toBe(1e9)
  }
})

// MJD, direction, and ALMA's velocity towards it in m/s, from ERFA's epv00 and astropy's EarthLocation.
test.each([
  [55900.1, 1.85, -0.2, 15139.97],
  [57400.7, 4.3, -0.7, 18762.163],
  [59600.0, 1.85, -0.2, -4609.579],
  [59661.2, 0.3, 0.4, -11598.108],
  [60500.9, 3.1, -1.2, -13328.957],
])("on MJD %d the telescope's barycentric velocity is within 5 cm/s of ERFA's", (day, ra, dec, velocity) => {
  const alma = [2225142.18, -5440307.37, -2481029.85]
  const factor = frameFactor('TOPO', 'BARY', day * 86_400, alma, { frame: 'ICRS', ra, dec })
  expect(Math.abs(-Math.log(factor) * SPEED_OF_LIGHT - velocity)).toBeLessThan(0.05)
})
