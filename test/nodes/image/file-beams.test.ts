import { join } from 'node:path'
import { expect, test } from 'vitest'
import { imhead, imstat, readImage } from '../../../app/library.ts'
import { openImage } from '../../../src/image/files/open.ts'
import { table } from '../../support/fits-units.ts'
import { writeImage } from '../../support/image-file.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { project } from '../pipeline/support.ts'

const written = (options) => writeImage(join(scratchFolder(), 'image.fits'), options)
const arcsec = (radians) => Number(((radians * 648_000) / Math.PI).toFixed(4))

function beamsOf(options) {
  const file = openImage(written(options), '', '')
  try {
    return file.contents().beams
  } finally {
    file.close()
  }
}

/** In arcsec, with the Stokes planes one after the other. */
const majorsOf = (options) => beamsOf(options)?.flatMap((beams) => beams.map((beam) => beam && arcsec(beam.major)))

const CARDS = { BMAJ: 2 / 3600, BMIN: 1 / 3600, BPA: 10 }
const CASAMBM = { CASAMBM: true }
const AIPS = 'HISTORY AIPS   CLEAN BMAJ=  8.33333D-04 BMIN=  2.7778E-04 BPA=  10.00'
const CONVL = 'HISTORY CONVL BMAJ=  4.0000 BMIN=  4.0000 BPA=   0.0/Output beam'
const STOKES = { x: 5, y: 4, channel: 3, stokes: 2 }

const beamsTable = (majors, ids = (row) => ({ CHAN: row, POL: 0 }), cards = {}) =>
  table(
    'BEAMS',
    majors.map((BMAJ, row) => ({ BMAJ, BMIN: BMAJ / 2, BPA: 0, ...ids(row) })),
    cards,
  )
const tabled = (...table) => ({ cards: CASAMBM, tables: [beamsTable(...table)] })
const cleanTable = (majors) =>
  table(
    'AIPS CG',
    majors.map((major, row) => ({ FREQUENCY: 230.002e9 - 1e6 * row, ...CARDS, BMAJ: major / 3600 })),
  )
const OWN = [5, 6, 7]
const inDegrees = OWN.map((major) => major / 3600)

test.each([
  ['a table that CASAMBM calls for, before BMAJ', { ...tabled(OWN), cards: { ...CASAMBM, ...CARDS } }, OWN],
  ['BMAJ, before a table that is left over', { ...tabled(OWN), cards: CARDS }, [2, 2, 2]],
  ['BMAJ, beside a left-over table that no longer fits', { ...tabled([5, 6]), cards: CARDS }, [2, 2, 2]],
  ['a table alone', { ...tabled(OWN), cards: { BMAJ: 0 } }, OWN],
  ['nothing, if CASAMBM disowns the table', { ...tabled(OWN), cards: { CASAMBM: false } }, undefined],
  ['BMAJ, if it has replaced the table', { cards: { ...CASAMBM, ...CARDS } }, [2, 2, 2]],
  ['nothing, if the table is lost', { cards: CASAMBM, lines: [AIPS] }, undefined],
  ["a table's units", tabled(inDegrees, undefined, { TUNIT1: 'DEGREES', TUNIT2: 'deg' }), OWN],
  ['CHAN, in any order and from any number', tabled(OWN, (row) => ({ CHAN: [12, 10, 11][row] })), [6, 7, 5]],
  [
    'POL',
    { ...tabled([1, 2, 3, 4, 5, 6], (row) => ({ CHAN: row >> 1, POL: row % 2 })), shape: STOKES },
    [1, 3, 5, 2, 4, 6],
  ],
  [
    'the order of the rows, without CHAN',
    { ...tabled([1, 2, 3, 4, 5, 6], (row) => ({ POL: row % 2 })), shape: STOKES },
    [1, 3, 5, 2, 4, 6],
  ],
  ['a table of equal beams, of any length', tabled([5, 5]), [5, 5, 5]],
  ['a table with gaps', tabled([Number.NaN, 6, 0]), [null, 6, null]],
  ["a table with CASA's placeholders", tabled([1e-6, 6, 1.2e-38]), [null, 6, null]],
  ['nothing, if BMAJ is 0', { cards: { BMAJ: 0, BMIN: 0, BPA: 0 }, lines: [AIPS] }, undefined],
  ['nothing, if BMAJ is no number', { cards: { ...CARDS, BMAJ: 'NaN' } }, undefined],
  ['BMAJ with its unit', { cards: { BMAJ: '2 arcsec', BMIN: '1arcsec' } }, [2, 2, 2]],
  ['BMAJ, before the history', { cards: CARDS, lines: [AIPS] }, [2, 2, 2]],
  ["AIPS's history, in degrees", { lines: [CONVL, AIPS] }, [3, 3, 3]],
  [
    "CONVL's history, in arcsec",
    { lines: [AIPS, CONVL, `${CONVL.replace('4.0', '9.0').replace('Out', 'In')}`] },
    [4, 4, 4],
  ],
  ["AIPS's CG table, by frequency", { tables: [cleanTable(OWN)] }, [7, 6, 5]],
  ['BMAJ, if the CG table agrees', { cards: CARDS, tables: [cleanTable([2, 2.001, 2.002])] }, [2, 2, 2]],
])('the beams come from %s', (_, options, majors) => expect(majorsOf(options)).toEqual(majors))

