import { describe, expect, test } from 'vitest'
import { exportfits, flagdata, readVis, split, tclean } from '../../../app/library.ts'
import { inflatingPlanes } from '../../../src/image/common-beam.ts'
import { largest, largestGap } from '../../src/imaging/support.ts'
import { readFits } from '../../support/fits.ts'
import { CUBE, digestOf, project, TINY } from '../pipeline/support.ts'

const [SIDE, CELL] = [48, 0.35]
const DISK = split(readVis(TINY), { field: 'Disk' })
const OPTIONS = {
  ...CUBE,
  start: '2km/s',
  nchan: 3,
  weighting: 'briggs',
  niter: 1e5,
  threshold: '80mJy',
  pblimit: -0.1,
}

async function exported({ compute }, options, products, vis = DISK) {
  const cube = tclean(vis, { ...OPTIONS, ...options })
  const files = products.map((product) => exportfits(cube[product], { fitsimage: `${product}.fits` }))
  const result = await compute({ files, summary: cube.summary })
  return {
    ...Object.fromEntries(products.map((product, index) => [product, readFits(result.values.files[index])])),
    digests: result.values.files.map(digestOf),
    summary: result.values.summary,
    ran: Object.keys(result.stages).filter((stage) => result.stages[stage].computed > 0),
    warnings: JSON.stringify(result.warnings),
  }
}

const planeOf = ({ pixels }, plane) => pixels.subarray(plane * SIDE * SIDE, (plane + 1) * SIDE * SIDE)

/** Squared widths towards the east and north, and their cross term. */
function spreadOf({ major, minor, angle }) {
  const [east, north] = [Math.sin((angle * Math.PI) / 180), Math.cos((angle * Math.PI) / 180)]
  const excess = major ** 2 - minor ** 2
  return [minor ** 2 + excess * east ** 2, excess * east * north, minor ** 2 + excess * north ** 2]
}

const areaOf = ([ee, en, nn]) => (Math.PI * Math.sqrt(ee * nn - en * en)) / (4 * Math.LN2) / CELL ** 2

/** With a Gaussian of peak `peak`, summed directly. */
function convolved(pixels, [ee, en, nn], peak) {
  const fall = (4 * Math.LN2 * CELL ** 2) / (ee * nn - en * en)
  return Float64Array.from(pixels, (_, at) =>
    pixels.reduce((sum, value, from) => {
      const [east, north] = [(from % SIDE) - (at % SIDE), Math.floor(at / SIDE) - Math.floor(from / SIDE)]
      return value
        ? sum + peak * value * Math.exp(-fall * (nn * east ** 2 - 2 * en * east * north + ee * north ** 2))
        : sum
    }, 0),
  )
}

function expectSum(image, first, second) {
  const truth = first.map((value, at) => value + second[at])
  expect(largestGap(image, truth)).toBeLessThan(1e-4 * largest(truth))
}

