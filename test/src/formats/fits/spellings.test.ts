import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { parseDate } from '../../../../src/formats/fits/read-keywords.ts'
import { openImage } from '../../../../src/image/files/open.ts'
import { openVis } from '../../../../src/vis/open.ts'
import { table } from '../../../support/fits-units.ts'
import { writeImage } from '../../../support/image-file.ts'
import { scratchFolder } from '../../../support/scratch.ts'
import { DAY, sourceTable, writeUvfits } from '../../../support/uvfits-file.ts'

const LIGHT = 299_792_458
const UNSTATED = { RADESYS: undefined, EPOCH: undefined, SPECSYS: undefined, RESTFRQ: undefined }

function image(cards, lines = [], overrides = {}) {
  const file = openImage(writeImage(join(scratchFolder(), 'a.fits'), { cards, lines }), '', '')
  try {
    return file.contents(overrides).header
  } finally {
    file.close()
  }
}

function vis(options) {
  const file = openVis(writeUvfits(options))
  const found = { ...file.meta, ...file.readIds(0, file.rowCount), ...file.readDetails([0, file.rowCount]) }
  file.close()
  return found
}

describe('an image and a UVFITS file read alike', () => {
  test.each([
    [["EQUINOX = 'J2000   '"], 'J2000'],
    [["EPOCH   = 'B1950.0'"], 'B1950'],
    [["EPOCH   = '1950'"], 'B1950'],
    [['EQUINOX = 1.95D3'], 'B1950'],
    [['equinox = j2000'], 'J2000'],
    [['EPOCH= 1950.'], 'B1950'],
    [['EPOCH   = 1979.9'], 'B1950_VLA'],
    [['EQUINOX = 2000', 'EPOCH   = 1987.3'], 'J2000'],
    [["RADECSYS= 'fk4'"], 'B1950'],
    [['RADESYS = "FK5"', 'EQUINOX = 0'], 'J2000'],
    [["RADESYS = 'J2000'"], 'J2000'],
    [["EQUINOX = 'ICRS'"], 'ICRS'],
    [["PHSFRAME= 'icrs'", 'EPOCH   = 2000'], 'ICRS'],
  ])('%o as the frame %s', (lines, frame) => {
    expect([image(UNSTATED, lines).centre.frame, vis({ cards: UNSTATED, lines }).fields[0].direction.frame]).toEqual([
      frame,
      frame,
    ])
  })

  test.each([
    "RESTFREQ= '2.3D11'",
    'RESTFRQ = 230.d9',
    "RESTFREQ= '230 GHz'",
    'restfreq= 2.3E+11 / Hz',
    'FREQ0   = 230000000000',
  ])('%s as a rest frequency', (line) => {
    expect(image(UNSTATED, [line]).spectral.restFrequency).toBe(230e9)
    expect(vis({ lines: [line] }).restFrequencies[0].frequency).toBe(230e9)
  })

  test.each([
    ["SPECSYS = 'barycentric'", 'BARY'],
    ["SPECSYS = 'LSR'", 'LSRK'],
    ["SPECSYS = 'GEO'", 'GEO'],
    ["VELREF  = '257'", 'LSRK'],
    ["VELREF  = 'HEL'", 'BARY'],
  ])('%s as the frame %s', (line, frame) => {
    expect([image(UNSTATED, [line]).spectral.frame, vis({ lines: [line] }).windows[0].frame]).toEqual([frame, frame])
  })

  test.each([
    [{ EQUINOX: 1975 }, /equinox 1975/],
    [{ RADESYS: 'GAPPT' }, /in GAPPT/],
    [{ CRPIX3: 'middle' }, /has CRPIX3 = 'middle', where a number belongs/],
  ])('and refuse %o without calling it damage', (changes, message) => {
    const cards = { ...UNSTATED, ...changes }
    for (const read of [() => image(cards), () => vis({ cards })]) {
      expect(read).toThrow(message)
      expect(read).not.toThrow(/damaged/)
    }
  })
})

