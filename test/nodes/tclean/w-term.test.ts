import { expect, test } from 'vitest'
import {
  applycal,
  defineNode,
  exportms,
  gaincal,
  planePixels,
  predict,
  readVis,
  tclean,
  uvsub,
} from '../../../app/library.ts'
import { largest, largestGap } from '../../src/imaging/support.ts'
import { readRows } from '../../support/rows.ts'
import { project } from '../pipeline/support.ts'
import { ARCSEC, cosines, directSums, FREQUENCIES, mosaicOf, pattern } from './mosaic-sky.ts'

const { compute } = project({ threads: 1 })
const [SIZE, CELL] = [64, 0.5]
const GRID = { imsize: SIZE, cell: `${CELL}arcsec`, pblimit: -1 }
const DEEP = { niter: 500, gain: 0.3, threshold: '0.1mJy' }
/** With this much w, the phase reaches 2 rad at the corners, and the source would lose a tenth of its peak. */
const HEIGHT = 4e4
const SOURCE = [-11, 9]
const LEVEL = pattern([12, 12], cosines(SOURCE, [0, 0]), FREQUENCIES[0])
/** The source appears as 1 Jy through the primary beam. */
const observed = (more) => mosaicOf({ pointings: [[0, 0]], sources: [[...SOURCE, 1 / LEVEL]], height: HEIGHT, ...more })

const offsetOf = (pixel, size = SIZE) => [
  (size / 2 - (pixel % size)) * CELL,
  (Math.floor(pixel / size) - size / 2) * CELL,
]
const pixelOf = ([east, north], size = SIZE) => (size / 2 + north / CELL) * size + size / 2 - east / CELL
const pixels = defineNode({
  name: 'pixels',
  run: (image, _, context) => image.planes.map((_, plane) => [...planePixels(context, image, plane)]),
})
const pixelsOf = (clean, names) => Object.fromEntries(names.map((name) => [name, pixels(clean[name])]))
const isNoted = ({ notes }) => notes.some((note) => /^tclean corrects the w term/.test(note))

function samplesOf([{ rows }], frequencies = FREQUENCIES) {
  return rows.flatMap(({ uvw, data }) =>
    frequencies.map((frequency, channel) => ({ uvw, frequency, value: data.slice(4 * channel, 4 * channel + 2) })),
  )
}

const phaseOf = ({ uvw, frequency }, place) =>
  (2 * Math.PI * frequency * (uvw[0] * place[0] + uvw[1] * place[1] + uvw[2] * place[2])) / 299_792_458
const PLACES = Array.from({ length: SIZE * SIZE }, (_, pixel) => cosines(offsetOf(pixel), [0, 0]))

function directImage(samples, valueAt = ({ value }) => value) {
  const values = samples.map(valueAt)
  return PLACES.map((place) =>
    samples.reduce((sum, sample, at) => {
      const phase = phaseOf(sample, place)
      return sum + (values[at][0] * Math.cos(phase) + values[at][1] * Math.sin(phase)) / samples.length
    }, 0),
  )
}

function modelValue(model) {
  const points = [...model.entries()].filter(([, flux]) => flux)
  return (sample) =>
    [Math.cos, Math.sin].map((part) =>
      points.reduce((sum, [at, flux]) => sum + flux * part(phaseOf(sample, PLACES[at])), 0),
    )
}

test.each([
  ['hogbom', {}],
  ['clark', {}],
  ['multiscale', { scales: [0, 4] }],
])('with %s, the dirty image, the PSF and the residual match a direct sum', async (deconvolver, more) => {
  const vis = observed({
    sources: [
      [...SOURCE, 2],
      [7.2, -13.1, 3],
      [1, 2, -0.5],
    ],
  })
  const clean = tclean(vis, { ...GRID, deconvolver, ...more, niter: 40, cycleniter: 15 })
  const run = await compute({ ...pixelsOf(clean, ['dirty', 'psf', 'residual', 'model']), rows: readRows(vis) })
  const { dirty, psf, residual, model, rows } = run.values
  const [samples, predicted] = [samplesOf(rows), modelValue(model[0])]
  expect(largestGap(dirty[0], directImage(samples))).toBeLessThan(1e-4 * largest(dirty[0]))
  expect(
    largestGap(
      psf[0],
      directImage(samples, () => [1, 0]),
    ),
  ).toBeLessThan(1e-4)
  const left = directImage(samples, (sample) => predicted(sample).map((part, at) => sample.value[at] - part))
  expect(largest(left)).toBeLessThan(0.5 * largest(dirty[0]))
  expect(largestGap(residual[0], left)).toBeLessThan(2e-4 * largest(dirty[0]))
  expect([isNoted(run), run.warnings.join().includes('w term')]).toEqual([true, false])
})

