import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportfits, flagdata, initweights, readVis, split, tclean } from '../../../app/library.ts'
import { regridRow } from '../../src/imaging/regrid/one-row.ts'
import { readFits } from '../../support/fits.ts'
import { CUBE, project, TINY } from '../pipeline/support.ts'

const FLAGS = [[], [0], [3], [1], [0, 3]]
const samplesFor = (aim) =>
  regridRow(
    [100, 101, 102, 103, 104],
    4,
    (channel, hand) => {
      const isFlagged = FLAGS[channel].includes(hand)
      return [isFlagged ? Number.NaN : [10, 7, 7, 20][hand], isFlagged, [3, 9, 9, 5][hand]]
    },
    aim,
    [{ take: 'all' }],
  ).map(({ value, weight }) => (weight > 0 ? [value, weight] : null))

test('I and single hands lose a sample to any flag, and pseudoI keeps a lone hand at half the weight', () => {
  expect(samplesFor({})).toEqual([[15, 4], null, null, null, null])
  expect(samplesFor({ hand: 3 })).toEqual([[20, 4], null, null, null, null])
  expect(samplesFor({ keepsLoneHands: true })).toEqual([[15, 4], [20, 2], [10, 2], [15, 4], null])
})

test('the hands average to I, pseudoI images the hand that is left, and FITS names each', async () => {
  const { compute, folder } = project()
  // A single hand takes the mean of both hands' weights, so they must be equal for it to match a set of one hand.
  const vis = initweights(readVis(TINY), { wtmode: 'ones' })
  const imaged = (from, stokes) => tclean(from, { ...CUBE, field: 'Disk', start: '5km/s', nchan: 2, stokes }).dirty
  const images = [
    ...['I', 'xx', 'YY'].map((stokes) => imaged(vis, stokes)),
    imaged(flagdata(vis, { correlation: 'XX' }), 'pseudoI'),
    imaged(split(vis, { correlation: 'YY' }), 'I'),
  ]
  await compute(images.map((image, index) => exportfits(image, { fitsimage: `${index}.fits` })))
  const files = images.map((_, index) => readFits(join(folder, `${index}.fits`)))
  expect(files.map(({ header }) => header.CRVAL4)).toEqual([1, -5, -6, 1, 1])
  const [both, xx, yy, left, alone] = files.map(({ pixels }) => pixels)
  const worst = (gap) => Math.max(...both.map((_, at) => Math.abs(gap(at)) || 0))
  expect(worst((at) => xx[at] - yy[at])).toBeGreaterThan(3e-3)
  expect(worst((at) => (xx[at] + yy[at]) / 2 - both[at])).toBeLessThan(1e-4)
  expect(worst((at) => left[at] - alone[at])).toBeLessThan(1e-4)
})

test.each([
  ['IQUV', /stokes.*IQUV.*polarization/s],
  ['XXYY', /once for each hand/],
  ['RR', /stokes = 'RR' is not in the data.*only XX, YY/],
])('stokes %s is refused by name', async (stokes, message) => {
  await expect(async () => project().compute(tclean(readVis(TINY), { field: 'Disk', stokes }).summary)).rejects.toThrow(
    message,
  )
})
