import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import {
  exportfits,
  imhead,
  immoments,
  imregrid,
  imstat,
  imsubimage,
  readImage,
  specsmooth,
} from '../../../app/library.ts'
import { summaryLines } from '../../../src/image/describe-text.ts'
import { labelled, writeImage } from '../../support/image-file.ts'
import { headerOf, pixelsOf, project, radioChannels } from './support.ts'

const LENGTHS = { x: 5, y: 4, channel: 3, stokes: 1 }
const TYPES = { x: 'Right Ascension', y: 'Declination', channel: 'Frequency', stokes: 'Stokes' }
const { folder, run } = project()

function imageOf(order, cards = {}) {
  const shape = Object.fromEntries(order.split(' ').map((name) => [name, LENGTHS[name]]))
  return readImage(writeImage(join(folder, `${order} ${Object.values(cards)}.fits`), { shape, cards }))
}
const along = (name, make) => Array.from({ length: LENGTHS[name] }, (_, at) => make(at))
const archive = imageOf('x y channel stokes')
const cleaned = imageOf('x y stokes channel')

test.each(['x y channel stokes', 'x y stokes channel', 'x y channel', 'channel stokes y x'])(
  'the axes of a file in the order %s are numbered so',
  async (order) => {
    const [image, names] = [imageOf(order), order.split(' ')]
    const axis = names.indexOf('channel')
    const { values } = await run({
      summary: imhead(image),
      list: imhead(image, { mode: 'list' }),
      all: imstat(image),
      spectra: imstat(image, { axes: [axis] }).max,
      rows: imstat(image, { axes: [names.indexOf('x')] }).max,
      peak: pixelsOf(immoments(image, { moments: [8], axis })[8]),
      smoothed: imhead(specsmooth(image, { axis })),
      regridded: imhead(imregrid(image, { template: archive, axes: [axis] })),
      flat: imhead(imsubimage(image, { chans: 1, dropdeg: true, keepaxes: [axis] })),
    })
    const [shape, axisnames] = [LENGTHS, TYPES].map((table) => names.map((name) => table[name]))
    const last = shape.map((length) => length - 1)
    expect(values.summary).toMatchObject({ shape, axisnames })
    expect(values.regridded).toMatchObject({ shape, axisnames })
    expect(values.smoothed.shape).toEqual(shape.map((length, at) => (at === axis ? 1 : length)))
    expect(values.flat.axisnames).toEqual(axisnames.filter((name) => name !== 'Stokes'))
    expect(values.list).toMatchObject({ [`ctype${axis + 1}`]: 'Frequency', maxpixpos: last })
    expect(values.list.maxpos.split(' ')[axis]).toBe('2.30002e+11Hz')
    expect(values.all).toMatchObject({ maxpos: last, trc: last })
    expect(values.all.maxposf.split(', ')[axis]).toBe('2.30002e+11Hz')
    expect(values.peak[0][0]).toBe(labelled({ x: 0, y: 0, channel: 2 }))
    const peaks = (over) => {
      const [outer, inner] = names.filter((name) => name !== over && name !== 'stokes')
      return along(outer, (a) => along(inner, (b) => labelled({ [outer]: a, [inner]: b, [over]: LENGTHS[over] - 1 })))
    }
    expect([values.spectra, values.rows]).toEqual([peaks('channel'), peaks('x')])
  },
)

test.each([
  [imstat(archive, { axes: [3] }), /is only Stokes.*2 \(spectral\), 3 \(stokes\)/],
  [immoments(archive, { axis: 3 })[0], /immoments: axis = 3 is not the spectral axis/],
  [specsmooth(cleaned, { axis: 2 }), /specsmooth: axis = 2 is not the spectral axis/],
  [imregrid(cleaned, { template: archive, axes: [2] }), /neither a sky axis nor the spectral/],
  [imregrid(imageOf('y x'), { template: archive, shape: [4, 5] }), /first axes are longitude and latitude/],
  [imsubimage(archive, { dropdeg: true, keepaxes: [4] }), /keepaxes = \[4\] has an axis that the image lacks/],
])('a number that is not that of a fitting axis is refused (%#)', async (target, message) => {
  await expect(run(target)).rejects.toThrow(message)
})

test('an axis that is not read keeps its number', async () => {
  const image = imageOf('x y stokes channel', { CTYPE3: 'TIME' })
  const { values } = await run([imhead(image), imstat(image), imhead(imsubimage(image, { dropdeg: true }))])
  expect([values[0].shape, values[1].maxpos, values[2].shape].map(String)).toEqual(['5,4,1,3', '4,3,0,2', '5,4,3'])
})

test('the listing gives each axis its own value', () => {
  const header = headerOf(3, 2, radioChannels(3), { order: ['stokes', 'spectral', 'y', 'x'] })
  expect(summaryLines({ header }).join('\n')).toMatch(/Stokes +1 +I .*\n.*GHz.*\n.*Declination +2 +-11\.27.*\n.* 20:10/)
})

test('an export keeps the order without stokeslast, and says nothing of a dropped spectral axis', async () => {
  const flat = imsubimage(archive, { chans: 1, dropdeg: true, keepaxes: [3] })
  const { values } = await run(
    [archive, cleaned, flat].map((image, at) => exportfits(image, { fitsimage: `${at}.fits`, stokeslast: false })),
  )
  const texts = values.map((path) => readFileSync(path, 'latin1'))
  expect(texts.map((text) => /CTYPE3 *= '(\w+)/.exec(text)[1])).toEqual(['FREQ', 'STOKES', 'STOKES'])
  expect(texts.map((text) => /SPECSYS|RESTFRQ/.test(text))).toEqual([true, true, false])
})
