import { copyFileSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportuvfits, readVis } from '../../../app/library.ts'
import { checksumOf } from '../../../src/formats/fits/write-data.ts'
import { arrangeSlab, slabsOf } from '../../../src/formats/uvfits/write-groups.ts'
import { blankDetails } from '../../../src/vis/details.ts'
import { edit, fixture } from '../../src/formats/fixtures.ts'
import { readRows } from '../../support/rows.ts'
import { sourceTable, writeUvfits } from '../../support/uvfits-file.ts'
import { digestOf, project, TINY } from '../pipeline/support.ts'

/** The rows that hold anything unflagged, with a weight and a flag for each cell, in one order. */
function usable([{ meta, rows }]) {
  return rows
    .map((row) => {
      const weights = row.flags.map((_, cell) => row.weights[cell % row.weights.length])
      const flags = row.flags.map((flag, cell) => Number(flag || row.flagged || weights[cell] <= 0))
      return { ...row, weights, flags, name: meta.fields[row.field].name, band: meta.windows[row.window] }
    })
    .filter(({ flags }) => flags.includes(0))
    .sort((a, b) => a.window - b.window || a.time - b.time || a.antenna1 - b.antenna1 || a.antenna2 - b.antenna2)
}

const farthest = (a, b) => a.reduce((most, value, at) => Math.max(most, Math.abs(value - b[at])), 0)

test.each([
  ['tiny.ms, padded', TINY, {}],
  ['tiny.ms, a setup for each window', TINY, { combinespw: false }],
  ['a file with IFs and falling channels', fixture('bands.uvfits'), {}],
])('%s reads back as it was', async (_, path, options) => {
  const { compute } = project()
  const file = exportuvfits(readVis(path), { fitsfile: 'out.uvfits', datacolumn: 'data', ...options })
  const { values } = await compute({ file, rows: readRows(readVis(path)) })
  const [sent, back] = [usable(values.rows), usable((await compute(readRows(readVis(values.file)))).values)]
  const exact = ({ antenna1, antenna2, name, data, weights, flags, band }) =>
    [antenna1, antenna2, name, data, weights, flags, band.frame].join()
  expect(sent.length).toBeGreaterThan(5)
  expect(back.map(exact)).toEqual(sent.map(exact))
  const apart = (pick) => farthest(back.flatMap(pick), sent.flatMap(pick))
  expect(apart(({ time, exposure }) => [time, exposure])).toBeLessThan(1e-5)
  expect(apart(({ uvw }) => uvw)).toBeLessThan(1e-7 * Math.max(...sent.flatMap(({ uvw }) => uvw.map(Math.abs))))
  expect(apart(({ band }) => [...band.frequencies])).toBeLessThan(1)
  expect(checksumOf(readFileSync(values.file))).toBe(0xffffffff)
})

test('a selection is written alone, with the same bytes on any number of threads', async () => {
  const file = exportuvfits(readVis(TINY), { fitsfile: 'a.uvfits', field: 'Disk', spw: '1:3~6', multisource: false })
  const [one, two] = await Promise.all([1, 2].map((threads) => project({ threads }).compute(file)))
  expect(digestOf(one.values)).toBe(digestOf(two.values))
  const { values } = await project().compute([readRows(readVis(one.values)), readRows(readVis(TINY), 'corrected')])
  const wanted = usable(values[1]).filter(({ name, window }) => name === 'Disk' && window === 1)
  expect(values[0][0].meta.windows).toHaveLength(1)
  expect(usable(values[0]).map(({ data }) => data)).toEqual(wanted.map(({ data }) => data.slice(3 * 4, 7 * 4)))
})

test.each([
  ['ICRS', 'icrs', { RADESYS: 'ICRS' }],
  ['J2000', 'fk5', {}],
  ['B1950', 'fk4', { EPOCH: 1950 }],
])('a field in %s keeps its frame and its pointing, and has the name %s for pyuvdata', async (frame, name, cards) => {
  const path = writeUvfits({ cards: { ...cards, OBSRA: 150.01, OBSDEC: -30 } })
  const { compute } = project()
  for (const multisource of [true, false]) {
    const { values } = await compute(exportuvfits(readVis(path), { fitsfile: 'a.uvfits', multisource }))
    expect(readFileSync(values, 'latin1')).toContain(`PHSFRAME= '${name}`)
    const [{ direction, pointing }] = (await compute(readRows(readVis(values)))).values[0].meta.fields
    expect([direction.frame, ((pointing.ra - direction.ra) * 180) / Math.PI]).toEqual([frame, expect.closeTo(0.01, 9)])
  }
})

test('a field that moves is refused', async () => {
  const vis = readVis(writeUvfits({ tables: { su: sourceTable({ PMRA: 0.1 }) } }))
  await expect(project().compute(exportuvfits(vis, { fitsfile: 'a' }))).rejects.toThrow(/field 0 \('S1'\) moves/)
})

test('a right file is skipped, ours is replaced, and an edited one or the input is not', async () => {
  const { folder, compute } = project()
  const write = (options, vis = TINY) => exportuvfits(readVis(vis), { fitsfile: 'a.uvfits', spw: '0', ...options })
  const path = (await compute(write())).values
  const fresh = await compute(write(), { cache: join(folder, 'other') })
  expect(fresh.stages.export).toMatchObject({ computed: 0, reused: 1 })
  expect((await compute(write({ spw: '1' }))).stages.export.computed).toBe(1)
  const sound = join(folder, 'sound')
  copyFileSync(path, sound)
  for (const at of [700, 20_000]) {
    copyFileSync(sound, path)
    edit(path, (bytes) => bytes.writeUInt8(bytes[at] ^ 1, at))
    await expect(compute(write())).rejects.toThrow(/overwrite: true/)
  }
  await compute(write({ overwrite: true }))
  await expect(compute(write({ overwrite: true }, path))).rejects.toThrow(/which the graph reads/)
})

test.each([
  [TINY, { spw: '0:0~3;10~12' }, /not evenly spaced/],
  [TINY, { spw: '0:0~3,1:0~5' }, /window 0 has 4 TOPO channels and window 1 has 6/],
  [[TINY, fixture('plain.ms')], {}, /Join them with concat/],
  [TINY, { writesyscal: true }, /writesyscal/],
])('what UVFITS cannot hold is refused, case %#', async (path, options, message) => {
  await expect(project().compute(exportuvfits(readVis(path), { fitsfile: 'a', ...options }))).rejects.toThrow(message)
})

test('rows share a group only with the same time, baseline and uvw, and slabs take each row once', () => {
  const block = (band, times, u) => {
    const details = blankDetails(times.length)
    details.time.set(times)
    for (const [row, value] of u.entries()) details.uvw[3 * row] = value
    return { field: 0, setup: 0, band, details }
  }
  const blocks = [block(1, [3, 1, 2], [5, 5, 6]), block(0, [1, 2, 3, 3], [5, 5, 5, 5])]
  const slabs = slabsOf([Float64Array.of(3, 1, 1, 1, 2, 1), Float64Array.of(1, 1, 2, 1, 3, 2)], 3)
  const groups = slabs.map((slab) => arrangeSlab(blocks, slab).placements.map((one) => one.groups.join()))
  expect(groups).toEqual([
    ['-1,0,2', '0,1,-1,-1'],
    ['1,-1,-1', '-1,-1,0,1'],
  ])
})
