import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { advise, defineNode, planePixels, readVis, split, tclean, uvcontsub } from '../../../app/library.ts'
import { parseQuantity } from '../../../src/units/quantity.ts'
import { blankDetails } from '../../../src/vis/details.ts'
import { coverageOf } from '../../../src/vis/look/coverage.ts'
import { bandwidthOf, noiseOf, radiometerDepth } from '../../../src/vis/look/noise.ts'
import { scalesOf } from '../../../src/vis/look/scales.ts'
import { project, TINY } from '../pipeline/support.ts'

const disk = split(readVis(TINY), { field: 'Disk' })

describe('the scales', () => {
  it("are the Z CMa tutorial's", () => {
    const scales = scalesOf({ frequency: 225.261e9, diameter: 12, shortestBaseline: 15, longestBaseline: 360.56 })
    expect(scales.fov).toBeCloseTo(23.0, 0)
    expect(scales.resolution).toBeCloseTo(0.76, 2)
    expect(scales.largestScale).toBeCloseTo(10.98, 2)
    expect(scales).toMatchObject({ cell: '0.15arcsec', imsize: 300 })
  })

  it('give five to six pixels a beam, and an even 2-3-5 size that tclean can make', () => {
    const between = (min, max) => fc.double({ min, max, noNaN: true })
    fc.assert(
      fc.property(between(1e8, 1e12), between(1, 100), between(100, 1e7), (frequency, diameter, longestBaseline) => {
        const { cell, imsize, resolution } = scalesOf({ frequency, diameter, shortestBaseline: 100, longestBaseline })
        const across = resolution / Number.parseFloat(cell)
        expect(across).toBeGreaterThan(4.999999)
        expect(across).toBeLessThan(6)
        expect((2n ** 13n * 3n ** 8n * 5n ** 5n) % BigInt(imsize)).toBe(0n)
        expect(imsize % 2).toBe(0)
        expect(imsize).toBeLessThanOrEqual(8192)
      }),
      { seed: 6 },
    )
  })
})

describe('the radiometer equation', () => {
  /** Ten antennas for 5 integrations of 6 s, with their autocorrelations. */
  function execution(start) {
    const pairs = [...Array(100).keys()].map((at) => [at % 10, Math.floor(at / 10)]).filter(([a, b]) => a <= b)
    const details = blankDetails(5 * pairs.length)
    details.uvw.fill(20)
    details.interval.fill(6)
    for (let row = 0; row < details.time.length; row++) {
      ;[details.antenna1[row], details.antenna2[row]] = pairs[row % pairs.length]
      details.time[row] = start + 6 * Math.floor(row / pairs.length)
    }
    const frequencies = Float64Array.from({ length: 100 }, (_, at) => 230e9 + at * 1e6)
    const meta = {
      antennas: Array.from({ length: 10 }, (_, id) => ({ name: `A${id}`, diameter: 12 })),
      fields: [{ name: 'Z' }],
      windows: [{ frequencies, widths: frequencies.map(() => -1e6) }],
      polarizations: [['XX', 'XY', 'YX', 'YY']],
    }
    return { name: 'a.ms', meta, portions: [{ window: 0, polarization: 0, field: 0, details: () => details }] }
  }

  it.each([
    [undefined, 2],
    [1, 1],
  ])('adds up two executions, with npol %s', (npol, hands) => {
    const { windows, ...coverage } = coverageOf([execution(0), execution(1000)])
    const depths = windows.map((window) => radiometerDepth(window, { tsys: 100, efficiency: 0.7, npol }))
    const { continuum, channel } = noiseOf(windows, depths, windows[0], 1e6)
    const expected = (1e26 * 2 * 1.380649e-23 * 100) / (0.7 * Math.PI * 36 * Math.sqrt(10 * 9 * hands * 1e8 * 60))
    expect(coverage).toMatchObject({ antennas: 10, timeOnSource: 60 })
    expect(bandwidthOf(windows)).toBe(1e8)
    expect(continuum / expected).toBeCloseTo(1, 9)
    expect(channel / expected).toBeCloseTo(10, 9)
  })
})

describe('advise', () => {
  const { compute } = project()

  it('gives the noise that a dirty image has', async () => {
    const rms = defineNode({
      name: 'rms',
      run(image, _, context) {
        const pixels = [0, 1, 2, 3].flatMap((plane) => [...planePixels(context, image, plane)])
        return Math.sqrt(pixels.reduce((sum, value) => sum + value * value, 0) / pixels.length)
      },
    })
    const line = uvcontsub(disk, { fitspw: '0:2~5;18~21,1:2~5;18~21', fitorder: 0 })
    const imaging = { spw: '0', imsize: 96, cell: '0.35arcsec', pblimit: -0.2 }
    const cube = tclean(line, { ...imaging, specmode: 'cubedata', start: 18, nchan: 4, interpolation: 'nearest' })
    const { values } = await compute([rms(cube.dirty), advise(disk, { spw: '0' }).noise])
    // The fitted continuum takes with it an eighth of the variance of the 8 channels that it was fitted to.
    const ratio = values[0] / Math.sqrt(7 / 8) / values[1].weights.channel
    expect(Math.abs(ratio - 1)).toBeLessThan(0.15)
  })

  it("sums the weights that tclean's sumwt does, in the selected channels", async () => {
    const selection = { spw: '0:2~9;12,1' }
    const { summary } = tclean(disk, { ...selection, imsize: 48, cell: '0.35arcsec' })
    const { values } = await compute([summary, advise(disk, selection)])
    expect(values[1].noise.weights.continuum * Math.sqrt(values[0].planes[0].sumwt)).toBeCloseTo(1, 4)
  })

  it('feeds tclean, and reads no data for the scales', async () => {
    const advice = advise(readVis(TINY), { tsys: '1K', nsigma: 5, width: '3km/s' })
    const scales = await project().compute([advice.cell, advice.imsize])
    expect(scales.inputBytes).toBe(0)
    const { cell, imsize, threshold } = advice
    const { values, warnings } = await compute([advice, tclean(disk, { cell, imsize, threshold, niter: 5 }).summary])
    expect(values[0]).toMatchObject({ field: 'Disk', cell: scales.values[0], imsize: scales.values[1], antennas: 12 })
    expect(values[0].channelWidth / 2.307e6).toBeCloseTo(1, 2)
    expect(parseQuantity(values[0].threshold, ['flux']).value / 5 / values[0].noise.radiometer.continuum).toBeCloseTo(
      1,
      2,
    )
    expect(values[1].iterdone).toBe(5)
    expect(warnings).toEqual([expect.stringContaining('niter = 5 ran out')])
  })

  it.each([
    [{ tsys: -3 }, /tsys = -3.*above zero/],
    [{ width: '3Jy' }, /width = '3Jy'/],
    [{ field: 'Nowhere' }, /advise: field = 'Nowhere'/],
  ])('refuses %o', (options, message) => expect(compute([advise(disk, options)])).rejects.toThrow(message))

  it('has tclean warn when the cell undersamples the beam', async () => {
    const warned = async (cell) => (await compute([tclean(disk, { cell, imsize: 48 }).psf])).warnings.join()
    expect(await warned('0.7arcsec')).toMatch(/cell undersamples the beam, which is only [12]\.\d pixels/)
    expect(await warned(['0.2arcsec', '0.7arcsec'])).toMatch(/undersamples/)
    expect(await warned('0.25arcsec')).toBe('')
  })
})
