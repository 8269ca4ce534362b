import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportcsv, exportpng, specflux, specstack } from '../../../app/library.ts'
import { beamOf, gaussianAt } from '../image/sky.ts'
import { headerOf, project } from '../image/support.ts'
import { AREA, gaussian, lineCube } from './line-cubes.ts'

const { run, computed, folder } = project()
const resultOf = async (handle) => (await run(handle)).values
const noise = 0.01
const size = { nx: 24, ny: 20 }
const mapOf = (velocityAt, unit = 'km/s') =>
  lineCube((_, x, y) => velocityAt(x, y), { ...size, channels: 1, header: { unit } })
const gradient = (x, y) => 0.31 * (x - 12) + 0.07 * y
const turning = lineCube((v, x, y) => gaussian(v - gradient(x, y), 2), size)

function shapeOf({ velocity, value }) {
  const moment = (power) => value.reduce((total, each, at) => total + each * velocity[at] ** power, 0)
  return [moment(1) / moment(0), Math.sqrt((8 * Math.LN2 * moment(2)) / moment(0))]
}

test.each([0.5, -0.5])(
  'lines are moved to zero with their flux, their mean and their width, in channels of %d km/s',
  async (step) => {
    const cube = lineCube((v, x, y) => gaussian(v - gradient(x, y), 2), { ...size, start: -20 * step, step })
    const velocity = mapOf((x, y) => 1000 * gradient(x, y), 'm/s')
    const [stack, { totalFlux }] = await resultOf([
      specstack(cube, { velocity, noise, function: 'mean', vmax: '4km/s' }),
      specflux(cube, { noise }),
    ])
    expect(stack.velocity).toEqual(Array.from({ length: 17 }, (_, at) => expect.closeTo(0.5 * at - 4, 4)))
    expect(shapeOf(stack)).toEqual([expect.closeTo(0, 3), expect.closeTo(2, 3)])
    expect([stack.value[8], stack.npixels[8], stack.totalFlux / totalFlux]).toEqual([
      expect.closeTo(0.995, 2),
      480,
      expect.closeTo(1, 4),
    ])
  },
)

test('a raised Keplerian surface is stacked to its own line, between two radii', async () => {
  const [inc, pa] = [-0.7, 2]
  function place(x, y) {
    const [east, north] = [0.1 * (11.5 - x), 0.1 * (y - 9)]
    const along = east * Math.sin(pa) + north * Math.cos(pa)
    const across = east * Math.cos(pa) - north * Math.sin(pa)
    let radius = 0
    for (let step = 0; step < 30; step++)
      radius = Math.hypot(along, (across + 0.25 * radius * Math.sin(inc)) / Math.cos(inc))
    return {
      radius,
      velocity: 1 + (29.7847 * Math.sqrt(2 / (100 * radius * 1.0625 ** 1.5)) * Math.sin(0.7) * along) / radius,
    }
  }
  const cube = lineCube((v, x, y) => gaussian(v - place(x, y).velocity, 1.5), size)
  const disk = {
    center: [11.5, 9],
    inc: `${inc}rad`,
    pa: `${pa}rad`,
    z0: '0.25arcsec',
    mstar: 2,
    dist: 100,
    vlsr: '1km/s',
  }
  const options = { ...disk, rmin: '0.4arcsec', rmax: '1arcsec', vmax: '3km/s', noise }
  const [stack, mirrored] = await resultOf([specstack(cube, options), specstack(cube, { ...options, inc: '0.7rad' })])
  const radii = Array.from({ length: 480 }, (_, at) => place(at % 24, Math.floor(at / 24)).radius)
  expect(stack.npixels[6]).toBe(radii.filter((radius) => radius >= 0.4 && radius < 1).length)
  expect(shapeOf(stack)).toEqual([expect.closeTo(0, 3), expect.closeTo(1.5, 3)])
  expect(shapeOf(mirrored)[1]).toBeGreaterThan(1.55)
})

