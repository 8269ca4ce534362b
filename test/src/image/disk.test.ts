import fc from 'fast-check'
import { expect, test } from 'vitest'
import { wholeChoice } from '../../../src/image/choice.ts'
import { deproject, diskGeometry, keplerianVelocity, starOf } from '../../../src/image/disk.ts'
import { toDirection } from '../../../src/sky/projection.ts'
import { ARCSEC } from '../../nodes/image/sky.ts'
import { headerOf, radioChannels } from '../../nodes/image/support.ts'

const DEGREE = Math.PI / 180
const header = headerOf(100, 80, radioChannels(1))
const diskOf = (settings, choice = wholeChoice(header)) => diskGeometry('task', choice, { z0: 0, psi: 1, ...settings })
const between = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((hundredths) => hundredths / 100)

test('a point of a raised surface is found again from the pixel where it is seen', () => {
  const point = { radius: between(0.1, 2), azimuth: between(-3, 3), z0: between(0, 0.3), psi: between(0.5, 1.4) }
  fc.assert(
    fc.property(fc.record({ ...point, inc: between(-0.9, 0.9), pa: between(0, 6) }), (given) => {
      const { radius, azimuth, z0, psi, inc, pa } = given
      const height = z0 * radius ** psi
      const along = radius * Math.cos(azimuth)
      const across = radius * Math.sin(azimuth) * Math.cos(inc) - height * Math.sin(inc)
      const east = along * Math.sin(pa) + across * Math.cos(pa)
      const north = along * Math.cos(pa) - across * Math.sin(pa)
      const place = deproject(diskOf({ inc, pa, z0: z0 * ARCSEC, psi }), 50 - east / 0.1, 40 + north / 0.1)
      expect(place.radius / ARCSEC).toBeCloseTo(radius, 6)
      expect(place.azimuth).toBeCloseTo(azimuth, 6)
      expect(place.height / ARCSEC).toBeCloseTo(height, 6)
    }),
    { seed: 21, numRuns: 200 },
  )
})

test('a line of sight that passes under a steep cone meets no surface', () => {
  const disk = diskOf({ inc: 70 * DEGREE, pa: 0, z0: 0.5 * ARCSEC })
  expect(deproject(disk, 40, 40).radius).toBeNaN()
  expect(deproject(disk, 60, 40).radius / ARCSEC).toBeCloseTo(1 / (Math.cos(70 * DEGREE) + Math.sin(70 * DEGREE) / 2))
})

test('the centre is the same point as a pixel or a direction, in a box, and on turned axes', () => {
  const turned = { ...header, rotation: [0, 1, -1, 0] }
  const choice = { ...wholeChoice(turned), corner: [10, 5, 0] }
  for (const center of [{ x: 30.5, y: 20 }, toDirection(turned, 30.5, 20)]) {
    // On these axes, north is towards -x.
    const { radius, azimuth } = deproject(diskOf({ center, inc: 1, pa: 0 }, choice), 10.5, 15)
    expect(radius / ARCSEC).toBeCloseTo(1, 6)
    expect(azimuth).toBeCloseTo(0, 4)
  }
})

test("the Earth's orbit recedes at 29.78 km/s sin(inc) on the side of pa, whichever way it turns", () => {
  const star = { mstar: 1, dist: 1, vlsr: 5000 }
  for (const inc of [30 * DEGREE, -30 * DEGREE]) {
    const disk = diskOf({ inc, pa: 90 * DEGREE })
    const [east, west, north] = [deproject(disk, 40, 40), deproject(disk, 60, 40), deproject(disk, 50, 50)]
    expect(keplerianVelocity(disk, star, east)).toBeCloseTo(5000 + 29784.7 / 2, 0)
    expect(keplerianVelocity(disk, star, west)).toBeCloseTo(5000 - 29784.7 / 2, 0)
    expect(keplerianVelocity(disk, star, north)).toBeCloseTo(5000, 1)
    expect(keplerianVelocity(disk, star, { ...east, height: ARCSEC })).toBeCloseTo(5000 + 29784.7 / 2 / 2 ** 0.75, 0)
  }
})

test('a disk that cannot be placed is refused by name', () => {
  expect(() => diskOf({ inc: 90 * DEGREE, pa: 0 })).toThrow("inc = '90deg' cannot be deprojected")
  expect(() => diskOf({ inc: 1 })).toThrow('inc needs pa')
  expect(() => diskOf({ center: { x: 100, y: 3 } })).toThrow('center is at [100, 3], outside the image')
  expect(() => starOf('task', { mstar: 1, dist: 0, inc: 1 })).toThrow('needs dist and vlsr')
})
