import { describe, expect, test } from 'vitest'
import { exportfits, simulate, tclean } from '../../../app/library.ts'
import { cleanPlane } from '../../../nodes/tclean/clean-plane.ts'
import { warnOfClean } from '../../../src/imaging/clean/outcome.ts'
import { readFits } from '../../support/fits.ts'
import { project } from '../pipeline/support.ts'

const vis = simulate({ antennas: 20, scans: 10, nchan: 3, width: '4km/s', continuum: '0Jy', radius: '1.5arcsec' })
const USUAL = { specmode: 'cube', imsize: 64, cell: '0.2arcsec', weighting: 'briggs', niter: 100_000 }
const { compute } = project()
const summaryOf = async (changes) => (await compute(tclean(vis, { ...USUAL, ...changes }).summary)).values

const median = (values) => Float32Array.from(values).sort()[values.length >> 1]

describe('nsigma', () => {
  test("stops each plane at that many times its own residual's noise", async () => {
    const cube = tclean(vis, { ...USUAL, nsigma: 6 })
    const { values } = await compute([cube.summary, exportfits(cube.residual, { fitsimage: 'residual.fits' })])
    const [{ stopcode, planes }, { pixels }] = [values[0], readFits(values[1])]
    expect(stopcode).toBe(8)
    for (const [index, { peakres }] of planes.entries()) {
      const plane = pixels.subarray(index * 4096, (index + 1) * 4096)
      const middle = median(plane)
      const sigmas = peakres / (1.4826 * median(plane.map((value) => Math.abs(value - middle))))
      expect(sigmas).toBeGreaterThan(5.3)
      expect(sigmas).toBeLessThan(6.07)
    }
  })

  test('gives way to a higher threshold', async () => {
    const [both, alone] = [await summaryOf({ nsigma: 3, threshold: '0.1Jy' }), await summaryOf({ threshold: '0.1Jy' })]
    expect(both.stopcode).toBe(2)
    expect(both.planes.map(({ stop }) => stop)).toEqual(alone.planes.map(({ stop }) => stop))
  })
})

test('nmajor limits the cycles of each plane', async () => {
  const [none, two] = [await summaryOf({ nmajor: 0 }), await summaryOf({ nmajor: 2, cycleniter: 10 })]
  expect([none.stopcode, none.iterdone, none.nmajordone]).toEqual([9, 0, 1])
  expect([two.stopcode, two.iterdone, two.nmajordone]).toEqual([9, 60, 3])
})

describe('a plane whose residual grows', () => {
  /** The loop alone, with major cycles that leave these peaks. A state's flux is the number of its cycle. */
  function cleanWith(peaks) {
    const artifact = { hash: 'any', size: 8 }
    const major = ({ before }) => ({
      residual: { pixels: artifact, peak: peaks[before.flux] },
      model: artifact,
      flux: before.flux + 1,
    })
    const outputs = { minor: () => ({ components: artifact, iterations: 10 }), major }
    const work = { peek: () => undefined, call: (stage, input) => outputs[stage.name](input) }
    const controls = { gain: 0.1, threshold: 0.01, nmajor: peaks.length, cycleniter: -1, cyclefactor: 1 }
    const { stop, flux, peak, cycles } = cleanPlane.run(
      {
        plane: {
          aperture: { geometry: { nx: 8, ny: 8 }, sampling: { parts: [] } },
          psf: { sidelobe: 0.2, wide: artifact },
          dirty: { pixels: artifact, peak: 1 },
        },
        method: { name: 'hogbom', scales: [0], bias: 0 },
        controls: { ...controls, minpsffraction: 0.05, maxpsffraction: 0.8 },
        policy: {},
        share: 1000,
        floor: 0,
        isFinal: true,
        wanted: {},
      },
      work,
    )
    return [stop, flux, peak, cycles.length]
  }

  test('is stopped at its best state', () => {
    expect(cleanWith([0.5, 0.2, 0.3, 0.5, 0.001])).toEqual(['diverged', 2, 0.2, 2])
    expect(cleanWith([0.5, NaN, 0.001])).toEqual(['diverged', 1, 0.5, 1])
    expect(cleanWith([0.5, 0.2, 0.3])).toEqual(['diverged', 2, 0.2, 2])
  })

  test('is named in a warning', () => {
    const warnings = []
    const cleaned = [{ stop: 'threshold' }, null, { stop: 'diverged' }]
    warnOfClean((text) => warnings.push(text), [], cleaned, { threshold: 0, nsigma: 0 })
    expect(warnings).toEqual([expect.stringMatching(/planes 2 began to diverge/)])
  })

  test('goes on if it grows only a little', () => {
    expect(cleanWith([0.5, 0.2, 0.3, 0.005])).toEqual(['threshold', 4, 0.005, 4])
  })
})
