import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { exportfits, readVis, tclean } from '../../../app/library.ts'
import { provenanceCards, readProvenance } from '../../../src/formats/fits/provenance.ts'
import { CUBE, project, TINY } from './support.ts'

const historyOf = (cards) => cards.filter((card) => card.startsWith('HISTORY ')).map((card) => card.slice(8))

test('a FITS file says which tasks and parameters made it', async () => {
  const { reduce, folder } = project()
  await reduce({ threshold: 0.06, fitspw: '*:18~21;2~5' })
  const { hash, calls } = readProvenance(
    historyOf(
      readFileSync(join(folder, 'mom1.fits'), 'latin1')
        .slice(0, 5 * 2880)
        .match(/.{80}/gs),
    ),
  )
  expect(hash).toMatch(/^[0-9a-f]{32}$/)
  expect(calls).toEqual([
    expect.stringMatching(/^readVis\(data='ALMA .*792 rows', path='tiny.ms'\)$/),
    "split(datacolumn='corrected', field='Disk')",
    "uvcontsub(fitorder=1, fitspw='0:2~5;18~21,1:2~5;18~21')",
    "tclean.image(cell='0.35arcsec', deconvolver='hogbom', gain=0.1, imsize=48, interpolation='sinc', nchan=13, " +
      "niter=100000, pblimit=0.2, perchanweightdensity=true, restfreq='230.538GHz', robust=0.5, specmode='cube', " +
      "start='-4km/s', threshold='60mJy', weighting='briggs', width='1.5km/s')",
    'immoments(includepix=[0.1, 100], map=1, moments=[0, 1])',
  ])
})

test('cleans that share their tasks, or give equal images, each have their own call in HISTORY', async () => {
  const thresholds = ['100Jy', '200Jy', '0.5Jy']
  const cubes = thresholds.map((threshold) =>
    tclean(readVis(TINY), { ...CUBE, field: 'Disk', nchan: 2, niter: 9, threshold }),
  )
  const { values } = await project().compute(
    cubes.map(({ pbcor }, at) => exportfits(pbcor, { fitsimage: `${at}.fits` })),
  )
  const made = values.map((path) => readProvenance(historyOf(readFileSync(path, 'latin1').match(/.{80}/gs))))
  expect(made[0].hash).toBe(made[1].hash)
  for (const [at, { calls }] of made.entries()) {
    expect(calls).toEqual([expect.stringMatching(/^readVis/), expect.stringMatching(/^tclean.pbcor.*imsize=48/)])
    expect(calls[1]).toContain(`threshold='${['100Jy', '200Jy', '500mJy'][at]}'`)
  }
})

test('any call survives being cut into cards', () => {
  const call = fc
    .string({ unit: fc.constantFrom(...'ab ,|()='), maxLength: 300, size: 'max' })
    .map((text) => `task(${text})`)
  const property = fc.property(fc.array(call), (calls) => {
    const cards = provenanceCards({ hash: 'abc', calls })
    expect(cards.every((card) => card.length === 80)).toBe(true)
    expect(readProvenance([...historyOf(cards), 'Edited elsewhere'])).toEqual({ hash: 'abc', calls })
  })
  fc.assert(property, { seed: 1 })
})
