import { expect, test } from 'vitest'
import { immoments, makemask, param, readVis, split, tclean } from '../../../app/library.ts'
import { dilate, inConsecutive } from '../../../src/image/threshold-mask.ts'
import { paintRuns, runsOf } from '../../../src/imaging/clean/mask.ts'
import { CUBE, TINY } from '../pipeline/support.ts'
import { beamOf, planeOf, seeded } from './sky.ts'
import { cubeOf, headerOf, pixelsOf, project, radioChannels } from './support.ts'

const random = seeded(3)
const header = headerOf(24, 16, radioChannels(5))
const { geometry } = header
const speckled = (share) => Uint8Array.from({ length: 24 * 16 }, () => Number(random() < share))
const painted = (runs) => paintRuns(runs, new Uint8Array(24 * 16))
const setIn = (planes) => planes.map((plane) => [...plane.keys()].filter((at) => plane[at]))

test.each([
  [1, 1],
  [5, 5],
  [2.5, 0.8],
  [99, 99],
])('dilation by %f x %f pixels is an ellipse about each pixel', (alongX, alongY) => {
  const mask = speckled(0.02)
  const isNear = (x, y) => (at) => Math.hypot(((at % 24) - x) / alongX, (Math.floor(at / 24) - y) / alongY) < 1 + 1e-12
  const expected = planeOf(geometry, (x, y) => Number(setIn([mask])[0].some(isNear(x, y))))
  expect([...painted(dilate(runsOf(mask), geometry, [alongX, alongY]))]).toEqual([...expected])
})

test('a pixel is kept only within a long enough run of channels', () => {
  const planes = Array.from({ length: 7 }, () => speckled(0.6))
  for (const at of planes.keys()) {
    const kept = (pixel) =>
      planes
        .map((plane) => plane[pixel])
        .join('')
        .replace(/1{3,}/g, (run) => 'x'.repeat(run.length))[at] === 'x'
    expect(painted(inConsecutive(planes.map(runsOf), at, 3))).toEqual(planes[0].map((_, pixel) => Number(kept(pixel))))
  }
})

// A line of two pixels with a faint wing in planes 1 and 2, a faint pixel apart from it, and a spike in plane 4.
const sources = [{}, { 100: 1, 101: 1, 102: 0.3, 200: 0.3 }, { 100: 1, 101: 1 }, { 7: Number.NaN }, { 300: 1 }]
const planes = sources.map((source) => planeOf(geometry, (x, y) => source[24 * y + x] ?? 0.1 * (random() - 0.5)))
const cube = cubeOf({ header, planes, beams: planes.map(() => beamOf(0.2, 0.2, 0)) })

test('makemask cuts, prunes, grows, widens, copies and expands', async () => {
  const bright = makemask(cube, { threshold: '500mJy' })
  const dot = 'box[[2pix, 0pix], [3pix, 0pix]]'
  const line = [100, 101]
  const cases = [
    [{ threshold: param('level', 0.5) }, [[], line, line, [], [300]]],
    [{ threshold: '15 sigma', minchans: 2 }, [[], line, line, [], []]],
    [{ threshold: 0.5, lowthreshold: '4sigma', minbeamfrac: 0.4 }, [[], [...line, 102], line, [], []]],
    [
      { threshold: 0.5, minchans: 2, dilate: '0.5beam' },
      [0, 1, 1, 0, 0].map((isSet) => (isSet ? [76, 77, 99, 100, 101, 102, 124, 125] : [])),
    ],
    [{ mode: 'copy', inpmask: [bright, dot] }, [[], line, line, [], [300]].map((set) => [2, 3, ...set])],
    [{ mode: 'expand', inpmask: bright, inpfreqs: [1, 4], outfreqs: '-2~-0.5km/s' }, [line, line, line, [300], []]],
  ]
  const { values } = await project().run([bright, ...cases.map(([options]) => pixelsOf(makemask(cube, options)))])
  expect(values[0].planes.map(({ kind }) => kind)).toEqual(Array(5).fill('mask'))
  expect(values.slice(1).map(setIn)).toEqual(cases.map(([, expected]) => expected))
})

test('zeros outside the field do not lower a level in sigma', async () => {
  // The noise is uniform within 0.05 of zero, so 2 robust sigmas are 0.074, and only the line is above them.
  const padded = planes.map((plane) => plane.map((value, at) => (at >= 0.6 * plane.length ? 0 : value)))
  const mask = makemask(cubeOf({ header, planes: padded }), { threshold: '2sigma' })
  const { values } = await project().run(pixelsOf(mask))
  expect(setIn(values).slice(0, 3)).toEqual([[], [100, 101, 102, 200], [100, 101]])
})

test('a clean keeps within a mask made from the dirty cube, or from its moment map', async () => {
  const vis = split(readVis(TINY), { field: 'Disk' })
  const imaging = { ...CUBE, start: '2km/s', nchan: 2 }
  const dirty = tclean(vis, { ...imaging, niter: 0 })
  const targets = [dirty.pbcor, immoments(dirty.image)[0]].map((image) => {
    const mask = makemask(image, { threshold: '4sigma', dilate: 1 })
    const clean = tclean(vis, { ...imaging, niter: 1000, threshold: '60mJy', mask })
    return [mask, clean.mask, clean.model].map((one) => pixelsOf(one))
  })
  for (const images of (await project().run(targets)).values) {
    const [made, used, model] = images.map(setIn)
    expect(used).toEqual([made[0], made.at(-1)])
    expect(used[0].length).toBeLessThan(48 * 24)
    expect(model[0].length).toBeGreaterThan(0)
    expect(used[0]).toEqual(expect.arrayContaining(model[0]))
  }
})

test.each([
  [{}, 'needs the parameter threshold'],
  [{ threshold: '3K' }, "threshold = '3K'"],
  [{ threshold: 1, lowthreshold: 2 }, 'above threshold'],
  [{ threshold: 1, minchans: 6 }, 'the image has 5'],
  [{ mode: 'copy', threshold: 1 }, "does nothing in mode 'copy'"],
  [{ mode: 'expand', inpmask: 'circle[[5pix, 5pix], 2pix]', outfreqs: '1GHz~2GHz' }, 'No channel lies'],
])('makemask refuses mistake %# before any work', async (options, message) => {
  const { run, computed } = project()
  await expect(run(makemask(cube, options))).rejects.toThrow(message)
  expect(computed).toEqual([])
})
