import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { packageFile } from '../../../src/package-file.ts'
import { ran } from '../../graph/core/ran.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { node, OWN_PROCESS, recube, report, writeFiles } from './command.ts'

const HEAD = "import { defineNode, param } from 'recube'\n"
const GRAPH = `${HEAD}
const say = defineNode({ name: 'say', run(text: string, _, context) { console.log('noise'); context.warn(text) } })
console.log('more noise')
export default [say(param('text', 'é')), param('count', 1)]
`

const ownReport = async (folder, file) =>
  JSON.parse((await recube(folder, ['run', file, '--json'], OWN_PROCESS)).stdout)

test('--version and --help', async () => {
  const { version } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'))
  expect(await recube('.', ['--version'], OWN_PROCESS)).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' })
  expect(await recube('.', ['run', '--help'])).toMatchObject({ status: 0, stdout: expect.stringContaining('--set') })
})

test('a run ends with a table, and writes nothing beside the graph but the cache', async () => {
  const folder = writeFiles({ 'co.ts': GRAPH })
  const elsewhere = scratchFolder()
  const { status, stdout, stderr } = await recube(elsewhere, ['run', join(folder, 'co.ts')], OWN_PROCESS)
  expect([status, stderr]).toEqual([0, 'warning: é\n'])
  expect(stdout).toMatch(/stage +computed +reused +time\nsay +1 +0 .*\n\ncount = 1\nDone in .*, with 1 warning\.\n$/)
  expect([readdirSync(folder).sort(), readdirSync(elsewhere)]).toEqual([['.recube', 'co.ts'], []])
})

test('--json prints one object, whatever the graph prints, and --set takes any text', async () => {
  const words = ['run', 'co.ts', '--json', '--set', 'text=a=b,0:1~2', '--set=count=-3']
  const { stdout } = await recube(writeFiles({ 'co.ts': GRAPH }), words, OWN_PROCESS)
  expect(JSON.parse(stdout)).toMatchObject({
    ok: true,
    stages: { say: { computed: 1, reused: 0 } },
    params: { text: 'a=b,0:1~2', count: -3 },
    warnings: ['a=b,0:1~2'],
  })
})

test('--cache comes before RECUBE_CACHE, which comes before the default', async () => {
  const folder = writeFiles({ 'co.ts': GRAPH })
  const env = { RECUBE_CACHE: 'second' }
  await recube(folder, ['run', 'co.ts', '--cache', 'first'], { env })
  expect(readdirSync(folder).sort()).toEqual(['co.ts', 'first'])
  await recube(folder, ['run', 'co.ts'], { env })
  expect(readdirSync(folder).sort()).toEqual(['co.ts', 'first', 'second'])
})

test('a graph file is the same graph however it was saved', async () => {
  const little = Buffer.from(`\ufeff${GRAPH}`, 'utf16le')
  const saved = {
    'plain.ts': GRAPH,
    'marked.ts': `\ufeff${GRAPH.replaceAll('\n', '\r\n')}`,
    'little.ts': little,
    'big.ts': Buffer.from(little).swap16(),
    'mixed.ts': Buffer.concat([Buffer.from(GRAPH), Buffer.from('// 5 µm', 'latin1')]),
    'latin.ts': Buffer.from(`/* Hervé */ ${GRAPH.replace('é', '\\u00e9')}`, 'latin1'),
    'mes données #1 100%/no extension': `#!/usr/bin/env recube\n${GRAPH}`,
  }
  const folder = writeFiles(saved)
  for (const name of Object.keys(saved)) {
    const result = await report(folder, name, '--cache', 'cache')
    expect([result.warnings, ran(result)], name).toEqual([['é'], name === 'plain.ts' ? { say: 1 } : {}])
  }
})

test("a graph may import its own files, Node's modules and Effect, and await at the top", async () => {
  const folder = writeFiles({
    'my données/lib/where.ts': 'export const where: string = import.meta.dirname',
    'my données/data.txt': 'seven',
    'my données/co.ts': `${HEAD}
      import { readFile } from 'node:fs/promises'
      import * as Effect from 'effect/Effect'
      import { where } from './lib/where'
      const text = await readFile(new URL('data.txt', import.meta.url), 'utf8')
      const one = defineNode({ name: 'one', run: () => Effect.succeed(1) })
      const say = defineNode({ name: 'say', run: (input, _, context) => Effect.gen(function* () {
        context.note(input + (yield* context.need(one())))
      }) })
      export default [say(text), param('where', where)]`,
  })
  const { notes, params } = await ownReport(folder, 'my données/co.ts')
  expect([notes, params.where]).toEqual([['seven1'], expect.stringMatching(/my données.lib$/)])
})

