import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { param, readContDat, readVis, split, tclean, uvcontsub } from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { storeChunk } from '../../../nodes/kit/blocks/stored.ts'
import { byteArray, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { siteOf } from '../../../src/sky/sites.ts'
import { frameFactor } from '../../../src/sky/spectral/doppler.ts'
import { formatContDat } from '../../../src/vis/contsub/cont-dat.ts'
import { blankDetails, timeRuns } from '../../../src/vis/details.ts'
import { readRows } from '../../support/rows.ts'
import { project, TINY } from '../pipeline/support.ts'

const tiny = readVis(TINY)
const disk = split(tiny, { field: 'Disk' })
const FREE = '*:2~5;18~21'
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index)
const noise = (seed) => (Math.sin(seed * 12.9898) * 43758.5453) % 1

/** Two simultaneous windows at 900 GHz: 2 scans of 20 integrations on 3 baselines, in blocks that cut integrations. */
const together = defineTask({
  name: 'together',
  run({ sets: [set] }, { correlations = 2, hasSpectrum = false, curve }, { work }) {
    const meta = work.load(set.meta)
    const windows = meta.windows.map((window, id) => ({
      ...window,
      frequencies: window.frequencies.map((_, channel) => 9e11 + 4e5 * id + 15_259 * (id ? -channel : channel)),
    }))
    const blocks = range(0, 119).map((index) => {
      const [window, first] = [index % 2, index - (index % 2)]
      const details = blankDetails(2)
      details.time.set([first, first + 1].map((row) => 5e9 + 6 * Math.floor(row / 3)))
      details.antenna2.set([first, first + 1].map((row) => 1 + (row % 3)))
      const cells = range(0, 48 * correlations - 1)
      const place = (cell) => (windows[window].frequencies[Math.floor(cell / correlations) % 24] - 9e11) / 4e5
      const value = (cell, part) => (curve ? (2 * place(cell) - 1) ** curve : noise(index * 500 + 2 * cell + part))
      const weights = (hasSpectrum ? cells : range(1, 2 * correlations)).map((cell) => 1.5 + noise(index + cell / 7))
      const flags = cells.map((cell) => Number(noise(index * 300 + cell + 0.5) > 0.8))
      const data = scoped(() =>
        storeChunk(work, {
          ...{ rows: 2, channels: 24, correlations, hasSpectrum, details },
          data: filled(
            floats,
            cells.flatMap((cell) => [value(cell, 0), value(cell, 1)]),
          ),
          flags: filled(byteArray, flags),
          weights: filled(floats, weights),
        }),
      )
      const ids = { window, polarization: 0, field: 0, scan: index < 60 ? 1 : 2, state: 0, observation: 0, array: 0 }
      return { ...ids, rows: 2, times: timeRuns(details.time), sources: { data } }
    })
    const polarizations = [['XX', 'YY', 'XY'].slice(0, correlations)]
    return { sets: [{ ...set, meta: work.save({ ...meta, windows, polarizations }), blocks: work.save(blocks) }] }
  },
})

const { compute, folder } = project()
const setsOf = async (...all) => (await compute(all.map((vis) => readRows(vis)))).values.map(([set]) => set)
const worst = (a, b) => Math.max(...a.map((value, index) => Math.abs(value - b[index])))

/** A weighted mean or straight line through samples of [x, y, weight]. */
function straight(samples, order) {
  const sum = (of) => samples.reduce((total, [x, y, weight]) => total + weight * of(x, y), 0)
  const [x0, y0] = [sum((x) => x) / sum(() => 1), sum((_, y) => y) / sum(() => 1)]
  const slope = order ? sum((x, y) => (x - x0) * (y - y0)) / sum((x) => (x - x0) ** 2) : 0
  return (x) => y0 + slope * (x - x0)
}

