import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse } from 'acorn'
import { expect, it } from 'vitest'
import { lookAtFile } from '../../../src/vis/look/observed.ts'
import { starterGraph } from '../../../src/vis/look/starter.ts'
import { copyOfTiny, TINY } from '../../nodes/pipeline/support.ts'
import { recube, writeFiles } from './command.ts'

it('lists a file as text, as JSON and into a file, with no cache', async () => {
  const folder = writeFiles({ 'notes.txt': 'mine' })
  const [text, json, saved, refused] = await Promise.all(
    [[], ['--json'], ['--listfile', 'a.txt'], ['--listfile', 'notes.txt']].map((words) =>
      recube(folder, ['listobs', TINY, ...words]),
    ),
  )
  expect(text.stdout).toMatch(/^Spectral windows: 2$/m)
  expect(JSON.parse(json.stdout).antennas).toHaveLength(24)
  expect(saved.stdout).toBe('wrote a.txt\n')
  expect(readFileSync(join(folder, 'a.txt'), 'utf8')).toContain(text.stdout)
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('--overwrite') })
  expect(readFileSync(join(folder, 'notes.txt'), 'utf8')).toBe('mine')
  expect(readdirSync(folder)).toEqual(['a.txt', 'notes.txt'])
})

it('gives advice, and keywords of the header', async () => {
  const folder = writeFiles({})
  const advice = await recube(folder, ['advise', TINY, '--tsys', '80', '--nsigma', '4'])
  expect(advice.stdout).toMatch(/^For tclean: cell: '[\d.]+arcsec', imsize: \d+, threshold: '[\d.]+mJy'$/m)
  const header = await recube(folder, ['vishead', TINY, '--hdkey', 'telescope', '--hdindex', '0'])
  expect(header.stdout).toBe('telescope: "ALMA"\n')
})

it('writes a first graph that leaves FITS files, whatever the file is called, and replaces nothing', async () => {
  const vis = copyOfTiny("it's a\n`set` \\ é.ms")
  const folder = writeFiles({})
  expect((await recube(folder, ['init', vis, '--out', 'first.ts'])).status).toBe(0)
  const [run, again, inside] = await Promise.all([
    recube(folder, ['run', 'first.ts']),
    recube(folder, ['init', TINY, '--out', 'first.ts']),
    recube(folder, ['init', vis, '--out', join(vis, 'first.ts')]),
  ])
  expect(run.status, run.stderr).toBe(0)
  // The tiny set has two channels flagged at each end, and the cube leaves off one.
  expect(run.stderr.match(/^warning.*/gm)).toEqual([
    expect.stringMatching(/are blank: 0, 21\. \(For Disk.cube.fits.\)$/),
  ])
  const files = readdirSync(folder).filter((name) => name.endsWith('.fits'))
  expect(files).toEqual(['Disk.continuum.fits', 'Disk.cube.fits', 'Disk.psf.fits'])
  expect(again).toMatchObject({ status: 1, stderr: expect.stringContaining('never replaces') })
  expect(inside).toMatchObject({ status: 1, stderr: expect.stringContaining('is a MeasurementSet') })
})

it.each(["../a'); stop(); ('", 'a\nstop()', 'a\u2028stop()', '1', ''])("keeps the field's name %j as text", (name) => {
  const graph = lookAtFile(TINY, (set) => {
    const fields = set.meta.fields.map((field) => ({ ...field, name }))
    return starterGraph({ ...set, name, meta: { ...set.meta, fields } }, name)
  })
  const onToken = []
  parse(graph, { ecmaVersion: 'latest', sourceType: 'module', onToken })
  const values = onToken.map(({ value }) => value)
  expect(values).toContain(name)
  expect(values).not.toContain('stop')
  expect(graph).toMatch(/field: '\d'/)
  expect(graph).toMatch(/fitsimage: '\w[\w.]*\.continuum\.fits'/)
})