test('a source of 1 Jy far from the centre is cleaned to 1.00, and its model then matches the data', async () => {
  const vis = observed()
  const clean = tclean(vis, { ...GRID, ...DEEP, weighting: 'briggs' })
  const { values } = await compute({
    ...pixelsOf(clean, ['image', 'model']),
    left: readRows(uvsub(vis, { model: clean }), 'corrected'),
    calibrated: readRows(
      applycal(vis, { gaintable: gaincal(vis, { model: clean, refant: '0', minsnr: 0 }) }),
      'corrected',
    ),
    sky: readRows(vis),
  })
  for (const [plane] of [values.image, values.model]) expect(plane[pixelOf(SOURCE)]).toBeCloseTo(1, 3)
  const [left, calibrated, sky] = [values.left, values.calibrated, values.sky].map(([{ rows }]) =>
    rows.flatMap(({ data }) => data),
  )
  expect(largest(left)).toBeLessThan(1e-3)
  expect(largestGap(calibrated, sky)).toBeLessThan(1e-3)
})

test('so it is about a phase centre away from the pointing, and in each plane of a cube', async () => {
  const vis = observed()
  const { ra, dec } = (await compute(readRows(mosaicOf({ pointings: [[4, -5]], sources: [] })))).values[0].meta
    .fields[0].direction
  const shifted = tclean(vis, { ...GRID, ...DEEP, imsize: 80, phasecenter: `ICRS ${ra}rad ${dec}rad` })
  const cube = tclean(vis, { ...GRID, ...DEEP, specmode: 'cube', restfreq: '230GHz' })
  const { values } = await compute([pixels(shifted.image), pixels(cube.image)])
  expect(values.flat().map((plane) => largest(plane).toFixed(2))).toEqual(['1.00', '1.00', '1.00'])
})

test('Taylor terms match a direct sum', async () => {
  const frequencies = [200e9, 230e9, 260e9]
  const vis = observed({ frequencies })
  const clean = tclean(vis, {
    ...GRID,
    cell: `${CELL}arcsec`,
    deconvolver: 'mtmfs',
    reffreq: '230GHz',
    niter: 12,
    cycleniter: 6,
  })
  const terms = (name) => [pixels(clean[name].tt0), pixels(clean[name].tt1)]
  const { values } = await compute({
    psf: terms('psf'),
    residual: terms('residual'),
    model: terms('model'),
    rows: readRows(vis),
  })
  const samples = samplesOf(values.rows, frequencies)
  const [flat, sloped] = values.model.map(([plane]) => modelValue(plane))
  for (const power of [0, 1]) {
    const gainOf = ({ frequency }) => frequency / 230e9 - 1
    const left = directImage(samples, (sample) =>
      sample.value.map(
        (part, at) => (part - flat(sample)[at] - gainOf(sample) * sloped(sample)[at]) * gainOf(sample) ** power,
      ),
    )
    expect(largestGap(values.residual[power][0], left)).toBeLessThan(2e-4)
    expect(
      largestGap(
        values.psf[power][0],
        directImage(samples, (sample) => [gainOf(sample) ** power, 0]),
      ),
    ).toBeLessThan(1e-4)
  }
})

test('a startmodel is subtracted with the w term', async () => {
  const { model } = tclean(observed(), { ...GRID, ...DEEP })
  const { values } = await compute(pixels(tclean(observed(), { ...GRID, startmodel: model }).residual))
  expect(largest(values[0])).toBeLessThan(3e-4)
})

test.each([0, 5])('a mosaic with %i small dishes matches a direct sum, and is cleaned to its flux', async (small) => {
  const pointings = [
    [0, 0],
    [11, 3],
    [-4, -12],
  ]
  const plan = { pointings, small, sources: [[-12, 6, 1]], height: HEIGHT }
  const vis = mosaicOf(plan)
  const imaging = { ...DEEP, imsize: 128, cell: `${CELL}arcsec`, mask: 'box[[88pix,76pix],[88pix,76pix]]' }
  const clean = tclean(vis, { ...imaging, specmode: 'cube', nchan: 1, restfreq: '230GHz', interpolation: 'nearest' })
  const run = await compute({
    ...pixelsOf(clean, ['dirty', 'pb', 'pbcor', 'residual', 'psf']),
    sky: readRows(vis),
    ours: readRows(predict(vis, tclean(vis, imaging)), 'model'),
  })
  const [dirty, pb, pbcor, residual, psf] = ['dirty', 'pb', 'pbcor', 'residual', 'psf'].map(
    (name) => run.values[name][0],
  )
  const [{ rows }] = run.values.sky
  const psfAt = (offset) =>
    rows.reduce((sum, { uvw, field, weights, antenna1, antenna2 }) => {
      const [there, centre] = [offset, [0, 0]].map((place) => cosines(place, pointings[field]))
      const sample = { uvw, frequency: FREQUENCIES[0] }
      const level = pattern(
        [antenna1, antenna2].map((antenna) => (antenna < small ? 7 : 12)),
        there,
        FREQUENCIES[0],
      )
      return sum + weights[0] * level * Math.cos(phaseOf(sample, there) - phaseOf(sample, centre))
    }, 0)
  for (const offset of [
    [-12, 6],
    [-10.5, 8],
    [20, 9],
    [0, -22],
    [3, 1],
  ]) {
    const [{ sky, squares }, at] = [directSums(plan, offset, FREQUENCIES[0]), pixelOf(offset, 128)]
    expect(Math.abs(dirty[at] - (pb[at] * sky) / squares)).toBeLessThan(3e-4)
    expect(Math.abs(psf[at] - psfAt(offset) / psfAt([0, 0]))).toBeLessThan(3e-4)
  }
  expect(isNoted(run)).toBe(true)
  expect(pbcor[pixelOf([-12, 6], 128)]).toBeCloseTo(1, 2)
  expect(largest(residual.filter(Number.isFinite))).toBeLessThan(2e-4)
  const [sky, ours] = [rows, run.values.ours[0].rows].map((own) => own.flatMap(({ data }) => data))
  expect(largestGap(sky, ours)).toBeLessThan(2e-3)
})

