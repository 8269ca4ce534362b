// What a run says of what came out.
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import * as rc from '../../../app/library.ts'
import { recube, writeFiles } from '../../app/cli/command.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { CUBE, copyOfTiny, project, TINY } from './support.ts'

const line = rc.uvcontsub(rc.split(rc.readVis(TINY), { field: 'Disk' }), { fitspw: '*:2~5;18~21' })
const clean = (options) => rc.tclean(line, { ...CUBE, ...options })
const DEEP = { niter: 100_000, threshold: '60mJy' }
const save = (image, fitsimage) => rc.exportfits(image, { fitsimage })
const { compute } = project()

test('each exported image has its figures, whether or not the file is written again', async () => {
  const cube = clean(DEEP)
  const maps = rc.immoments(cube.image, { moments: [0, 1], chans: '2~10', includepix: [0.1, 100] })
  const files = [
    save(cube.pbcor, 'a.fits'),
    save(maps[0], 'b.fits'),
    save(maps[1], 'c.fits'),
    save(cube.dirty, 'd.fits'),
  ]
  const truth = {
    peak: rc.imstat(cube.pbcor).max,
    summary: cube.summary,
    mad: rc.imstat(cube.image, { axes: [0, 1] }).medabsdevmed,
  }
  const { images, values, warnings } = await compute({ files, ...truth })
  const [corrected, integrated, velocities, dirty] = images
  expect(corrected).toMatchObject({ shape: [48, 48, 13], peak: values.peak, unit: 'Jy/beam' })
  expect([...corrected.velocity, ...integrated.velocity].map((end) => +end.toFixed(6))).toEqual([-4, 14, -1, 11])
  expect(corrected.noise / (1.4826 * values.mad.toSorted((a, b) => a - b)[6])).toBeCloseTo(1, 3)
  const byArea = values.summary.planes.map(({ beam }) => beam).sort((a, b) => a.major * a.minor - b.major * b.minor)
  expect(corrected.beam).toEqual(byArea[6])
  expect(corrected.text).toMatch(
    /^48 x 48 x 13, -4 to 14 km\/s LSRK, .*beam [\d.]+" x [\d.]+" at -?\d+ deg, peak [\d.]+ m?Jy\/beam, noise [\d.]+ mJy\/beam before pbcor, clean reached threshold/,
  )
  // Clipped pixels and velocities have a scatter, but it is not noise.
  expect([integrated.noise, velocities.noise, integrated.stop, dirty.stop, warnings]).toEqual([
    null,
    null,
    corrected.stop,
    null,
    [],
  ])

  const again = await compute(files)
  expect([again.images, again.stages.export.computed, again.overhead]).toEqual([images, 0, {}])
  const elsewhere = await compute(files, { cache: scratchFolder() })
  expect([elsewhere.images, elsewhere.stages.export.computed]).toEqual([images, 0])
})

test.each([
  [
    { niter: 30, threshold: '60mJy' },
    /^tclean: niter = 30 ran out above threshold = 60mJy in planes .*still [\d.]+Jy, \d+\.\d times/,
    /ran out of niter/,
  ],
  [{ niter: 30, nsigma: 3 }, /^tclean: niter = 30 ran out above nsigma = 3/, /ran out of niter/],
  [{ ...DEEP, nmajor: 1, cycleniter: 5 }, /^tclean: nmajor = 1 ran out above threshold/, /ran out of nmajor/],
  [{ threshold: '60mJy' }, /^tclean: threshold = 60mJy does nothing while niter is 0/, /^not cleaned$/],
  [{ niter: 1000, threshold: 60 }, /^tclean: threshold = 60Jy lies above the peak, [\d.]+m?Jy/, /^not cleaned, as/],
  [
    { ...DEEP, mask: 'box[[0pix, 0pix], [1pix, 1pix]]', threshold: '0.5Jy' },
    /above the peak within the mask/,
    /^not cleaned/,
  ],
])('a clean with %j is warned of, also when it is reused', async (options, warning, stop) => {
  for (const _ of [1, 2]) {
    const { warnings, images } = await compute(save(clean(options).image, 'co.fits'))
    expect(warnings).toEqual([expect.stringMatching(warning)])
    expect([warnings[0].endsWith(' (For co.fits.)'), stop.test(images[0].stop)]).toEqual([true, true])
  }
})

test('with no level to reach, niter is the goal, and only the line says that it ran out', async () => {
  const { warnings, images } = await compute(save(clean({ niter: 30 }).image, 'co.fits'))
  expect([warnings, images[0].stop]).toEqual([[], expect.stringContaining('ran out of niter')])
})

test('a map that is wholly blank is warned of', async () => {
  const maps = rc.immoments(clean(DEEP).image, { moments: [0, 1], includepix: [50, 100] })
  const { warnings, images } = await compute([save(maps[0], 'm0.fits'), save(maps[1], 'm1.fits')])
  expect(warnings).toEqual([expect.stringMatching(/wholly blank.*includepix.* \(For m0.fits and m1.fits.\)$/)])
  expect(images.map(({ peak, text }) => [peak, text.includes('wholly blank')])).toEqual([
    [null, true],
    [null, true],
  ])
})

test('so is a picture of one', async () => {
  const { image } = clean(DEEP)
  const picture = rc.exportpng(rc.immoments(image, { includepix: [50, 100] })[0], { file: 'm0.svg' })
  const { warnings } = await compute([save(image, 'co.fits'), picture])
  expect(warnings).toEqual([expect.stringMatching(/^exportpng: .* wholly blank.* \(For m0.svg.\)$/)])
})

