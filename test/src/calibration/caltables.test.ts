import { execFileSync } from 'node:child_process'
import { appendFileSync, cpSync, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { cacheGet, cacheShow, exportcal, exportjson, readCal, readVis } from '../../../app/library.ts'
import { readGains } from '../../../src/calibration/casa-read.ts'
import { writeGains } from '../../../src/calibration/casa-write.ts'
import { DataError } from '../../../src/errors.ts'
import { openTable } from '../../../src/formats/casacore/open.ts'
import { columnsOf, rowsOf } from '../../../src/formats/casacore/write/copy.ts'
import { textKeyword } from '../../../src/formats/casacore/write/record.ts'
import { writeTable } from '../../../src/formats/casacore/write/table.ts'
import { filesWithin } from '../../../src/formats/marks/table-folder.ts'
import { digestOf, project, TINY } from '../../nodes/pipeline/support.ts'
import { hasPublicData, publicFile } from '../../support/public-data.ts'
import { scratchFolder } from '../../support/scratch.ts'

const fixture = (name) => join(TINY, '../gains', name)
const [G, T] = [fixture('g.cal'), fixture('t.cal')]
const json = (path) => JSON.parse(readFileSync(path, 'utf8'))
const bytesOf = (folder) => filesWithin(folder).map((name) => [name, digestOf(join(folder, name))])

function copyOf(source, path = join(scratchFolder(), 'copy.cal')) {
  cpSync(source, path, { recursive: true })
  return path
}

/** CASA's G table with other rows or keywords. */
function edited(change, texts = {}) {
  const [path, table] = [copyOf(G), openTable(G)]
  const keywords = new Map([
    ...table.keywords(),
    ...Object.entries(texts).map(([key, text]) => [key, textKeyword(text)]),
  ])
  writeTable(path, { keywords, columns: columnsOf(table), rows: change([...rowsOf(table)]) })
  table.close()
  return path
}
const withFirstRow = (cells) => edited(([first, ...rest]) => [{ ...first, ...cells }, ...rest])

function readWithWarnings(path) {
  const warnings = []
  return { table: readGains(path, (text) => warnings.push(text)), warnings }
}

describe('readCal', () => {
  test.each(['g', 't'])('finds in %s.cal what casatools finds', async (name) => {
    const { values } = await project().compute(exportjson(readCal(fixture(`${name}.cal`)), { file: 'gains.json' }))
    const [{ rows, ...summary }, casa] = [json(values), json(fixture(`${name}.json`))]
    const hands = casa.FLAG[0].length
    const ids = { time: 'TIME', spw: 'SPECTRAL_WINDOW_ID', field: 'FIELD_ID', scan: 'SCAN_NUMBER', antenna: 'ANTENNA1' }
    for (const [key, column] of Object.entries({ ...ids, observation: 'OBSERVATION_ID', refant: 'ANTENNA2' })) {
      expect(rows.map((row) => row[key])).toEqual(casa[column].flatMap((value) => Array(hands).fill(value)))
    }
    for (const [key, column] of Object.entries({ flag: 'FLAG', snr: 'SNR', error: 'PARAMERR' })) {
      expect(rows.map((row) => row[key])).toEqual(casa[column].flat())
    }
    for (const key of ['amplitude', 'phase']) {
      expect(rows.map((row) => row[key])).toEqual(casa[key].flat().map((value) => expect.closeTo(value, 9)))
    }
    const flags = casa.FLAG.flat()
    const phases = casa.phase.flat().filter((_, at) => !flags[at])
    expect(summary).toMatchObject({
      type: name.toUpperCase(),
      gains: flags.length,
      flagged: flags.length - phases.length,
    })
    expect(summary.unflagged.phaseRms).toBeCloseTo(Math.hypot(...phases) / Math.sqrt(phases.length), 6)
  })

  test('knows a table by its content, notices an edit, and leaves it as it was', async () => {
    const { compute, folder } = project()
    const path = copyOf(G, join(folder, 'in.cal'))
    const written = async (name) => (await compute(exportcal(readCal(name), { caltable: 'out.cal' }))).stages.export
    expect(await written('in.cal')).toMatchObject({ computed: 1 })
    expect(await written(G)).toMatchObject({ computed: 0, reused: 1 })
    expect(bytesOf(path)).toEqual(bytesOf(G))
    copyOf(withFirstRow({ FLAG: { shape: [2, 1], values: [1, 0] } }), path)
    expect(await written('in.cal')).toMatchObject({ computed: 1 })
    expect([...readGains(join(folder, 'out.cal')).solutions[0].flags.slice(0, 2)]).toEqual([1, 0])
  })

  test('takes rows in any order', () => {
    expect(readWithWarnings(edited((rows) => rows.reverse()))).toEqual(readWithWarnings(G))
  })

  test.each([
    ['missing row', () => edited((rows) => rows.slice(1)), /lacks 1 of the 96 rows/],
    [
      'useless gain',
      () => withFirstRow({ CPARAM: { shape: [2, 1], values: [Number.NaN, 1, 0, 0] } }),
      /not finite \(2\)/,
    ],
  ])('flags a %s, and warns each time', async (_, make, warning) => {
    const [path, { compute }] = [make(), project()]
    const [{ flags, gains }] = readGains(path).solutions
    expect([...flags.slice(0, 3), ...gains.slice(0, 4)]).toEqual([1, 1, 0, 1, 0, 1, 0])
    for (const _run of [1, 2]) expect(JSON.stringify((await compute(readCal(path))).warnings)).toMatch(warning)
  })

  test.each([
    [/does not exist/, () => fixture('absent.cal')],
    [/is not a calibration table, which is a folder/, () => fixture('g.json')],
    [/is a MeasurementSet.*readVis/, () => TINY],
    [/is a table, but not a calibration table/, () => join(G, 'FIELD')],
    [/'B Jones' \(a bandpass\)/, () => edited((rows) => rows, { VisCal: 'B Jones' })],
    [/'GSPLINE', and/, () => edited((rows) => rows, { VisCal: 'GSPLINE' })],
    [/holds no solutions/, () => edited(() => [])],
    [/two solutions for antenna 0 in window 0/, () => edited((rows) => [...rows, rows[0]])],
    [/names antenna 24/, () => withFirstRow({ ANTENNA1: 24 })],
    [/names window -1/, () => withFirstRow({ SPECTRAL_WINDOW_ID: -1 })],
    [/has the time NaN/, () => withFirstRow({ TIME: Number.NaN })],
    [/shape \[2,1\], where the shape \[1,1\]/, () => edited((rows) => rows, { VisCal: 'T Jones' })],
  ])('refuses with %s', (message, make) => {
    expect(() => readGains(make())).toThrow(message)
  })

  test('refuses a table with any of its files cut short, or a subtable gone', () => {
    for (const name of ['table.dat', 'table.f0', 'table.f0i', 'ANTENNA/table.f0', 'SPECTRAL_WINDOW/table.dat']) {
      const path = copyOf(G)
      truncateSync(join(path, name), 600)
      expect(() => readGains(path), name).toThrow(DataError)
    }
    const path = copyOf(G)
    rmSync(join(path, 'ANTENNA'), { recursive: true })
    expect(() => readGains(path)).toThrow(/ANTENNA table is missing/)
  })

  test.skipIf(!hasPublicData)("reads the SMA's gains, and names its delays", () => {
    const { table, warnings } = readWithWarnings(publicFile('caltable/sma.ms.pha.gcal'))
    expect([table.type, table.solutions.length * table.antennas.length, warnings]).toEqual(['G', 1080, []])
    expect(readGains(publicFile('caltable/sma.ms.tcal')).type).toBe('T')
    expect(() => readGains(publicFile('caltable/sma.ms.dcal'))).toThrow(/'K Jones' \(delays\)/)
  })
})

describe('exportcal', () => {
  test.each([G, T])('keeps all of a table, and its spwmap', (source) => {
    const [table, path] = [{ ...readGains(source), spwmap: [1, 1] }, join(scratchFolder(), 'out.cal')]
    writeGains(path, table)
    expect(readWithWarnings(path)).toEqual({ table, warnings: [] })
  })

  test('gives the same bytes from its own export', async () => {
    const { compute } = project()
    const first = (await compute(exportcal(readCal(G), { caltable: 'deep/first.cal/' }))).values
    const second = (await project().compute(exportcal(readCal(first), { caltable: 'second.cal' }))).values
    expect(bytesOf(second)).toEqual(bytesOf(first))
  })

  test("replaces its own table, and an edited one or CASA's only when told to", async () => {
    const { compute, folder } = project()
    const path = copyOf(G, join(folder, 'out.cal'))
    const write = (source, overwrite) => compute(exportcal(readCal(source), { caltable: 'out.cal', overwrite }))
    await expect(write(T, false)).rejects.toThrow(/Set overwrite: true/)
    expect(bytesOf(path)).toEqual(bytesOf(G))
    await write(G, true)
    await write(T, false)
    expect(readGains(path).type).toBe('T')
    appendFileSync(join(path, 'ANTENNA/table.f0'), 'x')
    await expect(write(G, false)).rejects.toThrow(/changed since/)
  })

  test('never replaces its input, or what is no calibration table', async () => {
    const { compute, folder } = project()
    const write = (caltable, source = G) => compute(exportcal(readCal(source), { caltable, overwrite: true }))
    const input = copyOf(G)
    await expect(write(input, input)).rejects.toThrow(/copy\.cal/)
    await expect(write(join(input, 'new.cal'))).rejects.toThrow(/another table/)
    expect(bytesOf(input)).toEqual(bytesOf(G))
    await expect(write(copyOf(TINY))).rejects.toThrow(/no calibration table, which an export never replaces/)
    mkdirSync(join(folder, 'notes'))
    writeFileSync(join(folder, 'notes/a.txt'), 'mine')
    await expect(write('notes')).rejects.toThrow(/files that are no calibration table/)
  })

  test.each([
    [/given visibilities/, readVis(TINY)],
    [/given a list/, [readCal(G)]],
    [/given the text/, 'g.cal'],
    [/needs a calibration table/, 3],
  ])('refuses with %s', async (message, value) => {
    await expect(project().compute(exportcal(value, { caltable: 'out.cal' }))).rejects.toThrow(message)
  })
})

test("the cache's tools show a table, and give it as JSON and CSV", async () => {
  const { compute, folder } = project()
  const where = { cache: join(folder, 'cache'), folder }
  const { values } = await compute({
    table: readCal(G),
    file: exportjson({ rounds: [readCal(G)] }, { file: 'a.json' }),
  })
  const [{ rows, ...summary }] = json(values.file).rounds
  const { hash } = (await cacheShow('last', where)).tasks.find(({ name }) => name === 'readCal')
  for (const name of [hash, values.table.gains.hash]) {
    expect((await cacheShow(name, where)).table).toEqual(summary)
    expect(json((await cacheGet(name, 'b.json', where)).path)).toEqual({ ...summary, rows })
  }
  const csv = readFileSync((await cacheGet(hash, 'b.csv', where)).path, 'utf8')
  const [names, ...lines] = csv
    .trim()
    .split('\n')
    .map((line) => line.split(','))
  expect(lines).toEqual(rows.map((row) => names.map((name) => `${row[name]}`)))
  expect(names.toSorted()).toEqual(Object.keys(rows[0]))
  await expect(cacheGet(hash, 'b.fits', where)).rejects.toThrow(/not an image/)
  const command = [join(import.meta.dirname, '../../../dist/cli.js'), 'cache', 'show', hash, '--cache', where.cache]
  const shown = execFileSync(process.execPath, command, { encoding: 'utf8' })
  expect(shown).toMatch(/table +G Jones, 24 antennas, spw 0,1\n/)
  expect(shown).toContain(`${summary.flagged} of 192 gains`)
})
