import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { impbcor, specflux } from '../../../app/library.ts'
import { toCsv } from '../../../graph/inspect/csv.ts'
import { requireFluxUnit, spectrumOf } from '../../../src/image/spectrum-measure.ts'
import { spectrumColumns, spectrumText } from '../../../src/image/spectrum-text.ts'
import { ARCSEC } from './sky.ts'
import { cubeOf, headerOf, pixelsOf, project, REST, radioChannels } from './support.ts'

const [NX, NY] = [41, 37]
const header = headerOf(NX, NY, radioChannels(4))
const widths = [0.4, 0.5, 0.6, 0.7]
const beams = widths.map((width) => ({ major: width * ARCSEC, minor: width * ARCSEC, angle: 0 }))
const plane = (pixel) => Float32Array.from({ length: NX * NY }, (_, at) => pixel(at % NX, Math.floor(at / NX)))
const close = (values) => values.map((value) => (value === null ? null : expect.closeTo(value, 5)))

/** Relativistic, in km/s, from the rapidity. */
const velocities = header.spectral.channels.map(({ frequency }) => 299_792.458 * Math.tanh(Math.log(REST / frequency)))
const step = (at) => velocities[at + 1] - velocities[at]

/** A point source of 1, 2 and 4 Jy, each seen with its own beam. Channel 2 is blank. */
const planes = [1, 2, Number.NaN, 4].map((flux, at) =>
  plane((x, y) => flux * 2 ** ((-4 * ((x - 20) ** 2 + (y - 18) ** 2)) / (10 * widths[at]) ** 2)),
)
const cube = cubeOf({ header, beams, planes })

test("a point source has its flux under every plane's beam, and the other functions are those of its pixels", async () => {
  const box = { box: '17,16,21,19', chans: '1;3' }
  const { values } = await project().run([
    specflux(cube),
    specflux(cube, { major: '1arcsec', minor: '0.25arcsec', chans: 1 }),
    ...['sum', 'mean', 'median'].map((name) => specflux(cube, { ...box, function: name })),
  ])
  const [flux, given, sum, mean, median] = values
  expect(flux).toMatchObject({
    value: close([1, 2, null, 4]),
    velocity: velocities.map((velocity) => expect.closeTo(velocity, 8)),
    radioVelocity: close([-2, -1.5, -1, -0.5]),
    npixels: [NX * NY, NX * NY, 0, NX * NY],
    unit: 'Jy',
    totalFlux: expect.closeTo(step(0) + 2 * step(1) + 4 * step(2), 5),
    totalFluxUnit: 'Jy.km/s',
  })
  expect(given).toMatchObject({ value: close([2]), totalFlux: expect.closeTo(2 * step(1), 5) })
  const inBox = (_, at) => at % NX >= 17 && at % NX <= 21 && at >= 16 * NX && at < 20 * NX
  const sorted = [1, 3].map((at) => planes[at].filter(inBox).sort())
  const sums = sorted.map((pixels) => pixels.reduce((all, one) => all + one, 0))
  expect(sum).toMatchObject({ channel: [1, 3], npixels: [20, 20], value: close(sums), unit: 'Jy/beam' })
  expect(mean.value).toEqual(close(sums.map((one) => one / 20)))
  expect(median.value).toEqual(close(sorted.map((pixels) => (pixels[9] + pixels[10]) / 2)))
})

test('the unit of the image says what a flux density is', () => {
  const sums = new Map([[0, { count: 2, sum: 3 }]])
  const fluxIn = (unit) =>
    spectrumOf({ header: { ...header, unit } }, sums, 0, { function: 'flux density', unit: 'pixel' })
  expect(fluxIn('K')).toMatchObject({ value: close([0.03]), unit: 'K.arcsec2' })
  expect(fluxIn('mJy/pixel')).toMatchObject({ value: [3], totalFlux: 3, totalFluxUnit: 'mJy.pixel' })
  expect(() => requireFluxUnit({ ...header, unit: 'km/s' })).toThrow(/'km\/s'.*'mean'/)
})

