import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportcsv, exportpng, specfit, specflux } from '../../../app/library.ts'
import { beamOf, gaussianAt } from '../image/sky.ts'
import { headerOf, pixelsOf, project, REST, radioChannels } from '../image/support.ts'
import { AREA, errorOverScatter, gaussian, lineCube, warningsOf } from './line-cubes.ts'

const { run, computed, folder } = project()
const resultOf = async (handle) => (await run(handle)).values
const near = (expected, digits = 3) =>
  Object.fromEntries(Object.entries(expected).map(([name, value]) => [name, expect.closeTo(value, digits)]))
const noise = 0.01

test.each([0.5, -0.5])('a line on a slope comes back in km/s, with channels of %d km/s', async (step) => {
  const cube = lineCube((v) => 2 * gaussian(v - 1.3, 3) + 0.5 + 0.02 * v, { start: -19.5 * step, step })
  const fit = await resultOf(specfit(cube, { poly: 1, noise }))
  expect(fit).toMatchObject({
    converged: true,
    unit: 'Jy/beam',
    integralUnit: 'Jy/beam.km/s',
    ...near({ continuum: 0.5 }),
  })
  expect(fit.components).toMatchObject([near({ amplitude: 2, center: 1.3, fwhm: 3, integral: 6 * AREA })])
  expect(fit.components[0].frequency / REST).toBeCloseTo(1 - 1.3 / 299792.458, 9)
  expect(Math.max(...fit.spectrum.residual.map(Math.abs))).toBeLessThan(1e-4)
})

test("one pixel's errors are those of the formulas for a Gaussian in white noise", async () => {
  const cube = lineCube((v) => 2 * gaussian(v, 3))
  const [line] = (await resultOf(specfit(cube, { box: '1,1,1,1', noise }))).components
  const sigma = 3 / Math.sqrt(8 * Math.LN2)
  const unit = noise * Math.sqrt(0.5 / (sigma * Math.sqrt(Math.PI)))
  const centerError = (Math.SQRT2 * unit * sigma) / 2
  const expected = { amplitudeError: Math.sqrt(1.5) * unit, centerError, fwhmError: (centerError * 3) / sigma }
  expect(line).toMatchObject(near({ ...expected, integralError: Math.sqrt(1.5) * unit * 3 * AREA }, 5))
})

test.each([
  ['apart', [3, -4, 2], [1, 5, 1.5]],
  ['blended', [3, -1, 2.5], [2, 1, 2.5]],
  ['a core and its wings', [3, 0, 1.5], [0.5, 0.5, 7]],
  ['emission and absorption', [3, 0, 6], [-2, 1, 1.2]],
])('two lines are found with no guess: %s', async (_, ...lines) => {
  const cube = lineCube((v) => lines.reduce((total, [peak, at, width]) => total + peak * gaussian(v - at, width), 0))
  const { components } = await resultOf(specfit(cube, { ngauss: 2, noise }))
  expect(components).toMatchObject(lines.map(([amplitude, center, fwhm]) => near({ amplitude, center, fwhm })))
})

test('a line that is not there is left out, and a fit that finds none gives no number', async () => {
  const options = { nx: 32, ny: 32, noise }
  const one = await run(
    specfit(
      lineCube((v) => gaussian(v, 3), options),
      { ngauss: 3, box: '4,4,4,4', noise },
    ),
  )
  expect([one.values.components.length, warningsOf(one)]).toEqual([1, expect.stringContaining('only 1 of the 3')])
  const none = await run(
    specfit(
      lineCube(() => 0, options),
      { box: '4,4,9,9' },
    ),
  )
  expect(none.values).toMatchObject({ converged: false, components: [], reducedChiSquared: null })
  expect(warningsOf(none)).toContain('found no line above 4.1 sigma')
})

test.each([
  ['one channel wide', (v) => Number(v === 0)],
  ['one channel wide, beside a lesser one', (v) => 3 * Number(v === 0) - 0.2 * gaussian(v - 5, 2)],
  ['centred beyond the channels', (v) => gaussian(v - 12, 5)],
])('a line that is %s gives no number', async (_, line) => {
  const fit = await resultOf(specfit(lineCube(line), { noise }))
  expect(fit).toMatchObject({ converged: false, components: [], problem: expect.stringContaining('did not converge') })
})

