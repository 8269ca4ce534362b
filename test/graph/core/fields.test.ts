import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import * as rc from '../../../app/library.ts'
import { recube, report, writeFiles } from '../../app/cli/command.ts'
import { CUBE, project, TINY } from '../../nodes/pipeline/support.ts'

const vis = rc.split(rc.readVis(TINY), { field: 'Disk' })
const cube = rc.tclean(vis, { ...CUBE, niter: 100_000, threshold: '80mJy' })
const { compute } = project()

test('every field of a result, at any depth, is a handle to that part of it', async () => {
  const [stats, spectrum, byPlane] = [
    rc.imstat(cube.image),
    rc.specflux(cube.image),
    rc.imstat(cube.image, { axes: [0, 1] }),
  ]
  const own = rc.defineNode({ name: 'own', run: () => ({ a: [{ b: Float32Array.of(1, 2.5) }], none: null }) })()
  const parts = [
    ...[spectrum.totalFlux, cube.summary.peakres, cube.summary.planes[4].beam.major, cube.summary.planes.length],
    ...[
      stats.rms[0],
      stats.maxpos[1],
      byPlane.rms[0],
      byPlane.rms[3],
      own.a[0].b[1],
      own.none,
      rc.param('pair', [5, 6])[1],
    ],
  ]
  const file = rc.exportjson(parts, { file: 'parts.json' })
  const { values } = await compute({ file, stats, spectrum, byPlane, summary: cube.summary })
  const { summary } = values
  expect(JSON.parse(readFileSync(values.file, 'utf8'))).toEqual([
    ...[values.spectrum.totalFlux, summary.peakres, summary.planes[4].beam.major, 13],
    ...[values.stats.rms, values.stats.maxpos[1], values.byPlane.rms[0], values.byPlane.rms[3], 2.5, null, 6],
  ])
  expect(cube.summary.peakres).toBe(cube.summary.peakres)
  expect(await Promise.resolve(cube.summary)).toBe(cube.summary)
})

test.each([
  [() => rc.specflux(cube.image).totalflux, 'specflux has no field totalflux. Did you mean totalFlux?'],
  [() => cube.summary.planes[2].bean, 'tclean.summary.planes[2] has no field bean. Did you mean beam?'],
  [() => cube.summary.planes[13], 'tclean.summary.planes has no [13]. It is a list of 13: choose from [0] to [12].'],
  [() => cube.summary.peakres.value, 'tclean.summary.peakres has no field value. It is a number.'],
  [() => rc.imstat(cube.image).rms[1], 'imstat.rms has no [1]. It is a number.'],
  [() => rc.imstat(cube.image).rmss, 'imstat has no field rmss. Did you mean rms?'],
  [() => rc.uvcontsub(vis).continum, 'uvcontsub has no field continum. Did you mean continuum?'],
  [() => cube.sumary, 'tclean has no field sumary. Did you mean summary?'],
  [() => rc.immoments(cube.image, { moments: [0, 1] }).mom0, 'immoments has no field mom0. There are: 0, 1.'],
])('a field that does not exist is refused: %#', async (declare, message) => {
  await expect(compute(rc.exportjson({ value: declare() }, { file: 'no.json' }))).rejects.toThrow(message)
})

test('a misspelt product of tclean is refused before any work', async () => {
  const computed = []
  const onEvent = ({ type, stage }) => type === 'computed' && computed.push(stage)
  const targets = [
    rc.exportfits(cube.image, { fitsimage: 'a.fits' }),
    rc.exportfits(cube.pbcorr, { fitsimage: 'b.fits' }),
  ]
  await expect(project().compute(targets, { onEvent })).rejects.toThrow('Did you mean pbcor?')
  expect(computed.filter((stage) => stage !== 'split')).toEqual([])
})

test("an element of imstat's list keeps its unit as a threshold", async () => {
  const relabelled = rc.imhead(rc.immath(cube.dirty, { expr: '1000 * IM0' }), {
    mode: 'put',
    hdkey: 'bunit',
    hdvalue: 'mJy/beam',
  })
  const iterations = (image, at) =>
    rc.tclean(vis, { ...CUBE, niter: 500, threshold: rc.imstat(image, { axes: [0, 1] }).rms[at] }).summary.iterdone
  const { values } = await compute([0, 3].flatMap((at) => [iterations(cube.dirty, at), iterations(relabelled, at)]))
  expect(values[0]).toBeGreaterThan(0)
  expect([values[1], values[3]]).toEqual([values[0], values[2]])
})

test('the command prints the targets that are plain data, and --json holds them', async () => {
  const folder = writeFiles({
    'co.ts': `import * as rc from 'recube'
      const cube = rc.tclean(rc.readVis(${JSON.stringify(TINY)}), { ...${JSON.stringify(CUBE)}, field: 'Disk', niter: 50 })
      const own = rc.defineNode({ name: 'own', run: () => ({ pair: Float32Array.of(1, 2), text: 'a\\nb' }) })()
      export default [rc.imstat(cube.image).max, own, cube.summary, cube.image, rc.exporttext('', { file: 'a.txt' }), { flux: cube.summary.iterdone }]`,
  })
  const { values } = await report(folder, 'co.ts')
  expect(values).toMatchObject([
    expect.any(Number),
    { pair: [1, 2] },
    { iterdone: 50 },
    null,
    expect.stringMatching(/a\.txt$/),
    { flux: 50 },
  ])
  expect(values[2].planes).toHaveLength(13)
  const { stdout } = await recube(folder, ['run', 'co.ts'])
  expect(stdout).toContain(`\nimstat.max = ${values[0]}\nown = { pair: [ 1, 2 ], text: 'a\\nb' }\ntclean.summary = {`)
  expect(stdout).toMatch(/iterdone: 50,.*planes: \(a list of 13\)\n\}\nflux = 50\nDone/s)
})

test("a user's node that holds a clean's whole result is cached, and one that reads its folder is not", async () => {
  const choose = rc.defineNode({ name: 'choose', run: (name) => Object.keys(cube).indexOf(name) })
  const where = rc.defineNode({ name: 'where', run: (_, __, { folder }) => folder })
  await compute([choose('psf'), where()])
  const { values, stages, notes } = await compute([choose('psf'), where()], { folder: '/elsewhere' })
  expect([values, stages.choose.reused]).toEqual([[3, '/elsewhere'], 1])
  expect(notes).toEqual(['where is not cached, because it uses context.folder.'])
})
