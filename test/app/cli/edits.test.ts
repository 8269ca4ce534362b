// Edits a user's code between processes, and checks which nodes ran, through the command and through the library.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { describe, expect, test } from 'vitest'
import { packageFile } from '../../../src/package-file.ts'
import { ran } from '../../graph/core/ran.ts'
import { node, report, useOwnProcesses, writeFiles } from './command.ts'

useOwnProcesses()

const project = (library) => ({
  'helpers.mjs': `
    const INNER = 100
    export const OFFSET = 200
    export const UNUSED = 300
    export function shift(value) { return value + INNER }`,
  'node_modules/tool/package.json': '{ "name": "tool", "version": "1.0.0" }',
  'node_modules/tool/index.js': 'const base = 400; exports.add = (x) => x + base; exports.wrap = (f) => (x) => f(x)',
  'graph.mjs': `
    import { defineNode, param } from '${library}'
    import tool from 'tool'
    import { shift } from './helpers.mjs'
    import * as helpers from './helpers.mjs'
    // A comment.
    const SCALE = 10
    const settings = { used: 20, unused: 30 }
    const elsewhere = defineNode({ name: 'elsewhere', run: (_, { level }) => level })
    function twice(value) { return value * 40 }
    const scaler = (name, factor) => defineNode({ name, run: (value) => value * factor })
    const looped = []
    for (const step of [50, 60]) looped.push(defineNode({ name: 'looped', run: (value) => value + step })(1))
    const plain = (name, run) => defineNode({ name, run })(1)
    const child = defineNode({ name: 'child', run: (value) => value + 95 })
    export default [
      plain('own', (value) => { /* Inside. */ return value + 70 }),
      plain('constant', (value) => value * SCALE),
      plain('member', (value) => value * settings.used),
      plain('helper', async (value) => twice(value)),
      plain('imported', (value) => shift(value)),
      plain('namespace', (value) => value + helpers.OFFSET),
      plain('package', (value) => tool.add(value)),
      plain('wrapped', tool.wrap((value) => value + 75)),
      plain('parent', async (value, _, context) => 1 + (await context.need(child(value)))),
      scaler('made', 80)(1),
      scaler('made', 90)(1),
      ...looped,
      elsewhere(1, { level: param('level', 500) }),
    ]`,
  'main.mjs': `
    import { run } from '${library}'
    import targets from './graph.mjs'
    console.log(JSON.stringify(await run(targets)))`,
})

const edits = [
  ['graph.mjs', { 'A comment.': 'Another,\n// of two lines.', 'Inside.': 'Within.', 'unused: 30': 'unused: 31' }, {}],
  ['helpers.mjs', { 300: 301 }, {}],
  ['graph.mjs', { 500: 501 }, { elsewhere: 1 }],
  ['graph.mjs', { 70: 71, 'SCALE = 10': 'SCALE = 11' }, { own: 1, constant: 1 }],
  ['graph.mjs', { 20: 21, 40: 41, 75: 76 }, { member: 1, helper: 1, wrapped: 1 }],
  ['graph.mjs', { 60: 61, 80: 81, 95: 96 }, { looped: 1, made: 1, child: 1, parent: 1 }],
  ['helpers.mjs', { 100: 101, 200: 201 }, { imported: 1, namespace: 1 }],
  ['node_modules/tool/index.js', { 400: 401 }, { package: 1, wrapped: 1 }],
]

describe.concurrent.each([
  ['the command', 'recube', (folder) => report(folder, 'graph.mjs')],
  [
    'the library',
    pathToFileURL(packageFile('dist', 'index.js')).href,
    async (folder) => JSON.parse((await node(folder, ['main.mjs'])).stdout),
  ],
])('through %s', (_, library, run) => {
  test('an edit reruns just the nodes that use what was edited', async () => {
    const folder = writeFiles(project(library))
    const cold = await run(folder)
    expect([cold.notes, cold.stages.looped.computed, cold.stages.made.computed]).toEqual([[], 2, 2])
    for (const [file, changes, expected] of edits) {
      let text = readFileSync(join(folder, file), 'utf8')
      for (const [from, to] of Object.entries(changes)) text = text.replace(new RegExp(`\\b${from}(?![\\w/])`), to)
      writeFiles({ [file]: text }, folder)
      expect(ran(await run(folder)), JSON.stringify(changes)).toEqual(expected)
    }
  })
})
