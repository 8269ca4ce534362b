import { join } from 'node:path'
import { expect, test } from 'vitest'
import { immath, imstat, imsubimage, param, readImage } from '../../../../app/library.ts'
import { labelled, writeImage } from '../../../support/image-file.ts'
import { pixelsOf, project } from '../../image/support.ts'

const _ = Number.NaN
const cube = readImage('cube.fits')
const listed = (planes) => planes.map((plane) => [...plane])

function withCube() {
  const here = project()
  writeImage(join(here.folder, 'cube.fits'), { shape: { x: 5, y: 4, stokes: 1, channel: 3 } })
  return here
}

test('box, region, chans and mask choose pixels', async () => {
  const box = '1,1,2,1'
  const cases = [
    [
      { box, chans: '0;2' },
      [
        [6, 7],
        [_, _],
        [46, 47],
      ],
    ],
    [{ box: '0,0,0,0,1,1,1,1', chans: 1 }, [[20, _, _, 26]]],
    [{ region: 'box[[1pix, 1pix], [2pix, 1pix]]', chans: 0 }, [[6, 7]]],
    [
      { box, mask: 'IM0 > mean(IM0) - 3' },
      [
        [_, _],
        [_, 27],
        [46, 47],
      ],
    ],
    [
      { box, chans: '1~2', mask: immath(cube, { expr: 'IM0 == 6', chans: 0 }), stretch: true },
      [
        [26, _],
        [46, _],
      ],
    ],
  ]
  const flat = imsubimage(cube, { box, chans: 1, dropdeg: true, keepaxes: ['y', 'stokes'] })
  const { values } = await withCube().run({
    flat,
    pixels: cases.map(([options]) => pixelsOf(imsubimage(cube, options))),
  })
  expect(values.pixels.map(listed)).toEqual(cases.map(([, expected]) => expected))
  expect(values.flat.header).toMatchObject({ absent: ['spectral'], referencePixel: [1, 0] })
})

// The corners and counts are those of CASA 6.7.6's imstat.
test.each([
  ['ellipse[[40pix, 20pix], [20pix, 11.5pix], 45deg]', [20, 0, 60, 40], 725],
  ['ellipse[[93pix, 80pix], [6pix, 11.5pix], -41deg]', [82, 69, 99, 91], 196],
  ['ellipse[[27.8pix, 33pix], [14pix, 2pix], 180deg]', [26, 19, 29, 47], 88],
  ['circle[[80.6pix, 49pix], 11pix]', [70, 38, 91, 60], 374],
  ['annulus[[84.2pix, 19pix], [1.2pix, 3pix]]', [82, 16, 87, 22], 23],
])('%s is cut out in the box that CASA takes', async (region, corners, count) => {
  const { folder, run } = project()
  writeImage(join(folder, 'cube.fits'), { shape: { x: 100, y: 100, stokes: 1, channel: 1 } })
  const { stats, part } = (await run({ stats: imstat(cube, { region }), part: imsubimage(cube, { region }) })).values
  expect([...stats.blc.slice(0, 2), ...stats.trc.slice(0, 2), stats.npts]).toEqual([...corners, count])
  expect(part.header.geometry).toMatchObject({ nx: corners[2] - corners[0] + 1, ny: corners[3] - corners[1] + 1 })
})

test('a file that a mask quotes is read again when it changes', async () => {
  const { folder, run } = withCube()
  const masks = ['"my cube.pb" > 0.2', param('mask', "'my cube.pb' > 0.2")]
  const targets = masks.map((mask) => pixelsOf(imsubimage(cube, { box: '0,0,1,0', chans: 1, mask })))
  for (const [pixel, expected] of [
    [({ x }) => x, [_, 21]],
    [labelled, [20, 21]],
  ]) {
    writeImage(join(folder, 'my cube.pb'), { pixel })
    expect((await run(targets)).values.map(listed)).toEqual([[expected], [expected]])
  }
})

test.each([
  [{ box: '0,0,5,3' }, 'is not within the image'],
  [{ mask: 'cube.pb > 0.2' }, "Put a file's path in quotes"],
  [{ mask: 'IM0 >' }, 'At character 6'],
])('%o is refused', async (options, message) => {
  await expect(withCube().run(imsubimage(cube, options))).rejects.toThrow(message)
})
