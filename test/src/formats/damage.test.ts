import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import * as library from '../../../app/library.ts'
import { DataError } from '../../../src/errors.ts'
import { openTable } from '../../../src/formats/casacore/open.ts'
import { openVis } from '../../../src/vis/open.ts'
import { copyOfTiny, project } from '../../nodes/pipeline/support.ts'
import { readRows } from '../../support/rows.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { digestVis, readEverything } from './digest.ts'
import { answersIn, copyOf, edit, fixture } from './fixtures.ts'

const RUNS = Number(process.env.RECUBE_DAMAGE_RUNS ?? 60)

function expectRefusal(action, message) {
  expect(action).toThrow(DataError)
  expect(action).toThrow(message)
}

describe('a file is refused', () => {
  test('when it is missing', () => expectRefusal(() => openVis(fixture('absent.ms')), /absent\.ms is missing/))
  test('when it is another folder', () => expectRefusal(() => openVis(scratchFolder()), /no table\.dat/))
  test('when it is another table', () => expectRefusal(() => openVis(fixture('tiled-big')), /not a MeasurementSet/))

  test.each([
    ['', /neither a MeasurementSet nor UVFITS/],
    ['u,v,w\n1,2,3\n', /neither a MeasurementSet nor UVFITS/],
    [
      ['SIMPLE  = T', 'BITPIX  = 8', 'NAXIS   = 0', 'END']
        .map((card) => card.padEnd(80))
        .join('')
        .padEnd(2880),
      /readImage/,
    ],
  ])('when it is foreign, case %#', (text, message) => {
    const path = join(scratchFolder(), 'foreign.ms')
    writeFileSync(path, text)
    expectRefusal(() => openVis(path), message)
  })

  test('at once when any file of its bulk data is cut short', () => {
    const names = readdirSync(fixture('plain.ms')).filter((name) => /_TSM|i$/.test(name))
    expect(names.length).toBeGreaterThan(4)
    for (const name of names) {
      const path = copyOf('plain.ms')
      edit(join(path, name), (bytes) => bytes.subarray(0, -1))
      expectRefusal(() => openVis(path), `${name} is damaged or incomplete`)
    }
  })

  test('when a subtable that it needs is gone', () => {
    const path = copyOf('plain.ms')
    rmSync(join(path, 'FIELD'), { recursive: true })
    expectRefusal(() => openVis(path).meta, /FIELD table is missing/)
  })

  test('when it refers to itself', () => {
    const path = join(copyOf('selection.ms'), '../plain.ms')
    cpSync(fixture('selection.ms'), path, { recursive: true })
    expectRefusal(() => openVis(path), /refers to itself/)
  })
})

test('a storage manager that we lack is named, but only for the column that uses it', () => {
  const path = copyOf('plain.ms')
  edit(join(path, 'table.dat'), (bytes) => {
    const at = bytes.indexOf('\x0fTiledShapeStMan\0\0\0\x02')
    const changed = Buffer.concat([bytes.subarray(0, at), Buffer.from('\x0aDyscoStMan'), bytes.subarray(at + 16)])
    changed.writeUInt32BE(changed.length - 4, 4)
    return changed
  })
  const vis = openVis(path)
  const read = (column) => vis.readData(column, [0, 1], { channels: 3, correlations: 2 }, new Float32Array(12))
  expect(vis.columns).toEqual(['data', 'corrected'])
  expectRefusal(() => read('corrected'), /CORRECTED_DATA in DyscoStMan/)
  expect(() => read('data')).not.toThrow()
})

const filesIn = (path) =>
  statSync(path).isFile()
    ? [path]
    : readdirSync(path)
        .sort()
        .flatMap((name) => filesIn(join(path, name)))

function readTable(path) {
  const table = openTable(path)
  try {
    table.keywords()
    const cells = [...table.columns.values()].map((column) => {
      column.description.keywords()
      column.cells()
      return Array.from({ length: table.rowCount }, (_, row) => column.cell(row))
    })
    return JSON.stringify(cells)
  } finally {
    table.close()
  }
}

function readVis(path) {
  const vis = openVis(path)
  try {
    const found = [vis.meta]
    readEverything(vis, (_, values) => found.push([...values]))
    return JSON.stringify(found)
  } finally {
    vis.close()
  }
}

const visNames = answersIn('answers.json', 'vis').map(([name]) => name)
const names = new Set([...answersIn('answers.json', 'table').map(([name]) => name), ...visNames])

