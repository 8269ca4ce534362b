import { describe, expect, test } from 'vitest'
import { imcontsub, imsmooth, imsubimage, planePixels, specsmooth } from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { ARCSEC, beamOf, gaussianAt, planeOf, seeded, worstDifference } from './sky.ts'
import { cubeOf, headerOf, project, radioChannels } from './support.ts'

const { run, computed } = project()

const contentsOf = defineTask({
  name: 'contents',
  run: (image, _, context) => ({ ...image, planes: image.planes.map((_, at) => planePixels(context, image, at)) }),
})

async function made(image) {
  const { values, warnings } = await run({ image: contentsOf(image) })
  return { ...values.image, warnings: warnings.join('\n') }
}

/** `sky` gives the value at a pixel and channel. */
function cube([nx, ny, count], sky, { beams, ...changes } = {}) {
  const header = headerOf(nx, ny, radioChannels(count), changes)
  const planes = header.spectral.channels.map((_, at) => planeOf({ nx, ny }, (x, y) => sky(x, y, at)))
  return cubeOf({ header, planes, ...(beams && { beams }) })
}

const GRID = headerOf(64, 57, []).geometry
const BEAM = beamOf(0.6, 0.4, 25)
const TARGET = beamOf(1.1, 0.8, -50)
const TO_TARGET = { major: '1.1arcsec', minor: '0.8arcsec', pa: '-50deg' }
const source = (beam, grid = GRID) => planeOf(grid, (x, y) => gaussianAt(beam, grid, x - 30, y - 28))
const sumOf = (plane) => plane.reduce((all, value) => all + value, 0)
const times = (plane, factor) => plane.map((value) => factor * value)

/** A point of unit peak, seen through each beam. */
function seen(beams, changes = {}) {
  const planes = beams.map((beam) => source(beam, changes.geometry))
  return cube([64, 57, beams.length], (x, y, at) => planes[at][64 * y + x], { beams, ...changes })
}

function expectBeam(beam, expected) {
  for (const part of ['major', 'minor']) expect(beam[part] / expected[part]).toBeCloseTo(1, 5)
  expect(Math.sin(beam.angle - expected.angle)).toBeCloseTo(0, 5)
}

/** A direct sum of `[dx, dy, weight]`, to which blanks and the sky beyond the edges give nothing. */
const convolved = (grid, sky, taps) =>
  planeOf(grid, (x, y) => {
    const at = (u, v) => (u < 0 || v < 0 || u >= grid.nx || v >= grid.ny ? 0 : sky(u, v) || 0)
    return Number.isNaN(sky(x, y)) ? NaN : taps.reduce((all, [dx, dy, weight]) => all + weight * at(x - dx, y - dy), 0)
  })

const tapsOf = ([left, right], [bottom, top], weightAt) =>
  Array.from({ length: (right - left + 1) * (top - bottom + 1) }, (_, at) => {
    const [x, y] = [left + (at % (right - left + 1)), bottom + Math.floor(at / (right - left + 1))]
    return [x, y, weightAt(x, y)]
  })

const random = seeded(7)
const NOISE = Array.from({ length: 4096 }, () => random() - 0.3)
const patchy = (x, y, at = 0) => ((x + 3 * y + 5 * at) % 17 === 0 ? NaN : NOISE[(x + 31 * y + 701 * at) % 4096])

