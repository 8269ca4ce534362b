import { appendFileSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import {
  baselineLengths,
  commonAntennas,
  listobs,
  readVis,
  scienceWindows,
  split,
  vishead,
} from '../../../app/library.ts'
import { rankAntennas } from '../../../src/vis/look/antennas.ts'
import { listingOf } from '../../../src/vis/look/listing.ts'
import { lookAtFile } from '../../../src/vis/look/observed.ts'
import { inScienceWindows, onTarget } from '../../../src/vis/look/science.ts'
import { hasPublicData, publicFile } from '../../support/public-data.ts'
import { copyOfTiny, project, TINY } from '../pipeline/support.ts'

const tiny = readVis(TINY)
const { compute, folder } = project()
const computed = async (handle) => (await compute([handle])).values[0]

describe('listobs', () => {
  it('says the same in a graph as of the file, and reads no data', async () => {
    const { values, inputBytes } = await compute([listobs(tiny)])
    expect(values[0]).toEqual(lookAtFile(TINY, listingOf))
    expect(values[0].spws.map(({ nchan }) => nchan)).toEqual([24, 24])
    expect(inputBytes).toBe(0)
  })

  it('keeps the ids under a selection, and shows the new ones after split', async () => {
    const selection = { field: 'Disk', spw: '1:3~6' }
    const [selected, renumbered] = await computed([listobs(tiny, selection), listobs(split(tiny, selection))])
    expect(selected.spws).toMatchObject([{ id: 1, nchan: 24 }])
    expect(renumbered.spws).toMatchObject([{ id: 0, nchan: 4 }])
    expect(renumbered.fields).toMatchObject([{ id: 0, name: 'Disk', rows: selected.rows }])
  })

  it('replaces its own listfile, but not one that has been edited', async () => {
    await computed(listobs(tiny, { listfile: 'tiny.txt' }))
    expect(readFileSync(join(folder, 'tiny.txt'), 'utf8')).toMatch(/^Scans: /m)
    await computed(listobs(tiny, { listfile: 'tiny.txt', verbose: false }))
    expect(readFileSync(join(folder, 'tiny.txt'), 'utf8')).not.toMatch(/^Scans: /m)
    appendFileSync(join(folder, 'tiny.txt'), 'my note')
    await expect(computed(listobs(tiny, { listfile: 'tiny.txt' }))).rejects.toThrow(/overwrite: true/)
  })

  it.skipIf(!hasPublicData)("gives CASA's figures for a real file", () => {
    expect(lookAtFile(publicFile('ms/alma_X5707.ms'), listingOf)).toMatchObject({
      rows: 40,
      begin: '2018-03-16T05:38:50.160Z',
      elapsed: 241.92,
      scans: [{ scan: 6, field: 2, intervals: [6.048], intents: ['OBSERVE_TARGET#ON_SOURCE'] }],
      fields: [{ id: 2, code: 'none', name: 'GAMA567624', frame: 'ICRS' }],
      spws: [{ nchan: 11, baseband: 1, restFrequencies: [115271202000] }],
      antennas: [{ station: 'A023' }, { station: 'A008' }],
    })
  })
})

describe('vishead', () => {
  it('follows the rows through split', async () => {
    const second = split(tiny, { spw: '1' })
    const [all, one] = await computed([tiny, second].map((vis) => vishead(vis, { mode: 'list', listitems: [] })))
    expect(one.spw_name).toEqual([all.spw_name[1]])
    expect(one.freq_group_name).toEqual([all.freq_group_name[1]])
    expect(await computed(vishead(tiny, { mode: 'get', hdkey: 'telescope', hdindex: '0' }))).toBe('ALMA')
  })

  it.each([
    [{ mode: 'put' }, /never writes/],
    [{ mode: 'get' }, /needs hdkey/],
    [{ hdkey: 'field' }, /Set mode: 'get'/],
    [{ mode: 'get', hdkey: 'field', hdindex: 9 }, /hdindex = 9/],
  ])('refuses %o', (options, message) => expect(computed(vishead(tiny, options))).rejects.toThrow(message))
})

describe('scienceWindows', () => {
  const window = (name, count, first, width) => ({
    name,
    frequencies: Float64Array.from({ length: count }, (_, at) => first + at * width),
    widths: new Float64Array(count).fill(width),
  })
  function science(windows, telescope = 'ALMA') {
    const states = ['CALIBRATE_ATMOSPHERE#HOT', 'OBSERVE_TARGET#ON_SOURCE,CALIBRATE_WVR#ON_SOURCE']
    const meta = { windows, states, observations: [{ telescope }] }
    const parts = windows.map((_, id) => ({ window: id, state: id === 0 ? 0 : 1 }))
    return inScienceWindows(onTarget(parts, meta), meta).map((part) => part.window)
  }
  const shapes = [
    [128, 229e9, 15e6],
    [4, 184.55e9, 1.5e9],
    [1, 230e9, 2e9],
    [960, 230e9, 1e5],
    [1, 230.04e9, 9e7],
    [1, 245e9, 2e9],
    [4, 216e9, 5e8],
  ]

  it('goes by the names, and by the shapes where ALMA gave none', () => {
    const names = ['FULL_RES', 'WVR#NOMINAL', 'BB_1#SQLD', 'SW-01#FULL_RES', 'SW-01#CH_AVG', 'FULL_RES', 'FULL_RES']
    const unnamed = shapes.map((shape) => window('', ...shape))
    expect(science(shapes.map((shape, id) => window(names[id], ...shape)))).toEqual([3, 5, 6])
    expect(science(unnamed)).toEqual([3, 5, 6])
    expect(science(unnamed, 'VLA')).toEqual([1, 2, 3, 4, 5, 6])
  })

  it('is a value that spw takes, for one file or several', async () => {
    const both = readVis([TINY, copyOfTiny()])
    const spw = scienceWindows(both, { spw: ['0', '1'] })
    const [one, each, listings] = await computed([scienceWindows(tiny), spw, listobs(both, { spw })])
    expect([one, each]).toEqual(['0,1', ['0', '1']])
    expect(listings.map(({ spws }) => spws.map(({ id }) => id))).toEqual([[0], [1]])
  })
})

describe('antennas', () => {
  it('has each baseline once, shortest first', async () => {
    const [baselines, { antennas }] = await computed([
      baselineLengths(readVis([TINY, copyOfTiny()]), { spw: '0' }),
      listobs(tiny, { spw: '0' }),
    ])
    const lengths = antennas.flatMap((a, at) =>
      antennas.slice(0, at).map((b) => Math.hypot(...a.position.map((x, axis) => x - b.position[axis]))),
    )
    expect(baselines.map(({ length }) => length)).toEqual(
      lengths.sort((a, b) => a - b).map((x) => expect.closeTo(x, 9)),
    )
  })

  it('ranks the central and unflagged first, and leaves out those that an execution lacks', () => {
    const antennas = [-100, -10, 0, 12, 90].map((x, id) => ({ name: 'ABCDE'[id], position: [x, 0, 0] }))
    expect(rankAntennas([{ antennas, samples: [9, 9, 9, 9, 9] }]).join('')).toBe('CBDEA')
    expect(rankAntennas([{ antennas, samples: [9, 9, 4, 9, 9] }]).join('')).toBe('BDCEA')
    const later = { antennas: antennas.toReversed().slice(0, 4), samples: [9, 9, 0, 9] }
    expect(rankAntennas([{ antennas, samples: [9, 9, 9, 9, 9] }, later]).join('')).toBe('DBE')
  })

  it('finds every antenna of the tiny set, with a central one first', async () => {
    const [ranked, { antennas }] = await computed([commonAntennas(tiny, { spw: '0' }), listobs(tiny, { spw: '0' })])
    const byDistance = antennas.toSorted((a, b) => a.distance - b.distance).map(({ name }) => name)
    expect(ranked.toSorted()).toEqual(byDistance.toSorted())
    expect(byDistance.slice(0, 2)).toContain(ranked[0])
    // The second execution lists the same antennas again, on other pads.
    expect((await computed(commonAntennas(tiny))).toSorted()).toEqual(ranked.toSorted())
  })
})