test('a warning is said once, and names its cubes or its sets', async () => {
  const [said, idle] = [[], { threshold: '60mJy' }]
  const [first, second] = [clean(idle), clean({ ...idle, nchan: 5 })]
  const sets = rc.readVis(['a.ms', 'b.ms'].map((name) => copyOfTiny(name)))
  const targets = {
    files: [save(first.image, 'one.fits'), save(first.residual, 'rest.fits'), save(clean(DEEP).image, 'fine.fits')],
    two: second.summary,
    regridded: rc.cvel(sets, { mode: 'frequency', width: '100kHz', nchan: 4, field: 'Disk', spw: '0' }),
    fitted: rc.uvcontsub(sets, { fitorder: 2, field: 'Disk' }),
  }
  const onEvent = ({ type, level, text }) => type === 'remark' && level === 'warning' && said.push(text)
  const { warnings } = await compute(targets, { onEvent })
  expect(warnings.toSorted()).toEqual([
    expect.stringMatching(/^cvel combines the windows.* \(For a.ms and b.ms.\)$/),
    expect.stringMatching(/^cvel: in a.ms and b.ms, the new channels are narrower [^(]*$/),
    expect.stringMatching(/^tclean: threshold = 60mJy does nothing.* \(For one.fits and two.\)$/),
    expect.stringMatching(/^uvcontsub: fitorder = 2.* \(For a.ms and b.ms.\)$/),
  ])
  expect(said).toEqual(warnings)
})

test('the command warns of an export that is not among the targets, and ends with a line for each image', async () => {
  const folder = writeFiles({
    'co.ts': `import * as rc from 'recube'
      const cube = rc.tclean(rc.readVis(${JSON.stringify(TINY)}), { ...${JSON.stringify(CUBE)}, field: 'Disk' })
      rc.exportfits(cube.psf, { fitsimage: 'forgotten.fits' })
      rc.exportpng(cube.psf, { file: rc.param('picture', 'forgotten.png') })
      const asked = rc.exporttext('', { file: 'asked.txt' })
      export default [rc.exportfits(cube.image, { fitsimage: 'co.fits' }), rc.defineNode({ name: 'ask', run: () => asked })()]`,
  })
  const { stdout, stderr } = await recube(folder, ['run', 'co.ts'])
  expect(stderr.match(/^warning: .*/gm)).toEqual([
    expect.stringMatching(/^warning: forgotten.fits, forgotten.png: .* not among the targets/),
  ])
  expect(stdout).toMatch(
    /\nwrote {5}co.fits: 48 x 48 x 13, -4 to 14 km\/s LSRK, .*peak .*noise .*not cleaned\n.*with 1 warning/s,
  )
})

test("HISTORY names the files that were read, and listings use the user's names", async () => {
  const { compute, folder } = project()
  const cache = join(folder, 'cache')
  writeFiles({ 'regions/disk.crtf': '#CRTFv0\ncircle[[24pix, 24pix], 15pix]\n' }, folder)
  cpSync(TINY, join(folder, 'Z_CMa.ms'), { recursive: true })
  await compute(save(clean(DEEP).model, 'start.fits'))
  const open = rc.defineNode({ name: 'open', run: (path) => rc.readVis(path) })
  const graph = (more) => {
    const options = { ...CUBE, ...DEEP, field: 'Disk', mask: 'regions/disk.crtf', startmodel: 'start.fits', ...more }
    const cube = rc.tclean(open('Z_CMa.ms'), { ...options, weighting: 'briggs', usemask: 'auto-multithresh' })
    return [
      save(cube.image, 'co.fits'),
      save(cube.mask, 'mask.fits'),
      save(rc.immoments(cube.image, { box: '2,2,40,40' })[0], 'm0.fits'),
    ]
  }
  await compute(graph())
  const targets = graph({ restoringbeam: 'common' })
  const planned = await rc.plan(targets, { cache, folder })
  const { why } = await compute(targets)
  expect(why).toMatch(/^open is not cached; tclean.restoringbeam unset -> common: /)
  const { calls } = await rc.provenance(join(folder, 'co.fits'))
  expect(calls.map((call) => call.split('(')[0])).toEqual(['readVis', 'open', 'readImage', 'tclean.image'])
  for (const part of [
    "path='Z_CMa.ms'",
    "path='start.fits'",
    "mask='disk.crtf ",
    'robust=0.5',
    "restoringbeam='common'",
    'noisethreshold=5',
  ]) {
    expect(calls.join()).toContain(part)
  }
  const shown = await rc.cacheShow('last', { cache })
  const listings = [
    planned,
    shown,
    await rc.drawGraph(targets, { cache, folder }),
    await rc.runDiff('last~1', 'last', { cache }),
    await rc.cacheLs({ cache, limit: 'all' }),
    await rc.cacheStats({ cache }),
    await rc.provenance(join(folder, 'mask.fits')),
    ...(await Promise.all(shown.tasks.flatMap(({ hash }) => (hash ? rc.cacheShow(hash, { cache }) : [])))),
  ]
  expect(
    JSON.stringify(listings).match(
      /\w+\.(inBeam|lastMask|masks|primary|starts|read-\w+|choose|view|map|target|header)\b|inBeam/g,
    ),
  ).toBeNull()
  expect(listings[3]).toMatchObject({
    addedTasks: [],
    parameters: [{ name: 'tclean.restoringbeam', from: null, to: 'common' }],
  })
  const [image, ...others] = shown.tasks.filter(({ name }) => name === 'tclean.image')
  const { path } = await rc.cacheGet(image.hash, 'got.fits', { cache, folder })
  expect([others, (await rc.provenance(path)).hash]).toEqual([[], (await rc.provenance(join(folder, 'co.fits'))).hash])
})
