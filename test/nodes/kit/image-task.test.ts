import { expect, test } from 'vitest'
import { registry } from '../../../graph/registry.ts'
import { ran } from '../../graph/core/ran.ts'
import { runToys } from '../../graph/core/toys.ts'
import { workerOf } from '../../support/own-worker.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { beamOf } from '../image/sky.ts'
import { cubeOf, headerOf, pixelsOf, radioChannels } from '../image/support.ts'
import { imadd, imclip, imcount, imslope } from './small-tasks.ts'

const script = await workerOf('test/nodes/kit/small-tasks-worker.ts')
const compute = (targets, cache = scratchFolder(), options = {}) =>
  runToys(targets, cache, { script, threads: 1, ...options })

/** Pixel i of each plane holds i plus that plane's level. */
const cube = (levels, [nx, ny] = [2, 2]) =>
  cubeOf({
    header: headerOf(nx, ny, radioChannels(levels.length)),
    beams: levels.map((_, at) => beamOf(1 + at, 1, 0)),
    planes: levels.map((level) => Float32Array.from({ length: nx * ny }, (_, at) => level + at)),
  })
const listed = (planes) => planes.map((pixels) => [...pixels])

test('a task is registered with its own parameters, and those that choose pixels', () => {
  expect(Object.keys(registry.get('imcount').parameters)).toEqual(['box', 'chans'])
  expect(Object.keys(registry.get('imclip').parameters).join()).toBe('level,box,region,chans,stokes,mask,stretch')
})

test('a view keeps the header and beams of the chosen pixels, and an image parameter is cut alike', async () => {
  const sum = imadd(cube([0, 10, 20, 30]), { other: cube([100, 200, 300, 400]), box: '1,0,1,1', chans: '1;3' })
  const [image, pixels] = (await compute([sum, pixelsOf(sum)])).values
  expect(listed(pixels)).toEqual([
    [212, 216],
    [Number.NaN, Number.NaN],
    [432, 436],
  ])
  expect(Object.keys(image)).toEqual(['header', 'planes', 'beams'])
  expect([image.header.geometry.nx, image.beams[0]]).toEqual([1, beamOf(2, 1, 0)])
})

test('a description gives the new header, and refuses a call before the pixels are made', async () => {
  const slope = imslope(cube([0], [3, 1]), { step: 2 })
  const [image, [pixels]] = (await compute([slope, pixelsOf(slope)])).values
  expect([image.header.unit, ...pixels]).toEqual(['Jy/beam/arcsec', expect.closeTo(10), Number.NaN, Number.NaN])
  const heard = []
  const refused = compute(imslope(cube([0]), { step: 2 }), undefined, { onEvent: ({ type }) => heard.push(type) })
  await expect(refused).rejects.toThrow('imslope: step = 2 is too large')
  expect(heard).not.toContain('computed')
})

test('with stretch, one plane of an image parameter serves every channel', async () => {
  const { values } = await compute(pixelsOf(imadd(cube([0, 10]), { other: cube([100]), stretch: true })))
  expect(values.map((pixels) => pixels[0])).toEqual([100, 110])
})

test('a stage runs on the chosen planes alone, and again only on one that has changed', async () => {
  const cache = scratchFolder()
  const clipped = (levels) => pixelsOf(imclip(cube(levels), { level: 11, chans: '0;2~3' }))
  const cold = await compute(clipped([10, 20, 30, 40]), cache)
  expect([ran(cold).imclip, cold.values.map((pixels) => pixels[2])]).toEqual([3, [12, Number.NaN, 32, 42]])
  expect(new Int32Array(cold.values[0].slice().buffer)[0]).toBe(0x7fc00000)
  expect(ran(await compute(clipped([10, 21, 31, 40]), cache)).imclip).toBe(1)
})

test('a task may give a number', async () => {
  const { values } = await compute(imcount(imclip(cube([0, 10, 20]), { level: 11 }), { chans: '1~2' }))
  expect(values).toBe(6)
})

test.each([
  [() => imclip('a.fits'), 'imclip takes an image, and was given the text'],
  [() => imclip(cube([0]), { outfile: 'a' }), 'It returns the clipped image: pass that to exportfits.'],
  [() => imcount(cube([0]), { mask: 'IM0' }), 'imcount has no parameter mask'],
  [() => imadd(cube([0])), 'imadd needs the parameter other: an image, such as a residual.'],
  [() => imadd(imclip(cube([0])), { other: cube([0], [3, 2]) }), 'the image and other have 2 x 2 and 3 x 2 pixels'],
  [() => imadd(cube([0, 1]), { other: cube([0]) }), 'set stretch: true'],
  [() => imcount(cube([0], [100, 100])), 'imcount on planes of 100 x 100 pixels needs about'],
])('a mistake is refused (%#)', async (declare, message) => {
  await expect(compute(declare(), scratchFolder(), { memory: '1GB' })).rejects.toThrow(message)
})
