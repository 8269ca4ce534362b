// Changes what lies around a user's nodes between processes, through the command and through the library.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { describe, expect, test } from 'vitest'
import { packageFile } from '../../../src/package-file.ts'
import { ran } from '../../graph/core/ran.ts'
import { node, useOwnProcesses, writeFiles } from './command.ts'

useOwnProcesses()

const project = (library, { n, added }) => ({
  'node_modules/clock/package.json': '{ "name": "clock", "version": "1.0.0" }',
  'node_modules/clock/index.js': 'exports.hourOf = (time) => new Date(time).getHours()',
  'graph.mjs': `
    import { defineNode, exportjson } from '${library}'
    import clock from 'clock'
    const n = ${n}
    const added = ${added}
    Object.defineProperty(Array.prototype, 'total', { value() { return added } })
    const table = Object.assign(new Float32Array(4), { scale: n })
    const view = Uint8Array.of(0, n).subarray(0, 1)
    const name = 'field' + n
    class Row { [name] = 0 }
    const { inherited } = { __proto__: { n }, inherited() { return super.n } }
    class Base { static n = n }
    class Child extends Base { static get() { return super.n } }
    const runs = {
      plain: () => Math.sqrt(4).toFixed(1),
      hour: () => new Date(0).getHours(),
      package: () => clock.hourOf(0),
      text: () => (1.5).toLocaleString(),
      order: () => ['z', 'ä'].sort((a, b) => a.localeCompare(b))[0],
      named: (method) => (1.5)[method](),
      property: () => Object.values(table).at(-1),
      beyond: () => new Uint8Array(view.buffer)[1],
      field: () => Object.keys(new Row())[0],
      literal: () => inherited(),
      child: () => Child.get(),
      total: () => [].total(),
    }
    const nodes = Object.entries(runs).map(([name, run]) => [name, defineNode({ name, run })('toLocaleString')])
    export default exportjson(Object.fromEntries(nodes), { file: 'out.json' })`,
  'main.mjs': `
    import { run } from '${library}'
    import targets from './graph.mjs'
    console.log(JSON.stringify(await run(targets)))`,
})

const FIRST = { plain: '2.0', hour: 0, package: 0, text: '1.5', order: 'ä', named: '1.5', total: 1 }
const following = (n) => ({ property: n, beyond: n, field: `field${n}`, literal: n, child: n })
const SETTINGS = ['hour', 'package', 'text', 'order', 'named']
const ALL = Object.keys({ ...FIRST, ...following(1) })

/** What is changed, the values that then change, and the cached nodes that run. */
const steps = [
  [{ n: 1, added: 1, TZ: 'UTC', LC_ALL: 'en_US.UTF-8' }, { ...FIRST, ...following(1) }, ALL],
  [{ n: 2 }, following(2), ['property', 'beyond', 'child']],
  [{ TZ: 'Asia/Tokyo' }, { hour: 9, package: 9 }, SETTINGS],
  [{ LC_ALL: 'sv_SE.UTF-8' }, { text: '1,5', order: 'z', named: '1,5' }, SETTINGS],
  [{ added: 2 }, { total: 2 }, ALL],
]

describe.concurrent.each([
  ['the command', 'recube', [packageFile('dist', 'cli.js'), 'run', 'graph.mjs', '--json']],
  ['the library', pathToFileURL(packageFile('dist', 'index.js')).href, ['main.mjs']],
])('through %s', (_, library, words) => {
  test('a node follows the time zone, the locale, and all that its values and classes hold', async () => {
    const folder = writeFiles({})
    const [state, values] = [{}, {}]
    for (const [change, changed, names] of steps) {
      const { TZ, LC_ALL } = Object.assign(state, change)
      writeFiles(project(library, state), folder)
      const report = JSON.parse((await node(folder, words, { env: { TZ, LC_ALL } })).stdout)
      expect(JSON.parse(readFileSync(join(folder, 'out.json'), 'utf8'))).toEqual(Object.assign(values, changed))
      expect(new Set(Object.keys(ran(report)).filter((name) => ALL.includes(name)))).toEqual(
        new Set([...names, 'field', 'literal']),
      )
      expect(report.notes.sort()).toEqual([
        'field is not cached, because it uses a class field with a computed name, which cannot be followed.',
        'literal is not cached, because it uses super outside a class, which cannot be followed.',
      ])
    }
  })
})