test('a step that is emission or absorption alike gives no number, until a good range says which', async () => {
  const cube = lineCube((v) => 0.05 * (gaussian(v - 4.75, 5) - gaussian(v + 5.25, 5)))
  const fits = [0, [0, 1]].map((goodamprange) => specfit(cube, { poly: 0, box: '0,0,0,0', noise, goodamprange }))
  const [open, limited] = await resultOf(fits)
  expect([open.components, open.problem]).toEqual([[], expect.stringContaining('equally well')])
  expect(limited.components[0].center).toBeGreaterThan(4)
})

test('blank channels, gaps in chans and a line cut by the edge change nothing', async () => {
  const cube = lineCube((v, _x, _y, channel) => (channel === 35 ? Number.NaN : gaussian(v - 8.5, 3)))
  const { components, spectrum } = await resultOf(specfit(cube, { chans: '5~30;33~39', noise }))
  expect(components).toMatchObject([near({ amplitude: 1, center: 8.5, fwhm: 3 })])
  expect(spectrum.value[spectrum.channel.indexOf(35)]).toBeNull()
})

test('estimates count from the first fitted channel, and a line of fixed shape is measured however faint', async () => {
  const cube = lineCube((v) => 0.001 * gaussian(v - 2, 3))
  const estimates = { pampest: 1, pcenterest: 14, pfwhmest: 6, chans: '10~39', box: '0,0,0,0', noise }
  const [line] = (await resultOf(specfit(cube, { ...estimates, pfix: 'cf' }))).components
  expect(line).toMatchObject(near({ amplitude: 0.001, center: 2, centerError: 0, fwhmError: 0 }, 6))
  expect(line.amplitudeError).toBeCloseTo(noise / Math.sqrt((6 * AREA) / Math.SQRT2), 5)
  expect((await resultOf(specfit(cube, estimates))).converged).toBe(false)
})

test('a good range chooses the line', async () => {
  const cube = lineCube((v) => gaussian(v - 5, 2) - 3 * gaussian(v + 5, 2))
  const fits = await resultOf(
    [{ goodamprange: [0, 9] }, { goodfwhmrange: [9, 20] }].map((range) => specfit(cube, { ...range, noise })),
  )
  expect(fits.map(({ components }) => components)).toMatchObject([[near({ center: 5 }, 2)], []])
})

test('at high redshift the width and the integral are those that the source sees, whatever the rest frequency', async () => {
  const spectral = (restFrequency) => ({
    frame: 'LSRK',
    channels: radioChannels(40, -10),
    veltype: 'radio',
    restFrequency,
  })
  for (const rest of [8.5 * REST, undefined]) {
    const cube = lineCube((v) => gaussian(v, 3), { header: { spectral: spectral(rest) } })
    const [line] = (await resultOf(specfit(cube, { noise }))).components
    expect(line).toMatchObject(near({ fwhm: 3, integral: 3 * AREA }))
    expect(line.center).toEqual(rest ? expect.closeTo(299792.458 * (1 - 1 / 8.5), 2) : null)
  }
})

test("a point source in beams that grow with the channel keeps its line's shape and its flux", async () => {
  const { geometry } = headerOf(41, 41, [])
  const beams = Array.from({ length: 16 }, (_, at) => beamOf(0.4 + 0.01 * at, 0.35, 20))
  const sky = (v, x, y, channel) => gaussian(v + 6, 2) * gaussianAt(beams[channel], geometry, x - 20, y - 20)
  const cube = lineCube(sky, { nx: 41, ny: 41, channels: 16, beams })
  const [mean, flux, maps, { totalFlux }] = await resultOf([
    specfit(cube, { box: '8,8,32,32', noise }),
    specfit(cube, { function: 'flux density', noise }),
    pixelsOf(specfit(cube, { multifit: true, box: '22,22,22,22', noise }).components[0].center),
    specflux(cube, { noise }),
  ])
  expect([mean.components[0].center, maps[0][0]]).toEqual([expect.closeTo(-6, 3), expect.closeTo(-6, 3)])
  expect(flux.components).toMatchObject([near({ amplitude: 1, center: -6, integral: totalFlux })])
})

const turning = lineCube((v, x, y) => (x + y === 0 ? Number.NaN : 0.3 + y * gaussian(v - 3 * x + 4, 2 + y)))

