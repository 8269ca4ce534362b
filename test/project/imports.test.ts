import { readdirSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { build } from 'esbuild'
import { expect, test } from 'vitest'
import { root, sourcesIn } from './sources.ts'

const MAY_IMPORT = {
  cache: [],
  src: [],
  graph: ['cache'],
  nodes: ['graph', 'src'],
  web: ['cache', 'graph', 'src', 'nodes'],
  cli: ['cache', 'graph', 'src', 'nodes', 'web'],
}

/** Reads the text, because a compiler would drop the imports of types, and those tie folders together too. */
function foldersImported({ path, text }) {
  const specifiers = text.matchAll(/\b(?:from|import)\s*\(?\s*['"](\.\.?\/[^'"]+\.tsx?)['"]/g)
  return [...specifiers].map(([, specifier]) => posix.join(posix.dirname(path), specifier).split('/')[0])
}

async function effectImporters(entry) {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    metafile: true,
    write: false,
  })
  const importsEffect = ([, { imports }]) => imports.some(({ path }) => /^effect(\/|$)/.test(path))
  return Object.entries(metafile.inputs)
    .filter(importsEffect)
    .map(([path]) => path)
}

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
  expect(await effectImporters('nodes/worker.ts')).toEqual([])
  expect(await effectImporters('nodes/index.ts')).not.toEqual([])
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
