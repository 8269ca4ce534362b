import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { expect, test } from 'vitest'
import { concat, exportms, initweights, readVis, simulate, split } from '../../../app/library.ts'
import { openTable } from '../../../src/formats/casacore/open.ts'
import { columnsOf, rowsOf } from '../../../src/formats/casacore/write/copy.ts'
import { writeTable } from '../../../src/formats/casacore/write/table.ts'
import { filesWithin } from '../../../src/formats/marks/table-folder.ts'
import { hasPublicData, publicFile } from '../../support/public-data.ts'
import { readRows } from '../../support/rows.ts'
import { copyOfTiny, digestOf, project, TINY } from '../pipeline/support.ts'

const ORDER = ['time', 'window', 'polarization', 'field', 'antenna1', 'antenna2']
const sorted = (rows) => rows.toSorted((a, b) => ORDER.reduce((order, name) => order || a[name] - b[name], 0))
const digests = (path) => filesWithin(path).map((name) => [name, digestOf(join(path, name))])

function tableAt(...parts) {
  const table = openTable(join(...parts))
  const contents = { columns: columnsOf(table), rows: [...rowsOf(table)] }
  table.close()
  return { ...contents, column: (name) => contents.rows.map((row) => row[name]?.values[0]) }
}

/** Gives a set's HISTORY a row for each message. */
const setHistory = (path, messages) =>
  writeTable(join(path, 'HISTORY'), { ...tableAt(path, 'HISTORY'), rows: messages.map((MESSAGE) => ({ MESSAGE })) })

async function expectRoundTrip(vis, columns = ['data']) {
  const { compute } = project()
  const path = (await compute({ path: exportms(vis, { outputvis: 'out.ms' }) })).values.path
  for (const column of columns) {
    const { values } = await compute({ before: readRows(vis, column), after: readRows(readVis(path), column) })
    const [[before], [after]] = [values.before, values.after]
    expect(before.rows.length).toBeGreaterThan(0)
    expect(isDeepStrictEqual(sorted(after.rows), sorted(before.rows)), column).toBe(true)
    const plain = ({ antennas, fields, windows, states, restFrequencies }) => [
      [...antennas, ...fields, ...windows].map((row) => ({ ...row, from: undefined, reference: undefined })),
      states,
      restFrequencies,
    ]
    expect(plain(after.meta)).toEqual(plain(before.meta))
  }
  return path
}

test('a set is read back bit for bit, in time order, with SIGMA', async () => {
  const path = await expectRoundTrip(readVis(TINY), ['data', 'raw'])
  const times = tableAt(path).column('TIME')
  expect(times).toEqual(times.toSorted((a, b) => a - b))
})

test('a simulation gets the subtables that it lacks', async () => {
  const path = await expectRoundTrip(simulate({ antennas: 5, scans: 3, nchan: 3 }))
  expect(tableAt(path, 'FEED').column('ANTENNA_ID')).toEqual([0, 1, 2, 3, 4])
  expect(tableAt(path, 'POINTING').rows).toEqual([])
})

test('rows of carried subtables follow their windows', async () => {
  const input = copyOfTiny()
  const feed = tableAt(input, 'FEED')
  const rows = [0, 1].flatMap((id) => feed.rows.map((row) => ({ ...row, SPECTRAL_WINDOW_ID: id, BEAM_ID: 70 + id })))
  writeTable(join(input, 'FEED'), { ...feed, rows })
  const path = await expectRoundTrip(split(readVis(input), { spw: '1:3~5', field: 'Disk' }))
  expect(tableAt(path, 'FEED').column('SPECTRAL_WINDOW_ID')).toEqual(feed.rows.map(() => 0))
  expect(tableAt(path, 'FEED').column('BEAM_ID')).toEqual(feed.rows.map(() => 71))
})

