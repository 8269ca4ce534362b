import {
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { defineNode, exportfits, readVis, simulate, split, tclean, uvcontsub } from '../../../app/library.ts'
import { openVis } from '../../../src/vis/open.ts'
import { readFits } from '../../support/fits.ts'
import { hasPublicData, publicFile } from '../../support/public-data.ts'
import { CUBE, copyOfTiny, digestOf, project, TINY } from './support.ts'

const filesOf = (path) =>
  readdirSync(path, { recursive: true })
    .map((name) => join(path, name))
    .filter((file) => statSync(file).isFile())

/** Overwrites the first unflagged value of a column in a row of the target, keeping the file's size and times. */
function editValue(path, column, value) {
  const file = openVis(path)
  const row = file.readIds(0, file.rowCount).field.indexOf(1) + 1
  const [shape, data, flags] = [{ channels: 24, correlations: 2 }, new Float32Array(96), new Uint8Array(48)]
  file.readData(column, [row, 1], shape, data)
  file.readFlags([row, 1], shape, flags)
  file.close()
  expect(flags[24] + flags[25]).toBe(0)
  const wanted = Buffer.from(data.buffer, 4 * 48, 8)
  const holder = filesOf(path).find((name) => readFileSync(name).includes(wanted))
  const [bytes, { atime, mtime }] = [readFileSync(holder), statSync(holder)]
  bytes.writeFloatLE(value, bytes.indexOf(wanted))
  writeFileSync(holder, bytes)
  utimesSync(holder, atime, mtime)
}

describe('an input file is known by what is read from it', () => {
  test('a copied, moved or touched one costs one read and recomputes nothing', async () => {
    const { reduce } = project()
    const cold = await reduce()
    const vis = copyOfTiny('tiny.ms')
    const copied = await reduce({ vis })
    renameSync(vis, `${vis}.moved`)
    const moved = await reduce({ vis: `${vis}.moved` })
    for (const file of filesOf(`${vis}.moved`)) utimesSync(file, 5, 5)
    const touched = await reduce({ vis: `${vis}.moved` })
    // A new name goes into the files' HISTORY.
    expect([copied.ran, moved.ran, touched.ran]).toEqual([{}, { export: 3 }, {}])
    for (const result of [copied, moved, touched]) expect(result.inputBytes).toBe(cold.inputBytes / 2)
  })

  test('an edit is noticed with the size and time put back, and redoes one block of the fit', async () => {
    const { reduce } = project()
    const vis = copyOfTiny()
    const before = await reduce({ vis })
    editValue(vis, 'corrected', 50)
    const after = await reduce({ vis })
    expect(after.ran.contsub).toBe(1)
    expect(after.ran.psf).toBeUndefined()
    expect(after.bits).not.toEqual(before.bits)
    expect(after.bits).toEqual((await project().reduce({ vis })).bits)
  })

  test('an edit to a column that is not read changes nothing', async () => {
    const { reduce } = project()
    const vis = copyOfTiny()
    await reduce({ vis })
    editValue(vis, 'data', 50)
    expect((await reduce({ vis })).ran).toEqual({})
  })

  test('one that changes during a run fails that run, and the next is right', async () => {
    const { reduce } = project()
    const vis = copyOfTiny()
    let isEdited = false
    const onEvent = (event) => {
      if (isEdited || event.type !== 'progress' || event.label !== 'clean') return
      isEdited = true
      editValue(vis, 'corrected', 50)
    }
    await expect(reduce({ vis }, { onEvent })).rejects.toThrow(/copy\.ms changed while/)
    expect((await reduce({ vis })).bits).toEqual((await project().reduce({ vis })).bits)
  })

  test('it is never written to', async () => {
    const vis = copyOfTiny()
    const state = () => filesOf(vis).map((file) => [file, digestOf(file), statSync(file).mtimeMs])
    const before = state()
    await project().reduce({ vis })
    expect(state()).toEqual(before)
  })
})

test('a NaN counts as flagged, with a warning that a warm run repeats', async () => {
  const { reduce, folder } = project()
  const vis = copyOfTiny()
  editValue(vis, 'corrected', Number.NaN)
  for (const { warnings } of [await reduce({ vis }), await reduce({ vis })])
    expect(warnings.join()).toMatch(/1 unflagged sample.* NaN/)
  const { pixels } = readFits(join(folder, 'cube.fits'))
  for (let plane = 0; plane < 13; plane++) expect(Math.abs(pixels[48 * 48 * plane + 24 * 49])).toBeLessThan(20)
})

test('planes past the band are blank, and harm nothing', async () => {
  const [inside, overhanging] = [project(), project()]
  await inside.reduce()
  const { warnings, summary } = await overhanging.reduce({ nchan: 20 })
  expect(warnings.join()).toMatch(/blank: 1\d~19/)
  expect(summary.planes[19].stop).toBe('empty')
  const [short, long] = [inside, overhanging].map(({ folder }) => readFits(join(folder, 'cube.fits')).pixels)
  expect(long.subarray(0, short.length)).toEqual(short)
  expect(long.subarray(-48 * 48).every(Number.isNaN)).toBe(true)
})

test('a scratch file gives the bits that memory gives', async () => {
  const vis = simulate({ antennas: 100, scans: 3, nchan: 24, width: '1km/s', line: false })
  const cube = tclean(vis, {
    specmode: 'cube',
    start: '-5km/s',
    width: '0.1km/s',
    nchan: 200,
    imsize: 16,
    cell: '0.2arcsec',
  })
  const outcomes = []
  for (const memory of ['256MB', '4GB']) {
    const { compute, folder } = project({ memory })
    const { values } = await compute(exportfits(cube.dirty, { fitsimage: 'dirty.fits' }))
    outcomes.push({ bits: digestOf(values), usedFile: existsSync(join(folder, 'cache/scratch')) })
  }
  expect(outcomes).toEqual([true, false].map((usedFile) => ({ bits: outcomes[0].bits, usedFile })))
})

test('the run says which column it read', async () => {
  expect((await project().reduce()).notes).toEqual([
    'split reads CORRECTED_DATA of tiny.ms.',
    expect.stringMatching(/^uvcontsub fitted \d+ spectra/),
  ])
})

test('only what a target needs is computed', async () => {
  const cube = tclean(readVis(TINY), { ...CUBE, field: 'Disk', niter: 1000, threshold: '0.2Jy' })
  const stagesFor = async (targets) => Object.keys((await project().compute(targets)).stages).sort()
  expect(await stagesFor(cube.pb)).toEqual([])
  expect(await stagesFor(cube.psf)).toEqual(['psf', 'regrid'])
  expect(await stagesFor(cube.dirty)).toEqual(['dirty', 'psf', 'regrid'])
  expect(await stagesFor(cube.model)).toEqual(['dirty', 'major', 'minor', 'psf', 'regrid'])
  const [alone, both] = [await project().compute(cube.image), await project().compute([cube.psf, cube.image])]
  expect(both.inputBytes).toBe(alone.inputBytes)
})

test("a threshold may follow from the cube's own dirty image", async () => {
  const options = { ...CUBE, field: 'Disk' }
  const tenthOfPeak = defineNode({ name: 'tenth', run: (summary) => summary.peakres / 10 })
  const threshold = tenthOfPeak(tclean(readVis(TINY), options).summary)
  const { values, stages } = await project().compute({
    threshold,
    summary: tclean(readVis(TINY), { ...options, niter: 1e5, threshold }).summary,
  })
  expect(values.summary.stopcode).toBe(2)
  expect(values.summary.peakres / values.threshold).toBeCloseTo(1, 1)
  expect(stages.dirty.computed).toBe(13)
})

describe('bad input is refused before any long work, and leaves earlier exports whole', () => {
  const vis = readVis(TINY)
  const line = uvcontsub(vis, { field: 'Disk', fitspw: '*:2~5;18~21' })
  const imageOf = (input, options) =>
    exportfits(tclean(input, { ...CUBE, ...options }).image, { fitsimage: 'cube.fits' })
  const truncated = () => {
    const path = copyOfTiny()
    truncateSync(filesOf(path).sort((a, b) => statSync(b).size - statSync(a).size)[0], 1000)
    return path
  }

  test.each([
    ['a missing file', () => imageOf(readVis('absent.ms')), 'RunError', /absent\.ms/],
    ['a foreign file', () => imageOf(readVis(import.meta.filename)), 'RunError', /input\.test\.ts/],
    ['a truncated file', () => imageOf(readVis(truncated())), 'RunError', /copy\.ms/],
    ['a path for visibilities', () => imageOf('my.ms'), 'GraphError', /Write readVis\('my\.ms'\)/],
    ['an unknown field', () => imageOf(split(vis, { field: 'Disc' })), 'GraphError', /'Disc'.*J0730-1141.*Disk/s],
    ['a misspelt parameter', () => imageOf(line, { treshold: 1 }), 'GraphError', /treshold.*Did you mean threshold/],
    ['a wrong unit', () => imageOf(line, { threshold: '5km/s' }), 'GraphError', /threshold = '5km\/s'/],
    ['a value that cannot be honoured', () => imageOf(line, { projection: 'TAN' }), 'GraphError', /projection = 'TAN'/],
    ['an empty selection', () => imageOf(split(vis, { field: 'Disk', scan: 1 })), 'GraphError', /scan = '1'.*no rows/],
    ['a cube outside the band', () => imageOf(line, { start: '500km/s' }), 'GraphError', /-?\d+(\.\d+)? ?km\/s/],
    ['an unsubtracted window', () => imageOf(uvcontsub(vis, { fitspw: '0:2~5' })), 'GraphError', /spw 1.*unsubtracted/],
    [
      'a centre across the sky',
      () => imageOf(line, { phasecenter: 'J2000 19h03m48 11d33m07' }),
      'GraphError',
      /90 degrees/,
    ],
    ['a missing mask', () => imageOf(line, { mask: 'disk.crtf' }), 'RunError', /disk.crtf does not exist/],
    ['an unknown shape', () => imageOf(line, { mask: 'pie[[1pix, 1pix]]' }), 'GraphError', /line 1.*shape 'pie'/],
    ['too many pixels', () => imageOf(line, { imsize: 9000 }), 'GraphError', /8192/],
  ])('%s', async (_, target, tag, message) => {
    const { compute, folder } = project()
    writeFileSync(join(folder, 'other.fits'), 'earlier')
    const ran = []
    const failure = await compute([target()], {
      onEvent: ({ type, stage }) => type === 'computed' && ran.push(stage),
    }).catch((error) => error)
    expect(failure._tag).toBe(tag)
    expect(failure.message).toMatch(message)
    expect(ran.filter((stage) => stage !== 'split')).toEqual([])
    expect(readdirSync(folder).filter((name) => name !== 'cache')).toEqual(['other.fits'])
  })

  test('a selection that is all flagged', async () => {
    const { compute, reduce, folder } = project()
    const { bits } = await reduce()
    await expect(compute(imageOf(vis, { specmode: 'mfs', field: 'Disk', spw: '*:0~1' }))).rejects.toThrow(
      /all the selected data are flagged/,
    )
    await expect(compute(imageOf(uvcontsub(vis, { fitspw: '*:0~1' }), { field: 'Disk' }))).rejects.toThrow(
      /all the selected data are flagged/,
    )
    expect(digestOf(join(folder, 'cube.fits'))).toBe(bits[0])
  })
})

test.skipIf(!hasPublicData)(
  'a plane with too few samples for a beam is blank, and does not stop the clean',
  async () => {
    // Only the first time stamp reaches the cube's first plane.
    const cube = tclean(readVis(publicFile('ms/vla_multi_1.ms')), {
      specmode: 'cube',
      interpolation: 'linear',
      imsize: 64,
      cell: '0.5arcsec',
      weighting: 'briggs',
      niter: 50,
    })
    const { warnings, values } = await project().compute(cube.summary)
    expect(warnings.join()).toMatch(/too few baselines .* blank: 0\./)
    expect([values.planes[0].stop, values.iterdone]).toEqual(['empty', 50])
  },
)
