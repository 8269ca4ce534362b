import { expect, test } from 'vitest'
import { makemask } from '../../../app/library.ts'
import { growInCube } from '../../../src/image/grow-in-cube.ts'
import { runsOf } from '../../../src/imaging/clean/mask.ts'
import { corrected, hanning, imageOf, noisePlanes, POINTING, SIDE, withSky } from '../../src/image/noise/support.ts'
import { planeOf, seeded } from './sky.ts'
import { cubeOf, headerOf, pixelsOf, project, radioChannels } from './support.ts'

const { run, computed } = project()
const setIn = (planes) => planes.map((plane) => [...plane.keys()].filter((at) => plane[at]))

test.each([1, 2, 3, 4])('growing in a cube is a flood through the faces of voxels (seed %i)', (seed) => {
  const [nx, ny, random] = [7, 6, seeded(seed)]
  const speckled = (share) =>
    Array.from({ length: 5 }, () => Uint8Array.from({ length: nx * ny }, () => Number(random() < share)))
  const [seeds, wider] = [speckled(0.02), speckled(0.15 * seed)]
  const flooded = seeds.map(({ length }) => new Uint8Array(length))
  const flood = (x, y, z) => {
    const at = y * nx + x
    if (x < 0 || x >= nx || flooded[z]?.[at] !== 0 || !(wider[z][at] || seeds[z][at])) return
    flooded[z][at] = 1
    for (const step of [-1, 1])
      for (const axis of [0, 1, 2]) flood(...[x, y, z].map((one, own) => one + step * (own === axis)))
  }
  for (const [z, set] of setIn(seeds).entries()) for (const at of set) flood(at % nx, Math.floor(at / nx), z)
  expect(growInCube(seeds.map(runsOf), wider.map(runsOf), nx)).toEqual(flooded.map(runsOf))
})

// A line at pixel 20 that fades into later channels, a faint step beside it in one channel, a spike, and a faint line apart.
const voxels = [{ 5: 9 }, { 20: 5, 21: 3, 40: 3 }, { 20: 5, 40: 3 }, { 20: 3, 28: 3 }, { 28: 3 }, { 28: Number.NaN }]
const header = headerOf(8, 8, radioChannels(6))
const small = cubeOf({ header, planes: voxels.map((set) => planeOf(header.geometry, (x, y) => set[8 * y + x] ?? 0)) })

test('a signal mask grows from 4 sigma in two channels into 2 sigma in two, through other planes', async () => {
  const halved = cubeOf({
    header: headerOf(8, 8, radioChannels(1)),
    planes: [planeOf(header.geometry, (_, y) => (y === 5 ? 0.5 : 1))],
  })
  const cases = [
    [{}, [[], [20], [20], [20, 28], [28], []]],
    [{ lowminchans: 1 }, [[], [20, 21], [20], [20, 28], [28], []]],
    [{ minchans: 1, lowthreshold: 4 }, [[5], [20], [20], [], [], []]],
    [{ noise: halved }, [[], [20, 40], [20, 40], [20, 28], [28], []]],
    [{ mode: 'threshold', threshold: '4sigma', lowthreshold: '2sigma', minchans: 2 }, [[], [20, 21], [20], [], [], []]],
    [{ threshold: 4, lowthreshold: 4, noise: '', smoothchans: 3, minchans: 1 }, [[5], [], [20], [], [], []]],
  ]
  const { values } = await run(
    cases.map(([options]) => pixelsOf(makemask(small, { mode: 'signal', noise: 1, ...options }))),
  )
  expect(values.map(setIn)).toEqual(cases.map(([, expected]) => expected))
})

const noise = hanning(noisePlanes(14, 8))

test('after smoothing, a sigma is that of the smoothed noise, in the middle and at the rim of a corrected cube', async () => {
  const options = { threshold: '1sigma', smooth: '1.5beam', smoothchans: 3 }
  const { values } = await run(pixelsOf(makemask(imageOf(corrected(noise, POINTING)), options)))
  const shareWhere = (isIn) => {
    const marks = values.flatMap((plane) => [...plane.filter((_, at) => isIn(POINTING[at]))])
    return marks.reduce((all, one) => all + one) / marks.length
  }
  // 0.159 of a Gaussian lies above one sigma.
  expect(shareWhere((level) => level > 0.5)).toBeCloseTo(0.159, 1.2)
  expect(shareWhere((level) => level > 0.25 && level < 0.5)).toBeCloseTo(0.159, 1.2)
})

test('smoothing finds a wide faint line that is lost without it, and a new level measures no noise again', async () => {
  const cube = imageOf(
    withSky(noise, (x, y, channel) => 0.7 * Number(Math.hypot(x, y) < 9 && channel > 3 && channel < 8)),
  )
  const smoothed = { mode: 'signal', threshold: '5sigma', smooth: '4beam', smoothchans: 3 }
  const { values } = await run(
    [smoothed, { mode: 'signal', threshold: '5sigma' }].map((one) => pixelsOf(makemask(cube, one))),
  )
  const [found, plain] = values.map((planes) => setIn(planes)[5])
  expect(found).toContain(48 * SIDE + 48)
  expect(found.length).toBeGreaterThan(200)
  expect(found.length).toBeLessThan(800)
  expect(plain.length).toBeLessThan(50)
  await run(makemask(cube, { ...smoothed, lowthreshold: '3sigma' }))
  expect(new Set(computed)).toEqual(new Set(['makemask']))
})

test.each([
  [{ mode: 'signal' }, 'so their noise cannot be measured. Give noise'],
  [{ threshold: 1, noise: 1 }, 'noise serves only levels in sigma'],
  [{ threshold: 1, lowminchans: 2 }, "lowminchans does nothing in mode 'threshold'"],
  [{ threshold: 1, smooth: 3 }, 'at most a quarter of its side'],
  [{ threshold: 1, smooth: '1beam' }, 'the image has no beam'],
  [{ threshold: 1, smoothchans: 7 }, 'smoothchans = 7, but the image has 6'],
])('mistake %# is refused', async (options, message) => {
  await expect(run(makemask(small, options))).rejects.toThrow(message)
})
