import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { boundsOf } from '../../../../src/image/regions/layout.ts'
import { parseRegions } from '../../../../src/image/regions/parse.ts'
import { outlineOf } from '../../../../src/image/regions/place.ts'
import { figureRuns } from '../../../../src/image/regions/raster.ts'
import { maskArea, paintRuns, runsOf } from '../../../../src/imaging/clean/mask.ts'
import { DEGREE } from '../../../../src/units/quantity.ts'
import { headerAt, layoutOf, pixelsOf, select } from './support.ts'

/**
 * What CASA 6.7.6 selects on `headerAt()`: each plane's count of pixels, and the sum of all their numbers. Galactic and
 * B1950 positions are astropy's for the places at which CASA drew the shapes.
 */
const CASA = JSON.parse(readFileSync(new URL('casa-masks.json', import.meta.url), 'utf8'))
const SIZE = { nx: 23, ny: 19 }
const BOX = 'box[[5pix, 5pix], [9pix, 9pix]]'

const slowly = (isInside) =>
  runsOf(Uint8Array.from({ length: SIZE.nx * SIZE.ny }, (_, at) => isInside(at % SIZE.nx, Math.floor(at / SIZE.nx))))
const whole = fc.integer({ min: -6, max: 28 })
const areas = (texts, header?) => select(texts, header).map(maskArea)

describe('the pixels of a region', () => {
  it.each(CASA)("are CASA's for $text", ({ text, areas: expected, sum }) => {
    const numbers = select(text).flatMap((runs) => [...paintRuns(runs, new Uint8Array(1440))].map((on, at) => on * at))
    expect({ areas: areas(text), sum: numbers.reduce((a, b) => a + b) }).toEqual({ areas: expected, sum })
  })

  it('are those whose centres are in a polygon or on it', () => {
    const check = (vertices) => {
      const edges = vertices.map((vertex, at) => [...vertex, ...vertices[(at + 1) % vertices.length]])
      const isInside = (x, y) => {
        const side = ([a, b, c, d]) => (c - a) * (y - b) - (d - b) * (x - a)
        const touches = ([a, b, c, d]) => side([a, b, c, d]) === 0 && (x - a) * (x - c) + (y - b) * (y - d) <= 0
        const crosses = ([a, b, c, d]) => b > y !== d > y && side([a, b, c, d]) > 0 === d > b
        return edges.some(touches) || edges.filter(crosses).length % 2
      }
      expect(figureRuns({ outline: { kind: 'polygon', vertices } }, SIZE)).toEqual(slowly(isInside))
    }
    fc.assert(fc.property(fc.array(fc.tuple(whole, whole), { minLength: 3, maxLength: 8 }), check), { seed: 1 })
  })

  it('are those whose centres are in an ellipse or on it', () => {
    const check = (centre, u, v) => {
      const area = u[0] * v[1] - u[1] * v[0]
      fc.pre(area !== 0)
      const across = (axis, x, y) => (x - centre[0]) * axis[1] - (y - centre[1]) * axis[0]
      expect(figureRuns({ outline: { kind: 'ellipse', centre, axes: [u, v] } }, SIZE)).toEqual(
        slowly((x, y) => across(u, x, y) ** 2 + across(v, x, y) ** 2 <= area ** 2),
      )
    }
    const pair = fc.tuple(whole, whole)
    fc.assert(fc.property(pair, pair, pair, check), { seed: 2 })
  })

  it('make a circle on the sky where pixels are oblong', () => {
    const header = headerAt({ cellY: 0.25 })
    const bounds = boundsOf(select('circle[[20pix, 18pix], 3arcsec], range=[2chan, 4chan]', header), header)
    expect(bounds).toEqual({ blc: [14, 6], trc: [26, 30], planes: [2, 4] })
  })

  it('are found across right ascension 0', () => {
    expect(pixelsOf('box[[0.0003deg, -0.0003deg], [359.9997deg, 0.0003deg]]', headerAt({ ra: 0, dec: 0 }))).toEqual(
      pixelsOf('box[[18pix, 16pix], [22pix, 20pix]]'),
    )
  })

  it.each([
    ['circle(21, 19, 4)', 'circle[[20pix, 18pix], 4pix]'],
    ['image; ellipse 21 19 8 3 30', 'ellipse[[20pix, 18pix], [8pix, 3pix], 120deg]'],
    ['physical\nbox(21,19,9,5,20)', 'rotbox[[20pix, 18pix], [9pix, 5pix], 20deg]'],
    ['polygon(1,1,11,1,1,11)', 'poly[[0pix, 0pix], [10pix, 0pix], [0pix, 10pix]]'],
    ['annulus(21,19,2,4,6)', 'annulus[[20pix, 18pix], [2pix, 6pix]]'],
    ['fk5;ellipse(11:00:00,-35:00:00,4.1",0.03\',30)', 'ellipse[[165deg, -35deg], [4.1arcsec, 1.8arcsec], 120deg]'],
    ['-circle(21,19,2)\ncircle(21,19,6)', 'annulus[[20pix, 18pix], [2pix, 6pix]]'],
    ['circle(21,19,6) # text={include=0; a}\ncircle(21,19,2) # include=0', 'annulus[[20pix, 18pix], [2pix, 6pix]]'],
    ['box(21,19,4,2,8,6,0)', 'box[[16pix,15pix],[24pix,21pix]]\n-box[[18pix,17pix],[22pix,19pix]]'],
  ])('are the same for DS9 %j and for CRTF', (ds9, crtf) => {
    expect(pixelsOf(ds9)).toContain(1)
    expect(pixelsOf(ds9)).toEqual(pixelsOf(crtf))
  })

  // Where astropy puts the origin of each frame in J2000.
  it.each([
    ['B1950', 'fk4', 0.640691, 0.2784094],
    ['GALACTIC', 'galactic', 266.4049962, -28.9361724],
  ])('lie where the IAU puts %s, in either format', (frame, system, ra, dec) => {
    const header = { ...headerAt(), centre: { frame: 'J2000', ra: ra * DEGREE, dec: dec * DEGREE } }
    for (const text of [`circle[[0deg, 0deg], 1arcsec], coord=${frame}`, `${system}\ncircle(0,0,1")`]) {
      const { centre } = outlineOf(parseRegions(text, 'text').regions[0].shape, header)
      expect(centre).toEqual(header.referencePixel.map((place) => expect.closeTo(place, 2)))
    }
  })
})

