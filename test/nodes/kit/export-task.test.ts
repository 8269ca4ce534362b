// An export and a plot as a newcomer would write them.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { exportpng } from '../../../app/library.ts'
import { registry } from '../../../graph/registry.ts'
import { exportTask, fileParameters } from '../../../nodes/kit/exports/export-task.ts'
import { TEXT_FILE, textContents } from '../../../nodes/kit/exports/formats.ts'
import { plotTask, titleParameters } from '../../../nodes/plot/plot-task.ts'
import { convergenceFigure } from '../../../src/plots/convergence-figure.ts'
import { project } from '../pipeline/support.ts'

const exportlist = exportTask({
  name: 'exportlist',
  input: 'numbers',
  format: TEXT_FILE,
  parameters: fileParameters,
  contents: (numbers) => textContents(numbers.join(' ')),
})

const plotpeaks = plotTask({
  name: 'plotpeaks',
  input: 'peaks',
  parameters: titleParameters,
  figure: (peakres) => convergenceFigure([{ iterations: [...peakres.keys()], peakres }], 'Peaks'),
})

test('a new export is registered, replaces its own file, and spares one that was edited', async () => {
  const { compute, folder } = project({ threads: 1 })
  const path = join(folder, 'a.txt')
  expect(registry.get('exportlist')).toMatchObject({ inputs: ['numbers'], call: exportlist })
  await compute(exportlist([1], { file: 'a.txt' }))
  await compute(exportlist([1, 2], { file: 'a.txt' }))
  expect(readFileSync(path, 'utf8')).toBe('1 2')
  writeFileSync(path, 'mine')
  await expect(compute(exportlist([3], { file: 'a.txt' }))).rejects.toThrow(/exportlist: .*Set overwrite: true/)
  expect(readFileSync(path, 'utf8')).toBe('mine')
})

test('a new plot is registered, takes a title, and is saved by exportpng', async () => {
  const { compute, folder } = project({ threads: 1 })
  expect(registry.get('plotpeaks').refused.plotfile).toMatch(/exportpng/)
  await compute(exportpng(plotpeaks([3, 2, 1], { title: 'Falling' }), { file: 'a.svg' }))
  expect(readFileSync(join(folder, 'a.svg'), 'utf8')).toContain('Falling')
})
