import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { commonBeam } from '../../../src/image/common-beam.ts'
import { fitBeam } from '../../../src/image/fit-beam.ts'
import { addRestored } from '../../../src/image/gaussian.ts'
import { applyPrimaryBeam, dishOf, primaryBeamPixels } from '../../../src/image/primary-beam.ts'
import { smoothToBeam } from '../../../src/image/smooth.ts'
import { newSymmetricKernel } from '../../../src/imaging/fourier/convolve.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { ARCSEC, beamOf, gaussianAt, planeOf, seeded, worstDifference } from '../../nodes/image/sky.ts'

const grid = (nx, ny, cellX = 0.1, cellY = cellX) => ({ nx, ny, cellX: cellX * ARCSEC, cellY: cellY * ARCSEC })

function fit(geometry, valueAt) {
  return scoped(() => {
    const psf = newSymmetricKernel(geometry.nx >> 1, geometry.ny >> 1)
    psf.pixels.set(planeOf({ nx: 2 * psf.halfX + 1, ny: psf.halfY + 1 }, (x, y) => valueAt(x - psf.halfX, y)))
    return fitBeam(psf, geometry, 0.35)
  })
}

describe('the beam fit', () => {
  test.each([
    ['usual', grid(64, 64), beamOf(0.8, 0.6, 30)],
    ['elongated', grid(128, 128), beamOf(3, 0.6, -55)],
    ['heavily oversampled', grid(256, 256), beamOf(9, 7, 80)],
    ['unequal cells', grid(65, 91, 0.1, 0.04), beamOf(0.8, 0.6, -20)],
    ['tiny image', grid(8, 8), beamOf(0.6, 0.5, 10)],
  ])('finds a Gaussian again: %s', (_, geometry, beam) => {
    const found = fit(geometry, (x, y) => gaussianAt(beam, geometry, x, y)).beam
    expect(found.major / beam.major).toBeCloseTo(1, 2)
    expect(found.minor / beam.minor).toBeCloseTo(1, 2)
    expect(found.angle).toBeCloseTo(beam.angle, 2)
  })

  test.each([0.6, -0.3])('a sidelobe of %f is measured, and does not widen the beam', (height) => {
    const [geometry, beam] = [grid(64, 64), beamOf(0.6, 0.5, 0)]
    const lobe = (x, y) => gaussianAt(beam, geometry, x, y)
    const found = fit(geometry, (x, y) => lobe(x, y) + height * lobe(x + 20, y - 9))
    expect(found.sidelobe).toBeCloseTo(Math.abs(height), 4)
    expect(found.beam.major / beam.major).toBeCloseTo(1, 2)
  })

  test('a lobe of one pixel in an oblong image still gets a beam', () => {
    expect(fit(grid(300, 64), (x, y) => Number(x === 0 && y === 0)).beam.major / ARCSEC).toBeCloseTo(0.11, 1)
  })

  test('a flat PSF, or one of NaN, has no beam', () => {
    expect(fit(grid(32, 32), () => 1)).toBeUndefined()
    expect(fit(grid(32, 32), () => Number.NaN)).toBeUndefined()
  })
})

describe('the primary beam', () => {
  const jinc = (x) => {
    const terms = Array.from({ length: 200 }, (_, k) => ((k + 0.5) * Math.PI) / 200)
    return x === 0 ? 1 : terms.reduce((sum, t) => sum + Math.cos(t - x * Math.sin(t)), 0) / (100 * x)
  }
  const geometry = grid(37, 21, 3, 4)

  test.each([
    ['ALMA', 12, 10.7, 0.75],
    ['ACA', 7, 6.25, 0.75],
    ['NOEMA', 15, 15, 1],
    ['an unknown telescope', 15, 15, 0],
  ])('of %s at %d m is an Airy pattern, blank below its limit', (telescope, size, diameter, blockage) => {
    const beam = { dish: dishOf(telescope, size), frequency: 100e9, pointing: [15.5, 12], limit: 0.2 }
    const expected = planeOf(geometry, (x, y) => {
      const u = (0.00304776 * diameter * 100 * Math.hypot(3 * (x - 15.5), 4 * (y - 12))) / 60
      const share = (blockage / diameter) ** 2
      const level = ((jinc(u) - (share && share * jinc((u * diameter) / blockage))) / (1 - share)) ** 2
      return level > 0.2 ? level : Number.NaN
    })
    scoped(() => {
      expect(worstDifference(primaryBeamPixels(beam, geometry), expected)).toBeLessThan(3e-4)
      const apply = (use) => applyPrimaryBeam(floats(expected.length).fill(2), beam, geometry, use)
      expect(
        worstDifference(
          apply('limit'),
          expected.map((level) => 2 + 0 * level),
        ),
      ).toBe(0)
      expect(
        worstDifference(
          apply('divide').map((value) => 2 / value),
          expected,
        ),
      ).toBeLessThan(3e-4)
    })
  })

  test('is unknown without a diameter', () => {
    expect([0, -1, Number.NaN].map((size) => dishOf('ALMA', size))).toEqual([undefined, undefined, undefined])
  })
})

