import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { readRegionText } from '../../../../src/image/regions/file.ts'
import { layOut } from '../../../../src/image/regions/layout.ts'
import { parseRegions } from '../../../../src/image/regions/parse.ts'
import { maskArea } from '../../../../src/imaging/clean/mask.ts'
import { hasPublicData, publicFile } from '../../../support/public-data.ts'
import { scratchFolder } from '../../../support/scratch.ts'
import { headerAt } from './support.ts'

const CRTF = `#CRTFv0
global coord=ICRS
circle [[11:00:00.0, -035.00.00.0], 3arcsec] font=DejaVu Sans, label='Hervé's, [core]', color=#ff0000 # the core
-box[[1pix, 2pix], [3pix, 4pix]], range=[-2km/s, 5km/s]
`
const DS9 = '# Region file format: DS9 version 4.1\nfk5\ncircle(11:00:00,-35:00:00,3") # text={Hervé [1]}\n'

const read = (path) => parseRegions(readRegionText(path), 'a')

function saved(content) {
  const path = join(scratchFolder(), 'regions')
  writeFileSync(path, content)
  return path
}

describe('a region file', () => {
  it.each([
    ['with Windows line ends and a mark', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}\x1a`],
    ['with old Mac line ends', (text) => text.replaceAll('\n', '\r')],
    ['in UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['in big-endian UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['in a code page', (text) => Buffer.from(text, 'latin1')],
    ['with tabs and indents', (text) => text.replaceAll(' ', '\t').replaceAll('\n', '\u00a0\n  ')],
    ["with a word processor's signs", (text) => text.replaceAll('-', '−').replaceAll('"', '”')],
    ['in capitals', (text) => text.toUpperCase()],
    ['with no header', (text) => text.replace(/.*/, '')],
  ])('reads the same %s', (_, change) => {
    for (const text of [CRTF, DS9]) expect(read(saved(change(text)))).toEqual(parseRegions(text, 'a'))
  })

  it.each([
    [Buffer.from(CRTF, 'utf16le').swap16(), /UTF-16 with no byte order mark/],
    [Buffer.from('fk5\ncircle(165°,-35°,3")', 'latin1'), /line 2.*not UTF-8/],
  ])('is refused, with the cause, if its encoding cannot be told (%#)', (bytes, message) =>
    expect(() => read(saved(bytes))).toThrow(message),
  )

  it.each([
    ['#CRTFv0\n\npie[[1pix, 1pix], 3pix]', /^a, line 3: recube lacks the shape 'pie'/],
    ['fk5\npanda(1,2,0,360,4,1",2",1)', /^a, line 2: recube lacks the shape 'panda'/],
    ['ecliptic\ncircle(1,2,3)', /line 1: recube lacks the coordinates 'ecliptic'/],
    ['circle[[1pix, 1pix], 3pix', /must have the form circle\[\[x, y\], radius\]/],
    ['circle[[1pix, 1pix], 3,5pix]', /must have the form/],
    ['circle(1,5,2,5,3)', /has 5 values/],
    ['circle[[1pix, 1pix], 3]', /'3' has no unit/],
    ['circle[[1, 1], 3pix]', /'1' has no unit/],
    ['circle[[1pix, 1pix], -3pix]', /negative/],
    ['circle[[1pix, 1pix], 1e99pix]', /beyond any image/],
    ['circle[[11:00:00, -35:00:00], 3arcsec]', /as hours.*-35d00m00s/],
    ['circle(11:00:00,-35:00:00,3")', /put fk5 or icrs/],
    ['circle[[1pix, 1pix], 3pix], rnage=[1chan, 2chan]', /no setting 'rnage'/],
    ['circle[[1pix, 1pix], 3pix], range=[1chan, 2km/s]', /two ends of one kind/],
    ['circle[[1pix, 1pix], 3pix] circle[[5pix, 5pix], 3pix]', /its own line/],
    ['circle[[1pix, 1pix], 3pix] color=red circle[[5pix, 5pix], 3pix]', /its own line/],
    ['annulus[[1pix, 1pix], [3pix, 2pix]]', /inner radius/],
  ])('is refused for %j', (text, message) => {
    expect(() => parseRegions(text, 'a')).toThrow(message)
  })

  it('is told from an image, and from what is neither', () => {
    expect(readRegionText(saved('SIMPLE  =    T'))).toBeNull()
    expect(readRegionText(scratchFolder())).toBeNull()
    expect(() => readRegionText(saved(''))).toThrow(/is empty/)
    expect(() => readRegionText(saved(Buffer.from([137, 80, 78, 71, 0, 0])))).toThrow(/neither an image nor text/)
  })
})

describe.skipIf(!hasPublicData)("other programs' files", () => {
  it.each([
    ['CRTF_CARTA.crtf', 2, 0],
    ['CRTFgeneral.crtf', 4, 2],
    ['G010_ds9_B6_05mJy.crtf', 24, 0],
    ['crtf_carta_sexagesimal.crtf', 0, 4],
    ['ds9.fk5.hms.reg', 7, 8],
    ['ds9.icrs.reg', 7, 8],
    ['ds9.image.reg', 7, 8],
  ])('%s has %i regions and %i markers', (name, count, marked) => {
    const set = read(publicFile(`region/${name}`))
    expect([set.regions.length, set.markers.length]).toEqual([count, marked])
    expect(layOut(set, headerAt()).planes).toHaveLength(8)
  })

  it('cover the same area in pixels, in degrees and in hours', () => {
    const header = headerAt({ ra: 202.48, dec: 47.2, nx: 800, ny: 800, cell: 0.1982 })
    const [inPixels, ...onSky] = ['image', 'icrs', 'fk5.hms'].map((kind) =>
      maskArea(layOut(read(publicFile(`region/ds9.${kind}.reg`)), header).planes[0]),
    )
    expect(inPixels).toBeGreaterThan(8000)
    for (const area of onSky) expect(Math.abs(area / inPixels - 1)).toBeLessThan(0.01)
  })
})
