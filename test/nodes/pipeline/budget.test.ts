import { expect, test } from 'vitest'
import * as r from '../../../app/library.ts'
import { hashText } from '../../../cache/hash.ts'
import { contentHash } from '../../../graph/core/keys.ts'
import { shareParts } from '../../../graph/store/share-parts.ts'
import { digestOf, project, TINY } from './support.ts'

const SKY = { line: false, nchan: 2, antennas: 8, scans: 4, radius: '0.05arcsec', continuum: '1Jy', noise: '20mJy' }
const POINT = { flux: '1Jy' }
const IMAGING = { imsize: 2048, cell: '0.05arcsec', niter: 5 }
const small = r.simulate(SKY)
const corrected = (vis) => r.applycal(vis, { gaintable: [r.gaincal(vis, { model: POINT, solint: 'int' })] })

/** The message of a refusal, and the stages that ran before it. */
async function refusal(targets, memory = '256MB') {
  let ran: string[] = []
  const onEvent = (event) => {
    if (event.type === 'end') ran = Object.keys(event.report.stages)
  }
  const { message } = await project()
    .compute(targets, { memory, onEvent })
    .then(
      () => ({ message: 'It ran.' }),
      (error) => error,
    )
  return { message, ran, advice: /Raise --memory to (\S+),/.exec(message)?.[1] }
}

test.each([
  ['a large image of calibrated data', r.tclean(corrected(small), IMAGING).image, /2048 x 2048 pixels.* lower imsize/],
  [
    'a large image of reweighted data',
    r.tclean(r.statwt(r.readVis(TINY)), IMAGING).psf,
    /2048 x 2048 pixels.* lower imsize/,
  ],
  ['a large selfcal', r.selfcal(small, { imaging: IMAGING }).report, /2048 x 2048 pixels/],
  [
    'many rows',
    r.tclean(r.simulate({ ...SKY, antennas: 43, scans: 140, integrations: 50 }), { imsize: 64 }).image,
    /12642000 samples .* fewer rows or channels/,
  ],
  [
    'many solutions',
    r.gaincal(r.simulate({ ...SKY, scans: 140, integrations: 100, windows: 8 }), { model: POINT, solint: 'int' }),
    /112000 solution intervals .* longer solint/,
  ],
  ['many scans', r.simulate({ ...SKY, scans: 10_000, windows: 16 }), /10000 scans in 16 windows .* fewer scans/],
  ['many channels', r.simulate({ antennas: 60, integrations: 20, nchan: 4096 }), /35400 rows of 4096 channels.* nchan/],
])('%s is refused before any work, in the name of what is large', async (_, target, words) => {
  const { message, ran, advice } = await refusal(target)
  expect(message).toMatch(words)
  expect(advice).toMatch(/^[\d.]+[MG]B$/)
  expect(ran).toEqual([])
})

test('the budget that a refusal names is enough for the largest task of the graph, wherever that comes', async () => {
  const { image } = r.tclean(corrected(small), { ...IMAGING, imsize: 1200 })
  const target = r.imstat(r.imsmooth(image, { major: '4arcsec', minor: '4arcsec', pa: '0deg' })).max
  const { message, advice } = await refusal(target)
  expect(message).toMatch(/^imsmooth on planes of 1200 x 1200 pixels/)
  expect((await project().compute(target, { memory: advice })).values).toBeGreaterThan(0.5)
})

test('a clean that no target needs is not counted', async () => {
  const { psf, image } = r.tclean(small, {
    ...IMAGING,
    imsize: 512,
    deconvolver: 'multiscale',
    scales: [0, 2, 4, 6, 8, 10],
  })
  expect((await refusal(image)).message).toMatch(/fewer scales/)
  expect((await refusal(psf)).message).toBe('It ran.')
})

test('a tight budget on one thread gives the bits of an ample one on three', async () => {
  const vis = r.simulate({ ...SKY, antennas: 5, scans: 130, integrations: 2, windows: 8, phaseerror: '20deg' })
  const long = r.gaincal(vis, { model: POINT, solint: 'inf', combine: 'scan,spw' })
  const averaged = r.split(vis, { datacolumn: 'data', timebin: '400s', combine: 'scan' })
  const targets = [
    r.exportjson(long.summary, { file: 'a.json' }),
    r.exportfits(r.tclean(averaged, { imsize: 32, cell: '0.3arcsec' }).dirty, { fitsimage: 'a.fits' }),
  ]
  const bitsWith = async (options) => (await project().compute(targets, options)).values.map(digestOf)
  expect(await bitsWith({ memory: '256MB', threads: 1 })).toEqual(await bitsWith({ memory: '16GB', threads: 3 }))
}, 60_000)

test('a long list has the hash of its whole text', () => {
  const list = Array.from({ length: 20_000 }, (_, at) => ({ a: at, $b: 1, c: ['\u{1f4e1}', null] }))
  expect(contentHash(list)).toBe(hashText(`[${list.map(({ a }) => `{1"a${a},1"c["2"\u{1f4e1},null],}`).join()}]`))
})

test("sharing the parts of a list's items changes no value, and no order of keys", () => {
  const make = () => [
    { file: { path: 'a', ids: [1, 2] }, sign: [0], order: { x: 1, y: 2 } },
    { file: { path: 'a', ids: [1, 2] }, sign: [-0], order: { y: 2, x: 1 } },
    { file: { path: 'a', ids: [1, 2, 3] }, sign: { 0: -0 }, order: { y: 2 } },
  ]
  const list = make()
  shareParts(list)
  expect(list).toStrictEqual(make())
  expect(JSON.stringify(list)).toBe(JSON.stringify(make()))
  expect(list[1].file).toBe(list[0].file)
})
