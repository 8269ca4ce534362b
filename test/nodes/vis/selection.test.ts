import { describe, expect, test } from 'vitest'
import { exportfits, flagdata, readVis, split, tclean } from '../../../app/library.ts'
import { hasPublicData, publicFile } from '../../support/public-data.ts'
import { readRows } from '../../support/rows.ts'
import { CUBE, digestOf, project, TINY } from '../pipeline/support.ts'

const tiny = readVis(TINY)
const { compute } = project()
const rowsOf = async (vis) => (await compute([readRows(vis)])).values[0][0]

test('terms together take the rows that each would, with the chosen correlation', async () => {
  const all = await rowsOf(split(tiny))
  const terms = { antenna: 'DA43;!DA41', uvrange: '>40m', timerange: '2022/01/21/03:10:00+1:00:00', array: 0 }
  const { meta, rows } = await rowsOf(split(tiny, { ...terms, correlation: 'yy' }))
  const start = 59_600 * 86_400 + 3 * 3600 + 600
  const expected = all.rows
    .filter(({ antenna1, antenna2 }) => (antenna1 === 2 || antenna2 === 2) && antenna1 !== 0)
    .filter(({ uvw, time }) => Math.hypot(uvw[0], uvw[1]) > 40 && time > start && time < start + 3600)
    .map((row) => ({
      ...row,
      data: row.data.filter((_, at) => at % 4 >= 2),
      flags: row.flags.filter((_, at) => at % 2 === 1),
      weights: row.weights.slice(1),
    }))
  expect(expected.length).toBeGreaterThan(5)
  expect(rows).toEqual(expected)
  expect(meta.polarizations).toEqual([['YY']])
})

test.each([
  [{ spw: '0', observation: 1 }, /spw = '0'.*rows only for spw 1/],
  [{ observation: 0, antenna: '12' }, /antenna = '12'.*whose ids are 0~11/],
  [{ antenna: '0', uvrange: '>5km' }, /uvrange = '>5km'.*uv distances from [\d.]+m to [\d.]+m/],
  [{ scan: 2, timerange: '<03:10:00' }, /timerange = '<03:10:00'.*from 2022\/01\/21\/03:18:18.567 to/],
  [{ correlation: 'XY' }, /correlation = 'XY'.*The correlations are XX, YY/],
  [{ array: 1 }, /array = '1'.*The arrays are 0/],
])('an empty selection names the term that emptied it: %j', async (terms, message) => {
  await expect(compute([split(tiny, terms)])).rejects.toThrow(message)
})

test('after split, named antennas and observations are numbered from 0, as CASA numbers them', async () => {
  const { meta, rows } = await rowsOf(split(tiny, { antenna: 'DA43&DA46', observation: '1' }))
  expect(meta.antennas.map(({ name }) => name)).toEqual(['DA43', 'DA46', 'DA43', 'DA46'])
  expect(meta.observations.length).toBe(1)
  expect(rows.map((row) => [row.antenna1, row.antenna2, row.observation])).toEqual(Array(6).fill([2, 3, 0]))
})

test('a time without a date warns if the data span several', async () => {
  const { warnings } = await compute([split(tiny, { timerange: '03:00:00~04:00:00' })])
  expect(JSON.stringify(warnings)).toContain('taken on 2022/01/21 alone')
})

test('tclean takes the terms, and equal selections run nothing again', async () => {
  const image = async (vis, terms) => {
    const { dirty } = tclean(vis, { ...CUBE, nchan: 2, field: 'Disk', ...terms })
    const { stages, values } = await compute([exportfits(dirty, { fitsimage: 'dirty.fits' })])
    return { ran: stages.dirty?.computed ?? 0, bits: digestOf(values[0]) }
  }
  const whole = await image(tiny, {})
  expect(await image(tiny, { antenna: '*', uvrange: '<1000km', array: 0 })).toEqual({ ...whole, ran: 0 })
  expect((await image(tiny, { antenna: '!DA41', observation: 0 })).ran).toBe(2)
  expect((await image(tiny, { antenna: '1~11&', timerange: '<2022/02/01/00:00:00' })).ran).toBe(0)
  await expect(image(tiny, { correlation: 'XX' })).rejects.toThrow('Select correlations with split')
})

/** The rows that CASA 6.7.6's ms.msselect takes. */
const CASA_ROWS = {
  antenna: {
    '9,10': 598,
    '9~11&': 138,
    '9,10&11,12': 138,
    '!9;!10': 460,
    '9;!9&10': 506,
    '!9&10;9': 1058,
    '!9;10': 552,
    '!*&&&': 1058,
    P405: 552,
    'DV14@P405': 552,
    'DV14&DA*': 230,
    'DV1[45]': 598,
    '>1km': 966,
    '<700m': 46,
    '100.0~1000.0': 92,
  },
  timerange: {
    '10:37:36.9': 46,
    '10:37:36.0~10:37:37.92': 92,
    '10:37:36.1~10:37:39.8': 46,
    '[10:37:36.1~10:37:39.8]': 138,
    '>10:37:36': 690,
    '<10:37:36': 414,
    '10:37:36+0:0:4': 138,
    '10:37:36~10:37:40,10:35:00~10:36:02': 230,
  },
  uvrange: { '<300': 46, '<100m,>1km': 874, '50~100klambda': 32, '>100klambda': 1012, '200~300m:20%': 46 },
}

describe.skipIf(!hasPublicData)('an ALMA set beside CASA', () => {
  test.each(Object.entries(CASA_ROWS))('%s', async (name, answers) => {
    const vis = readVis(publicFile('ms/mssel_test_small.ms'))
    const count = (text) => flagdata(vis, { mode: 'summary', [name]: text, spw: '*:0', correlation: 'XX' })
    const { values } = await compute(Object.fromEntries(Object.keys(answers).map((text) => [text, count(text)])))
    expect(Object.fromEntries(Object.entries(values).map(([text, { total }]) => [text, total]))).toEqual(answers)
  })
})