test.each([
  ['a few components', grid(41, 30), 0.02, beamOf(0.5, 0.3, 35)],
  ['a dense model', grid(41, 30), 1, beamOf(0.9, 0.5, -60)],
  ['a model dense in places', grid(70, 66), 0.1, beamOf(0.4, 0.3, 0)],
  ['a beam wider than the image', grid(9, 7, 0.1, 0.2), 0.2, beamOf(3, 2, 10)],
])('restoring %s equals the direct sum', (_, geometry, share, beam) => {
  const random = seeded(7)
  const { nx, ny } = geometry
  const pixels = Int32Array.from({ length: nx * ny }, (_, at) => at).filter(
    (at) => at === 0 || at === nx * ny - 1 || random() < share,
  )
  const fluxes = Float32Array.from(pixels, () => random() - 0.2)
  const expected = planeOf(geometry, (x, y) =>
    pixels.reduce(
      (sum, at, k) => sum + fluxes[k] * gaussianAt(beam, geometry, x - (at % nx), y - Math.floor(at / nx)),
      0.25,
    ),
  )
  scoped(() => {
    const into = floats(nx * ny).fill(0.25)
    addRestored({ pixels, fluxes }, beam, geometry, into)
    expect(worstDifference(into, expected)).toBeLessThan(1e-6 * Math.max(...expected))
  })
})

describe('the common beam', () => {
  test('is the largest beam if that encloses the rest, and empty planes have no say', () => {
    const largest = beamOf(2, 1.5, 20)
    expect(commonBeam([beamOf(1, 1, 0), null, largest, largest])).toEqual(largest)
    expect(commonBeam([null])).toBeUndefined()
  })

  test('of two crossed beams is a circle, grown by a thousandth', () => {
    const { major, minor } = commonBeam([beamOf(2, 1, -30), beamOf(2, 1, 60)])
    expect(major / ARCSEC).toBeCloseTo(2.002, 6)
    expect(minor / ARCSEC).toBeCloseTo(2.002, 6)
  })

  test('encloses every beam', () => {
    const number = (min, max) => fc.double({ min, max, noNaN: true })
    const beam = fc.tuple(number(1, 4), number(0.2, 1), number(-90, 90)).map((parts) => beamOf(...parts))
    const encloses = (beams) => {
      const common = commonBeam(beams)
      const at = (one, turn) => gaussianAt(one, grid(1, 1), Math.cos(turn / 10), Math.sin(turn / 10))
      return beams.every((one) =>
        Array.from({ length: 32 }).every((_, turn) => at(common, turn) >= at(one, turn) - 1e-12),
      )
    }
    fc.assert(fc.property(fc.array(beam, { minLength: 1, maxLength: 8 }), encloses), { seed: 1 })
  })
})

describe('smoothing', () => {
  const geometry = grid(61, 56)
  const source = (beam) =>
    planeOf(geometry, (x, y) => (x + y === 0 ? Number.NaN : gaussianAt(beam, geometry, x - 30, y - 27)))
  const smoothed = (pixels, beam, target, isPerBeam) =>
    scoped(() => {
      const copy = filled(floats, pixels)
      smoothToBeam(copy, geometry, beam, target, isPerBeam)
      return copy.slice()
    })
  const beam = beamOf(0.6, 0.4, 25)

  test.each([
    [beamOf(0.632, 0.447, 25), 1e-6],
    [beamOf(0.6005, 0.4004, 25.01), 1e-6],
    [beamOf(0.6, 0.4002, 25), 1e-6],
    [beamOf(0.7, 0.37, 25), 0.01],
    [beamOf(0.48, 0.32, 25), 0.06],
    [beamOf(1, 0.8, -40), 1e-6],
  ])('turns a point source into the target beam, and keeps its blanks', (target, tolerance) => {
    expect(worstDifference(smoothed(source(beam), beam, target, true), source(target))).toBeLessThan(tolerance)
  })

  test('keeps the level of a flat sky in kelvins', () => {
    expect(
      smoothed(
        planeOf(geometry, () => 3),
        beam,
        beamOf(1, 0.8, 0),
        false,
      )[27 * 61 + 30],
    ).toBeCloseTo(3, 5)
  })
})
