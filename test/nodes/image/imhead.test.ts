import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { imhead, readImage } from '../../../app/library.ts'
import { keywordIn, keywordsOf, summaryOf } from '../../../src/image/describe.ts'
import { extremesOf } from '../../../src/image/describe-axes.ts'
import { withKeyword } from '../../../src/image/describe-put.ts'
import { summaryLines } from '../../../src/image/describe-text.ts'
import { recube } from '../../app/cli/command.ts'
import { writeImage } from '../../support/image-file.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ARCSEC } from './sky.ts'
import { cubeOf, headerOf, pixelsOf, project, radioChannels } from './support.ts'

const header = headerOf(3, 2, radioChannels(3))
const beam = (major) => ({ major: major * ARCSEC, minor: ARCSEC, angle: 0 })
const oneBeam = { header, beams: [beam(2), null, beam(2)] }
const manyBeams = { header, beams: [beam(4), beam(2), beam(3)] }
const arcsec = (value) => ({ value, unit: 'arcsec' })

test('axes are numbered as in the images of tclean, without those that a file lacks', () => {
  expect(summaryOf(oneBeam)).toMatchObject({ shape: [3, 2, 1, 3], restoringbeam: { major: arcsec(2) } })
  expect(keywordIn(oneBeam, 'crval1')).toEqual({ value: 2 * Math.PI - 1, unit: 'rad' })
  expect(keywordIn(oneBeam, 'crval3')).toEqual(['I'])
  expect(keywordIn(oneBeam, 'date-obs')).toBe('2020/05/31/00:00:00.500000')
  const noStokes = { header: { ...header, absent: ['stokes'] } }
  expect(keywordIn(noStokes, 'cdelt3')).toEqual({ value: header.spectral.channels[0].width, unit: 'Hz' })
  expect(() => keywordIn(noStokes, 'cdelt4')).toThrow(/'cdelt4' is not a keyword.*cdelt3/)
  expect(() => keywordIn(noStokes, 'constructor')).toThrow(/not a keyword/)
})

test('beams that differ are given for each plane, and not as one', () => {
  expect(summaryOf(manyBeams).perplanebeams.beams['*1']['*0'].major).toEqual(arcsec(2))
  expect(keywordsOf(manyBeams).perplanebeams['median area beam'].major).toEqual(arcsec(3))
  expect(() => keywordIn(manyBeams, 'beammajor')).toThrow(/a beam for each plane/)
})

test("the keyword of a beam's angle lies within 90 degrees of north", () => {
  expect(keywordIn({ header, beams: [{ ...beam(2), angle: 0.75 * Math.PI }] }, 'beampa').value).toBe(-45)
})

test('extremes skip blanks and infinities', () => {
  const extremes = extremesOf(Float32Array.of(Number.NaN, Infinity, 2, -1, 2, -Infinity))
  expect(keywordsOf(oneBeam, [null, extremes, extremes])).toMatchObject({
    datamax: 2,
    maxpixpos: [2, 0, 0, 1],
    maxpos: expect.stringMatching(/^20:10:49\.\d{3} -11\.27\.33\.\d{3} I 2\.305392e\+11Hz$/),
    datamin: -1,
    minpixpos: [0, 1, 0, 1],
  })
  expect(keywordIn(oneBeam, 'datamax', [null, null, null])).toBe(null)
})

test('put changes one keyword, and refuses what would make no sense', () => {
  expect(withKeyword(oneBeam, 'bunit', 'JY/PIXEL').header).toEqual({ ...header, unit: 'Jy/pixel' })
  expect(withKeyword(oneBeam, 'restfreq', '1GHz').header.spectral).toEqual({ ...header.spectral, restFrequency: 1e9 })
  expect(keywordIn(withKeyword(oneBeam, 'beampa', '100deg'), 'beampa').value).toBe(-80)
  expect(withKeyword(manyBeams, 'beam', ['5arcsec', arcsec(1), '0deg']).beams).toEqual([beam(5), beam(5), beam(5)])
  expect(() => withKeyword(manyBeams, 'beammajor', '5arcsec')).toThrow(/for each plane. Put 'beam'/)
  expect(() => withKeyword(oneBeam, 'beamminor', '3arcsec')).toThrow(/major >= minor/)
  expect(() => withKeyword(oneBeam, 'restfreq', 230)).toThrow(/no unit/)
  expect(() => withKeyword(oneBeam, 'crval1', '1deg')).toThrow(/cannot put 'crval1'/)
})

test("a file's text cannot steer the terminal", () => {
  expect(summaryLines(withKeyword(oneBeam, 'object', 'a\n\u001b[2J'))[0]).toMatch(/^Object +a\\u000a\\u001b\[2J$/)
})

test('pixels are read only for the keywords that need them', async () => {
  const { folder, run } = project()
  const image = readImage(writeImage(join(folder, 'a.fits')))
  const light = await run([imhead(image), imhead(image, { mode: 'get', hdkey: ' RestFreq' })])
  expect(light.values).toMatchObject([{ shape: [5, 4, 3] }, { value: 230e9, unit: 'Hz' }])
  expect(light.inputBytes).toBe(0)
  const named = imhead(image, { mode: 'put', hdkey: 'object', hdvalue: 'HD 1' })
  const { values, inputBytes } = await run([imhead(named, { mode: 'list' }), pixelsOf(named), pixelsOf(image)])
  expect(values[0]).toMatchObject({ object: 'HD 1', datamax: 59, maxpixpos: [4, 3, 2], datamin: 0 })
  expect(values[1]).toEqual(values[2])
  expect(inputBytes).toBeGreaterThan(0)
})

test('a wrong keyword shows before the image is made', async () => {
  const { run, computed } = project()
  const cube = cubeOf({ header, planes: [0, 1, 2].map(() => new Float32Array(6)) })
  await expect(run([imhead(cube, { mode: 'get', hdkey: 'bunti' })])).rejects.toThrow(/'bunti' is not a keyword/)
  expect(computed).toEqual([])
})

test('the command describes a gzipped file, and leaves nothing behind', async () => {
  const folder = scratchFolder()
  const path = writeImage(join(folder, 'a.fits'), { shape: { x: 5, y: 4, channel: 3, stokes: 2 } })
  writeFileSync(`${path}.gz`, gzipSync(readFileSync(path)))
  const [text, json, wrong] = await Promise.all([
    recube(folder, ['imhead', 'a.fits.gz', '--cache', '.']),
    recube(folder, ['imhead', 'a.fits', '--hdkey', 'datamax', '--stokes', 'q', '--json']),
    recube(folder, ['imhead', 'a.fits', '--mode', 'put']),
  ])
  expect(text.stdout).toMatch(/Frequency +230GHz to 230.002GHz, LSRK/)
  expect(text.stderr).toMatch(/Stokes planes I, Q/)
  expect(JSON.parse(json.stdout)).toEqual({ ok: true, datamax: 119 })
  expect(wrong.status).toBe(2)
  expect(readdirSync(folder).sort()).toEqual(['a.fits', 'a.fits.gz'])
})