describe('the planes of a region', () => {
  it('follow a global range, unless it has its own', () => {
    const text = `global range=[1chan, 2chan]\nglobal color=red\n${BOX}\ncircle[[20pix,20pix],1pix] range=[2chan, 3chan]`
    expect(areas(text)).toEqual([0, 25, 30, 5, 0, 0, 0, 0])
  })

  it('move with the frame of its range', () => {
    // Towards this source the Sun's motion is -9.64 km/s, so 2.6 km/s in LSRK is 12.24 km/s in BARY.
    expect(areas(`${BOX}, range=[12.2km/s, 12.3km/s], frame=BARY`)).toEqual([0, 0, 0, 0, 25, 0, 0, 0])
  })

  it('need a rest frequency for velocities', () => {
    const header = headerAt()
    header.spectral.restFrequency = undefined
    expect(() => select(`\n${BOX} range=[1km/s, 2km/s]`, header)).toThrow(/line 2: .*needs a rest frequency/)
  })
})

describe('a list', () => {
  it('cuts a member that only excludes from those before it, or from the whole image', () => {
    expect(areas([BOX, '-box[[0pix, 0pix], [6pix, 6pix]]'])[0]).toBe(21)
    expect(areas(`-${BOX}`)[0]).toBe(40 * 36 - 25)
  })
})

describe('a warning', () => {
  it.each([
    [`${BOX}\ncircle[[100pix, 3pix], 6pix]`, /a.crtf, line 2: the region is wholly outside/],
    ['circle[[345deg, 35deg], 6arcsec]\nbox[[345deg, 35deg], [346deg, 36deg]]', /lines 1, 2: .*wholly outside/],
    [`${BOX}, range=[1GHz, 2GHz]`, /none of the planes/],
    [`${BOX}, corr=[Q]`, /none of the planes/],
    [`-${BOX}\n${BOX}`, /line 1: an exclusion cuts only/],
    [`${BOX}\nsymbol[[1pix, 1pix], .]`, /line 2: .*no area/],
    [`ann ${BOX}`, /holds no region/],
  ])('is given for %j', (text, warning) => {
    const warnings = []
    layoutOf(text, undefined, (given) => warnings.push(given))
    expect(warnings).toEqual([expect.stringMatching(warning)])
  })
})
