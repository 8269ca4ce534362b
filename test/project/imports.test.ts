import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join, posix } from 'node:path'
import { build } from 'esbuild'
import { expect, onTestFinished, test } from 'vitest'
import '../../app/library.ts'
import { allVersions } from '../../graph/core/stage.ts'
import { shakeTasks } from '../../scripts/shake-tasks.mjs'
import { root, sourcesIn } from './sources.ts'

const MAY_IMPORT = {
  system: [],
  cache: ['system'],
  src: ['system'],
  graph: ['system', 'cache'],
  nodes: ['system', 'graph', 'src'],
  app: ['system', 'cache', 'graph', 'src', 'nodes'],
}

/** Reads the text, because a compiler would drop the imports of types, and those tie folders together too. */
function filesImported({ path, text }) {
  const specifiers = text.matchAll(/\b(?:from|import)\s*\(?\s*['"](\.\.?\/[^'"]+\.tsx?)['"]/g)
  return [...specifiers].map(([, specifier]) => posix.join(posix.dirname(path), specifier))
}

const foldersImported = (source) => filesImported(source).map((path) => path.split('/')[0])

const bundleOf = (contents, plugins, options) =>
  build({
    absWorkingDir: root,
    stdin: { contents, resolveDir: root },
    plugins,
    bundle: true,
    external: ['lmdb', 'ordered-binary', 'bullmq', 'ioredis'],
    platform: 'node',
    format: 'esm',
    metafile: true,
    write: false,
    ...options,
  })

test('every way to write an import is seen', () => {
  const text = `import type { A } from '../../cache/a.ts'
    import './b.ts'
    export * from '../../cli/c.ts'
    await import('../../graph/d.ts')`
  expect(foldersImported({ path: 'src/sky/e.ts', text })).toEqual(['cache', 'src', 'cli', 'graph'])
})

test.each(Object.entries(MAY_IMPORT))('%s imports, of our other folders, only %j', (folder, allowed) => {
  const breaches = sourcesIn(folder).flatMap((source) =>
    foldersImported(source)
      .filter((imported) => imported !== folder && !allowed.includes(imported))
      .map((imported) => `${source.path} imports from ${imported}`),
  )
  expect(breaches).toEqual([])
})

test('a worker thread starts without loading Effect, though the library uses it', async () => {
  const effectIn = ({ metafile }) =>
    Object.entries(Object.values(metafile.outputs)[0].inputs).flatMap(([path, { bytesInOutput }]) =>
      bytesInOutput > 0 && path.includes('node_modules/effect/') ? path : [],
    )
  expect(effectIn(await bundleOf("import './nodes/worker.ts'", [shakeTasks]))).toEqual([])
  expect(effectIn(await bundleOf("import './nodes/worker.ts'", []))).not.toEqual([])
})

test("a worker thread has every stage and view of the library's", async () => {
  const contents = "import './nodes/index.ts'; export { allVersions } from './graph/core/stage.ts'"
  const file = join(root, `.shaken-${process.pid}.mjs`)
  onTestFinished(() => rmSync(file))
  await bundleOf(contents, [shakeTasks], { outfile: file, write: true, packages: 'external' })
  expect((await import(file)).allVersions()).toEqual(allVersions())
})

test("the core of the engine is an hour's read, and knows none of the folders around it", () => {
  const sources = sourcesIn('graph/core')
  expect(sources.reduce((sum, { text }) => sum + text.split('\n').length - 1, 0)).toBeLessThanOrEqual(1500)
  const outside = sources.flatMap(filesImported).filter((path) => !/^(system|cache|graph\/core)\//.test(path))
  expect(outside).toEqual([])
})

test('the README names the bundled packages that we depend on directly, and no others', () => {
  const read = (path) => readFileSync(join(root, path), 'utf8')
  const { dependencies, devDependencies } = JSON.parse(read('package.json'))
  const bundled = [...read('dist/LICENCES.txt').matchAll(/^== (\S+) \d/gm)].map(([, name]) => name)
  const [paragraph] = /These packages are bundled.*?(\n\n|$)/s.exec(read('README.md'))
  const named = paragraph.split('`').filter((name, at) => at % 2 === 1 && !/^(dist\/|convert$)/.test(name))
  expect(named.sort()).toEqual(bundled.filter((name) => name in dependencies || name in devDependencies).sort())
})

test('the bundle loads no package that only a checkout has', () => {
  const { devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
  const loaded = readdirSync(join(root, 'dist'))
    .filter((name) => name.endsWith('.js'))
    .map((name) => readFileSync(join(root, 'dist', name), 'utf8'))
    .flatMap((text) => [
      ...text.matchAll(/(?:\bfrom|\bimport\(?|(?:quire\d*|resolve|\))\()\s*"((?:@[\w.-]+\/)?[\w.-]+)/g),
    ])
    .map(([, name]) => name)
  expect(loaded).toEqual(expect.arrayContaining(['esbuild', 'bullmq']))
  expect(loaded.filter((name) => Object.hasOwn(devDependencies, name))).toEqual([])
})
