import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { CUBE, TINY } from '../../nodes/pipeline/support.ts'
import { recube, writeFiles } from '../cli/command.ts'

const GRAPH = `
import { exportfits, param, readVis, tclean } from 'recube'
console.log('loading')
const options = { ...${JSON.stringify(CUBE)}, field: 'Disk', weighting: 'briggs', robust: param('robust', 0.5) }
export default [exportfits(tclean(readVis(${JSON.stringify(TINY)}), options).image, { fitsimage: 'cube.fits' })]`

test('plan, run, why and graph tell one story', { timeout: 60_000 }, async () => {
  const folder = writeFiles({ 'co.ts': GRAPH })
  const say = async (...words) => (await recube(folder, words)).stdout
  expect(await say('plan', 'co.ts')).toMatch(/exportfits +will run +cube.fits +first run\n\nNo costs are recorded/)
  expect(readdirSync(folder)).toEqual(['co.ts'])
  await say('run', 'co.ts')
  const line = 'tclean.robust 0.5 -> 2: regrid, psf, dirty, restore, export\n'
  expect(await say('run', 'co.ts', '--set', 'robust=2')).toContain(line)
  expect(await say('why', 'co.ts')).toContain(line)
  const { nodes, edges, drawing } = JSON.parse(await say('graph', 'co.ts', '--format', 'dot', '--json'))
  expect(nodes.map(({ name }) => name)).toEqual(['readVis', 'tclean', 'exportfits'])
  expect(nodes[1].stages.psf).toBe(13)
  expect(edges).toEqual([
    { from: 1, to: 2 },
    { from: 2, to: 3, label: 'image' },
  ])
  expect(drawing).toMatch(/^digraph/)

  rmSync(join(folder, '.recube'), { recursive: true })
  expect(await say('why', 'cube.fits')).toMatch(/artifact [0-9a-f]{32}, made by:\n {2}readVis.*\n {2}tclean.*robust=2/)
  expect(await recube(folder, ['why', 'co.ts'])).toMatchObject({ status: 2, stderr: expect.stringMatching(/no cache/) })
})