test("a graph gets recube's Effect, whatever is installed beside it", async () => {
  const own = JSON.stringify(pathToFileURL(packageFile('node_modules/effect/dist/Effect.js')))
  const folder = writeFiles({
    'node_modules/effect/package.json': '{ "name": "effect", "version": "3.0.0", "main": "Effect.js" }',
    'node_modules/effect/Effect.js': "throw new Error('another Effect')",
    'node_modules/effect/Either.js': '',
    'co.ts': `${HEAD}
      import * as All from 'effect'
      import * as Effect from 'effect/Effect'
      const own = await import(String(${own}))
      export default param('same', own === Effect && own === All.Effect)`,
    'old.ts': "import 'effect/Either'",
  })
  expect((await ownReport(folder, 'co.ts')).params).toEqual({ same: true })
  expect((await report(folder, 'old.ts')).error.message).toMatch(/^old.ts:1: .* recube uses has no effect\/Either/)
})

test("a program's Effect and recube's work as one", async () => {
  const folder = writeFiles({
    'program.mjs': `
      import { Context, Effect } from 'effect'
      import { Cache, defineNode, runEffect } from 'recube'
      const Seven = Context.Reference('seven', { defaultValue: () => 7 })
      const one = defineNode({ name: 'one', run: () => Effect.map(Effect.sleep(1), () => 1) })
      const wrong = Effect.catchTag(runEffect(3), 'GraphError', () => Effect.succeed('caught'))
      const all = Effect.all([Effect.map(runEffect(one()), ({ values }) => values), wrong, Seven])
      console.log(JSON.stringify(await Effect.runPromise(Effect.provide(all, Cache.layer('cache')))))`,
    'node_modules/.keep': '',
  })
  symlinkSync(packageFile(), join(folder, 'node_modules/recube'), 'junction')
  symlinkSync(packageFile('node_modules/effect'), join(folder, 'node_modules/effect'), 'junction')
  expect(await node(folder, ['program.mjs'])).toMatchObject({ status: 0, stdout: '[1,"caught",7]\n' })
})

const thrower = `${HEAD}export default defineNode({ name: 'mine', run() {\n  throw new Error('no good')\n} })()`

test.each([
  [[], GRAPH, 2, "missing required argument 'file'"],
  [['no.ts'], GRAPH, 2, 'The graph file no.ts does not exist.'],
  [['.'], GRAPH, 2, 'is a folder'],
  [['co.ts', '--thread', '2'], GRAPH, 2, 'Did you mean --threads?'],
  [['co.ts', 'count=2'], GRAPH, 2, 'too many arguments'],
  [['co.ts', '--threads', 'many'], GRAPH, 2, "--threads is 'many'"],
  [['co.ts', '--memory', '4'], GRAPH, 2, 'like 2GB'],
  [['co.ts', '--set', 'count'], GRAPH, 2, 'is not name=value'],
  [['co.ts', '--set', 'cuont=1'], GRAPH, 2, 'Did you mean count?'],
  [['co.ts', '--cache', 'co.ts'], GRAPH, 1, 'cannot be opened'],
  [['co.ts'], '', 2, 'co.ts has no default export'],
  [['co.ts'], Buffer.from([1, 2, 0, 0, 255]), 2, 'holds data'],
  [['co.ts'], Buffer.from(GRAPH, 'utf16le'), 2, 'UTF-16 with no byte order mark'],
  [['co.ts'], Buffer.from(`// é\n${GRAPH}`, 'latin1'), 2, 'co.ts:6: The file has a character that is not UTF-8'],
  [['co.ts'], Buffer.from('const données = 1', 'latin1'), 2, 'Save it as UTF-8'],
  [['co.ts'], `${HEAD}\nconst a = {b: 1 c: 2}`, 2, 'co.ts:3: Expected'],
  [['co.ts'], `${HEAD}# comment`, 2, 'A comment starts with //'],
  [['co.ts'], `${HEAD}type A = 1\n\nconst a = null\na.b`, 2, 'co.ts:5: Cannot read'],
  [['co.ts'], `${HEAD}param('a', True)`, 2, 'co.ts:2: True is not defined. Write true'],
  [['co.ts'], `${HEAD}param('a', None)`, 2, 'Leave the parameter out'],
  [['co.ts'], `${HEAD}param('a', imsize=3)`, 2, 'write { imsize: ... }'],
  [['co.ts'], "\nimport { parm } from 'recube'\nparm()", 2, 'co.ts:2: recube has no parm. Did you mean param?'],
  [['co.ts'], "param('a', 1)", 2, "import { param } from 'recube'"],
  [['co.ts'], "import './gone.ts'", 2, 'co.ts:1: Could not resolve'],
  [['co.ts'], 'await new Promise(() => {})', 2, 'nothing will settle'],
  [['co.ts'], 'export default [3]', 2, '3 is not a target'],
  [['co.ts'], thrower, 1, 'co.ts:3: mine failed: no good'],
  [['co.ts'], `${HEAD}export default defineNode({ name: 'a', run: () => new Promise(() => {}) })()`, 1, 'nothing will'],
])('bad input gets one message and no stack trace (%#)', async (words, graph, status, message) => {
  // Line numbers depend on how the graph is loaded, and a wait for nothing on how the process ends.
  const options = /^co\.ts:\d|nothing will/.test(message) ? OWN_PROCESS : {}
  const result = await recube(writeFiles({ 'co.ts': graph }), ['run', '--json', ...words], options)
  const { error } = JSON.parse(result.stdout)
  expect(error.message).toContain(message)
  expect([result.status, error.status]).toEqual([status, status])
  expect(result.stderr.replace('more noise\n', '')).toBe(`error: ${error.message}\n`)
  expect(result.stderr).not.toMatch(/^\s+at /m)
})

