import { join } from 'node:path'
import { expect, test } from 'vitest'
import { registry } from '../../../graph/registry.ts'
import { weightsOrigin } from '../../../nodes/kit/blocks/stated-weights.ts'
import { initweights } from '../../../nodes/vis/initweights.ts'
import { readVis } from '../../../nodes/vis/read-vis.ts'
import { split } from '../../../nodes/vis/split.ts'
import { ran } from '../../graph/core/ran.ts'
import { runToys } from '../../graph/core/toys.ts'
import { workerOf } from '../../support/own-worker.ts'
import { readRows } from '../../support/rows.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { flagweak, viscount, visscale } from './small-vis-tasks.ts'

const script = await workerOf('test/nodes/kit/small-vis-tasks-worker.ts')
const compute = (targets, cache = scratchFolder()) => runToys(targets, cache, { script, threads: 1 })

const tiny = readVis(join(import.meta.dirname, '../../fixtures/tiny/tiny.ms'))
const few = split(tiny, { field: 'Disk', uvrange: '<60m' })
const countIn = ([{ rows }], level) =>
  rows.flatMap(({ data, flags }) => flags.filter((flag, at) => !flag && data[2 * at] > level)).length

test('a task is registered with the selection parameters that it names, or else with all', () => {
  expect(Object.keys(registry.get('visscale').parameters)).toEqual(['field', 'spw', 'factor'])
  expect(Object.keys(registry.get('viscount').parameters)).toContain('timerange')
})

test('a task refuses a path for its input, the names of files, and a selection that it does not take', async () => {
  await expect(compute(visscale('tiny.ms'))).rejects.toThrow(
    "visscale takes visibilities first, from readVis or a task such as split. Write readVis('tiny.ms').",
  )
  await expect(compute(viscount(few, { outputvis: 'a.ms' }))).rejects.toThrow('Handles replace the names')
  await expect(compute(visscale(few, { scan: '1' }))).rejects.toThrow('visscale has no parameter scan')
})

test('a view changes the selected rows and channels, whose ids stay', async () => {
  const { values } = await compute([readRows(few), readRows(visscale(few, { spw: '1:2~4', factor: 2 }))])
  const [[before], [after]] = values
  const wanted = before.rows.filter(({ window }) => window === 1)
  expect(wanted.length).toBeGreaterThan(0)
  expect(after.rows.map(({ window, data }) => [window, data])).toEqual(
    wanted.map(({ data }) => [1, data.slice(8, 20).map((part) => 2 * part)]),
  )
  expect(after.meta.windows[1].frequencies).toEqual(before.meta.windows[1].frequencies.slice(2, 5))
})

test('a rule flags the selected samples alike in every column, and keeps the rest of the set', async () => {
  const both = split(tiny, { field: 'Disk', uvrange: '<60m', datacolumn: 'all' })
  const [[{ rows }]] = (await compute([readRows(both, 'corrected')])).values
  const weights = rows.flatMap((row) => row.weights).sort((a, b) => a - b)
  const minweight = weights[weights.length >> 1]
  const flagged = flagweak(both, { spw: '1:2~4', minweight })
  const wanted = rows.map(({ window, flags, weights }) =>
    flags.map(
      (flag, at) => flag || Number(window === 1 && at >= 4 && at < 10 && weights[at % weights.length] < minweight),
    ),
  )
  expect(wanted).not.toEqual(rows.map(({ flags }) => flags))
  const { values } = await compute([readRows(flagged, 'corrected'), readRows(flagged, 'data')])
  for (const [set] of values) expect(set.rows.map(({ flags }) => flags)).toEqual(wanted)
})

test('the ordinary arrays that a view returns can be read by the kernels of later views', async () => {
  const cut = (vis) => readRows(split(vis, { spw: '0:3~5' }))
  const [[plain], [negated]] = (await compute([cut(few), cut(visscale(few, { factor: -1 }))])).values
  expect(negated.rows.map(({ data }) => data)).toEqual(plain.rows.map(({ data }) => data.map((part) => -part)))
})

test("a file's stated weights hold behind a view that declares them kept, and behind no other", async () => {
  const { values } = await compute([readRows(visscale(few)), readRows(initweights(few, { wtmode: 'ones' }))])
  expect(values.map(([{ sources }]) => weightsOrigin(sources[0])?.kind)).toEqual(['file', undefined])
})

test('a stage runs once for each selected block, and a wider selection runs it only for the new ones', async () => {
  const cache = scratchFolder()
  const one = await compute([viscount(few, { spw: '0', level: 0.1 }), readRows(split(few, { spw: '0' }))], cache)
  expect(one.values[0]).toBe(countIn(one.values[1], 0.1))
  expect(ran(one).viscount).toBe(one.values[1][0].sources.length)
  const both = await compute([viscount(few, { level: 0.1 }), readRows(few)], cache)
  expect(both.values[0]).toBe(countIn(both.values[1], 0.1))
  expect(ran(both).viscount).toBe(both.values[1][0].sources.length - ran(one).viscount)
})

test('a stage reads the column that datacolumn names', async () => {
  const options = { uvrange: '<60m', datacolumn: 'data' }
  const { values, notes } = await compute([viscount(tiny, options), readRows(split(tiny, options))])
  expect(values[0]).toBe(countIn(values[1], 0))
  expect(JSON.stringify(notes)).toContain('viscount reads DATA of tiny.ms.')
})