const corrects = async (vis, imaging) => isNoted(await compute(pixels(tclean(vis, { ...GRID, ...imaging }).dirty)))

test('it is corrected just where a source in the unblanked image would lose over 0.5 %', async () => {
  // The rms of w is the height over root two, so a loss of 0.5 % at a radius r takes this height.
  const heightFor = (arcsec) => (Math.SQRT2 * 0.1 * 299_792_458) / (Math.PI * FREQUENCIES[0] * (arcsec * ARCSEC) ** 2)
  const corner = Math.SQRT2 * (SIZE / 2) * CELL
  const at = (height, imaging) => corrects(observed({ height }), imaging)
  expect([await at(0.95 * heightFor(corner)), await at(1.05 * heightFor(corner))]).toEqual([false, true])
  // The beam falls to half at 12.9 arcsec.
  const blanked = { pblimit: 0.5 }
  expect([await at(0.9 * heightFor(12.9), blanked), await at(1.1 * heightFor(12.9), blanked)]).toEqual([false, true])
  expect(await at(0.9 * heightFor(12.9), { pblimit: -0.5 })).toBe(true)
  for (const forced of [{ gridder: 'wproject' }, { gridder: 'widefield' }, { wprojplanes: -1 }, { wprojplanes: 64 }]) {
    expect(await at(0, forced)).toBe(true)
  }
  expect(await at(HEIGHT, { gridder: 'standard' })).toBe(true)
})

test('a taper that weighs down the baselines with a large w spares the correction', async () => {
  // Here w is that of the array itself, so it grows with a baseline's length.
  const wide = { imsize: 480, cell: '0.9arcsec' }
  const vis = observed({ height: 0 })
  expect([await corrects(vis, wide), await corrects(vis, { ...wide, uvtaper: '30arcsec' })]).toEqual([true, false])
})

test('each plane of a cube is judged at its own frequency', async () => {
  const vis = observed({ height: 7000, frequencies: [115e9, 230e9] })
  const { notes } = await compute(
    pixels(tclean(vis, { ...GRID, specmode: 'cubedata', restfreq: '230GHz', interpolation: 'nearest' }).dirty),
  )
  expect(notes).toContain('tclean corrects the w term in planes 1.')
})

test('a plane that does not need it keeps its stages, even if w had to be looked at', async () => {
  const { compute } = project({ threads: 1 })
  const dirtyWith = (pblimit) => compute(pixels(tclean(observed({ height: 2000 }), { ...GRID, pblimit }).dirty))
  const [blanked, whole] = [await dirtyWith(0.5), await dirtyWith(-1)]
  expect([
    isNoted(whole),
    blanked.stages.dirty.computed,
    whole.stages.dirty.computed,
    whole.stages.psf.computed,
  ]).toEqual([false, 1, 0, 0])
})

test('a new threshold reads no input, and gives the bits of a cold run on any number of threads', async () => {
  const { values: path } = await compute(exportms(observed(), { outputvis: 'wide.ms' }))
  const cube = (threshold) => {
    const clean = tclean(readVis(path), { ...GRID, specmode: 'cube', restfreq: '230GHz', niter: 500, threshold })
    return pixelsOf(clean, ['image', 'residual', 'model'])
  }
  const warm = project({ threads: 1 })
  const first = await warm.compute(cube('0.1Jy'))
  const second = await warm.compute(cube('1mJy'))
  expect([isNoted(first), first.inputBytes > 0, second.inputBytes]).toEqual([true, true, 0])
  expect([second.stages.dirty?.computed ?? 0, second.stages.major.computed > 0]).toEqual([0, true])
  for (const threads of [1, 3]) expect((await project({ threads }).compute(cube('1mJy'))).values).toEqual(second.values)
})

test.each([
  [{ facets: 4 }, /facets = 4 .* needs no facets/s],
  [{ wprojplanes: 0 }, /wprojplanes = 0/],
])('%o is refused', async (given, message) => {
  await expect(compute(tclean(observed(), { ...GRID, ...given }).dirty)).rejects.toThrow(message)
})