test('a BMAJ that is the smaller width keeps its direction', () => {
  const [[beam]] = beamsOf({ cards: { BMAJ: 1 / 3600, BMIN: 2 / 3600, BPA: 10 } })
  expect([arcsec(beam.major), arcsec(beam.minor), (beam.angle * 180) / Math.PI]).toEqual([2, 1, expect.closeTo(-80, 9)])
})

test.each([
  ['a table of other planes', tabled([5, 6, 7, 8]), /4 rows of its BEAMS table do not match its 3 channels/],
  ['a table that repeats a channel', tabled(OWN, () => ({ CHAN: 0 })), /do not match/],
  [
    'a table of other Stokes planes',
    tabled([1, 2, 3, 4, 5, 6], (row) => ({ CHAN: row >> 1, POL: row % 2 })),
    /do not match/,
  ],
  ['two tables', { cards: CASAMBM, tables: [beamsTable(OWN), beamsTable([1, 2, 3])] }, /2 BEAMS tables/],
  ['a table in degrees that does not say so', tabled(inDegrees), /far narrower than a pixel/],
  ['BMAJ in arcsec', { cards: { BMAJ: 2, BMIN: 1 } }, /20000 pixels wide/],
  ['BMAJ twice', { cards: CARDS, lines: ['BMAJ    = 0.001'] }, /BMAJ twice/],
  ['a CG table that contradicts BMAJ', { cards: CARDS, tables: [cleanTable(OWN)] }, /CG table/],
])('an image with %s is refused', (_, options, message) => expect(() => beamsOf(options)).toThrow(message))

test('the flux is that of the beam which holds, or which readImage is given', async () => {
  const pixel = ({ x, y }) => Math.exp(-4 * Math.LN2 * 0.36 ** 2 * ((x - 12) ** 2 + ((y - 12) / 2) ** 2))
  const point = { shape: { x: 25, y: 25, channel: 1 }, pixel }
  const [stale, unclear] = [{ ...tabled([5]), cards: CARDS }, { cards: { BMAJ: 2 } }].map((one) =>
    written({ ...point, ...one }),
  )
  const images = [readImage(stale), readImage(unclear, { beam: ['2arcsec', '1arcsec', '0deg'] })]
  const { values } = await project().compute(images.map((image) => imstat(image)))
  expect(values.map(({ flux }) => flux)).toEqual([expect.closeTo(1, 5), expect.closeTo(1, 5)])
})

test("imhead does not lend a plane another's beam", async () => {
  const { values } = await project().compute(imhead(readImage(written(tabled([5, Number.NaN, 7])))))
  expect(Object.values(values.perplanebeams.beams).map((beam) => beam['*0'].major.value)).toEqual([5, 0, 7])
})