test('with no shift it is specflux, errors and all', async () => {
  const cube = lineCube((v) => gaussian(v, 2), { nx: 64, ny: 64, noise: 1, hanning: true })
  const velocity = lineCube(() => 0, { nx: 64, ny: 64, channels: 1, header: { unit: 'km/s' } })
  const region = 'circle[[30pix, 30pix], 6pix]'
  const [stack, plain] = await resultOf([specstack(cube, { velocity, region }), specflux(cube, { region })])
  for (const name of ['value', 'error']) expect(stack[name]).toEqual(plain[name].map((each) => expect.closeTo(each, 3)))
  expect(stack.totalFluxError / plain.totalFluxError).toBeCloseTo(1, 3)
})

test("its errors are those of a direct sum over every pair of pixels in the beam's noise", async () => {
  const [beam, { geometry }] = [beamOf(0.5, 0.3, 30), headerOf(24, 20, [])]
  const shiftAt = (x, y) => Math.round(40 / (2 + Math.hypot(x - 12, y - 10))) * Math.sign(x - 12)
  const cube = lineCube(() => 0, { ...size, channels: 60, start: -15, beams: Array(60).fill(beam) })
  const velocity = mapOf((x, y) => 0.5 * shiftAt(x, y))
  const stack = await resultOf(specstack(cube, { velocity, noise, function: 'mean', vmax: '1km/s' }))
  let [same, total] = [0, 0]
  for (let pair = 0; pair < 480 * 480; pair++) {
    const [x, y, u, v] = [pair % 24, Math.floor(pair / 24) % 20, Math.floor(pair / 480) % 24, Math.floor(pair / 11520)]
    const [apart, covariance] = [Math.abs(shiftAt(x, y) - shiftAt(u, v)), gaussianAt(beam, geometry, x - u, y - v)]
    same += apart === 0 ? covariance : 0
    total += Math.max(0, 5 - apart) * covariance
  }
  expect(stack.error[2] / ((noise * Math.sqrt(same)) / 480)).toBeCloseTo(1, 3)
  expect(stack.totalFluxError / ((0.5 * noise * Math.sqrt(total)) / (15 * AREA * AREA))).toBeCloseTo(1, 3)
})

test('blank pixels and blank velocities are left out, and a flat spectrum stays flat to its ends', async () => {
  const cube = lineCube((_, x) => (x === 3 ? Number.NaN : 2), size)
  const velocity = mapOf((x, y) => (y === 0 ? Number.NaN : gradient(x, y)))
  const { value, npixels } = await resultOf(specstack(cube, { velocity, noise }))
  expect(Math.max(...npixels)).toBe(23 * 19)
  expect(Math.min(...npixels)).toBeGreaterThanOrEqual((23 * 19) / 2)
  expect(value).toEqual(value.map(() => expect.closeTo((2 * 23 * 19) / (AREA * AREA), 3)))
})

test('a new vmax reads no plane again, and the table and the plot are of the stack', async () => {
  const stacked = (vmax) => specstack(turning, { velocity: mapOf(gradient), noise, vmax })
  await run(stacked('5km/s'))
  await run([exportcsv(stacked('0.5km/s'), { file: 'a.csv' }), exportpng(stacked('0.5km/s'), { file: 'a.svg' })])
  expect(computed.filter((stage) => stage.startsWith('specstack'))).toEqual([])
  expect(readFileSync(join(folder, 'a.csv'), 'utf8')).toMatch(
    /^velocity_\(km\/s\),npixels,value_\(Jy\),error_\(Jy\)\n.*\n0,480,42\d\..*\n.*\n$/,
  )
  expect(readFileSync(join(folder, 'a.svg'), 'utf8')).toContain('Velocity from the line (km/s)')
})

test.each([
  [{}, 'give either velocity'],
  [{ velocity: mapOf(gradient), mstar: 1 }, 'but not both'],
  [{ velocity: mapOf(gradient, 'K') }, "velocity is in 'K'"],
  [{ velocity: turning }, 'velocity has 40 planes'],
  [{ velocity: mapOf(gradient), inc: '30deg' }, 'inc only places rmin and rmax'],
  [{ velocity: mapOf(() => 500), noise }, 'no chosen pixel has a velocity within the chosen channels'],
  [{ mstar: 1, inc: '30deg', pa: '0deg' }, 'needs dist and vlsr'],
])('a call that cannot work is refused: %#', async (options, message) => {
  await expect(run(specstack(turning, options))).rejects.toThrow(message)
})
