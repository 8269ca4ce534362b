// Vitest would load some 900 source files one by one in each process, and reach every imported name through a getter.
// This plugin bundles them once, with an entry for each file that a test imports, and has Node load those itself.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { dirname, join, relative, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

const ROOT = resolve(dirname(fileURLToPath(import.meta.url)), '../..')
const WARM_THREADS = join(ROOT, 'test/support/warm-threads.ts')
/** The folders whose files Vitest loads itself. */
const IMPORTERS = ['test', 'scripts', 'bench']

const isCompiled = (path) =>
  path === WARM_THREADS || /^(app|cache|graph|nodes|src|system)[\\/].*\.ts$/.test(relative(ROOT, path))
const entryName = (path) => relative(ROOT, path).replace(/[\\/]/g, '.')

function importedSources() {
  const files = IMPORTERS.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(ROOT, folder, name)),
  )
  const importsOf = (file) =>
    [...readFileSync(file, 'utf8').matchAll(/(?:from |import |import\()'(\..*?)'/g)].map(([, path]) =>
      resolve(dirname(file), path),
    )
  const imported = new Set(files.filter((file) => /\.(ts|mjs)$/.test(file)).flatMap(importsOf))
  // A test's text may quote an import of a file that does not exist.
  return [...imported].filter((path) => isCompiled(path) && existsSync(path))
}

const lendThreads = {
  name: 'warm-threads',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^node:worker_threads$/ }, ({ importer }) =>
      importer === join(ROOT, 'graph/threads/pool.ts') ? { path: WARM_THREADS } : undefined,
    ),
}

export async function compiledSources() {
  const parent = join(ROOT, 'node_modules/.cache')
  mkdirSync(parent, { recursive: true })
  const outdir = mkdtempSync(join(parent, 'recube-tests-'))
  process.once('exit', () => rmSync(outdir, { recursive: true, force: true }))
  process.env.TEST_BUILD_FOLDER = outdir
  await build({
    entryPoints: Object.fromEntries(importedSources().map((path) => [entryName(path), path])),
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    banner: {
      js: "import { createRequire as $require } from 'node:module'; const require = $require(import.meta.url)",
    },
    sourcemap: true,
    sourcesContent: false,
    plugins: [lendThreads],
  })
  return {
    name: 'compiled-sources',
    enforce: 'pre',
    resolveId(name, importer) {
      const path = importer && name.startsWith('.') && resolve(dirname(importer), name)
      return path && isCompiled(path) ? join(outdir, `${entryName(path)}.mjs`) : undefined
    },
  }
}