describe('imsmooth', () => {
  test.each([
    ['square', GRID],
    ['oblong', { ...GRID, cellY: 0.08 * ARCSEC }],
  ])('a point in Jy/beam keeps its peak and takes the target beam, on %s pixels', async (_, geometry) => {
    const { planes, beams, warnings } = await made(
      imsmooth(seen([BEAM], { geometry }), { beam: TO_TARGET, targetres: true }),
    )
    expect(worstDifference(planes[0], source(TARGET, geometry))).toBeLessThan(1e-5)
    expectBeam(beams[0], TARGET)
    expect(warnings).toBe('')
  })

  test('without targetres, widths add in quadrature', async () => {
    const { planes, beams } = await made(imsmooth(seen([BEAM]), { major: '8pix', minor: 0.3, pa: 25 }))
    expectBeam(beams[0], beamOf(1, 0.5, 25))
    expect(worstDifference(planes[0], source(beamOf(1, 0.5, 25)))).toBeLessThan(1e-4)
  })

  test.each([
    ['no beam', undefined, false],
    ['a beam left in its header', [BEAM], true],
  ])('a point in Jy/pixel with %s becomes the Gaussian, in Jy/beam', async (_, stale, targetres) => {
    const model = cube([64, 57, 1], (x, y) => 2.5 * Number(x === 30 && y === 28), { unit: 'Jy/pixel', beams: stale })
    const { planes, beams, header } = await made(imsmooth(model, { ...TO_TARGET, targetres }))
    expect(header.unit).toBe('Jy/beam')
    expectBeam(beams[0], TARGET)
    expect(worstDifference(planes[0], times(source(TARGET), 2.5))).toBeLessThan(1e-5)
  })

  test('a point in K is diluted by the ratio of the beams', async () => {
    const { planes, header } = await made(imsmooth(seen([BEAM], { unit: 'K' }), { ...TO_TARGET, targetres: true }))
    expect(header.unit).toBe('K')
    expect(worstDifference(planes[0], times(source(TARGET), 0.24 / 0.88))).toBeLessThan(1e-5)
    expect(sumOf(planes[0]) / sumOf(source(BEAM))).toBeCloseTo(1, 4)
  })

  test('planes with their own beams reach one target, or their common beam', async () => {
    const image = seen([BEAM, TARGET, beamOf(0.5, 0.45, 80)])
    for (const settings of [{ ...TO_TARGET, targetres: true }, { kernel: 'commonbeam' }]) {
      const { planes, beams } = await made(imsmooth(image, settings))
      expect(beams).toHaveLength(3)
      for (const beam of beams) expectBeam(beam, TARGET)
      for (const plane of planes) expect(worstDifference(plane, source(TARGET))).toBeLessThan(1e-5)
    }
  })

  test('chosen channels keep their own beams', async () => {
    const image = seen([TARGET, beamOf(0.6, 0.4, 0), beamOf(1.5, 0.3, 0)])
    const { beams } = await made(imsmooth(image, { major: 0.8, minor: 0.4, pa: 0, chans: '1~2' }))
    expectBeam(beams[0], beamOf(1, Math.hypot(0.4, 0.4), 0))
    expectBeam(beams[1], beamOf(1.7, 0.5, 0))
  })

  test.each([
    ['square', { geometry: { ...GRID, cellX: 0.16 * ARCSEC, cellY: 0.16 * ARCSEC } }, 1.21, 1.21],
    ['square', { geometry: { ...GRID, cellX: 0.16 * ARCSEC, cellY: 0.16 * ARCSEC } }, 1.2012, 1.2],
    ['oblong', { geometry: { ...GRID, cellX: 0.3 * ARCSEC, cellY: 0.2 * ARCSEC } }, 1.56, 1.212],
    [
      'turned',
      { geometry: { ...GRID, cellX: 0.3 * ARCSEC, cellY: 0.2 * ARCSEC }, rotation: [0.8, 0.6, -0.6, 0.8] },
      2,
      1.2,
    ],
  ])('on %s pixels, a step that is narrower than they are is made in full (%#)', async (_, changes, major, minor) => {
    const { geometry, rotation: [a, b, c, d] = [1, 0, 0, 1] } = changes
    const point = (beam) => (x, y) => {
      const [across, up] = [(x - 30) * geometry.cellX, (y - 28) * geometry.cellY]
      return gaussianAt(beam, { cellX: 1, cellY: 1 }, a * across + b * up, c * across + d * up)
    }
    const [own, target] = [beamOf(1.2, 1.2, 0), beamOf(major, minor, 35)]
    const [before, after] = [own, target].map((beam) => planeOf(geometry, point(beam)))
    const image = cube([64, 57, 1], point(own), { beams: [own], ...changes })
    const { planes, beams, warnings } = await made(imsmooth(image, { major, minor, pa: 35, targetres: true }))
    expect(worstDifference(planes[0], after)).toBeLessThan(1e-3 * worstDifference(before, after))
    expectBeam(beams[0], target)
    expect(warnings).toBe('')
  })

  test('a narrow kernel keeps a flat sky flat up to its blanks and edges', async () => {
    const sky = (x, y) => (Math.hypot(x - 20, y - 25) < 9 || (x === 50 && y === 9) ? NaN : 3)
    const image = cube([64, 57, 1], sky, { unit: 'K', beams: [BEAM] })
    const { planes } = await made(imsmooth(image, { major: '1pix', minor: '0.8pix', pa: 20 }))
    expect(worstDifference(planes[0], planeOf(GRID, sky))).toBeLessThan(3e-3)
  })

  test.each([0.15, 0.7])('blanks count as zero and stay, under a Gaussian of %s arcsec', async (major) => {
    const [grid, kernel] = [{ ...GRID, nx: 21, ny: 18 }, beamOf(major, 0.14, 60)]
    const taps = tapsOf([-20, 20], [-17, 17], (x, y) => gaussianAt(kernel, grid, x, y))
    const image = cube([21, 18, 1], patchy, { unit: 'Jy/pixel' })
    const { planes } = await made(imsmooth(image, { major, minor: 0.14, pa: 60 }))
    expect(worstDifference(planes[0], convolved(grid, patchy, taps))).toBeLessThan(1e-5)
  })

  test.each([
    ['3pix', '5pix', 5, 3],
    ['0.4arcsec', '0.2arcsec', 2, 4],
  ])('a boxcar %s high and %s wide is a mean about the pixel', async (major, minor, width, height) => {
    const within = (offset, side) => Math.min(Math.max(side / 2 + 0.5 - Math.abs(offset), 0), 1) / side
    const taps = tapsOf([-2, 2], [-2, 2], (x, y) => within(x, width) * within(y, height))
    const { planes } = await made(
      imsmooth(cube([20, 15, 1], patchy, { unit: 'K' }), { kernel: 'boxcar', major, minor }),
    )
    expect(worstDifference(planes[0], convolved({ nx: 20, ny: 15 }, patchy, taps))).toBeLessThan(1e-6)
  })

  test.each([
    { kernel: 'boxcar', major: '4pix', minor: '3pix' },
    { kernel: 'boxcar', major: '20pix', minor: '15pix' },
    { kernel: 'image', kimage: cube([5, 5, 1], (x, y) => 5 - Math.abs(x - 2) - Math.abs(y - 2)) },
  ])('after a box or an image, a point keeps its place, its peak and its flux in the new beam (%#)', async (kernel) => {
    const { planes, beams } = await made(imsmooth(seen([BEAM]), kernel))
    expect(planes[0][28 * 64 + 30]).toBeCloseTo(1, 5)
    expect(planes[0][29 * 64 + 32]).toBeCloseTo(planes[0][27 * 64 + 28], 5)
    expect(sumOf(planes[0]) / sumOf(source(beams[0]))).toBeCloseTo(1, 2)
  })

  test.each([{ box: '31,20,40,29' }, { region: 'circle[[33pix, 28pix], 3pix]' }])(
    'the sky round %j is smoothed into it',
    async (part) => {
      const smoothed = await made(imsmooth(seen([BEAM]), { ...TO_TARGET, targetres: true, ...part }))
      const truth = await made(imsubimage(seen([TARGET]), part))
      expect(smoothed.header).toEqual(truth.header)
      expect(worstDifference(smoothed.planes[0], truth.planes[0])).toBeLessThan(1e-5)
    },
  )

  test('a mask keeps pixels out of the smoothing', async () => {
    const image = cube([30, 30, 1], (x, y) => (x === 12 && y === 12 ? 100 : 0), { beams: [BEAM] })
    const { planes } = await made(imsmooth(image, { ...TO_TARGET, mask: 'IM0 < 1', box: '13,10,20,20' }))
    expect(sumOf(planes[0])).toBe(0)
  })

  test('an image that is a Gaussian gives the beam that the Gaussian does', async () => {
    const kimage = cube([41, 41, 1], (x, y) => gaussianAt(beamOf(0.8, 0.3, 25), GRID, x - 20, y - 20))
    expectBeam((await made(imsmooth(seen([BEAM]), { kernel: 'image', kimage }))).beams[0], beamOf(1, 0.5, 25))
  })

  test.each([
    [{ unit: 'Jy/beam' }, TO_TARGET, /no beam, which its unit, Jy\/beam, needs.*imhead/],
    [{ unit: 'K' }, { ...TO_TARGET, targetres: true }, /no beam, which targetres needs/],
    [{ unit: 'Jy', beams: [BEAM, BEAM] }, TO_TARGET, /'Jy', does not say whether it is per beam/],
    [{ beams: [BEAM, null] }, { kernel: 'commonbeam' }, /channel 1 has pixels but no beam/],
    [{ unit: 'Jy/pixel' }, { major: '1pix', minor: '1pix' }, /too narrow for its pixels to hold the flux/],
  ])('what cannot be scaled is refused (%#)', async (changes, settings, message) => {
    await expect(made(imsmooth(cube([24, 24, 2], patchy, changes), settings))).rejects.toThrow(message)
  })

  test.each([
    [-1, 1 / 78],
    [2.5, 2.5],
  ])('an image is a kernel, with scale = %s', async (scale, factor) => {
    const weightAt = (x, y) => 1 + x + 4 * y
    const settings = { kernel: 'image', kimage: cube([4, 3, 1], weightAt), scale }
    const { planes } = await made(imsmooth(cube([20, 15, 1], patchy), settings))
    const taps = tapsOf([-2, 1], [-1, 1], (x, y) => factor * weightAt(x + 2, y + 1))
    expect(worstDifference(planes[0], convolved({ nx: 20, ny: 15 }, patchy, taps))).toBeLessThan(78e-6 * factor)
  })

  test('the same Gaussian in other words is not computed again', async () => {
    const image = seen([beamOf(0.5, 0.4, 1)])
    await made(imsmooth(image, TO_TARGET))
    expect(computed).toContain('imsmooth')
    await made(imsmooth(image, { kernel: 'g', beam: { major: '1100mas', minor: 0.8, pa: '130deg' } }))
    expect(computed).not.toContain('imsmooth')
  })

  test.each([
    [{ major: 1 }, /minor is missing/],
    [{ major: 1, minor: 0.5 }, /pa is missing/],
    [{ major: 0.5, minor: 1, pa: 0 }, /major = .* is less than minor/],
    [{ major: '1deg', minor: '1deg' }, /more than twice as wide as the image/],
    [{ major: '1GHz', minor: 1 }, /major/],
    [{ major: 0, minor: 0 }, /above zero/],
    [{ beam: TO_TARGET, major: 1 }, /not both/],
    [{ major: 0.5, minor: 0.5, targetres: true }, /smaller in some direction than the beam of channel 0/],
    [{ kernel: 'boxcar', major: 1, minor: 1, targetres: true }, /targetres has no meaning/],
    [{ kernel: 'boxcar', major: 0.01, minor: 1 }, /less than half a pixel/],
    [{ kernel: 'image' }, /needs kimage/],
    [{ kernel: 'image', kimage: cube([3, 3, 2], () => 1) }, /may be one plane/],
    [{ kernel: 'image', kimage: cube([3, 3, 1], (x) => x - 1) }, /sum to zero/],
    [{ ...TO_TARGET, outfile: 'out' }, /outfile.*exportfits/s],
  ])('a mistake is refused by name (%#)', async (settings, message) => {
    await expect(async () => made(imsmooth(seen([BEAM]), settings))).rejects.toThrow(message)
  })

  test('an image with no beam has no common beam', async () => {
    await expect(made(imsmooth(cube([8, 8, 2], patchy), { kernel: 'commonbeam' }))).rejects.toThrow(/has no beam/)
  })
})

