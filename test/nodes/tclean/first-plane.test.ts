import { expect, test } from 'vitest'
import { exportfits, listobs, readVis, split, tclean } from '../../../app/library.ts'
import { readFits } from '../../support/fits.ts'
import { CUBE, project, TINY } from '../pipeline/support.ts'

const PIXELS = 48 * 48
const DEEP = { ...CUBE, weighting: 'briggs', niter: 100_000, threshold: '100mJy' }

async function reduce(place, changes, firstPlane) {
  const cube = tclean(split(readVis(TINY), { field: 'Disk' }), { ...DEEP, ...changes })
  const events = []
  const onEvent = (event) => events.push(event)
  const result = await place.compute(exportfits(cube.image, { fitsimage: 'cube.fits' }), { firstPlane, onEvent })
  const at = events.findIndex(({ type }) => type === 'plane')
  const before = (stage) => events.slice(0, at).filter((event) => event.stage === stage).length
  return { ...result, cube, plane: events[at], before, pixels: readFits(result.values).pixels }
}

test.each([
  [{}],
  [{ restoringbeam: 'common' }],
  [{ usemask: 'auto-multithresh', deconvolver: 'multiscale', scales: [0, 3] }],
])(
  'with %o, the plane comes before the others are made, has the bits of the cube, and costs no work',
  async (changes) => {
    const { plane, before, pixels, cube, stages, why } = await reduce(project(), changes, 6)
    expect([plane.channel, plane.shape, plane.unit, plane.image === cube.image]).toEqual([6, [48, 48], 'Jy/beam', true])
    expect(plane.pixels).toEqual(pixels.slice(6 * PIXELS, 7 * PIXELS))
    expect([before('dirty'), before('psf')]).toEqual([1, changes.restoringbeam ? 13 : 1])
    const plain = await reduce(project(), changes)
    expect([plain.plane, plain.pixels, plain.why]).toEqual([undefined, pixels, why])
    for (const name of ['psf', 'dirty', 'minor', 'major'])
      expect(stages[name].computed).toBe(plain.stages[name].computed)
  },
)

test('after a new threshold it reads no input, and is explained as any other run is', async () => {
  const [asked, plain] = [project(), project()]
  for (const place of [asked, plain]) await reduce(place, {})
  const { why, inputBytes, before } = await reduce(asked, { threshold: '40mJy' }, 6)
  expect([why, inputBytes, before('restore')]).toEqual([(await reduce(plain, { threshold: '40mJy' })).why, 0, 1])
  const again = await reduce(asked, { threshold: '40mJy' }, 0)
  expect([again.why, again.plane.pixels]).toEqual(['nothing changed', again.pixels.slice(0, PIXELS)])
})

test('a plane that no clean has is refused', async () => {
  const place = project()
  await expect(reduce(place, {}, 13)).rejects.toThrow('firstPlane is 13, but no clean has that plane.')
  await expect(reduce(place, {}, 1.5)).rejects.toThrow("firstPlane is 1.5. It must be a plane's number")
  await expect(place.compute(listobs(readVis(TINY)), { firstPlane: 0 })).rejects.toThrow('no target needs a clean')
})