describe('restoringbeam', () => {
  const here = project()
  const WIDE = { major: 3.2, minor: 2.6, angle: 30 }
  const wide = { restoringbeam: ['3.2arcsec', '2.6arcsec', '30deg'] }

  test('a wider beam smooths the residual, runs no cycle, and gives the bits of a cold run', async () => {
    const own = await exported(here, {}, ['image', 'model', 'residual'])
    const { image, pbcor, ran, summary, digests } = await exported(here, wide, ['image', 'pbcor'])
    expect(ran.sort()).toEqual(['beam', 'export', 'pbcor'])
    expect(summary.restoringbeam.major).toBeCloseTo(3.2, 9)
    for (const { beams } of [image, pbcor]) {
      expect(beams).toEqual([{ major: expect.closeTo(3.2), minor: expect.closeTo(2.6), angle: expect.closeTo(30) }])
    }
    const [from, to] = [spreadOf(own.image.beams[1]), spreadOf(WIDE)]
    const between = to.map((part, index) => part - from[index])
    expectSum(
      planeOf(image, 1),
      convolved(planeOf(own.model, 1), to, 1),
      convolved(planeOf(own.residual, 1), between, areaOf(to) / areaOf(from) / areaOf(between)),
    )
    expect((await exported(project({ threads: 1 }), wide, ['image', 'pbcor'])).digests).toEqual(digests)
  })

  test.each([
    [1.3, 1.01],
    [1.02, 1.02],
    [0.9, 1.1],
    [0.85, 0.85],
  ])('with axes %s and %s times those of the PSF, uncleaned flux is kept', async (longer, wider) => {
    const options = { niter: 0, threshold: 0, nchan: 1 }
    const own = await exported(here, options, ['image'])
    const { major, minor, angle } = own.image.beams[0]
    const target = { major: longer * major, minor: wider * minor, angle }
    const restoringbeam = [`${target.major}arcsec`, `${target.minor}arcsec`, `${angle}deg`]
    const { image, warnings } = await exported(here, { ...options, restoringbeam }, ['image'])
    // Seen through one wide beam, the two images are the same sky.
    const [before, after] = [own.image, image].map((one) => {
      const spread = spreadOf(one.beams[0])
      const between = spreadOf(WIDE).map((part, index) => part - spread[index])
      const smoothed = convolved(planeOf(one, 0), between, 1 / areaOf(spread) / areaOf(between))
      return smoothed.filter((_, at) => Math.hypot((at % SIDE) - SIDE / 2, at / SIDE - SIDE / 2) < 10)
    })
    expect(largestGap(after, before)).toBeLessThan(1e-3 * largest(before))
    expect(warnings).toBe('[]')
  })

  test('an uncleaned point keeps its peak to a tenth in the narrowest beam that is allowed', async () => {
    const point = split(readVis(TINY), { field: 'J0730-1141' })
    const options = { niter: 0, nchan: 1, cell: '0.2arcsec' }
    const own = await exported(here, options, ['image'], point)
    const { major, minor, angle } = own.image.beams[0]
    const restoringbeam = [`${0.801 * major}arcsec`, `${0.801 * minor}arcsec`, `${angle}deg`]
    const { image } = await exported(here, { ...options, restoringbeam }, ['image'], point)
    expect(Math.abs(largest(image.pixels) / largest(own.image.pixels) - 1)).toBeLessThan(0.1)
  })

  test('a plane of short baselines inflates the common beam, unless it is trimmed', async () => {
    const ragged = flagdata(DISK, { spw: '*:0~9', uvrange: '>60m' })
    const options = { start: 8, width: 1, nchan: 7, interpolation: 'nearest', niter: 0, spw: '0' }
    const all = await exported(here, { ...options, restoringbeam: 'common' }, ['image'], ragged)
    const rest = await exported(here, { ...options, restoringbeam: ['Common-trimmed'] }, ['image', 'pbcor'], ragged)
    const majors = all.summary.planes.map(({ beam }) => beam.major)
    expect(all.warnings).toMatch(/Planes 0~1 have much wider beams.*common-trimmed/)
    expect(all.summary.trimmed).toEqual([])
    expect(all.image.beams).toHaveLength(1)
    expect(all.image.beams[0].major / Math.max(...majors)).toBeCloseTo(1, 2)
    expect(rest.summary.trimmed).toEqual([0, 1])
    for (const image of [rest.image, rest.pbcor]) {
      expect(image.beams).toHaveLength(1)
      expect(image.beams[0].major / Math.max(...majors.slice(2))).toBeCloseTo(1, 1)
      expect(majors.map((_, plane) => planeOf(image, plane).every(Number.isNaN))).toEqual(majors.map((_, at) => at < 2))
    }
  })

  test.each([
    ['commmon', /must be 'common'/],
    ['0.5', /no unit/],
    ['0arcsec', /above zero/],
    ['1deg', /half of the image/],
    ['1mas', /from 1.3 pixels/],
    ['0.7arcsec', /less than 0.8 times as wide as the PSF of planes 0~2.*imsmooth on .model/],
  ])('%j is refused', (restoringbeam, message) =>
    expect(here.compute(tclean(DISK, { ...OPTIONS, restoringbeam }).image)).rejects.toThrow(message),
  )
})

test('beams that only follow the frequency across a wide band inflate nothing', () => {
  const frequencies = [80, 90, 100, 110, 120]
  const beams = frequencies.map((frequency) => ({ major: 2 / frequency, minor: 1 / frequency, angle: 0.3 }))
  expect(inflatingPlanes(beams, frequencies)).toEqual([])
  expect(inflatingPlanes([...beams.slice(0, 3), null, { ...beams[4], major: 1 }], frequencies)).toEqual([4])
})