const spectrumOf = ({ planes }, pixel = 0) => planes.map((plane) => plane[pixel])

describe('specsmooth', () => {
  const SPECTRUM = [4, 8, 0, 16, 4, 12, 20]
  const line = cube([2, 2, 7], (x, _, at) => (x === 1 && at === 3 ? NaN : SPECTRUM[at]))
  const [{ frequency, width }] = radioChannels(1)

  test.each([
    [{ dmethod: '' }, [5, 5, 6, 9, 9, 12, 18], 0, 1],
    [{}, [5, 9, 12], 1, 2],
    [{ dmethod: 'mean' }, [5.5, 9], 1.5, 2],
    [{ function: 'boxcar', width: 2, dmethod: '' }, [6, 4, 8, 10, 8, 16], 0.5, 1],
    [{ function: 'boxcar', width: 3 }, [4, 32 / 3], 1, 3],
    [{ function: 'b', width: 2, dmethod: 'm' }, [5, 9, 12], 1, 2],
    [{ function: 'boxcar', width: 2, chans: '1~4' }, [4, 10], 1.5, 2],
  ])('%j gives the known spectrum and channels', async (settings, expected, first, step) => {
    const smoothed = await made(specsmooth(line, settings))
    expect(spectrumOf(smoothed)).toEqual(expected.map((value) => expect.closeTo(value, 5)))
    expect(smoothed.header.spectral.channels).toEqual(
      expected.map((_, at) => ({
        frequency: expect.closeTo(frequency + (first + at * step) * width, 2),
        width: expect.closeTo(step * width, 2),
      })),
    )
  })

  test.each([0.5, -0.5])('no window moves a line or changes its flux, on channels of %s km/s', async (step) => {
    const spectral = { ...headerOf(1, 1, []).spectral, channels: radioChannels(96, -2, step) }
    const image = cube([1, 1, 96], (_, __, at) => Math.exp(-(((at - 45.3) / 6) ** 2) / 2), { spectral })
    const boxes = [1, 2, 3, 4, 5, 6].map((width) => ({ function: 'boxcar', width }))
    const settings = [{}, ...boxes].flatMap((window) => ['', 'copy', 'mean'].map((dmethod) => ({ ...window, dmethod })))
    const { values } = await run(settings.map((one) => contentsOf(specsmooth(image, one))))
    const [first] = spectral.channels
    for (const { header, planes } of values) {
      const { channels } = header.spectral
      const fluxes = channels.map(({ width }, at) => (planes[at][0] * width) / first.width)
      const places = channels.map(({ frequency }) => (frequency - first.frequency) / first.width)
      expect(sumOf(fluxes) / (6 * Math.sqrt(2 * Math.PI))).toBeCloseTo(1, 5)
      expect(sumOf(fluxes.map((flux, at) => flux * places[at])) / sumOf(fluxes)).toBeCloseTo(45.3, 4)
    }
  })

  test('a channel is blank if any that it is made of is', async () => {
    expect(spectrumOf(await made(specsmooth(line, { dmethod: '' })), 1)).toEqual([5, 5, NaN, NaN, NaN, 12, 18])
  })

  test('planes are first brought to their common beam', async () => {
    const { planes, beams } = await made(specsmooth(seen([BEAM, TARGET, BEAM])))
    expect(beams).toHaveLength(1)
    expectBeam(beams[0], TARGET)
    expect(worstDifference(planes[0], source(TARGET))).toBeLessThan(1e-5)
  })

  test.each([
    [{ width: 5 }, /always 3 channels wide/],
    [{ function: 'boxcar', width: 8 }, /needs at least 8 channels, and there are 7/],
    [{ chans: '0~1' }, /needs at least 3 channels/],
    [{ chans: '0~2;4~6' }, /have a gap/],
    [{ function: 'gauss' }, /one of 'hanning', 'boxcar'/],
  ])('%j is refused', async (settings, message) => {
    await expect(async () => made(specsmooth(line, settings))).rejects.toThrow(message)
  })
})