describe('a fit across integrations or windows is the plain weighted fit', () => {
  const scan = (row) => row.scan
  test.each([
    [{ solint: 'inf' }, (row) => [row.scan, row.window]],
    [{ solint: 'inf', fitorder: 1, combine: 'scan' }, (row) => row.window, { hasSpectrum: true }],
    [{ solint: '0.7min', fitorder: 1 }, (row) => [scan(row), row.window, Math.floor(((row.time - 5e9) % 120) / 42)]],
    [{ solint: 42, combine: 'spw, scan' }, (row) => Math.floor((row.time - 5e9) / 42), { correlations: 3 }],
    [{ combine: 'spw', fitorder: 1 }, (row) => row.time, { correlations: 1 }],
    [{ combine: 'spw', fitorder: 1, fitspw: '0:2~5;18~21' }, (row) => row.time],
  ])('%o', async (changes, keyOf, shape = {}) => {
    const options = { fitspw: '0:2~5;18~21,1:2~9', fitorder: 0, ...changes }
    const fitted = [[...range(2, 5), ...range(18, 21)], changes.fitspw ? [] : range(2, 9)]
    const vis = together(disk, shape)
    const line = uvcontsub(vis, options)
    const [before, after, continuum] = await setsOf(vis, line, line.continuum)
    const hands = shape.correlations ?? 2
    const xOf = (row, channel) => before.meta.windows[row.window].frequencies[channel] - 9e11
    for (const [index, row] of before.rows.entries()) {
      const mates = before.rows.filter(
        (other) => other.antenna2 === row.antenna2 && `${keyOf(other)}` === `${keyOf(row)}`,
      )
      const fits = range(0, 2 * hands - 1).map((lane) => {
        const hand = lane >> 1
        const samples = mates.flatMap((mate) => {
          const listed = fitted[mate.window]
          const good = listed.filter((channel) => !mate.flags[channel * hands + hand])
          const share = options.fitorder ? listed.at(-1) - listed[0] + 1 : good.length
          const weightOf = (channel) => mate.weights[shape.hasSpectrum ? channel * hands + hand : hand] / share
          return good.map((channel) => [xOf(mate, channel), mate.data[2 * channel * hands + lane], weightOf(channel)])
        })
        return straight(samples, options.fitorder)
      })
      const fit = row.data.map((_, at) => fits[at % (2 * hands)](xOf(row, Math.floor(at / (2 * hands)))))
      expect(worst(continuum.rows[index].data, fit)).toBeLessThan(1e-5)
      expect(
        worst(
          after.rows[index].data,
          row.data.map((value, at) => value - fit[at]),
        ),
      ).toBeLessThan(1e-5)
      expect([after.rows[index].flags, after.rows[index].weights]).toEqual([row.flags, row.weights])
    }
  })
})

test('a window that is fitted need not be given out', async () => {
  const options = { fitspw: FREE, fitorder: 1, combine: 'spw' }
  const [both, one] = await setsOf(...['', '1'].map((spw) => uvcontsub(together(disk), { ...options, spw })))
  expect(one.rows).toEqual(both.rows.filter(({ window }) => window === 1).map((row) => ({ ...row, window: 0 })))
})

test.each([{}, { combine: 'spw', solint: 'inf' }])('a ninth order at 900 GHz is removed, with %o', async (options) => {
  const line = uvcontsub(together(disk, { curve: 9 }), { fitorder: 9, ...options })
  const { values, warnings } = await compute(readRows(line))
  const good = values[0].rows.flatMap(({ data, flags }) => data.filter((_, at) => !flags[at >> 1]))
  expect(Math.max(...good.map(Math.abs))).toBeLessThan(1e-5)
  expect(warnings).toEqual([expect.stringContaining('fitorder = 9')])
})

test("any spelling of 'int', or a handle, gives the same bits as the default", async () => {
  const [plain, ...others] = await setsOf(
    ...[{}, { solint: 'INT' }, { solint: param('solint', 'int'), combine: 'scan' }].map((more) =>
      uvcontsub(disk, { fitspw: FREE, fitorder: 1, ...more }),
    ),
  )
  expect(others).toEqual([plain, plain])
})

test('the summary and the note count the spectra, whether they are fitted or reused', async () => {
  const [{ rows }] = await setsOf(together(disk))
  const usable = rows.flatMap(({ flags }) => [0, 1].map((hand) => 2 - flags[6 + hand] - flags[40 + hand]))
  const count = (channels) => usable.filter((left) => left === channels).length
  const counts = { fitted: count(1) + count(2), lowered: count(1), flagged: count(0) }
  expect(Object.values(counts)).not.toContain(0)
  const line = uvcontsub(together(disk), { fitspw: '*:3;20', fitorder: 1 })
  const note = `uvcontsub fitted ${counts.fitted} spectra, ${counts.lowered} of them at a lower order, and flagged ${counts.flagged} that had no channel to fit.`
  expect((await compute(readRows(line))).notes).toContain(note)
  for (const _ of ['fresh', 'cached']) {
    const { values, notes, stages } = await compute(line.summary)
    expect(values).toMatchObject({ ...counts, windows: [{ field: 0, spw: 0, fitorder: 1 }, { spw: 1 }] })
    expect([notes.includes(note), stages.contsub?.computed ?? 0]).toEqual([true, 0])
  }
})

test('extrapolation is warned of, but not a margin of edge channels', async () => {
  const warnings = async (options) => (await compute(uvcontsub(together(disk), options))).warnings
  expect(await warnings({ fitspw: FREE, fitorder: 1 })).toEqual([])
  expect(await warnings({ fitspw: '0:2~21,1:2~9' })).toEqual([expect.stringMatching(/extrapolates .* spw 1 /)])
  expect(await warnings({ fitspw: '1:2~9', spw: '1:2~9' })).toEqual([])
})

test('frequencies pick the same channels as their numbers', async () => {
  const lines = ['0:900.00003~900.00008GHz;900.00027~900.00033GHz', '0:2~5;18~21'].map((fitspw) =>
    uvcontsub(together(disk), { fitspw, spw: '0' }),
  )
  const [byFrequency, byNumber] = await setsOf(...lines)
  expect(byFrequency).toEqual(byNumber)
})

