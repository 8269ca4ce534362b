import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportcsv, exportpng } from '../../../app/library.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { presentation, presentationOf } from '../../../nodes/kit/presentation.ts'
import { curveFigure } from '../../../src/plots/curve-figure.ts'
import { cubeOf, headerOf, project, radioChannels } from '../image/support.ts'
import { figureOf, layersOf } from '../plot/support.ts'

const present = presentation({
  name: 'toy',
  table: ({ x, y, names }) => [
    { name: 'name', values: names },
    { name: 'radius', unit: 'arcsec', values: x },
    { name: 'value', unit: 'Jy/beam\n=1', values: y },
  ],
  figure: ({ x, y, error, style }) =>
    curveFigure({
      title: '',
      x: { name: 'Radius', unit: 'arcsec' },
      y: { name: 'Intensity', unit: 'Jy/beam' },
      data: { x, y, error, style },
      fit: { x, y: [0.004, 0.001, -0.002] },
    }),
})
const same = defineTask({ name: 'toy', run: (value) => value })
const DATA = { x: [1, 2, 3], y: [0.004, null, -0.002], error: [0.001, null, 0.002], names: ['a,b', '=1+1', '"'] }
const measured = (style) => present(same({ ...DATA, style }))

test("a table has its units in its titles, empty cells for what is unknown, and users' text as text", async () => {
  const { run, folder } = project()
  await run([exportcsv(measured('line'), { file: 'a.csv' }), exportcsv([{ a: { b: same(1) } }], { file: 'b.csv' })])
  expect(readFileSync(join(folder, 'a.csv'), 'utf8')).toBe(
    'name,radius_(arcsec),value_(Jy/beam\\u000a=1)\n"a,b",1,0.004\n\'=1+1,2,\n"""",3,-0.002\n',
  )
  expect(readFileSync(join(folder, 'b.csv'), 'utf8')).toBe('a.b\n1\n')
})

test('an image is refused as a table before it is computed', async () => {
  const { run, computed } = project()
  const image = cubeOf({ header: headerOf(1, 1, radioChannels(1)), planes: [Float32Array.of(1)] })
  await expect(run(exportcsv({ image }, { file: 'a.csv' }))).rejects.toThrow('Write that with exportfits')
  expect(computed).toEqual([])
})

test('errors are a band about steps and bars on points, within the axes and in their unit', async () => {
  const plots = ['steps', 'points'].map((style) => figureOf(presentationOf(measured(style)).plot({})))
  const [steps, points] = (await project().run(plots)).values.map(({ panels }) => panels[0])
  const ends = (panel, kind) => layersOf(panel, kind)[0].ranges.map(String)
  expect(ends(steps, 'errorBand')).toEqual(['0.5,3,5', '1.5,3,5', '1.5,NaN,NaN', '2.5,NaN,NaN', '2.5,-4,0', '3.5,-4,0'])
  expect(ends(points, 'errorBars')).toEqual(['1,3,5', '2,NaN,NaN', '3,-4,0'])
  expect(points.y).toEqual({ label: 'Intensity (mJy/beam)', range: [expect.closeTo(-4.45), expect.closeTo(5.45)] })
})

test("exportpng draws a result's own plot, with the labels that it is given", async () => {
  const { run, folder } = project()
  await run(exportpng(measured('steps'), { file: 'a.svg', title: 'A <b>', plotrange: [0, 4, 0, 0] }))
  expect(readFileSync(join(folder, 'a.svg'), 'utf8')).toMatch(/aria-label="area".*A &lt;b&gt;/s)
  await expect(run(exportpng(measured('steps'), { file: 'a.svg', colormap: 'grey' }))).rejects.toThrow(
    'exportpng has no parameter colormap',
  )
})