describe('imcontsub', () => {
  const CHANS = '0~4;11~15'
  const continuum = (x, y, at) => 1 + x + 0.1 * y * at - 0.004 * (x - 2) * at * at
  const line = (x, _, at) => (at > 4 && at < 11 ? x + at / 10 : 0)
  const sky = (...place) => continuum(...place) + line(...place)
  const worstOf = ({ planes, header }, expected) =>
    Math.max(
      ...planes.map((plane, at) =>
        worstDifference(
          plane,
          planeOf(header.geometry, (x, y) => expected(x, y, at)),
        ),
      ),
    )

  test('a curved continuum is parted from its line, around blanks, by one fit', async () => {
    const blanked = (of) => (x, y, at) => (Number.isNaN(patchy(x, y, at)) ? NaN : of(x, y, at))
    const beams = Array.from({ length: 16 }, () => BEAM)
    const parted = imcontsub(cube([7, 5, 16], blanked(sky), { beams }), { fitorder: 2, chans: CHANS })
    const lineImage = await made(parted)
    expect(computed).toContain('imcontsub')
    expect(worstOf(lineImage, blanked(line))).toBeLessThan(1e-5)
    expect(lineImage.beams).toEqual(beams)
    expect(worstOf(await made(parted.continuum), blanked(continuum))).toBeLessThan(1e-5)
    expect(computed).not.toContain('imcontsub')
  })

  test('a continuum source that is seen through different beams leaves nothing behind', async () => {
    const parted = await made(
      imcontsub(seen([BEAM, beamOf(0.61, 0.41, 24), TARGET, BEAM]), { chans: '0;3', box: '28,28,33,33' }),
    )
    expect(worstOf(parted, () => 0)).toBeLessThan(1e-5)
    for (const beam of parted.beams) expectBeam(beam, TARGET)
  })

  test('by default it subtracts the mean of all channels', async () => {
    expect(spectrumOf(await made(imcontsub(cube([2, 2, 4], (_, __, at) => at * at))))).toEqual([-3.5, -2.5, 0.5, 5.5])
  })

  test('a box cuts the result, and chans does not', async () => {
    const parted = await made(imcontsub(cube([7, 5, 16], sky), { fitorder: 2, chans: CHANS, box: '2,1,5,3' }))
    expect([parted.header.geometry.nx, parted.header.geometry.ny, parted.planes.length]).toEqual([4, 3, 16])
    expect(worstOf(parted, (x, y, at) => line(x + 2, y + 1, at))).toBeLessThan(1e-5)
  })

  test('a spectrum with too few line-free channels is left blank, with a warning', async () => {
    const image = cube([2, 1, 6], (x, _, at) => (x === 1 && at < 2 ? NaN : at))
    const parted = await made(imcontsub(image, { fitorder: 1, chans: '0~2' }))
    expect(worstOf(parted, (x) => (x === 1 ? NaN : 0))).toBeLessThan(1e-6)
    expect(parted.warnings).toMatch(/too few line-free channels for fitorder = 1 in 1 of/)
  })

  test.each([
    [16, { fitorder: 2, chans: '0~1' }, /needs 3 or more line-free channels/],
    [16, { chans: '20~30' }, /chans = '20~30' is not valid/],
    [16, { contfile: 'fit' }, /contfile.*\.continuum/s],
    [1, {}, /has one channel/],
  ])('with %i channels, %j is refused', async (count, settings, message) => {
    await expect(async () => made(imcontsub(cube([3, 3, count], sky), settings))).rejects.toThrow(message)
  })
})
