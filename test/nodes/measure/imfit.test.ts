import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportcsv, exportfits, exportpng, imfit } from '../../../app/library.ts'
import { componentsIn } from '../../../src/image/source-fit/result.ts'
import { recube } from '../../app/cli/command.ts'
import { noisePlanes, SIDE } from '../../src/image/noise/support.ts'
import { ARCSEC, beamOf, gaussianAt, planeOf, worstDifference } from '../image/sky.ts'
import { cubeOf, headerOf, pixelsOf, project, radioChannels } from '../image/support.ts'

const BEAM = beamOf(0.3, 0.25, 0)
const { geometry } = headerOf(SIDE, SIDE, [])
const DISK = { peak: 2, x: 40.3, y: 55.6, size: beamOf(0.9, 0.5, 30) }
const POINT = { peak: 1, x: 70.2, y: 20.7, size: BEAM }
const EXACT = { rms: 0.01 }

const skyOf = (sources, level = 0) =>
  planeOf(geometry, (x, y) =>
    sources.reduce((sum, one) => sum + one.peak * gaussianAt(one.size, geometry, x - one.x, y - one.y), level),
  )
const imageOf = (planes, beams = planes.map(() => BEAM), changes = {}) =>
  cubeOf({ header: headerOf(SIDE, SIDE, radioChannels(planes.length), changes), ...(beams && { beams }), planes })
const withNoise = (sky, noise, sigma) => sky.map((value, at) => value + sigma * noise[at])

const { run } = project()
const fitOf = async (image, options) => (await run(imfit(image, options))).values

function expectSource({ peak, pixelcoords, shape }, truth) {
  const size = [shape.majoraxis.value, shape.minoraxis.value, shape.positionangle.value / 100]
  const { major, minor, angle } = truth.size
  const wanted = [truth.peak, truth.x, truth.y, major / ARCSEC, minor / ARCSEC, (1.8 * angle) / Math.PI]
  expect([peak.value, ...pixelcoords, ...size]).toEqual(wanted.map((value) => expect.closeTo(value, 4)))
}

test('a Gaussian is found unaided, with its flux, its place on the sky and its size without the beam', async () => {
  const sky = skyOf([{ ...DISK, size: beamOf(0.9, 0.5, 90) }])
  const fit = imfit(imageOf([sky]), { ...EXACT, box: '10,20,80,90' })
  const { values, warnings } = await run({ fit, model: pixelsOf(fit.model), residual: pixelsOf(fit.residual) })
  const [seen, own] = [values.fit.results.component0, values.fit.deconvolved.component0]
  expect([values.fit.converged, warnings]).toEqual([[true], []])
  expectSource(seen, { ...DISK, size: beamOf(0.9, 0.5, 90) })
  expect(seen.flux).toMatchObject({ value: [expect.closeTo((2 * 0.9 * 0.5) / (0.3 * 0.25), 4), 0, 0, 0], unit: 'Jy' })
  const { m0, m1 } = seen.shape.direction
  expect([((m0.value + 1) * Math.cos(0.2)) / ARCSEC, (m1.value + 0.2) / ARCSEC]).toEqual(
    [0.77, 0.76].map((v) => expect.closeTo(v, 4)),
  )
  expect(own.ispoint).toBe(false)
  expect(own.shape.majoraxis.value).toBeCloseTo(Math.sqrt(0.9 ** 2 - 0.25 ** 2), 5)
  expect(own.shape.minoraxis.value).toBeCloseTo(0.4, 5)
  expect(worstDifference(values.model[0], sky)).toBeLessThan(1e-5)
  expect(Math.max(...values.residual[0].map(Math.abs))).toBeLessThan(1e-5)
})

test.each([
  ['a negative source', { ...DISK, peak: -2 }, (value) => value],
  ['a source that the edge cuts', { ...DISK, x: 0.4 }, (value) => value],
  ['a source wider than the image', { ...DISK, size: beamOf(12, 7, 120) }, (value) => value],
  ['a thin source', { ...DISK, size: beamOf(5, 0.3, 140) }, (value) => value],
  ['a source with blanks across it', DISK, (value, at) => (at % 5 < 2 ? Number.NaN : value)],
])('%s is measured exactly', async (_, source, change) => {
  expectSource((await fitOf(imageOf([skyOf([source]).map(change)]), EXACT)).results.component0, source)
})

test('turned pixels and other units give the sky its own size and flux', async () => {
  const [cosine, sine] = [Math.cos(0.5), Math.sin(0.5)]
  const turned = imageOf([skyOf([DISK])], null, { rotation: [cosine, -sine, sine, cosine], unit: 'K' })
  const { results, deconvolved } = await fitOf(turned, EXACT)
  expectSource(results.component0, { ...DISK, size: { ...DISK.size, angle: DISK.size.angle + 0.5 } })
  expect(results.component0.flux.unit).toBe('K.arcsec2')
  expect(results.component0.flux.value[0]).toBeCloseTo(2 * 1.13309 * 0.9 * 0.5, 4)
  expect(deconvolved).toBeUndefined()
})