test.each([
  ['2009-06-18', 0],
  ['2009-06-18T06:00:01.5Z', 21_601.5],
  ['2009/06/18/06:00', 21_600],
  ['2009-6-18 6:00:00', 21_600],
  ['20090618', 0],
  ['18/06/09', 0],
  ['18/06/99', -3653 * 86_400],
  ['18-Jun-2009', 0],
  ['09JUN18:06:00:00.0', 21_600],
])('the date %s is read', (text, seconds) => expect(parseDate(text)).toBe(DAY * 86_400 + seconds))

describe('a UVFITS file', () => {
  const groups = [{ source: 2, setup: 2 }]
  const tables = { su: sourceTable({}, {}) }
  const offsets = [
    { 'IF NO.': 1, 'FREQUENCY OFFSET': 0 },
    { 'IF NO.': 2, 'FREQUENCY OFFSET': 1e8 },
  ]

  test.each([
    { PTYPE1: 'uu---sin', PTYPE2: 'VV-L', PTYPE3: 'W', PTYPE6: 'SOURCE_ID', PTYPE7: 'FREQ ID' },
    { CTYPE4: 'Frequency', CTYPE5: 'BAND', CTYPE6: 'RA---SIN', GROUPS: 'T' },
    { CUNIT4: 'GHz', CRVAL4: '230' },
    { PZERO5: DAY },
    { PTYPE5: 'TIME1', PZERO5: 0 },
  ])('is the same with %o', (cards) => expect(vis({ groups, tables, cards })).toEqual(vis({ groups, tables })))

  test('may list its IFs in a CH table, and spell its tables in other ways', () => {
    const { windows } = vis({ tables: { fq: table('aips_ch', offsets, { XTENSION: 'A3DTABLE' }) } })
    expect(windows).toEqual(vis({}).windows.slice(0, 2))
  })

  test('gives each source its own equinox', () => {
    const su = sourceTable(...[2000, 1950, 0, -1].map((EPOCH) => ({ EPOCH })))
    const { fields } = vis({ cards: { RADESYS: 'ICRS' }, tables: { su } })
    expect(fields.map(({ direction }) => direction.frame)).toEqual(['ICRS', 'B1950', 'ICRS', 'APP'])
  })

  test('has sky frequencies if no velocity ties them to the frame of VELREF', () => {
    expect(vis({ cards: { VELREF: 257, ALTRPIX: 1 } }).windows[0].frame).toBe('TOPO')
  })
})

describe('an image', () => {
  const velocities = { CTYPE3: 'VELO-LSR', CRVAL3: 3e6, CDELT3: 1e4 }

  test.each(['Miriad fits', 'GILDAS Consortium'])('from %s has radio velocities', (ORIGIN) => {
    const { channels, veltype } = image({ ...velocities, ORIGIN }).spectral
    expect([channels[0].frequency, veltype]).toEqual([expect.closeTo(230e9 * (1 - 3e6 / LIGHT), 2), 'radio'])
  })

  test('keeps its frequencies under another rest frequency', () => {
    const { channels, restFrequency } = image(velocities, [], { restFrequency: 229e9 }).spectral
    expect([channels, restFrequency]).toEqual([image(velocities).spectral.channels, 229e9])
  })

  test("has its matrix read in the standard's drafts' spelling", () => {
    const steps = [-1e-4, 2e-5, 2e-5, 1e-4]
    const withMatrix = (...keywords) => image(Object.fromEntries(keywords.map((keyword, at) => [keyword, steps[at]])))
    expect(withMatrix('CD001001', 'CD001002', 'CD002001', 'CD002002')).toEqual(
      withMatrix('CD1_1', 'CD1_2', 'CD2_1', 'CD2_2'),
    )
  })

  test("is refused if Miriad's pixels shrink by enough to move its edge", () => {
    const cards = { CELLSCAL: '1/F', CRPIX1: 501, CDELT3: 1e9 }
    expect(() => image(cards)).toThrow(/moves its edge by 4.3 pixels/)
    expect(image(cards, [], { isCellConstant: true })).toEqual(image({ ...cards, CELLSCAL: 'CONSTANT' }))
    expect(image({ ...cards, CDELT3: 1e8 }).geometry.nx).toBe(5)
  })
})
