import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { cacheShow, exportms, immoments, imstat, provenance, readImage, simulate } from '../../app/library.ts'
import { packageFile } from '../../src/package-file.ts'
import { recube, report } from '../app/cli/command.ts'
import { project, TINY } from '../nodes/pipeline/support.ts'
import { scratchFolder } from '../support/scratch.ts'

/** For each example, a setting that changes its last steps. */
const TWEAKS = {
  'disk.ts': 'threshold=10mJy',
  'faint-line.ts': 'chans=2~8',
  'many-windows.ts': 'nchan=20',
  'mosaic.ts': 'nchan=6',
  'own-node.ts': 'ring=8',
  'selfcal.ts': 'solint3=12s',
}

const ranIn = ({ stages }) => Object.fromEntries(Object.entries(stages).filter(([, { computed }]) => computed > 0))
const textsOf = ({ causes }) => causes.filter(({ kind }) => kind !== 'uncached').map(({ text }) => text)

/** Plans and then runs the graph, first unchanged and then tweaked, and puts its first exports back. */
async function expectAsPlanned(folder, file, words) {
  if (!TWEAKS[file] || words.length > 0) return
  const exports = scratchFolder()
  const isExport = (path) => !path.endsWith('.recube')
  cpSync(folder, exports, { recursive: true, filter: isExport })
  for (const set of [[], ['--set', TWEAKS[file]]]) {
    const plan = JSON.parse((await recube(folder, ['plan', file, '--json', ...set])).stdout)
    const run = await report(folder, file, ...set)
    const { tasks } = await cacheShow('last', { folder })
    const named = (rows, test) => [...new Set(rows.filter(test).map(({ name }) => name))]
    const pending = named(plan.tasks, ({ status }) => status !== 'cached')
    // A node that declares exports as it runs is never cached.
    const always = plan.causes.flatMap(({ kind, text }) => (kind === 'uncached' ? text.split(' ')[0] : []))
    if (set.length === 0)
      expect([pending, Object.keys(ranIn(run)), textsOf(plan), textsOf(run)]).toEqual([always, always, [], []])
    else expect(textsOf(plan)).not.toEqual([])
    // No cause is invented, what was to run ran, and a file that was to stay stayed.
    expect(textsOf(run)).toEqual(expect.arrayContaining(textsOf(plan)))
    const ran = named(tasks, ({ reused }) => !reused)
    expect(ran).toEqual(
      expect.arrayContaining(named(plan.tasks, ({ status, name }) => status === 'run' && name !== 'tclean')),
    )
    const staying = plan.tasks.filter(({ file, status }) => file && status === 'cached').map(({ file }) => file)
    expect(run.outputs.filter(({ path, written }) => written && staying.includes(path))).toEqual([])
  }
  cpSync(exports, folder, { recursive: true })
}

async function example(name, ...words) {
  const folder = scratchFolder()
  cpSync(packageFile('examples'), folder, { recursive: true, filter: (path) => /examples$|\.ts$/.test(path) })
  const run = await report(folder, `${name}.ts`, ...words)
  expect(run.error).toBeUndefined()
  await expectAsPlanned(folder, `${name}.ts`, words)
  const measure = async (file, of) => (await project().compute(of(readImage(join(folder, file))))).values
  return { ...run, folder, measure }
}

/** In Jy km/s. The simulated line has 30. */
const lineFlux = (region) => (cube) => imstat(immoments(cube)[0], { region }).flux
const AT_DISK = 'circle[[165.466deg, -34.705deg], 4arcsec]'

test('the faint line is found in its window, at its velocity', async () => {
  const { measure, outputs } = await example('faint-line')
  expect(outputs.filter(({ path }) => /spw\d\.fits$/.test(path))).toHaveLength(4)
  expect(Math.abs((await measure('faint.line.fits', lineFlux(AT_DISK.replace('4arc', '2arc')))) / 30 - 1)).toBeLessThan(
    0.15,
  )
})

test('the line at high redshift has its flux and frequency, and its dust its flux, within their errors', async () => {
  const { values } = await example('high-redshift')
  const { continuumFlux, lineFlux, lineShape } = values
  const measured = [
    [continuumFlux.value[0], continuumFlux.error[0], 0.02, 0.005],
    [lineFlux.totalFlux, lineFlux.totalFluxError, 30, 4],
    [lineShape.frequency, lineShape.frequencyError, 230.538e9, 15e6],
  ]
  for (const [value, error, truth, largest] of measured) {
    expect(error).toBeLessThan(largest)
    expect(Math.abs(value - truth)).toBeLessThan(3 * error)
  }
})