test("an image's unit stays text in a file, and without a rest frequency there are no velocities", async () => {
  const odd = { ...header, unit: '=1,"x"\n2 3', spectral: { ...header.spectral, restFrequency: undefined } }
  const sums = new Map([[0, { count: 2, sum: -3 }]])
  const spectrum = spectrumOf({ header: odd }, sums, 5, { function: 'mean', unit: 'km/s' })
  expect(spectrumText(spectrum).replace(/ +/g, ' ')).toMatch(
    /^# Channel number_of_unmasked_pixels frequency_\(MHz\) Mean_\(\S+\)\n 5 2 230539\.53\d+ -1\.5\n$/,
  )
  expect(await toCsv(spectrumColumns(spectrum))).toMatch(/,"Mean_\(=1,""x""\\u000a2_3\)"\n5,2,[\d.]+,-1\.5\n$/)
})

test('a logfile is text or CSV, needs no new sums, and never replaces an edited file', async () => {
  const { folder, run, computed } = project()
  const rows = (name) => readFileSync(join(folder, name), 'utf8').trim().split('\n')
  const { values } = await run([specflux(cube, { logfile: 'a.txt' })])
  const text = rows('a.txt').filter((line) => !line.startsWith('#'))
  expect(text.map((line) => Number(line.split(' ').at(-1)) || null)).toEqual(close(values[0].value))
  await run([specflux(cube, { logfile: 'a.CSV' }), specflux(cube, { logfile: 'a.txt' })])
  expect(computed).not.toContain('specflux.plane')
  expect(rows('a.CSV')[0]).toBe('Channel,number_of_unmasked_pixels,frequency_(MHz),Velocity_(km/s),Flux_density_(Jy)')
  expect(rows('a.CSV')[3]).toMatch(/^2,0,[\d.]+,-0\.999998,$/)
  writeFileSync(join(folder, 'a.txt'), 'my notes')
  await expect(run([specflux(cube, { logfile: 'a.txt' })])).rejects.toThrow(/overwrite: true/)
  expect(rows('a.txt')).toEqual(['my notes'])
})

test('impbcor divides and multiplies on either side of the cutoff, and blanks where the beam is zero', async () => {
  const levels = [0, 1, 2, 3].map((at) => plane((x, y) => ((x + y + at) % 5) / 4))
  const pbimage = cubeOf({ header, planes: levels })
  const flat = cubeOf({ header: headerOf(NX, NY, radioChannels(1)), planes: [levels[0]] })
  const { values } = await project().run(
    [
      { pbimage },
      { pbimage, cutoff: 0.5, box: '3,4,9,4', chans: '1' },
      { pbimage: flat, stretch: true, cutoff: 0.5, mode: 'm' },
    ].map((options) => pixelsOf(impbcor(cube, options))),
  )
  const each = (pixels, beam, correct) => pixels.map((pixels, at) => correct(pixels, beam[at]))
  expect(values[0][3]).toEqual(each(planes[3], levels[3], (pixel, pb) => (pb > 0 ? pixel / pb : Number.NaN)))
  const cut = each(planes[1], levels[1], (pixel, pb) => (pb >= 0.5 ? pixel / pb : Number.NaN))
  expect(values[1]).toEqual([cut.slice(4 * NX + 3, 4 * NX + 10)])
  expect(values[2][3]).toEqual(each(planes[3], levels[0], (pixel, pb) => (pb <= 0.5 ? pixel * pb : Number.NaN)))
})

test('a primary beam on another grid is refused before any work', async () => {
  const { run, computed } = project()
  const pbimage = cubeOf({ header: headerOf(2, 2, radioChannels(1)), planes: [new Float32Array(4)] })
  await expect(run([impbcor(cube, { pbimage })])).rejects.toThrow(/pbimage have 41 x 37 and 2 x 2 pixels/)
  expect(computed).toEqual([])
})
