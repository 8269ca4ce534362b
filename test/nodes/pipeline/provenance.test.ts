import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { provenanceCards, readProvenance } from '../../../src/formats/fits/provenance.ts'
import { project } from './support.ts'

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
