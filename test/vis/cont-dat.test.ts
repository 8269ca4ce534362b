import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { readContDat } from '../../nodes/index.ts'
import { formatContDat, parseContDat } from '../../src/contsub/cont-dat.ts'
import { contDatChannels, contDatSelection } from '../../src/contsub/cont-dat-channels.ts'
import { openVis } from '../../src/vis/open.ts'
import { project, TINY } from '../pipeline/support.ts'
import { hasPublicData, publicFile } from '../support/public-data.ts'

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
  const files = [TEXT, windows, Buffer.from(windows, 'utf16le'), Buffer.from(TEXT, 'utf16le').swap16()]
  for (const [index, bytes] of files.entries()) writeFileSync(join(folder, `${index}.dat`), bytes)
  expect((await compute(files.map((_, index) => readContDat(`${index}.dat`)))).values).toEqual(files.map(() => VALUE))
  writeFileSync(join(folder, '0.dat'), TEXT.replace('Z CMa', 'Z CMi'))
  expect((await compute(readContDat('0.dat'))).values.fields[0].name).toBe('Z CMi')
})

test.each([
  ['230.1~230.2GHz LSRK', /line 1.*Field: NAME/],
  ['Field: a\nSpectralWindow: 1\n230,1~230,2GHz LSRK', /line 3.*with a point/],
  ['Field: a\nSpectralWindow: 1\n230.1~230.2 LSRK', /line 3/],
  ['Field: a\nSpectralWindow: 1\n230.1~230.2GHz LSR', /line 3.*frame must be/],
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
const meta = { ...file.meta, windows: [{ name: 'own', frame: 'TOPO', frequencies, from: [[0, 25]] }] }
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