test('a failure keeps its exit status while a long message is still being taken', async () => {
  const folder = writeFiles({ 'co.ts': thrower.replace("'no good'", "'x'.repeat(1e6)") })
  const { status, stdout } = await recube(folder, ['run', 'co.ts', '--json'], OWN_PROCESS)
  expect([status, JSON.parse(stdout).error.message.length > 1e6]).toEqual([1, true])
})

test('a wrong graph leaves no cache, and RECUBE_DEBUG=1 shows the stack', async () => {
  const folder = writeFiles({ 'co.ts': GRAPH })
  const { stderr } = await recube(folder, ['run', 'co.ts', '--set', 'count=x'], { env: { RECUBE_DEBUG: '1' } })
  expect(stderr).toMatch(/^\s+at /m)
  expect(existsSync(join(folder, '.recube'))).toBe(false)
})

test('a database that is not one gets a message, and a way to start again', async () => {
  const folder = writeFiles({ 'co.ts': GRAPH })
  await report(folder, 'co.ts')
  writeFileSync(join(folder, '.recube/cache.mdb'), 'rubbish'.repeat(5000))
  expect((await report(folder, 'co.ts')).error).toMatchObject({ status: 1, message: expect.stringContaining('delete') })
})

test.each([
  ['waits', 'setTimeout(now); return new Promise((resolve) => setTimeout(resolve, 1e6))'],
  ['computes', 'now(); for (;;);'],
])('Ctrl-C stops a node that %s, and keeps finished work', async (_, forever) => {
  const folder = writeFiles({
    'co.ts': `${HEAD}
      const first = defineNode({ name: 'first', run: () => 1 })
      const now = () => console.error('now')
      const second = defineNode({ name: 'second', run({ hang }) { if (hang) { ${forever} } } })
      export default second({ after: first(), hang: param('hang', true) })`,
  })
  const onError = (text, child) => text.includes('now\n') && child.kill('SIGINT')
  const { status, stdout } = await recube(folder, ['run', 'co.ts', '--json'], { onError })
  expect([status, JSON.parse(stdout).error.type, ran(JSON.parse(stdout))]).toEqual([130, 'Interrupted', { first: 1 }])
  expect(ran(await report(folder, 'co.ts', '--set', 'hang=false'))).toEqual({ second: 1 })
})

test('--trace writes when each thread did what, and replaces nothing but a trace', async () => {
  const folder = writeFiles({
    'co.ts': `import { simulate, tclean } from 'recube'
      export default tclean(simulate({ antennas: 6, scans: 2, nchan: 2 }), { imsize: 32, cell: '0.3arcsec', niter: 9 }).summary`,
  })
  const first = await recube(folder, ['run', 'co.ts', '--trace', 'trace.json', '--first-plane', '0'])
  expect([first.status, first.stderr]).toEqual([0, expect.stringMatching(/^plane 0: peak [\d.]+ Jy\/beam, after /m)])
  const { traceEvents, otherData } = JSON.parse(readFileSync(join(folder, 'trace.json'), 'utf8'))
  const [dirty] = traceEvents.filter(({ cat, name }) => cat === 'stage' && name === 'dirty')
  const around = traceEvents.filter(
    ({ tid, ts, dur }) => tid === dirty.tid && ts <= dirty.ts && dirty.ts + dirty.dur <= ts + dur + 1,
  )
  expect(around.map(({ cat, name }) => `${cat} ${name}`)).toEqual(['stage dirty', 'stage grid', 'unit grid'])
  expect(traceEvents.filter(({ ph }) => ph === 'M').map(({ args }) => args.name)).toEqual(
    expect.arrayContaining(['main thread', "store's writer", 'worker 1']),
  )
  expect(otherData.mainSeconds).toBeGreaterThan(0)
  expect((await recube(folder, ['run', 'co.ts', '--trace', 'trace.json'])).status).toBe(0)
  const refused = await recube(folder, ['run', 'co.ts', '--trace', 'co.ts'])
  expect([refused.status, refused.stderr]).toEqual([
    2,
    "error: --trace 'co.ts' exists, and is not a trace. Choose another file.\n",
  ])
})
