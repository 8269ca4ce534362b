import { join } from 'node:path'
import { expect, test } from 'vitest'
import { immath, imsubimage, param, readImage } from '../../nodes/index.ts'
import { labelled, writeImage } from '../support/image-file.ts'
import { pixelsOf, project } from './support.ts'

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