test('multifit gives maps, a model and a residual, and is blank where there is no line', async () => {
  const fit = specfit(turning, { multifit: true, poly: 0, noise })
  const { center, integral } = fit.components[0]
  const [[centres], [integrals], [continuum], model, residual, data] = await resultOf(
    [center, integral, fit.continuum, fit.model, fit.residual, turning].map((image) => pixelsOf(image)),
  )
  expect([...centres.subarray(0, 4), model[20][1], residual[20][0]]).toEqual(Array(6).fill(Number.NaN))
  expect([...centres.subarray(8)]).toEqual([-4, -1, 2, 5].map((velocity) => expect.closeTo(velocity, 3)))
  expect([integrals[9], continuum[9]]).toEqual([expect.closeTo(8 * AREA, 3), expect.closeTo(0.3, 4)])
  expect([model[20][9], residual[20][9], residual[20][1]]).toEqual([
    expect.closeTo(data[20][9], 4),
    expect.closeTo(0, 4),
    data[20][1],
  ])
  expect((await resultOf(integral)).header.unit).toBe('Jy/beam.km/s')
  await run(pixelsOf(fit.components[0].fwhmError))
  expect(computed).toEqual([])
})

test('in a map, estimates follow the line and keep what is fixed', async () => {
  const fit = specfit(turning, { multifit: true, poly: 0, noise, pampest: 1, pcenterest: 5, pfwhmest: 6, pfix: 'f' })
  const [[centres], [widths]] = await resultOf(
    [fit.components[0].center, fit.components[0].fwhm].map((map) => pixelsOf(map)),
  )
  expect([centres[7], widths[11]]).toEqual([expect.closeTo(5, 3), expect.closeTo(3, 3)])
})

test('errors allow for correlated channels, and noise alone is seldom taken for a line', async () => {
  const sky = (v, _, y) => (y < 16 ? 12 * gaussian(v, 3) : 0)
  const fit = specfit(lineCube(sky, { nx: 48, ny: 64, noise: 1, hanning: true }), { multifit: true, poly: 1 })
  for (const name of ['amplitude', 'center', 'fwhm', 'integral']) {
    const maps = [name, `${name}Error`].map((map) => pixelsOf(fit.components[0][map]))
    const [[values], [errors]] = await resultOf(maps)
    expect(Math.abs(errorOverScatter(values.subarray(0, 48 * 16), errors) - 1), name).toBeLessThan(0.1)
    expect(values.subarray(0, 48 * 16).filter(Number.isNaN)).toHaveLength(0)
    expect(values.subarray(48 * 16).filter(Number.isFinite).length).toBeLessThan(0.01 * 48 * 48)
  }
})

test('a cube with no noise to measure has values and no errors', async () => {
  const outcome = await run(
    specfit(
      lineCube((v) => gaussian(v, 3)),
      { ngauss: 2 },
    ),
  )
  expect(outcome.values.components).toMatchObject([{ ...near({ fwhm: 3 }), fwhmError: null, integralError: null }])
  expect(warningsOf(outcome)).toMatch(/errors are not known.*noise/)
})

test('its table has a row for each line or each fitted pixel, and its plot shows the fit and the residual', async () => {
  const [region, maps] = [{ box: '1,2,1,2' }, { multifit: true }].map((more) =>
    specfit(turning, { poly: 0, noise, ...more }),
  )
  await run([
    exportcsv(region, { file: 'a.csv' }),
    exportcsv(maps, { file: 'b.csv' }),
    exportpng(region, { file: 'a.svg' }),
  ])
  const [lines, pixels, plot] = ['a.csv', 'b.csv', 'a.svg'].map((file) => readFileSync(join(folder, file), 'utf8'))
  expect(lines).toMatch(/^component,amplitude_\(Jy\/beam\),.*,center_\(km\/s\),.*\n0,(2\.000|1\.999).*\n$/)
  expect(pixels).toMatch(/^x,y,ra_\(deg\),dec_\(deg\),amplitude_.*continuumError.*\n0,1,(.*\n){8}$/)
  expect(plot).toMatch(/Radio velocity \(km\/s\).*Residual \(Jy\/beam\).*>fit</s)
})

test.each([
  [{ ngauss: 0 }, 'nothing to fit'],
  [{ chans: '3~5' }, 'needs at least 4 channels, and has 3'],
  [{ pampest: [1, 2], pcenterest: 3, pfwhmest: 2 }, 'have 2, 1, 1 values'],
  [{ pampest: 1, pcenterest: 50, pfwhmest: 2 }, 'pcenterest = 50 is not among the fitted channels'],
  [{ pfix: 'f' }, 'pfix has 1 values, and pampest 0'],
  [{ multifit: true, function: 'flux density' }, 'Leave out function'],
  [{ pfunc: 'lorentzian' }, 'Only Gaussians'],
  [{ sigma: [1] }, 'as noise'],
])('%j is refused before any work', async (options, message) => {
  await expect(
    run(
      specfit(
        lineCube(() => 7),
        options,
      ),
    ),
  ).rejects.toThrow(message)
  expect(computed).toEqual([])
})