describe('fitspec', () => {
  test('keeps the ids, weighs DATA as split does, and can write the model', async () => {
    const line = uvcontsub(tiny, {
      fitspec: '1:2~5;18~21',
      field: 'Disk',
      spw: '1:4~19',
      scan: '8~9',
      datacolumn: 'data',
      writemodel: true,
    })
    const older = uvcontsub(split(tiny, { field: 'Disk', scan: '8~9', datacolumn: 'data' }), {
      fitspw: FREE,
      spw: '1:4~19',
    })
    const [kept, renumbered, continuum] = await setsOf(line, older, line.continuum)
    expect(kept.rows).toEqual(renumbered.rows.map((row) => ({ ...row, field: 1, window: 1, state: 1 })))
    expect(kept.meta.windows.map(({ frequencies }) => frequencies.length)).toEqual([24, 16])
    expect((await compute(readRows(line, 'model'))).values[0].rows).toEqual(continuum.rows)
  })

  test('by field, gives each its own fit, and refuses to leave data out unasked', async () => {
    const fitspec = { 0: 'NONE', 1: { '0,1': { chan: '2~5;18~21', fitorder: 1 } } }
    const line = uvcontsub(tiny, { fitspec, datacolumn: 'corrected' })
    const older = uvcontsub(tiny, { fitspw: FREE, fitorder: 1 })
    const [mixed, subtracted, whole, continuum] = await setsOf(line, older, split(tiny), line.continuum)
    const isFitted = ({ field }) => field === 1
    expect(mixed.rows).toEqual(whole.rows.map((row, index) => (isFitted(row) ? subtracted.rows[index] : row)))
    expect(continuum.rows.every((row) => isFitted(row) || row.data.every((value) => value === 0))).toBe(true)
    const partial = uvcontsub(tiny, { fitspec: { ...fitspec, 1: { 0: {} } }, datacolumn: 'corrected' })
    await expect(compute(partial)).rejects.toThrow('no channels for spw 1 of field 1 ')
  })
})

test("a cont.dat's ranges fall on each execution's own channels", async () => {
  const [{ meta, rows }] = await setsOf(disk)
  const inLsrk = meta.windows.map(({ frequencies }, window) => {
    const { time } = rows.find((row) => row.window === window)
    const factor = frameFactor('TOPO', 'LSRK', time, siteOf(meta), meta.fields[0].direction)
    return [...frequencies].map((frequency) => frequency * factor)
  })
  const half = Math.abs(meta.windows[0].widths[0]) / 2
  const ranges = [
    [3, 6],
    [17, 20],
  ].map((ends) => {
    const [low, high] = ends.map((end) => inLsrk[0][end]).sort((a, b) => a - b)
    return { low: low - half, high: high + half, frame: 'LSRK' }
  })
  writeFileSync(join(folder, 'cont.dat'), formatContDat({ fields: [{ name: 'Disk', windows: [{ spw: 25, ranges }] }] }))
  const free = inLsrk.map((centres, window) => {
    const channels = range(0, 23).filter((at) =>
      ranges.some(({ low, high }) => centres[at] > low && centres[at] < high),
    )
    return `${window}:${channels.join(';')}`
  })
  const [byFile, byNumber] = await setsOf(
    ...[readContDat('cont.dat'), free.join()].map((fitspw) => uvcontsub(disk, { fitspw })),
  )
  expect(byFile).toEqual(byNumber)
  const spws = [readContDat('cont.dat'), free.join()]
  const [cutByFile, cutByNumber] = await setsOf(...spws.map((spw) => split(tiny, { intent: '*TARGET*', spw })))
  expect(cutByFile).toEqual(cutByNumber)
  const images = spws.map((spw) => tclean(disk, { spw, specmode: 'mfs', imsize: 16, cell: '0.35arcsec' }).dirty)
  const { values } = await compute(images)
  expect(values[0]).toEqual(values[1])
  await expect(compute(uvcontsub(tiny, { fitspw: readContDat('cont.dat') }))).rejects.toThrow(
    /no ranges for the field 'J0730-1141'/,
  )
})

test.each([
  [{ fitspec: FREE }, /give datacolumn/],
  [{ fitspec: FREE, fitspw: FREE }, /fitspw belongs to CASA's older task/],
  [{ fitspec: FREE, solint: 'inf' }, /solint belongs/],
  [{ fitspec: { 1: { 0: { chans: '2~5' } } } }, /only chan and fitorder/],
  [{ fitspec: { 1: { 0: {} }, '0,1': 'NONE' }, datacolumn: 'data' }, /two fits/],
  [{ fitspw: '0:2~5', combine: 'spw' }, /spw 1 or any window observed with it/],
  [{ fitspw: '0:2~~5' }, /fitspw = '0:2~~5' is not valid.*character 5/],
  [{ fitspw: true }, /fitspw = true is not valid. It must be text.*readContDat/],
  [{ combine: 'field' }, /combine = 'field'/],
  [{ solint: '5km' }, /solint = '5km'/],
  [{ fitspw: readContDat('absent.dat') }, /absent.dat does not exist/],
])('refusal %#', async (options, message) => {
  await expect(compute(uvcontsub(tiny, options))).rejects.toThrow(message)
})
