import { chmodSync, cpSync, readFileSync, truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { exportfits, immath, immoments, imstat, readImage } from '../../../app/library.ts'
import { openImage } from '../../../src/image/files/open.ts'
import { toDirection } from '../../../src/sky/projection.ts'
import { readFits } from '../../support/fits.ts'
import { labelled, writeImage } from '../../support/image-file.ts'
import { hasPublicData, publicFile } from '../../support/public-data.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { digestOf, project, TINY } from '../pipeline/support.ts'

const LIGHT = 299_792_458
const written = (options) => writeImage(join(scratchFolder(), 'image.fits'), options)

function read(path, channel = 0, stokes = 0) {
  const file = openImage(path, scratchFolder(), 'stamp')
  try {
    const contents = file.contents()
    const pixels = new Float32Array(contents.header.geometry.nx * contents.header.geometry.ny)
    file.read(channel, stokes, pixels)
    return { ...contents, pixels: [...pixels] }
  } finally {
    file.close()
  }
}
const plane = (channel, stokes = 0) => Array.from({ length: 20 }, (_, at) => labelled({ x: at, y: 0, channel, stokes }))

describe('a FITS image', () => {
  test('gives the same planes in any order of axes and any type of pixel', () => {
    const order = fc.shuffledSubarray(Object.entries({ x: 5, y: 4, channel: 3, stokes: 2 }), { minLength: 4 })
    const usual = read(written({ shape: { x: 5, y: 4, channel: 3, stokes: 2 } }))
    const property = fc.property(
      order,
      fc.constantFrom(8, 16, 32, -32, -64),
      fc.nat(2),
      fc.nat(1),
      (axes, bitpix, channel, stokes) => {
        const found = read(written({ shape: Object.fromEntries(axes), bitpix }), channel, stokes)
        const names = axes.map(([name]) => name.replace('channel', 'spectral'))
        const order = names.join() === 'x,y,stokes,spectral' ? undefined : names
        expect(found).toEqual({ ...usual, header: { ...usual.header, order }, pixels: plane(channel, stokes) })
      },
    )
    fc.assert(property, { seed: 1, numRuns: 60 })
  })

  test('has its integers scaled and blanked', () => {
    const { pixels } = read(written({ bitpix: 16, cards: { BSCALE: 0.5, BZERO: -3, BLANK: 2 } }))
    expect(pixels.slice(0, 4)).toEqual([-3, -2.5, Number.NaN, -1.5])
  })

  test.each([
    [{ CTYPE3: 'VRAD' }, 'LSRK', 1 - 1.2e6 / LIGHT],
    [{ CTYPE3: 'VRAD', CUNIT3: 'KM/S', CRVAL3: 1000, CDELT3: 100 }, 'LSRK', 1 - 1.2e6 / LIGHT],
    [{ CTYPE3: 'VELOCITY' }, 'LSRK', 1 - 1.2e6 / LIGHT],
    [{ CTYPE3: 'VOPT', SPECSYS: 'BARYCENT' }, 'BARY', 1 / (1 + 1.2e6 / LIGHT)],
    [{ CTYPE3: 'VELO-LSR', SPECSYS: undefined, VELREF: 257 }, 'LSRK', 1 - 1.2e6 / LIGHT],
    [{ CTYPE3: 'FELO-HEL', SPECSYS: undefined }, 'BARY', (1 - 2e5 / (LIGHT + 1e6)) / (1 + 1e6 / LIGHT)],
  ])('has its velocities %o turned into frequencies', (cards, frame, ratio) => {
    const { spectral } = read(written({ cards: { CRVAL3: 1e6, CDELT3: 1e5, ...cards } })).header
    expect(spectral.frame).toBe(frame)
    expect(spectral.channels[2].frequency / 230e9).toBeCloseTo(ratio, 13)
  })

  test('keeps the turn of its axes', () => {
    const { header } = read(written({ cards: { CROTA2: 90 } }))
    const { ra, dec } = toDirection(header, 3, 1)
    expect([ra, dec].map((angle) => (angle * 180) / Math.PI)).toEqual([
      expect.closeTo(83.8, 9),
      expect.closeTo(-35.4001, 9),
    ])
  })

  test('takes its pole from PV1_3 before LONPOLE, and passes over parameters that say the usual', () => {
    const headerWith = (cards) => read(written({ cards })).header
    expect(headerWith({ PV1_3: 150, LONPOLE: 180 })).toEqual(headerWith({ LONPOLE: 150 }))
    expect(headerWith({ LONPOLE: 150 })).not.toEqual(headerWith({}))
    expect(headerWith({ PV1_0: 1, PV1_1: 0, PV1_2: 90, PV1_3: 180 })).toEqual(headerWith({}))
  })

  test.each([
    ['JY/BEAM', 'Jy/beam'],
    ['beam-1 Jy', 'Jy/beam'],
    ['Jy pixel-1', 'Jy/pixel'],
    ['JY/BEAM.KM/S', 'Jy/beam.km/s'],
    ['Jy/beam km/s', 'Jy/beam.km/s'],
    ['MJy/sr', 'MJy/sr'],
    ['mJy/beam', 'mJy/beam'],
  ])('in %s is in %s', (BUNIT, unit) => expect(read(written({ cards: { BUNIT } })).header.unit).toBe(unit))

  test.each([
    [{ CTYPE1: 'OFFSET' }, /its axes are 'OFFSET'/],
    [{ CTYPE1: 'RA---AIT', CTYPE2: 'DEC--AIT' }, /projection is AIT/],
    [{ CTYPE3: 'TIME' }, /axis 3, 'TIME', has 3 pixels/],
    [{ CTYPE3: 'VRAD', RESTFRQ: undefined }, /Give readImage a restfreq/],
    [{ CTYPE3: 'FREQ-LOG' }, /spectral axis is FREQ-LOG/],
    [{ CDELT1: undefined }, /size of its pixels/],
    [{ CDELT3: 0 }, /do not rise or fall/],
    [{ PC1_3: 0.5 }, /mixes axis 3/],
    [{ CTYPE1: 'RA---TAN', CTYPE2: 'DEC--TAN', PV1_1: 1.002, PV2_1: 0.998 }, /PV1_1 is 1.002, which distorts/],
    [{ PV1_2: 45 }, /PV1_2 is 45/],
    [{ RADESYS: 'FK5', EQUINOX: 1975 }, /equinox 1975/],
  ])('with %o is refused', (cards, message) => expect(() => read(written({ cards }))).toThrow(message))
})

test('a truncated or foreign file is named, with the remedy', () => {
  const [cut, other] = [written(), join(scratchFolder(), 'other')]
  const packed = gzipSync(readFileSync(cut))
  truncateSync(cut, 3000)
  expect(() => read(cut)).toThrow(/image.fits is damaged or incomplete/)
  writeFileSync(other, packed.subarray(0, packed.length - 20))
  expect(() => read(other)).toThrow(/other is damaged or incomplete: it cannot be unpacked/)
  writeFileSync(other, 'circle(1, 2, 3)')
  expect(() => read(other)).toThrow(/does not start as FITS does/)
  expect(() => read(`${other}.fits`)).toThrow(/is missing/)
  expect(() => read(scratchFolder())).toThrow(/folder with no table.dat/)
  expect(() => read(TINY)).toThrow(/Read visibilities with readVis/)
})

describe('readImage', () => {
  test('knows a file by its content, and sees an edit', async () => {
    const { folder, compute } = project()
    const mapOf = async (name) => {
      const { stages, values } = await compute(
        exportfits(immoments(readImage(name), { moments: [8] })[8], { fitsimage: 'map.fits' }),
      )
      return { ran: [stages.moments?.computed ?? 0, stages.export.computed], pixels: [...readFits(values).pixels] }
    }
    const path = writeImage(join(folder, 'a.fits'))
    expect(await mapOf('a.fits')).toEqual({ ran: [1, 1], pixels: plane(2) })
    writeFileSync(join(folder, 'b.fits.gz'), gzipSync(readFileSync(path)))
    // The file is written again for the name in its HISTORY.
    expect(await mapOf('b.fits.gz')).toEqual({ ran: [0, 1], pixels: plane(2) })
    writeImage(path, { pixel: (place) => -labelled(place) - 1 })
    expect(await mapOf('a.fits')).toEqual({ ran: [1, 1], pixels: plane(0).map((value) => -value - 1) })
  })

  test('reads only the planes in chans, and knows them by their content', async () => {
    const { folder, compute } = project()
    const statsOf = async (pixel) => {
      writeImage(join(folder, 'a.fits'), { pixel })
      const { stages, values, inputBytes } = await compute(imstat(readImage('a.fits'), { chans: '1' }).max)
      return { max: values, computed: stages.imstat.computed, planes: inputBytes / (4 * plane(1).length) }
    }
    const max = Math.max(...plane(1))
    expect(await statsOf(labelled)).toEqual({ max, computed: 2, planes: 2 })
    const inOthers = (place) => (plane(1).includes(labelled(place)) ? labelled(place) : 1e9)
    expect(await statsOf(inOthers)).toEqual({ max, computed: 0, planes: 1 })
    expect(await statsOf((place) => 2 * labelled(place))).toEqual({ max: 2 * max, computed: 2, planes: 2 })
  })

  test('is listed once in HISTORY, though two tasks take different planes of it', async () => {
    const { folder, compute } = project()
    writeImage(join(folder, 'a.fits'))
    const maps = ['0~1', '2'].map((chans) => immoments(readImage('a.fits'), { moments: [8], chans })[8])
    const { values } = await compute(exportfits(immath(maps, { expr: 'IM1 - IM0' }), { fitsimage: 'rise.fits' }))
    expect(readFileSync(values, 'latin1').match(/(?<=HISTORY )\w+(?=\()/g)).toEqual([
      'readImage',
      'immoments',
      'immoments',
      'immath',
    ])
  })

  test('gives the rows of a box straight from the file', async () => {
    const { folder, compute } = project()
    writeImage(join(folder, 'a.fits'))
    const map = immoments(readImage('a.fits'), { moments: [8], box: '1,1,3,2' })[8]
    const { values } = await compute(exportfits(map, { fitsimage: 'map.fits' }))
    expect([...readFits(values).pixels]).toEqual([6, 7, 8, 11, 12, 13].map((at) => plane(2)[at]))
  })

  test('gives the same export from a copy in another folder', async () => {
    const { compute } = project()
    const copies = ['a', 'b'].map((name) =>
      exportfits(readImage(writeImage(join(scratchFolder(), 'cube'))), { fitsimage: `${name}.fits` }),
    )
    const [first, second] = (await compute(copies)).values.map(digestOf)
    expect(second).toBe(first)
  })

  test('chooses a Stokes plane, says so, and guards its file', async () => {
    const { folder, compute } = project()
    writeImage(join(folder, 'a.fits'), { shape: { x: 5, y: 4, stokes: 2 } })
    const copy = (options, fitsimage) => exportfits(readImage('a.fits', options), { fitsimage, overwrite: true })
    const result = await compute([copy({}, 'i.fits'), copy({ stokes: 'q' }, 'q.fits')])
    expect(JSON.stringify(result)).toMatch(/Stokes planes I, Q, and I is read/)
    const { header, pixels } = readFits(result.values[1])
    expect([header.NAXIS, header.CRVAL3, ...pixels]).toEqual([3, 2, ...plane(0, 1)])
    await expect(compute(copy({ stokes: 'V' }, 'v.fits'))).rejects.toThrow(/Choose one of I, Q/)
    await expect(compute(copy({}, 'a.fits'))).rejects.toThrow(/inputs are never written to/)
  })
})

describe.skipIf(!hasPublicData)('a CASA image', () => {
  test('reads alike in either byte order', () => {
    const [little, big] = ['basic', 'basic_bigendian'].map((name) => read(publicFile(`casa-image/${name}.image`), 2, 1))
    expect(big).toEqual(little)
    expect(little.stokes).toEqual(['I', 'Q'])
  })

  test('has its mask and its beams, and is refused when cut short', () => {
    const path = join(scratchFolder(), 'copy.image')
    cpSync(publicFile('casa-image/tclean_2_source_standard.image'), path, { recursive: true })
    const { pixels, beams } = read(path, 2)
    expect([pixels[0], Number.isNaN(pixels[200 * 200 + 100])]).toEqual([Number.NaN, false])
    expect((beams[0][2].major * 648_000) / Math.PI).toBeCloseTo(239.46167, 4)
    chmodSync(join(path, 'table.f0_TSM0'), 0o644)
    truncateSync(join(path, 'table.f0_TSM0'), 1000)
    expect(() => read(path)).toThrow(/damaged or incomplete/)
  })
})