test('after concat the subtables of every file are there', async () => {
  const inputs = [copyOfTiny(), copyOfTiny()]
  for (const [place, input] of inputs.entries()) setHistory(input, [`file ${place}`])
  const parts = inputs.map((input, place) => split(readVis(input), { spw: `${place}:0~${4 + place}` }))
  const path = await expectRoundTrip(concat(parts))
  expect(tableAt(path, 'HISTORY').column('MESSAGE')).toEqual(['file 0', 'file 1'])
})

/** The tiny set, with a WEIGHT_SPECTRUM that its WEIGHT cannot be told from. */
function writeWithSpectrum(path, weights) {
  const main = openTable(TINY)
  const keywords = main.keywords()
  main.close()
  const { columns, rows } = tableAt(TINY)
  const spectrumOf = ({ shape, values }) => ({ shape, values: Array.from(values, (_, at) => 1 + at) })
  writeTable(path, {
    keywords,
    columns: [...columns, { name: 'WEIGHT_SPECTRUM', type: 'float', axes: 2 }],
    rows: rows.slice(0, 40).map((row) => ({ ...row, WEIGHT: weights(row), WEIGHT_SPECTRUM: spectrumOf(row.FLAG) })),
  })
}

test("beside a spectrum of weights the file's own WEIGHT is kept, and a change in it is noticed", async () => {
  const { folder, compute } = project()
  const input = copyOfTiny()
  for (const weight of [7, 8]) {
    writeWithSpectrum(input, () => [weight, weight])
    await compute(exportms(readVis(input), { outputvis: 'a.ms' }))
    expect(tableAt(folder, 'a.ms').column('WEIGHT')).toEqual(new Array(40).fill(weight))
  }
})

test("the file's own WEIGHT follows its row and correlation through selecting, concat and initweights", async () => {
  const { folder, compute } = project()
  const input = copyOfTiny()
  const weightsOf = ({ UVW }) => [0, 1].map((axis) => Math.fround(Math.abs(UVW.values[axis])))
  writeWithSpectrum(input, weightsOf)
  const cut = split(readVis(input), { correlation: 'YY', antenna: '0~12&', spw: '*:1~3', datacolumn: 'all' })
  const joined = concat(cut, { visweightscale: [4] })
  const sets = { 'a.ms': joined, 'b.ms': initweights(joined, { wtmode: 'delwtsp' }) }
  await compute(Object.entries(sets).map(([outputvis, vis]) => exportms(vis, { outputvis })))
  for (const name in sets) {
    const { rows, column } = tableAt(folder, name)
    expect(rows.length).toBeGreaterThan(2)
    expect(column('WEIGHT')).toEqual(rows.map((row) => 4 * weightsOf(row)[1]))
  }
  const sigma = tableAt(input).rows[0].SIGMA.values[1]
  expect(tableAt(folder, 'a.ms').rows[0].SIGMA_SPECTRUM.values[2] / sigma).toBeCloseTo(0.5, 6)
})

test('where only some files have spectra of weights, every row gets one', async () => {
  const { folder, compute } = project()
  const input = copyOfTiny()
  writeWithSpectrum(input, () => [7, 7])
  await compute(exportms(concat([readVis(input), split(readVis(TINY), { spw: '1:0~2' })]), { outputvis: 'a.ms' }))
  const { rows } = tableAt(folder, 'a.ms')
  const narrow = rows.filter(({ FLAG }) => FLAG.shape[1] === 3)
  expect(rows.length - narrow.length).toBe(40)
  expect(narrow.map((row) => [...row.WEIGHT_SPECTRUM.values])).toEqual(
    narrow.map(({ WEIGHT: { values } }) => [...values, ...values, ...values]),
  )
})

