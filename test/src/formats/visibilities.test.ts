import { existsSync, symlinkSync } from 'node:fs'
import { join, relative } from 'node:path'
import { describe, expect, test } from 'vitest'
import { utcFromAtomic } from '../../../src/formats/ms/atomic-time.ts'
import { openVis } from '../../../src/vis/open.ts'
import { hasPublicData, publicFile } from '../../support/public-data.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { digestVis } from './digest.ts'
import { answersIn, copyOf, edit, fixture } from './fixtures.ts'

/** Checksums must be equal, and numbers agree to 1e-13. */
function expectAnswers(path, expected) {
  const near = (value) =>
    expect.toSatisfy((found) => Math.abs(found - value) <= 1e-13 * Math.abs(value), `near ${value}`)
  const matchers = Object.entries(expected).map(([key, value]) => [key, Array.isArray(value) ? value.map(near) : value])
  expect(digestVis(path)).toEqual(Object.fromEntries(matchers))
}

test.each(answersIn('answers.json', 'vis'))('%s gives what CASA gives', (name, expected) => {
  expectAnswers(fixture(name), expected)
})

test.skipIf(!hasPublicData).each(answersIn('public.json', 'vis'))('%s gives what CASA gives', (name, expected) => {
  expectAnswers(publicFile(name), expected)
})

describe('a MeasurementSet', () => {
  test('says which fields move, and leaves out a column without cells', () => {
    const vis = openVis(fixture('plain.ms'))
    expect(vis.meta.fields.map(({ moves }) => moves)).toEqual([false, true])
    expect(vis.columns).toEqual(['data', 'corrected'])
  })

  test('lists the files of the tables that it refers to, and no lock file', () => {
    const { files } = openVis(fixture('selection.ms'))
    const names = files.map((file) => relative(fixture(''), file).replaceAll('\\', '/'))
    expect(names).toEqual(
      expect.arrayContaining(['selection.ms/table.dat', 'plain.ms/table.f0', 'plain.ms/FIELD/table.f0i']),
    )
    expect(names.filter((name) => name.endsWith('.lock'))).toEqual([])
    expect(files.every(existsSync)).toBe(true)
  })

  test.each(['selection.ms', 'multi.ms'])('%s reads alike through a link and with a final slash', (name) => {
    const link = join(scratchFolder(), 'my data')
    symlinkSync(fixture(name), link, 'junction')
    expect(digestVis(`${link}/`)).toEqual(digestVis(fixture(name)))
  })

  test('turns TAI into UTC on both sides of a leap second', () => {
    const newYear2017 = 57_754 * 86_400
    expect(utcFromAtomic(newYear2017 + 37)).toBe(newYear2017)
    expect(utcFromAtomic(newYear2017 + 30)).toBe(newYear2017 - 6)
  })
})

describe('a UVFITS file', () => {
  const card = (keyword, value) => `${keyword.padEnd(8)}= ${value}`.padEnd(80)
  const replaceCard = (bytes, keyword, text) => bytes.write(text, bytes.indexOf(`${keyword.padEnd(8)}=`), 'latin1')

  test('numbers its scans alike whichever rows are asked for, in whatever order', () => {
    const vis = openVis(fixture('bands.uvfits'))
    const all = vis.readIds(0, vis.rowCount)
    for (const first of [19, 5, 7, 6, 17, 0]) {
      const part = vis.readIds(first, 3)
      for (const name in all) expect(part[name]).toEqual(all[name].slice(first, first + 3))
    }
  })

  test('gives the same antennas in the encoding for large arrays', () => {
    const path = copyOf('bands.uvfits')
    edit(path, (bytes) => {
      const start = Math.ceil(bytes.indexOf('END'.padEnd(80)) / 2880) * 2880
      for (let group = 0; group < 12; group++) {
        const at = start + 4 * (group * (8 + 72) + 5)
        const baseline = bytes.readFloatBE(at)
        bytes.writeFloatBE(65_536 + 2048 * (baseline >> 8) + (baseline & 255), at)
      }
    })
    expect(digestVis(path)).toEqual(digestVis(fixture('bands.uvfits')))
  })

  test('is refused if its values are compressed', () => {
    const path = copyOf('bands.uvfits')
    edit(path, (bytes) => void replaceCard(bytes, 'PTYPE8', card('PTYPE8', "'SCALE'")))
    expect(() => openVis(path)).toThrow(/compressed/)
  })

  test('keeps its IFs apart when a velocity ties them to the frame', () => {
    const path = copyOf('bands.uvfits')
    edit(path, (bytes) => {
      replaceCard(bytes, 'SPECSYS', card('VELREF', 258))
      replaceCard(bytes, 'OBJECT', card('ALTRVAL', '2.99792458D5'))
      replaceCard(bytes, 'DATE-OBS', card('RESTFREQ', '2E11'))
    })
    const { windows } = openVis(path).meta
    expect(windows[0].frame).toBe('BARY')
    expect(windows.map(({ frequencies }) => Math.round(frequencies[1]))).toEqual([199.8e9, 201.8e9, 190.8e9, 188.8e9])
  })
})