test('several components are found, even when blended, above a zero level', async () => {
  const near = { peak: 1.5, x: 35.5, y: 59, size: beamOf(0.5, 0.4, 100) }
  const fit = await fitOf(imageOf([skyOf([POINT, near, DISK], 0.2)]), { ...EXACT, ngauss: 3, dooff: true })
  expectSource(fit.results.component0, DISK)
  expectSource(fit.results.component1, near)
  expect(componentsIn(fit.deconvolved).map(({ shape }) => shape.type)).toEqual(['Gaussian', 'Gaussian', 'Point'])
  expect(fit.results.component2.flux.value[0]).toBeCloseTo(1, 4)
  expect(fit.zerooff.value).toEqual([expect.closeTo(0.2, 6)])
})

test('a component that is not there is left out, and a faint wide one is no point', async () => {
  const wide = { ...DISK, peak: 3.5, size: beamOf(1.2, 0.3, 30) }
  const { values, warnings } = await run(
    imfit(imageOf([withNoise(skyOf([wide]), noisePlanes(1, 11)[0], 1)]), { ngauss: 3 }),
  )
  expect(values.results).toMatchObject({ nelements: 1, component0: { ispoint: false } })
  expect(warnings).toEqual([expect.stringContaining('fewer than 3 components')])
})

test('estimates come from text, a file or another fit, and what they fix stays, with no error', async () => {
  const { run, folder, computed } = project()
  const image = imageOf([skyOf([POINT, DISK])])
  const lines = ['5, 71, 20, 0.3arcsec, 0.25arcsec, 0deg, abp', '1, 40, 55, 0.8arcsec, 0.8arcsec, 10deg, xa']
  writeFileSync(join(folder, 'first.txt'), `# peak, x, y\r\n${lines.join('\r\n')}\r\n`)
  const first = imfit(image, { ...EXACT, estimates: lines })
  const { values } = await run([first, imfit(image, { ...EXACT, estimates: first.newestimates })])
  for (const { results } of values) {
    expect(results.component0.peak.value).toBeCloseTo(1, 5)
    const { shape, pixelcoords } = results.component1
    expect([pixelcoords[0], shape.majoraxis.value]).toEqual([40, expect.closeTo(0.8, 12)])
    expect([shape.direction.error.longitude.value, shape.majoraxiserror.value]).toEqual([0, 0])
    expect(shape.minoraxiserror.value).toBeGreaterThan(0)
  }
  expect((await run(imfit(image, { ...EXACT, estimates: 'first.txt' }))).values).toEqual(values[0])
  expect(computed).toEqual([])
})

test('each channel has its own beam, one with nothing in it gives no number, and planes are fitted once', async () => {
  const { run, computed } = project()
  const beams = [BEAM, BEAM, beamOf(0.5, 0.3, 60), null]
  const noise = noisePlanes(3, 5)
  const skies = [skyOf([POINT]), skyOf([]), skyOf([{ ...POINT, size: beams[2] }])]
  const image = imageOf([...skies.map((sky, at) => withNoise(sky, noise[at], 1e-3)), skyOf([], Number.NaN)], beams)
  const fit = imfit(image, { point: true })
  const { values, warnings } = await run({ fit, model: pixelsOf(fit.model) })
  expect(values.fit.converged).toEqual([true, false, true, false])
  expect(values.fit.problems).toEqual([
    null,
    expect.stringMatching(/^Nothing was found/),
    null,
    expect.stringMatching(/blank/),
  ])
  expect(componentsIn(values.fit.results).map(({ spectrum, flux }) => [spectrum.channel, flux.value[0]])).toEqual([
    [0, expect.closeTo(1, 2)],
    [2, expect.closeTo(1, 2)],
  ])
  expect(values.model[1].every(Number.isNaN)).toBe(true)
  expect(warnings).toEqual([expect.stringContaining('no numbers in channels 1, 3')])
  expect(computed.filter((stage) => stage === 'imfit')).toHaveLength(4)
  const again = await run([imfit(image, { point: true }).residual])
  expect([again.warnings, computed]).toEqual([warnings, []])
})

test('for independent pixels the errors are those of Condon (1997)', async () => {
  const { peak, flux, shape } = (await fitOf(imageOf([skyOf([DISK])]), { ...EXACT, noisefwhm: 0 })).results.component0
  const share = Math.SQRT2 / ((2 / 0.01) * Math.sqrt((Math.PI * 9 * 5) / (8 * Math.LN2)))
  const shares = [
    peak.error / 2,
    flux.error[0] / flux.value[0],
    shape.majoraxiserror.value / 0.9,
    shape.minoraxiserror.value / 0.5,
    ((shape.positionangleerror.value * Math.PI) / 180 / Math.SQRT2) * ((81 - 25) / 45),
    (Math.hypot(...Object.values(shape.direction.error).map(({ value }) => value)) * Math.sqrt(8 * Math.LN2)) /
      Math.hypot(0.9, 0.5),
  ]
  expect(shares.map((own) => own / share)).toEqual(shares.map(() => expect.closeTo(1, 2)))
})