test.skipIf(!hasPublicData)("a real set keeps its ASDM tables, POINTING and each row's processor", async () => {
  const input = publicFile('ms/alma_X5707.ms')
  const path = await expectRoundTrip(readVis(input), ['data', 'raw'])
  for (const name of ['ASDM_STATION', 'WEATHER', 'STATE', 'ANTENNA', 'SOURCE']) {
    expect(tableAt(path, name).rows).toEqual(tableAt(input, name).rows)
  }
  expect(digestOf(join(path, 'POINTING/table.f0'))).toBe(digestOf(join(input, 'POINTING/table.f0')))
  expect(tableAt(path).column('PROCESSOR_ID')).toEqual(tableAt(input).column('PROCESSOR_ID'))
})

test('the bytes depend neither on threads nor on where the input lies', async () => {
  const write = async (input, threads) =>
    digests(
      (await project({ threads }).compute({ path: exportms(readVis(input), { outputvis: 'a.ms/' }) })).values.path,
    )
  expect(await write(copyOfTiny(), 1)).toEqual(await write(TINY, 2))
})

test('it is written again only when something in it would change, a carried subtable included', async () => {
  const { folder, compute } = project()
  const input = copyOfTiny()
  const write = async (more) => (await compute(exportms(readVis(input), { outputvis: 'a.ms' }), more)).stages.export
  expect(await write()).toMatchObject({ computed: 1 })
  writeFileSync(join(folder, 'a.ms/table.lock'), 'left by a reader')
  expect(await write()).toMatchObject({ computed: 0, reused: 1 })
  expect(await write({ cache: join(folder, 'other') })).toMatchObject({ computed: 0, reused: 1 })
  setHistory(input, ['changed'])
  expect(await write()).toMatchObject({ computed: 1 })
  expect(tableAt(folder, 'a.ms/HISTORY').column('MESSAGE')).toEqual(['changed'])
  expect(readdirSync(folder).sort()).toEqual(['a.ms', 'cache', 'other'])
})

test('an edited set is replaced only with overwrite', async () => {
  const { folder, compute } = project()
  const write = (overwrite) => compute(exportms(readVis(TINY), { outputvis: 'a.ms', overwrite }))
  await write(false)
  const before = digests(join(folder, 'a.ms'))
  const flags = join(folder, 'a.ms/table.f1_TSM1')
  const edits = [
    () => writeFileSync(flags, readFileSync(flags).fill(0x55, 0, 1)),
    () => appendFileSync(join(folder, 'a.ms/ANTENNA/notes.txt'), 'mine'),
  ]
  for (const edit of edits) {
    edit()
    await expect(write(false)).rejects.toThrow(/has been changed since. Set overwrite: true/)
    await write(true)
    expect(digests(join(folder, 'a.ms'))).toEqual(before)
  }
})

test('an input, a folder of other things and a list of files are refused', async () => {
  const { folder, compute } = project()
  const input = copyOfTiny()
  const write = (vis, outputvis) => compute(exportms(vis, { outputvis, overwrite: true }))
  mkdirSync(join(folder, 'thesis'))
  writeFileSync(join(folder, 'thesis/draft.tex'), '')
  await expect(write(split(readVis(input)), input)).rejects.toThrow(/which the graph reads/)
  await expect(write(readVis(input), join(input, 'inner.ms'))).rejects.toThrow(/which the graph reads/)
  await expect(write(readVis(TINY), join(input, 'inner.ms'))).rejects.toThrow(/is a MeasurementSet or another table/)
  await expect(
    compute([exportms(readVis(TINY), { outputvis: input, overwrite: true }), readVis(input)]),
  ).rejects.toThrow(/which the graph reads/)
  await expect(write(readVis(input), 'thesis')).rejects.toThrow(/holds files that are no MeasurementSet/)
  await expect(write(readVis(input), 'thesis/draft.tex')).rejects.toThrow(/is a file, not a folder/)
  await expect(write(readVis([input, TINY]), 'two.ms')).rejects.toThrow(/Join them with concat/)
  expect(digests(input)).toEqual(digests(TINY))
  expect(existsSync(join(folder, 'thesis/draft.tex'))).toBe(true)
})
