import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { concat, phaseshift, readVis, split } from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { byteArray, filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { mergeMeta, withFiles } from '../../../src/vis/concat/merge.ts'
import { partnersOf, renumberAntennas, reverseChannels, scaleWeights } from '../../../src/vis/concat/rows.ts'
import { scanOffsets } from '../../../src/vis/concat/scans.ts'
import { blankDetails } from '../../../src/vis/details.ts'
import { withAncestry } from '../../../src/vis/meta.ts'
import { direction } from '../../support/changed-sets.ts'
import { readRows } from '../../support/rows.ts'
import { copyOfTiny, project, TINY } from '../pipeline/support.ts'

const MAS = Math.PI / 648_000_000
const USUAL = { freqtol: 1, dirtol: MAS, respectname: false }
const antenna = (name, station, x = 0) => ({ name, station, position: [x, 0, 0], diameter: 12 })
const field = (name, dec, source = 0) => ({ name, direction: { frame: 'J2000', ra: 1, dec }, source, moves: false })
const band = (...frequencies) => ({
  name: '',
  frame: 'TOPO',
  frequencies: Float64Array.from(frequencies),
  widths: new Float64Array(frequencies.length).fill(10),
})
const EMPTY = { antennas: [], fields: [], windows: [], polarizations: [], descriptions: [], states: [] }
const metaOf = (file, rows) =>
  withFiles(withAncestry({ ...EMPTY, observations: [], restFrequencies: [], ...rows }), [file])
const merge = (old, added, more) => mergeMeta(metaOf(0, old), metaOf(1, added), { ...USUAL, ...more })

describe('subtables', () => {
  test('an antenna on another pad, or moved, is a new one', () => {
    const { antennas, meta } = merge(
      { antennas: [antenna('A', 'p1'), antenna('B', 'p2'), antenna('C', 'p3')] },
      { antennas: [antenna('A', 'p9'), antenna('B', 'p2', 0.5), antenna('C', 'p3', 2)] },
    )
    expect(antennas).toEqual([3, 1, 4])
    expect(meta.antennas[1].from.join(' ')).toBe('0,1 1,1')
  })

  test('rows that only hold a place match nothing', () => {
    expect(merge({ antennas: [antenna('', '')] }, { antennas: [antenna('', '')] }).antennas).toEqual([1])
  })

  test('fields join by direction, and bring their sources and lines', () => {
    const old = { fields: [field('a', 0), field('b', 0.1, 1)], windows: [band(100)] }
    const restFrequencies = [{ source: 1, window: -1, frequency: 5 }]
    const added = {
      fields: [field('x', 0.1 + 0.9 * MAS), field('a', 2 * MAS, 1)],
      windows: [band(200)],
      restFrequencies,
    }
    const { fields, meta } = merge(old, added)
    expect(fields).toEqual([1, 2])
    expect(meta.fields.map(({ name, source }) => name + source)).toEqual(['a0', 'b1', 'a2'])
    expect(meta.restFrequencies).toEqual([{ source: 2, window: 1, frequency: 5 }])
    expect(merge(old, added, { dirtol: 3 * MAS }).fields).toEqual([1, 0])
    expect(merge(old, added, { dirtol: 3 * MAS, respectname: true }).fields).toEqual([2, 0])
  })

  test('fields in frames that do not convert stay apart', () => {
    const older = { ...field('a', 0), direction: { frame: 'B1950', ra: 1, dec: 0 } }
    expect(merge({ fields: [field('a', 0)] }, { fields: [older] }).fields).toEqual([1])
  })

  test('fields with one centre stay apart if their primary beams differ', () => {
    const dishes = { antennas: [antenna('A', 'p1')], windows: [band(230e9)] }
    const pointed = (mas) => ({ ...field('a', 0), pointing: field('a', mas * MAS).direction })
    const old = { ...dishes, fields: [field('a', 0)] }
    expect(merge(old, { ...dishes, fields: [pointed(50), pointed(500)] }).fields).toEqual([0, 1])
  })

  test('moving fields of two files stay apart', () => {
    const planet = { fields: [{ ...field('Mars', 0), moves: true }] }
    expect(merge(planet, planet).fields).toEqual([1])
  })

  test('windows join within freqtol and a hundredth of a channel, either way round, but not across frames', () => {
    const old = { windows: [band(100, 110)] }
    const added = { windows: [band(110.05, 100.05), band(103, 113), { ...band(100, 110), frame: 'LSRK' }] }
    expect(merge(old, added)).toMatchObject({ windows: [0, 1, 2], reversed: [true, false, false] })
    expect(merge(old, added, { freqtol: 5 }).windows).toEqual([0, 1, 2])
    expect(merge(old, added, { freqtol: 0.01 }).windows).toEqual([1, 2, 3])
  })

  test('scans of a new observation follow the last, and those of the same one stay', () => {
    const rows = (observation, ...scans) => scans.map((scan) => ({ scan, observation }))
    expect(scanOffsets(rows(0, 1, 7), rows(0, 3, 4), [1])).toEqual([5])
    expect(scanOffsets(rows(0, 1, 7), rows(0, 9), [1])).toEqual([0])
    expect(scanOffsets(rows(0, 1, 7), rows(0, 3, 4), [0])).toEqual([0])
  })
})

test('turning, reversing and scaling rows agree with doing so cell by cell', () => {
  const setups = fc.constantFrom(['XX'], ['XY'], ['RR', 'LL'], ['XX', 'XY', 'YX', 'YY'], ['XX', 'YY', 'XY', 'YX'])
  const property = fc.property(setups, fc.integer({ min: 1, max: 5 }), fc.boolean(), (names, channels, hasSpectrum) =>
    scoped(() => {
      const [rows, correlations] = [3, names.length]
      const cells = rows * channels * correlations
      const series = (make, length, value) =>
        filled(
          make,
          Array.from({ length }, (_, at) => value(at)),
        )
      const details = blankDetails(rows)
      details.antenna1.set([0, 0, 1])
      details.antenna2.set([1, 2, 2])
      details.uvw.fill(7)
      const data = series(floats, 2 * cells, (at) => at + 1)
      const flags = series(byteArray, cells, (at) => Number(at % 3 === 1))
      const weights = series(floats, hasSpectrum ? cells : rows * correlations, (at) => at + 1)
      const chunk = { rows, channels, correlations, details, data, flags, weights, hasSpectrum }
      const change = { ids: [1, 2, 0], partners: partnersOf(names) }
      const found = scaleWeights(renumberAntennas(reverseChannels(chunk), change), 3)
      const canTurn = names[0] !== 'XY'
      expect([...found.details.antenna1]).toEqual(canTurn ? [1, 0, 0] : [1, 1, 2])
      for (let cell = 0; cell < cells; cell++) {
        const [row, channel] = [Math.floor(cell / correlations / channels), Math.floor(cell / correlations) % channels]
        const own = cell % correlations
        const sign = canTurn && row > 0 ? -1 : 1
        const place = sign < 0 ? names.indexOf([...names[own]].reverse().join('')) : own
        const from = (row * channels + channels - 1 - channel) * correlations + place
        const [weight, weightFrom] = hasSpectrum ? [cell, from] : [row * correlations + own, row * correlations + place]
        expect([found.data[2 * cell], found.data[2 * cell + 1], found.flags[cell], found.weights[weight]]).toEqual([
          data[2 * from],
          sign * data[2 * from + 1],
          flags[from],
          3 * weights[weightFrom],
        ])
        expect(found.details.uvw[3 * row + 2]).toBe(7 * sign)
      }
    }),
  )
  fc.assert(property, { seed: 1, numRuns: 40 })
})

describe('concat', () => {
  const { compute } = project()
  const part = (spw, path = TINY) => split(readVis(path), { spw })
  const firstSet = defineTask({ name: 'firstSet', cached: false, run: ({ sets }) => sets[0] })

  test('puts the earliest set first, and scales each by its own factor', async () => {
    const copy = copyOfTiny()
    const joined = concat([part('1', copy), part('0')], { visweightscale: [4, 1] })
    const targets = {
      joined: readRows(joined),
      parts: [readRows(part('0')), readRows(part('1'))],
      set: firstSet(joined),
    }
    const { values } = await compute(targets)
    const [[{ meta, rows }], [[first], [second]]] = [values.joined, values.parts]
    expect(values.set.$files.map(({ path }) => path)).toEqual([TINY, copy])
    expect(meta.windows.map(({ from }) => from.join())).toEqual(['0,0', '1,1'])
    const essence = (factor) => (row) => [row.time, row.uvw, row.data, row.weights.map((one) => one * factor)]
    expect(rows.map(essence(1))).toEqual([...first.rows.map(essence(1)), ...second.rows.map(essence(4))])
    expect(rows.map(({ window }) => window)).toEqual([...first.rows.map(() => 0), ...second.rows.map(() => 1)])
  })

  test('keeps apart the windows whose lines freqtol would move', async () => {
    const { values, warnings } = await compute(readRows(concat([part('0'), part('1')], { freqtol: '1GHz' })))
    expect(values[0].meta.windows).toHaveLength(2)
    expect(warnings).toEqual([expect.stringMatching(/window 0 of tiny.ms .* stays apart, as window 1/)])
  })

  test('turns the phases of a field that dirtol joins, so that its sky stays put', async () => {
    const [first, second] = ['0', '1'].map((spw) => split(readVis(TINY), { spw, field: 'Disk' }))
    const away = phaseshift(second, { phasecenter: `ICRS ${direction.ra}rad ${direction.dec + 500 * MAS}rad` })
    const { values } = await compute(
      [away, second].map((last) => readRows(concat([first, last], { dirtol: '1arcsec' }))),
    )
    const [found, right] = values.map(([{ rows }]) => rows.flatMap(({ data, uvw }) => [...data, ...uvw]))
    expect(values[0][0].meta.fields).toHaveLength(1)
    const errors = found.map(
      (value, at) => Math.abs(value - right[at]) / Math.hypot(1, right[at], right[at - 1] ?? 0, right[at + 1] ?? 0),
    )
    expect(errors.reduce((most, error) => Math.max(most, error))).toBeLessThan(1e-6)
  })

  test('takes DATA for a missing CORRECTED_DATA', async () => {
    const [both, one] = [readVis(TINY), part('0')]
    const { values } = await compute([
      readRows(concat([both, one]), 'corrected'),
      readRows(both, 'corrected'),
      readRows(one),
    ])
    const reals = (...sets) => sets.flatMap(([{ rows }]) => rows.map(({ data }) => data[0])).sort()
    expect(reals(values[0])).toEqual(reals(values[1], values[2]))
  })

  test.each([
    [[], {}, /empty list/],
    [['a.ms'], {}, /readVis\('a.ms'\)/],
    [part('0'), { visweightscale: [1, 2] }, /2 factors for 1/],
    [part('0'), { freqtol: '1arcsec' }, /freqtol/],
    [part('0'), { concatvis: 'out.ms' }, /Handles replace/],
  ])('refuses a wrong call, case %#', async (vis, options, message) => {
    await expect(compute(concat(vis, options))).rejects.toThrow(message)
  })
})
