// Runs each registered task's `example` on a small image or set, so that a new task is pinned without a sample of its own.
import * as Effect from 'effect/Effect'
import { expect } from 'vitest'
import { planePixels, readVis, split, tclean } from '../../../app/library.ts'
import { contentHash } from '../../../graph/core/keys.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { registry } from '../../../graph/registry.ts'
import { withStore } from '../../../graph/store/with-store.ts'
import { prepareAll } from '../../../nodes/kit/blocks/pass.ts'
import { readBlock } from '../../../nodes/kit/blocks/source.ts'
import { blockViewOf, isView } from '../../../nodes/kit/blocks/view.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { readRows } from '../../support/rows.ts'
import { CUBE, project, TINY } from './support.ts'

/** The names and versions of the views that some data refer to. */
export function versionsIn(data) {
  if (typeof data !== 'object' || data === null || ArrayBuffer.isView(data)) return []
  const own = ['view', 'step'].includes(data.kind) ? [`${data.kind} ${data[data.kind]}@${data.version}`] : []
  return [...own, ...Object.values(data).flatMap(versionsIn)]
}

/** Exports and later tasks trust a view's traits, so one that says it keeps weights or data must do so. */
function checkTraits(work, source) {
  if (!isView(source)) return
  const { name, weights, onlyFlags } = blockViewOf(source)
  const copyOf = (of, part) => scoped(() => readBlock(work, of)[part].slice())
  const kept = [...(weights === 'kept' || onlyFlags ? ['weights'] : []), ...(onlyFlags ? ['data'] : [])]
  for (const part of kept) expect(copyOf(source, part), `${name} keeps ${part}`).toEqual(copyOf(source.of[0], part))
  for (const input of source.of) checkTraits(work, input)
}

const readSets = Effect.fnUntraced(function* (vis, context) {
  const sets = yield* context.need(readRows(vis))
  for (const source of yield* prepareAll(
    context,
    sets.flatMap(({ sources }) => sources),
  ))
    checkTraits(context.work, source)
  return sets
})

/** A value as its pixels or its rows, with the views that it is read through. */
const readOut = defineTask({
  name: 'readOut',
  cached: false,
  run(value, _, context) {
    if (value?.sets) return readSets(value, context)
    const rows = value?.planes?.map((_, at) => planePixels(context, value, at))
    return [rows ? { sources: value.planes, rows: [value.header.geometry, rows] } : { sources: [], rows: value }]
  },
})

export async function pinExamples() {
  const { compute, folder } = project()
  const vis = split(readVis(TINY), { field: 'Disk', spw: '0', uvrange: '<60m', datacolumn: 'data' })
  const inputs = { vis, image: tclean(vis, { ...CUBE, imsize: 24, nchan: 4 }).image }
  const stages = () =>
    withStore({ cache: `${folder}/cache` }, (store) =>
      [...store.tables.results.getKeys()].flatMap((key) => {
        const { node, version, outputHash } = store.result(key)
        return outputHash ? [] : [[key, `${node}@${version}`]]
      }),
    )
  await compute([readOut(inputs.vis), readOut(inputs.image)])
  const [pins, covered] = [{}, new Set()]
  for (const { name, example, call, inputs: kinds } of registry.values()) {
    if (!example) continue
    const before = new Map(await stages())
    const { values } = await compute(readOut(call(inputs[kinds[0]], example)))
    const ran = (await stages()).flatMap(([key, stage]) => (before.has(key) ? [] : [stage]))
    const versions = [...new Set([...ran, ...values.flatMap(({ sources }) => versionsIn(sources))])].sort()
    for (const version of versions) covered.add(version)
    pins[`example of ${name}: ${versions.join(', ')}`] = contentHash(values.map(({ rows }) => rows))
  }
  return { pins, covered }
}
