import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { readContDat } from '../../../app/library.ts'
import { formatContDat, parseContDat } from '../../../src/vis/contsub/cont-dat.ts'
import { contDatChannels, contDatSelection } from '../../../src/vis/contsub/cont-dat-channels.ts'
import { openVis } from '../../../src/vis/open.ts'
import { LIGHT_KMS, movingCopy, START, writeEphemeris } from '../../support/changed-sets.ts'
import { hasPublicData, publicFile } from '../../support/public-data.ts'
import { project, TINY } from '../pipeline/support.ts'

const TEXT = `Field: Z CMa

SpectralWindow: 25 X1#ALMA_RB_06#BB_1#SW-01#FULL_RES
Flags: LOWBANDWIDTH
230.1~230.2GHz LSRK
230300MHz ~ 230.4 ghz;230.5~230.6GHz lsrk  # by hand

SpectralWindow: 27
NONE

SpectralWindow: 29
ALL
`

const lsrk = (low, high) => ({ low, high, frame: 'LSRK' })
const VALUE = {
  fields: [
    {
      name: 'Z CMa',
      windows: [
        {
          spw: 25,
          name: 'X1#ALMA_RB_06#BB_1#SW-01#FULL_RES',
          ranges: [lsrk(230.1e9, 230.2e9), lsrk(230.3e9, 230.4e9), lsrk(230.5e9, 230.6e9)],
        },
        { spw: 27, ranges: [] },
        { spw: 29, all: true, ranges: [] },
      ],
    },
  ],
}

test('a file reads the same however it is saved, and an edit is seen', async () => {
  const { folder, compute } = project()
  const windows = `\ufeff${TEXT.replaceAll('\n', ' \r\n')}`
  const utf16 = Buffer.from(windows, 'utf16le')
  const files = [TEXT, windows, utf16, Buffer.from(utf16).swap16(), Buffer.from(`# Hervé\n${TEXT}`, 'latin1')]
  for (const [index, bytes] of files.entries()) writeFileSync(join(folder, `${index}.dat`), bytes)
  expect((await compute(files.map((_, index) => readContDat(`${index}.dat`)))).values).toEqual(files.map(() => VALUE))
  writeFileSync(join(folder, '0.dat'), TEXT.replace('Z CMa', 'Z CMi'))
  expect((await compute(readContDat('0.dat'))).values.fields[0].name).toBe('Z CMi')
})

test.each([
  ['Field: Herv\ufffd\nSpectralWindow: 1\nALL', /line 1.*not UTF-8/],
  ['230.1~230.2GHz LSRK', /line 1.*Field: NAME/],
  ['Field: a\nSpectralWindow: 1\n230,1~230,2GHz LSRK', /line 3.*with a point/],
  ['Field: a\nSpectralWindow: 1\n230.1~230.2 LSRK', /line 3/],
  ['Field: a\nSpectralWindow: 1\n230.1~230.2GHz LSR', /line 3.*frame must be/],
  ['a\nSPW1\n230.1-230.2GHz\n\nSPW2\nALL', /line 3/],
  ['a\nSPW1\nNOEN\n\nSPW2\nALL', /line 3/],
  ['', /lists no window/],
])('%j is refused', (text, message) => {
  expect(() => parseContDat(text, 'cont.dat')).toThrow(message)
})

test('what is written reads back exactly', () => {
  expect(parseContDat(formatContDat(VALUE), '')).toEqual(VALUE)
  const hertz = fc.oneof(
    fc.double({ min: 1e6, max: 1e13, noNaN: true }),
    fc.integer({ min: 1, max: 900 }).map((whole) => whole * 1e9),
  )
  const roundTrip = fc.property(hertz, (low) => {
    const value = { fields: [{ name: 'a', windows: [{ spw: 0, ranges: [lsrk(low, 2 * low)] }] }] }
    expect(parseContDat(formatContDat(value), '')).toEqual(value)
  })
  fc.assert(roundTrip, { seed: 1 })
})

test('any name of a field or window stays a name, and reads back', () => {
  const awkward = [
    '\n',
    '\r',
    ' ',
    '\t',
    '#',
    '"',
    "'",
    '\\',
    '\0',
    '\x1a',
    '\u2028',
    '\u2212',
    '\u00b5',
    '\ud800',
    '\u00e9',
  ]
  const text = fc
    .array(fc.constantFrom(...awkward, 'a', 'ALL', 'Field: b', 'SpectralWindow: 3', '1~2GHz'))
    .map((parts) => parts.join(''))
  const roundTrip = fc.property(text, text, (field, window) => {
    const value = {
      fields: [{ name: field, windows: [{ spw: 0, ...(window && { name: window }), ranges: [lsrk(1e9, 2e9)] }] }],
    }
    const written = Buffer.from(formatContDat(value)).toString()
    expect(written.split(/[\n\r\u2028\0]/)).toHaveLength(5)
    expect(parseContDat(written, '')).toEqual(value)
  })
  fc.assert(roundTrip, { seed: 1, numRuns: 3000 })
  expect(formatContDat(VALUE)).toContain('Field: Z CMa\n')
})