describe.each([...names])('%s', (name) => {
  const read = visNames.includes(name) ? readVis : readTable

  /** Damages one file at a time. `check` gets what was read, unless it was refused, and what the sound copy gave. */
  function tryDamage(damages, check) {
    const path = copyOf(name, 'plain.ms')
    const sound = read(path)
    const files = filesIn(path).filter((file) => !file.endsWith('.info') && statSync(file).size > 0)
    let refusals = 0
    const property = fc.property(fc.constantFrom(...files), damages, (file, damage) => {
      const original = readFileSync(file)
      edit(file, damage)
      try {
        check(read(path), sound)
      } catch (error) {
        if (!(error instanceof DataError)) throw error
        refusals++
      } finally {
        writeFileSync(file, original)
      }
    })
    fc.assert(property, { seed: 3, numRuns: RUNS, unbiased: true, endOnFailure: true })
    expect(refusals).toBeGreaterThan(0)
  }

  test('cut short anywhere is refused, or has lost nothing', () => {
    const cuts = fc.nat().map((at) => (bytes) => bytes.subarray(0, at % bytes.length))
    tryDamage(cuts, (found, sound) => expect(found).toBe(sound))
  })

  test('with a byte changed gives values or a DataError, and nothing worse', () => {
    const value = fc.oneof(fc.constantFrom(0, 0x39, 0x7f, 0xff), fc.nat(255))
    const changes = fc.tuple(fc.nat(), value).map(([at, byte]) => (bytes) => {
      bytes[at % bytes.length] = byte
    })
    tryDamage(changes, (found, sound) => expect(found.length).toBeLessThan(100 * sound.length))
  })
})

test('a set whose lock files were deleted reads as before', () => {
  const path = copyOf('plain.ms')
  for (const file of filesIn(path)) if (file.endsWith('.lock')) rmSync(file)
  expect(digestVis(path)).toEqual(digestVis(fixture('plain.ms')))
})

// The readers above are opened directly. These go the user's way: the index, the worker threads, and every sample.
describe.each([
  ['tiny.ms', () => copyOfTiny()],
  ['bands.uvfits', () => copyOf('bands.uvfits')],
])('%s through readVis', (_, copy) => {
  const GRAPH_RUNS = Math.ceil(RUNS / 5)
  const cuts = fc.nat().map((at) => (bytes) => bytes.subarray(0, at % bytes.length))
  // Counts and lengths lie near the start of a file, and a wrong one is what would ask for a huge array.
  const counts = fc
    .tuple(fc.nat(1500), fc.constantFrom('7fffffff', 'ffffffff', 'ffffff7f', '39393939', '00000000'))
    .map(
      ([at, word]) =>
        (bytes) =>
          void bytes.write(word, at % bytes.length, 'hex'),
    )

  test.each([
    ['cut short is refused by name, or has lost nothing', cuts, (found, sound) => expect(found).toBe(sound)],
    [
      'with a wild count is refused by name, or read',
      counts,
      (found, sound) => expect(found.length).toBeLessThan(2 * sound.length),
    ],
  ])('%s', { timeout: 5000 * GRAPH_RUNS }, async (_, damages, check) => {
    const path = copy()
    const { compute } = project({ threads: 1 })
    const read = async () =>
      JSON.stringify((await compute(readRows(library.readVis(path)))).values.map(({ meta, rows }) => [meta, rows]))
    const sound = await read()
    const isMain = (file) => file === path || dirname(file) === path
    const files = filesIn(path).filter(
      (file) => isMain(file) && !/\.(info|lock)$/.test(file) && statSync(file).size > 0,
    )
    let refusals = 0
    for (const [file, damage] of fc.sample(fc.tuple(fc.constantFrom(...files), damages), {
      seed: 3,
      numRuns: GRAPH_RUNS,
      unbiased: true,
    })) {
      const original = readFileSync(file)
      edit(file, damage)
      const outcome = await read().catch((error) => error)
      writeFileSync(file, original)
      if (typeof outcome === 'string') check(outcome, sound)
      else {
        expect(outcome).toBeInstanceOf(library.RunError)
        expect(outcome.message).toContain(basename(path))
        expect(outcome.message).not.toMatch(/ failed: /)
        refusals++
      }
    }
    expect(refusals).toBeGreaterThan(0)
  })
})