test('errors match the scatter in measured noise that rises outwards, and a brighter rim is no source', async () => {
  const rise = planeOf(geometry, (x, y) => 1 + ((x - 48) ** 2 + (y - 48) ** 2) / 1500)
  const source = { peak: 25, x: 20, y: 30, size: beamOf(0.6, 0.4, 30) }
  const planes = noisePlanes(120, 9).map((noise) =>
    withNoise(
      skyOf([source]),
      noise.map((value, at) => value * rise[at]),
      1,
    ),
  )
  const found = componentsIn((await fitOf(imageOf(planes))).results)
  expect(found).toHaveLength(120)
  for (const pull of [
    ({ flux }) => (flux.value[0] - 80) / flux.error[0],
    ({ peak }) => (peak.value - 25) / peak.error,
    ({ pixelcoords, shape }) => (0.1 * (pixelcoords[0] - 20)) / shape.direction.error.longitude.value,
    ({ shape }) => (shape.majoraxis.value - 0.6) / shape.majoraxiserror.value,
    ({ shape }) => (shape.positionangle.value - 30) / shape.positionangleerror.value,
  ]) {
    const rms = Math.sqrt(found.reduce((sum, one) => sum + pull(one) ** 2, 0) / found.length)
    expect(Math.abs(rms - 1), String(pull)).toBeLessThan(0.2)
  }
})

test('noise alone gives no number, unless the place and the shape are fixed', async () => {
  const image = imageOf(noisePlanes(8, 2))
  expect((await fitOf(image)).results).toEqual({ nelements: 0 })
  const forced = await fitOf(image, { point: true, estimates: '1, 48, 48, 1arcsec, 1arcsec, 0deg, xy' })
  const sigmas = componentsIn(forced.results).map(({ peak }) => Math.abs(peak.value) / peak.error)
  expect(sigmas).toHaveLength(8)
  expect(Math.min(...sigmas)).toBeLessThan(1)
})

test('a source that is no Gaussian, and an image with no noise to measure, are told of', async () => {
  const pair = imageOf([skyOf([DISK, { ...DISK, x: 46 }, { ...DISK, y: 62 }])])
  expect((await run(imfit(pair, EXACT))).warnings).toEqual([expect.stringContaining('not of the fitted shape')])
  const { values, warnings } = await run(imfit(imageOf([skyOf([DISK]).map((value) => (value > 1e-6 ? value : 0))])))
  expect(values.results.component0.peak).toMatchObject({ value: expect.closeTo(2, 4), error: null })
  expect(warnings).toEqual([expect.stringContaining('gives no errors')])
})

test.each([
  [{ estimates: '1, 2, 3' }, 'line 1 of estimates'],
  [{ estimates: '1, 40, 50, 3, 2, 0deg' }, 'It has no unit'],
  [{ estimates: '1, 40, 50, 1arcsec, 1arcsec, 0deg, q' }, 'may fix only'],
  [{ estimates: '1, 40, 50, 1arcsec, 1arcsec, 0deg', box: '0,0,20,20' }, 'lies outside the chosen pixels'],
  [{ estimates: '1, 40, 50, 1deg, 1deg, 0deg' }, 'far wider'],
  [{ estimates: 'absent.txt' }, 'does not exist'],
  [{ offset: 1 }, 'Set dooff: true'],
  [{ rms: 1, noise: 1 }, 'not both'],
  [{ model: 'model.im' }, 'has .model'],
])('%j is refused', async (options, message) => {
  await expect(fitOf(imageOf([skyOf([DISK])]), options)).rejects.toThrow(message)
})

test('the table, the picture and the command show the fit', async () => {
  const { run, folder } = project()
  const image = imageOf([withNoise(skyOf([DISK]), noisePlanes(1, 3)[0], 0.01)])
  const fit = imfit(image)
  const files = [
    exportcsv(fit, { file: 'fit.csv' }),
    exportpng(fit, { file: 'fit.svg' }),
    exportfits(image, { fitsimage: 'a.fits' }),
  ]
  const { values } = await run([fit, ...files])
  const [titles, cells] = readFileSync(values[1], 'utf8')
    .split('\n')
    .map((line) => line.split(','))
  const { flux } = values[0].results.component0
  expect(['flux_(Jy)', 'flux_error_(Jy)'].map((title) => Number(cells[titles.indexOf(title)]))).toEqual([
    flux.value[0],
    flux.error[0],
  ])
  expect(readFileSync(values[2], 'utf8')).toMatch(/Data.*Model.*Residual/s)
  const [found, empty] = await Promise.all(
    [[], ['--box', '70,0,95,25']].map((words) => recube(folder, ['imfit', 'a.fits', ...words])),
  )
  expect(found.stdout).toContain(`${flux.value[0].toFixed(3)} +/- ${flux.error[0].toFixed(3)} Jy`)
  expect(empty).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('Nothing was found') })
})