test.skipIf(!hasPublicData)("every range of the pipeline's own files is read", () => {
  for (const name of readdirSync(publicFile('contdat'))) {
    const text = readFileSync(publicFile(`contdat/${name}`), 'utf8')
    const written = [...text.matchAll(/^([\d.]+)~([\d.]+)GHz LSRK/gm)].map(
      ([, low, high]) => `${+`${low}e9`} ${+`${high}e9`}`,
    )
    const ranges = parseContDat(text, name).fields.flatMap(({ windows }) => windows.flatMap((window) => window.ranges))
    expect(written.length).toBeGreaterThan(20)
    expect(ranges.map(({ low, high }) => `${low} ${high}`).sort()).toEqual(written.sort())
  }
})

const file = openVis(TINY)
file.close()
const frequencies = Float64Array.from({ length: 200 }, (_, channel) => 230e9 + channel * 1e6)
const meta = {
  ...file.meta,
  windows: [{ name: 'own', frame: 'TOPO', frequencies, widths: frequencies.map(() => 1e6), from: [[0, 25]] }],
}
const at = (day) => ({ field: 1, window: 0, observation: 0, times: Float64Array.of(day * 86400, 1) })
const listing = (...windows) => ({ fields: [{ name: 'Disk', windows }] })

test('executions of one window get their own channels, and a selection those that they share', () => {
  const contDat = listing({ spw: 25, ranges: [lsrk(230.05e9, 230.15e9)] })
  const blocks = [at(58_200), at(58_380)]
  const [[spring], [autumn]] = contDatChannels(contDat, meta, blocks)
  // The Earth recedes from this field in March and approaches it in September, at about 24 km/s or 18 MHz.
  expect(Math.abs(autumn[0] - spring[0] - 37)).toBeLessThan(3)
  expect(contDatSelection(contDat, meta, blocks)).toBe(`0:${autumn[0]}~${spring[1]}`)
})

test('a window is known by its first id if the frequencies agree, and else by them alone', () => {
  const entry = (spw, low, high) => ({ spw, ranges: [{ low: low * 1e9, high: high * 1e9, frame: 'TOPO' }] })
  const channels = (...windows) => contDatChannels(listing(...windows), meta, [at(58_200)])[0]
  expect(channels(entry(3, 230, 230.19), entry(25, 230, 230.01))).toEqual([[0, 10]])
  expect(channels(entry(25, 100, 101), entry(3, 229, 232), entry(4, 230.01, 230.15))).toEqual([[10, 150]])
  expect(channels({ spw: 25, ranges: [] }, entry(3, 229, 232))).toEqual([])
  expect(channels({ spw: 25, all: true, ranges: [] })).toEqual([[0, 199]])
})

test("the pipeline's older form has bare names, SPW headings and ranges in TOPO", () => {
  const topo = (low, high) => ({ low, high, frame: 'TOPO' })
  expect(parseContDat('Z CMa\n\nSPW0\n230.1~230.2GHz\n\nSPW 1\nNONE\n\n3c273\n\nSPW2\n1~2GHz\n', '').fields).toEqual([
    {
      name: 'Z CMa',
      windows: [
        { spw: 0, ranges: [topo(230.1e9, 230.2e9)] },
        { spw: 1, ranges: [] },
      ],
    },
    { name: '3c273', windows: [{ spw: 2, ranges: [topo(1e9, 2e9)] }] },
  ])
})

test('an entry without ranges counts only if nothing speaks against its id', () => {
  const entry = (spw, low, high) => ({ spw, ranges: [{ low: low * 1e9, high: high * 1e9, frame: 'TOPO' }] })
  const all = (spw, name) => ({ spw, name, all: true, ranges: [] })
  const other = { ...meta.windows[0], name: '', frequencies: frequencies.map((hertz) => hertz + 2e9), from: [[0, 27]] }
  const both = { ...meta, windows: [meta.windows[0], other] }
  const channels = (...windows) => contDatChannels(listing(...windows), both, [at(58_200)])[0]
  expect(channels(all(25), entry(27, 232, 232.1))).toEqual([[0, 199]])
  expect(channels(all(25), entry(27, 230.01, 230.02))).toEqual([[10, 20]])
  expect(channels({ spw: 25, ranges: [] }, entry(3, 230.01, 230.02))).toEqual([[10, 20]])
  expect(channels(all(25), entry(29, 232, 232.1))).toEqual([])
  expect(channels(all(0), entry(27, 232, 232.1))).toEqual([])
  expect(channels(all(25, 'another'))).toEqual([])
  expect(channels(all(3, 'own'), entry(29, 232, 232.1))).toEqual([[0, 199]])
})

test("a moving field's ranges are seen along its own line of sight, or from its body", () => {
  const vis = movingCopy()
  writeEphemeris(vis, { kms: 13 })
  const comet = openVis(vis)
  const moving = { ...meta, fields: comet.meta.fields }
  comet.close()
  const channels = (own, range) => contDatChannels(listing({ spw: 25, ranges: [range] }), own, [at(START / 86_400)])
  const range = lsrk(230.05e9, 230.15e9)
  expect(channels(moving, range)).toEqual(channels(meta, range))
  const rest = 1 + 13 / LIGHT_KMS
  const ofBody = { low: range.low * rest, high: range.high * rest, frame: 'SOURCE' }
  expect(channels(moving, ofBody)).toEqual(channels(meta, range))
  expect(() => channels(meta, ofBody)).toThrow(/Disk has no ephemeris/)
})

test("a range that ends a hair short of a channel's centre takes that channel", () => {
  const ranges = [{ low: 230.01001e9, high: 230.01999e9, frame: 'TOPO' }]
  expect(contDatChannels(listing({ spw: 25, ranges }), meta, [at(58_200)])).toEqual([[[10, 20]]])
})
