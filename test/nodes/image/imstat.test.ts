import { mkdirSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { immoments, imstat, makemask, readVis, split, tclean } from '../../../app/library.ts'
import { heldPixels, measure, streamedPlanes, surveyPlanes } from '../../../src/image/statistics.ts'
import { sampleOf, valuesAtRanks } from '../../../src/image/statistics-ranks.ts'
import { FINITE, sumsOf } from '../../../src/image/statistics-sums.ts'
import { atOnce, joinTallies, resultOf, takeSurvey } from '../../../src/image/statistics-survey.ts'
import { filled, floats, scoped } from '../../../src/kernels/heap.ts'
import { recube } from '../../app/cli/command.ts'
import { writeImage } from '../../support/image-file.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { CUBE, TINY } from '../pipeline/support.ts'
import { seeded } from './sky.ts'
import { cubeOf, headerOf, pixelsOf, project, radioChannels } from './support.ts'

const total = (values) => values.reduce((sum, value) => sum + value, 0)
const sorted = (values) => Array.from(Float64Array.from(values).sort())
const medianOf = (list) => (list[(list.length - 1) >> 1] + list[list.length >> 1]) / 2

function slowly(pixels) {
  const values = sorted([...pixels].filter(Number.isFinite))
  const [npts, sum, median] = [values.length, total(values), medianOf(values)]
  return {
    npts,
    sum,
    median,
    min: values[0],
    max: values.at(-1),
    rms: Math.sqrt(total(values.map((value) => value * value)) / npts),
    sigma: Math.sqrt(total(values.map((value) => (value - sum / npts) ** 2)) / Math.max(1, npts - 1)),
    q1: values[Math.ceil(npts / 4) - 1],
    q3: values[Math.ceil((3 * npts) / 4) - 1],
    medabsdevmed: medianOf(sorted(values.map((value) => Math.fround(Math.abs(value - median))))),
  }
}

/** The ranked figures must be exact. */
function expectFigures(found, pixels) {
  const { sum, rms, sigma, ...exact } = slowly(pixels)
  expect(found).toMatchObject(exact)
  for (const [name, value] of Object.entries({ sum, rms, sigma })) {
    expect(Math.abs(found[name] - value), name).toBeLessThanOrEqual(1e-9 * Math.abs(value))
  }
}

const normal = (random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random())
const KINDS = {
  noise: normal,
  offset: (random) => 1e5 + normal(random),
  ties: (random) => Math.floor(3 * random()),
  model: (random) => (random() < 0.97 ? 0 : random()),
  blanks: (random, at) => (at > 0 && random() < 0.4 ? [Number.NaN, Infinity][at % 2] : normal(random)),
  ramp: (_, at) => at,
}

function draw(kind, count, seed = 1) {
  const random = seeded(seed)
  return Float32Array.from({ length: count }, (_, at) => KINDS[kind](random, at))
}

function bothWays(pixels, size, algorithm) {
  const read = (at) => filled(floats, pixels.subarray(at * size, (at + 1) * size))
  return scoped(() => {
    const sums = Array.from({ length: pixels.length / size }, (_, at) => sumsOf(read(at), FINITE))
    const passes = {
      sums: (indices, limits) => atOnce(indices.map((at) => sumsOf(read(at), limits))),
      survey: (indices, survey) => atOnce(joinTallies(indices.map((at) => surveyPlanes(survey, [at], read)))),
    }
    const populations = [heldPixels(filled(floats, pixels)), streamedPlanes(size, sums, passes)]
    return populations.map((population) => resultOf(measure(population, algorithm, true)))
  })
}

test('held and streamed pixels give the figures of a plain sort', () => {
  const kinds = fc.constantFrom(...Object.keys(KINDS))
  const property = fc.property(
    kinds,
    fc.integer({ min: 1, max: 5000 }),
    fc.integer({ min: 1, max: 6 }),
    (kind, size, planes) => {
      const pixels = draw(kind, size * planes, size)
      for (const found of bothWays(pixels, size, { name: 'classic' })) {
        expectFigures(found, pixels)
        expect([found.minAt, found.maxAt]).toEqual([pixels.indexOf(found.min), pixels.indexOf(found.max)])
      }
    },
  )
  fc.assert(property, { seed: 8, numRuns: 30 })
})

test.each(['noise', 'offset', 'ties', 'model'])(
  'ranks of %s are exact with no room, or a misleading sample',
  (kind) => {
    const values = draw(kind, 20_000)
    const list = sorted(values)
    const wanted = [0, 4999, 9999, 19_998].map((rank) => [rank, rank + 1])
    const ways = [
      [sampleOf(values, 400)],
      [sampleOf(values, 400), 100],
      [sampleOf(values, 400), 3600],
      [new Float32Array(400).fill(0.5)],
    ]
    for (const [sample, room] of ways) {
      const pass = (visit) => scoped(() => visit(filled(floats, values)))
      const surveyor = (survey) => atOnce(takeSurvey(survey, pass))
      expect(scoped(() => resultOf(valuesAtRanks(surveyor, values.length, wanted, sample, room)))).toEqual(
        wanted.map(([a, b]) => (list[a] + list[b]) / 2),
      )
    }
  },
)

test('a cube that several jobs share has the ranks of a plain sort', async () => {
  const size = 1024 * 1025
  // The values are 0 to 2 size - 1, the lower half in one plane and the upper in the other.
  const planes = [0, size].map((first) => new Float32Array(size).map((_, at) => first + ((at * 7) % size)))
  const cube = cubeOf({ header: headerOf(1024, 1025, radioChannels(2)), planes })
  const { values } = await project().run([imstat(cube)])
  expect(values[0]).toMatchObject({ q1: size / 2 - 1, median: size - 0.5, q3: 1.5 * size - 1, medabsdevmed: size / 2 })
})

test('each algorithm counts the pixels that its rule keeps, and sees the noise under emission', () => {
  const pixels = draw('noise', 12_000).map((value, at) => (at % 20 === 0 ? value + 50 : value))
  const { q1, q3, sum, npts, sigma } = slowly(pixels)
  const below = [...pixels.filter((value) => value <= 0)]
  const rules = [
    [{ name: 'chauvenet', zscore: 1, maxiter: 0 }, pixels.filter((value) => Math.abs(value - sum / npts) <= sigma)],
    [{ name: 'hinges-fences', fence: 1 }, pixels.filter((value) => value >= 2 * q1 - q3 && value <= 2 * q3 - q1)],
  ]
  for (const [algorithm, kept] of rules)
    for (const found of bothWays(pixels, 3000, algorithm)) expectFigures(found, kept)
  const { sum: _, rms, sigma: __, ...mirrored } = slowly([...below, ...below.map((value) => -value)])
  for (const found of bothWays(pixels, 3000, { name: 'fit-half', center: 'zero', lside: true })) {
    expect(found).toMatchObject({ ...mirrored, rms: expect.closeTo(rms, 9) })
  }
  expect(sigma).toBeGreaterThan(10)
  for (const { noise } of bothWays(pixels, 3000, { name: 'chauvenet', zscore: -1, maxiter: -1 })) {
    expect(noise).toBeCloseTo(1, 1)
  }
})

const PLANES = [1, 2, 3].map((seed) => draw('blanks', 35, seed).map((value) => (value > 99 ? Number.NaN : value)))
const small = (planes = PLANES, unit = 'Jy/pixel') =>
  cubeOf({ header: headerOf(7, 5, radioChannels(3), { unit }), planes })
const pixelsWhere = (keeps) =>
  PLANES.flatMap((plane, z) => [...plane].filter((_, at) => keeps(at % 7, Math.floor(at / 7), z)))

test('box, chans and axes choose the pixels of each figure', async () => {
  const { values } = await project().run({
    box: imstat(small(), { box: '1,1,5,3', chans: '0;2' }),
    planes: imstat(small(), { axes: [0, 1] }),
    rows: imstat(small(), { axes: 0 }).sum,
    columns: imstat(small(), { axes: ['dec', 'spectral'] }).median,
    spectra: imstat(small(), { axes: [3] }).npts,
    unit: imstat(small()).unit,
  })
  const { box, planes, rows, columns, spectra, unit } = values
  expect(unit).toBe('Jy/pixel')
  expectFigures(
    box,
    pixelsWhere((x, y, z) => x >= 1 && x <= 5 && y >= 1 && y <= 3 && z !== 1),
  )
  expect(PLANES[box.maxpos[3]][box.maxpos[0] + 7 * box.maxpos[1]]).toBe(box.max)
  expect(box).toMatchObject({
    blc: [1, 1, 0, 0],
    trc: [5, 3, 0, 2],
    flux: expect.closeTo(box.sum / 2, 3),
    fluxunit: 'Jy.km/s',
  })
  expect(planes.q3).toEqual(PLANES.map((plane) => slowly(plane).q3))
  expect(rows[3][1]).toBeCloseTo(slowly(pixelsWhere((_, y, z) => y === 3 && z === 1)).sum, 9)
  expect(columns).toEqual([0, 1, 2, 3, 4, 5, 6].map((column) => slowly(pixelsWhere((x) => x === column)).median))
  expect(spectra).toEqual(
    columns.map((_, column) => rows.map((_, row) => slowly(pixelsWhere((x, y) => x === column && y === row)).npts)),
  )
})

test('a changed plane is the only one summed again', async () => {
  const { run } = project()
  const counts = []
  for (const planes of [PLANES, [PLANES[0], PLANES[1].map((value) => 2 * value), PLANES[2]]]) {
    counts.push((await run([imstat(small(planes)).rms])).stages.imstat.computed)
  }
  expect(counts).toEqual([3 + 1, 1 + 1])
})

test('a multiple of the rms serves as a threshold and within includepix', async () => {
  const { run } = project()
  const vis = split(readVis(TINY), { field: 'Disk' })
  const settings = { ...CUBE, nchan: 3, start: '3km/s' }
  const dirty = tclean(vis, { ...settings, niter: 0, restoringbeam: 'common' }).image
  const results = (level) => ({
    model: pixelsOf(tclean(vis, { ...settings, niter: 1000, threshold: level }).model),
    map: pixelsOf(immoments(dirty, { includepix: [level, 100] })[0]),
  })
  const { values } = await run({ ...results(imstat(dirty).rms.times(3)), pixels: pixelsOf(dirty) })
  const level = 3 * slowly(values.pixels.flatMap((plane) => [...plane])).rms
  expect(values).toMatchObject((await run(results(level))).values)
  expect(values.model.some((plane) => plane.some((value) => value > 0))).toBe(true)
  const bright = values.pixels[0].filter((_, at) => values.pixels.some((plane) => plane[at] >= level))
  expect(bright.length).toBeGreaterThan(0)
  expect(values.map[0].filter(Number.isFinite).length).toBe(bright.length)
})

test('a figure keeps its unit as a threshold or a limit, or is refused', async () => {
  const { run } = project()
  const ramp = (unit, step) =>
    cubeOf({
      header: headerOf(4, 4, radioChannels(1), { unit }),
      planes: [Float32Array.from({ length: 16 }, (_, at) => at * step)],
    })
  const [milli, kelvin, whole] = [ramp('mJy/beam', 10), ramp('K', 10), ramp('Jy/beam', 0.01)]
  const vis = split(readVis(TINY), { field: 'Disk' })
  const cleaned = (threshold) => tclean(vis, { ...CUBE, nchan: 3, start: '3km/s', niter: 1000, threshold }).summary
  const counted = (image, level) => imstat(immoments(image, { moments: [8], includepix: [level, 1000] })[8]).npts
  const { mean } = imstat(milli)
  const { values } = await run({
    plain: mean.times(2),
    cleans: [cleaned(mean.times(2)), cleaned('150mJy')],
    counts: [
      counted(whole, mean),
      counted(whole, '75mJy'),
      counted(milli, imstat(whole).mean),
      counted(kelvin, imstat(kelvin).mean),
      imstat(makemask(whole, { threshold: mean })).sum,
    ],
  })
  expect(values.plain).toBe(150)
  expect(values.cleans[0]).toEqual(values.cleans[1])
  expect(values.cleans[0].modelflux).toBeGreaterThan(0)
  expect(values.counts).toEqual([8, 8, 8, 8, 8])
  await expect(run(cleaned(imstat(kelvin).mean.times(2)))).rejects.toThrow("threshold = '150 K' is not valid")
  await expect(run(counted(whole, imstat(kelvin).mean))).rejects.toThrow("includepix = '75 K' is not valid")
})

test('mistakes are refused before the cube is made', async () => {
  const { run, computed } = project()
  const mistakes = [
    [imstat(small(), { axes: [0, 1] }).rms.times(3), 'axes makes rms a list'],
    [imstat(small(), { axes: [2] }), 'is only Stokes'],
    [imstat(small(), { zscore: 3 }), "zscore is not read by algorithm = 'classic'"],
    [imstat(small(), { algorithm: 'biweight' }), "one of 'classic'"],
  ]
  for (const [target, message] of mistakes) {
    await expect(run([target])).rejects.toThrow(message)
    expect(computed).not.toContain('cube')
  }
  await expect(run([imstat(small(), { mask: 'IM0 > 50' }).rms.times(3)])).rejects.toThrow('no pixel counts')
})

test('the command prints a table or JSON, and leaves nothing behind', async () => {
  const folder = scratchFolder()
  writeImage(join(folder, 'a.fits'))
  mkdirSync(join(folder, 'tmp'))
  const options = { env: { TMPDIR: join(folder, 'tmp') } }
  const [json, text] = await Promise.all(
    [['--json'], ['--axes', '0,1']].map((words) => recube(folder, ['imstat', 'a.fits', ...words], options)),
  )
  expect(JSON.parse(json.stdout)).toMatchObject({ ok: true, npts: 60, median: 29.5, maxpos: [4, 3, 2] })
  expect(text.stdout).toMatch(/index +npts +sum .*\n +0 +20 +190 .*\n +1 +20 +590 /)
  expect(readdirSync(folder, { recursive: true }).sort()).toEqual(['a.fits', 'tmp'])
})
