import { appendFileSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { exportuvtable, flagdata, predict, readVis, simulate } from '../../../app/library.ts'
import { writeLines } from '../../../src/formats/uvtable.ts'
import { SPEED_OF_LIGHT } from '../../../src/sky/spectral/axis.ts'
import { readRows } from '../../support/rows.ts'
import { ARCSEC, seeded } from '../image/sky.ts'
import { digestOf, project, TINY } from '../pipeline/support.ts'

const numbersIn = (text) =>
  text
    .split('\n')
    .filter((line) => line !== '' && !line.startsWith('#'))
    .map((line) => line.trim().split(/ +/).map(Number))

const worstRatio = (lines, expected) =>
  lines
    .flat()
    .reduce((most, value, at) => Math.max(most, Math.abs(value / expected[Math.floor(at / 5)][at % 5] - 1) || 0), 0)

test('each unflagged sample is a line, in wavelengths, with the weighted mean of its hands', async () => {
  const vis = flagdata(readVis(TINY), { antenna: '2', correlation: 'XX' })
  const file = exportuvtable(vis, { file: 'uv.txt', field: 'Disk', spw: '0:3~4,1:9' })
  const [one, two] = [project({ threads: 1 }), project()]
  const { values } = await one.compute({ file, sets: readRows(vis, 'corrected') })
  const [{ meta, rows }] = values.sets
  const expected = rows.flatMap(({ field, window, uvw, data, flags, weights, flagged, antenna1, antenna2 }) => {
    if (meta.fields[field].name !== 'Disk' || flagged || antenna1 === antenna2) return []
    return [[3, 4], [9]][window].flatMap((channel) => {
      const cells = [2 * channel, 2 * channel + 1].filter((cell) => !flags[cell])
      const total = (part) => cells.reduce((sum, cell) => sum + weights[cell % weights.length] * part(cell), 0)
      const [weight, perMetre] = [total(() => 1), meta.windows[window].frequencies[channel] / SPEED_OF_LIGHT]
      const parts = [0, 1].map((part) => total((cell) => data[2 * cell + part]) / weight)
      return weight > 0 ? [[uvw[0] * perMetre, uvw[1] * perMetre, ...parts, weight]] : []
    })
  })
  const lines = numbersIn(readFileSync(values.file, 'utf8'))
  expect(expected.length).toBeGreaterThan(100)
  expect(lines).toHaveLength(expected.length)
  expect(worstRatio(lines, expected)).toBeLessThan(1e-7)

  const other = (await two.compute(file)).values
  expect(digestOf(other)).toBe(digestOf(values.file))
  const elsewhere = { cache: `${two.folder}/other` }
  expect((await two.compute(file, elsewhere)).outputs).toMatchObject([{ written: false }])
  appendFileSync(other, '1 2 3 4 5\n')
  await expect(two.compute(file, elsewhere)).rejects.toThrow('has been changed since')
})

test('a source to the east and north has the phase that frank and galario expect', async () => {
  const empty = simulate({ antennas: 6, scans: 2, nchan: 2, line: false, continuum: '0Jy' })
  const { compute } = project({ threads: 1 })
  const { ra, dec } = (await compute(readRows(empty))).values[0].meta.fields[0].direction
  const [east, north] = [0.7 * ARCSEC, 0.3 * ARCSEC]
  const position = `ICRS ${ra + east / Math.cos(dec)}rad ${dec + north}rad`
  const model = predict(empty, { flux: '1Jy', position })
  const { values } = await compute(exportuvtable(model, { file: 'uv.txt', datacolumn: 'model' }))
  const misses = numbersIn(readFileSync(values, 'utf8')).map(([u, v, real, imaginary]) => {
    const phase = 2 * Math.PI * (u * east + v * north)
    return Math.hypot(real - Math.cos(phase), imaginary - Math.sin(phase))
  })
  expect(misses).toHaveLength(60)
  expect(Math.max(...misses)).toBeLessThan(1e-3)
})

test('numbers of any size are written to eight digits', () => {
  const random = seeded(3)
  const parts = [
    0,
    1,
    -9.99999999,
    1e-44,
    3e38,
    1e10,
    ...Array.from({ length: 200 }, () => (random() - 0.5) * 10 ** (60 * random() - 30)),
  ]
  const data = Float32Array.from(parts)
  const channels = data.length / 2
  const details = { uvw: [SPEED_OF_LIGHT, 0, 0], flagged: [0], antenna1: [0], antenna2: [1] }
  const chunk = { rows: 1, channels, correlations: 1, data, flags: [], weights: [1], details }
  let text = ''
  writeLines(chunk, { hands: [0, 0], frequencies: new Float64Array(channels).fill(999_999.9999) }, (bytes) => {
    text += Buffer.from(bytes)
  })
  const expected = Array.from({ length: channels }, (_, at) => [1e6, 0, data[2 * at], data[2 * at + 1], 1])
  expect(numbersIn(text)).toHaveLength(channels)
  expect(worstRatio(numbersIn(text), expected)).toBeLessThan(6e-8)
})

test.each([
  [readVis(TINY), {}, 'different phase centres'],
  [flagdata(readVis(TINY)), { field: 'Disk' }, 'every selected sample is flagged'],
])('a table that would mislead, or be empty, is refused: %#', async (vis, options, message) => {
  await expect(project({ threads: 1 }).compute(exportuvtable(vis, { file: 'uv.txt', ...options }))).rejects.toThrow(
    message,
  )
})