test('the galaxy has its fluxes and its rotation, within their errors', async () => {
  const { folder, outputs } = await example('galaxy')
  const { lineFlux, dustFlux, clump } = JSON.parse(readFileSync(join(folder, 'galaxy.json'), 'utf8'))
  expect([lineFlux.error < 0.7, Math.abs(lineFlux.value - 30) < 3 * lineFlux.error]).toEqual([true, true])
  expect(Math.abs(dustFlux.value[0] - 0.02)).toBeLessThan(3 * dustFlux.error[0])
  // The beam also takes in gas beside the major axis, which recedes more slowly.
  expect((clump.center - 1500) / (200 * Math.sin(Math.PI / 3))).toBeCloseTo(0.96, 1)
  expect(outputs.filter(({ path }) => path.endsWith('.png'))).toHaveLength(6)
})

test('the disk with many windows has the flux of its dust and of its line', async () => {
  const { measure } = await example('many-windows')
  // The windows' middle is 2 GHz above the line, where the dust is 2 % brighter.
  const dust = await measure('windows.continuum.fits', (image) => imstat(image, { region: AT_DISK }).flux)
  expect(Math.abs(dust / 0.3065 - 1)).toBeLessThan(0.05)
  expect(Math.abs((await measure('windows.line.fits', lineFlux(AT_DISK))) / 30 - 1)).toBeLessThan(0.15)
  expect(await measure('windows.mom1.fits', (image) => imstat(image).median)).toBeCloseTo(5, 0)
})

test("self-calibration gives the mosaic's line the quarter of its flux that phase errors took", async () => {
  const { measure, folder } = await example('mosaic')
  expect((await provenance(join(folder, 'mosaic.pbcor.fits'))).calls).toContainEqual(
    expect.stringMatching(/^selfcal\(applied=\['p /),
  )
  expect(Math.abs((await measure('mosaic.pbcor.fits', lineFlux(AT_DISK))) / 30 - 1)).toBeLessThan(0.1)
})

test('self-calibration by hand raises the dynamic range', async () => {
  const sky = {
    line: false,
    nchan: 2,
    scans: 8,
    integrations: 5,
    integration: '6s',
    noise: '20mJy',
    phaseerror: '30deg',
  }
  const { values: path } = await project().compute(exportms(simulate(sky), { outputvis: 'bright.ms' }))
  const [, { measure }] = await Promise.all([
    example('selfcal'),
    example('selfcal', '--set', `vis=${path}`, '--set', 'imsize=160'),
  ])
  const [first, last] = await Promise.all(
    ['p0', 'ap'].map((name) => measure(`selfcal.${name}.fits`, (image) => [imstat(image).max, imstat(image).noise])),
  )
  expect(last[0] / last[1]).toBeGreaterThan((3 * first[0]) / first[1])
})

test("the disk's line has its flux", async () => {
  const { measure } = await example('disk')
  expect(Math.abs((await measure('disk.pbcor.fits', lineFlux(AT_DISK))) / 30 - 1)).toBeLessThan(0.1)
})

test('the sweep trades resolution for noise', async () => {
  const { rows } = await example('sweep', '--sweep', 'robust=-1,2')
  expect([rows[0].beam.major < rows[1].beam.major, rows[0].rms > rows[1].rms]).toEqual([true, true])
})

test("the user's node gives a falling profile", async () => {
  const { folder } = await example('own-node')
  const [centre, next, ...rest] = JSON.parse(readFileSync(join(folder, 'profile.json'), 'utf8')).map(
    ({ brightness }) => brightness,
  )
  expect([centre > next, next > 10 * Math.abs(rest.at(-1))]).toEqual([true, true])
})

test.each([
  ['faint-line', ['--set', 'imsize=48']],
  ['many-windows', []],
  ['mosaic', ['--set', 'imsize=96']],
])('%s takes a MeasurementSet, and simulates nothing', async (name, words) => {
  const { stages, inputBytes } = await example(name, '--set', `vis=${TINY}`, ...words)
  expect([stages.simulate, inputBytes > 0]).toEqual([undefined, true])
})
