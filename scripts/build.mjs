// Compiles the kernels to WebAssembly and bundles the library, the command and the worker into dist/.
// With `kernels` it does only the first, which is all that the tests of src/ need. With `types` it adds the declarations.
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { declareKernels, kernelFiles, kernelSources } from './declare-kernels.mjs'
import { declareTypes } from './declare-types.mjs'
import { shakeTasks } from './shake-tasks.mjs'

process.chdir(join(dirname(fileURLToPath(import.meta.url)), '..'))
mkdirSync('dist', { recursive: true })

/** A run that starts during a build sees whole files. */
function publish(name, contents, mode = 0o644) {
  const draft = join('dist', `.${name}.${process.pid}`)
  writeFileSync(draft, contents, { mode })
  renameSync(draft, join('dist', name))
}

async function compileKernels() {
  declareKernels()
  const files = kernelFiles()
  const flags = [
    ...['--optimizeLevel', '3', '--shrinkLevel', '0', '--noAssert', '--runtime', 'stub', '--use', 'abort='],
    ...['--enable', 'simd,threads', '--importMemory', '--sharedMemory', '--debug'],
    // A second instance on the same memory then leaves the kernels' tables as they are.
    '--zeroFilledMemory',
    ...['--initialMemory', '16', '--maximumMemory', '65536'],
  ]
  const digest = createHash('sha256')
    .update([...flags, ...kernelSources().map((file) => readFileSync(file))].join())
    .digest('hex')
  if (existsSync('dist/kernels.sha256') && readFileSync('dist/kernels.sha256', 'utf8') === digest) return
  const { default: asc } = await import('assemblyscript/asc')
  const { error, stderr } = await asc.main([...files, ...flags, '--outFile', 'kernels.wasm'], {
    writeFile: (name, contents) => publish(basename(name), contents),
  })
  if (error) {
    console.error(stderr.toString())
    process.exit(1)
  }
  publish('kernels.sha256', digest)
}

/**
 * Bundling LMDB's JavaScript saves every thread from loading some thirty files. Its addon is still looked for in its
 * own package. MessagePack's optional addon takes longer to load than it saves on small records, so it is left out.
 */
const bundleLmdb = {
  name: 'lmdb',
  setup(build) {
    build.onResolve({ filter: /^msgpackr$/ }, () => ({ path: resolve('node_modules/msgpackr/index.js') }))
    // It prints the stack of a failed commit, which recube reports in its own words.
    build.onLoad({ filter: /lmdb[\\/]write\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/console\.error\(error\);(?=\s*if \(commitRejectPromise\))/, ''),
    }))
    build.onResolve({ filter: /^node-gyp-build-optional-packages$/ }, ({ path }) => ({ path, namespace: 'addon' }))
    build.onLoad({ filter: /./, namespace: 'addon' }, ({ path }) => ({
      contents: `
        import { createRequire } from 'node:module'
        import { dirname } from 'node:path'
        const entry = createRequire(import.meta.url).resolve('lmdb')
        export default () => createRequire(entry)('${path}')(dirname(dirname(entry)))`,
    }))
  },
}

/** The two modules that need what a script cannot do take it from the bundle's loader, `app/cli/boot/load.ts`. */
const useHost = {
  name: 'host',
  setup(build) {
    build.onLoad({ filter: /cache[\\/]xxhash\.ts$/ }, () => ({ contents: 'export const { xxh } = recubeHost' }))
    build.onLoad({ filter: /cli[\\/]host\.ts$/ }, () => ({
      contents: 'export const { importModule, keepBytecode } = recubeHost',
    }))
  },
}

/** The entries of one process must share the loader, and so the library. */
const shareLoader = {
  name: 'loader',
  setup: (build) => build.onResolve({ filter: /^\.\/load\.ts$/ }, () => ({ path: './load.js', external: true })),
}

const FOR_NODE = {
  metafile: true,
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  // Names are kept, for stack traces and profiles.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  // They are all in LICENCES.txt.
  legalComments: 'none',
  write: false,
}

/** esbuild leaves other characters in regular expressions, and one is enough to double a bundle's size in memory. */
const inAscii = (code) =>
  code.replace(/[\u0080-\uffff]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`)

/** The library's entry, which must name each export. */
async function libraryEntry() {
  const { metafile } = await build({
    ...FOR_NODE,
    entryPoints: ['app/library.ts'],
    packages: 'external',
    format: 'esm',
  })
  const names = metafile.outputs['dist/library.js'].exports.join(', ')
  return `import { mainBundle } from './load.js'\nexport const { ${names} } = await (await mainBundle()).library()\n`
}

const script = (name, entry, plugins = []) =>
  build({
    ...FOR_NODE,
    entryPoints: { [name]: entry },
    format: 'cjs',
    banner: { js: '(function (module, require, recubeHost) {' },
    footer: { js: '})' },
    define: { 'import.meta.url': 'recubeHost.url' },
    supported: { 'dynamic-import': false },
    // LMDB's key reader evals code that names its own variables, which bundling would rename.
    // The queue's libraries are large, and only a cluster loads them.
    external: ['ordered-binary', 'bullmq', 'ioredis'],
    plugins: [bundleLmdb, useHost, ...plugins],
  })

async function bundle() {
  const builds = await Promise.all([
    script('main.bundle', 'app/cli/boot/entries.ts'),
    // A thread shares no module with another, so it gets a bundle with only what it runs.
    script('worker.bundle', 'nodes/worker.ts', [shakeTasks]),
    build({
      ...FOR_NODE,
      entryPoints: ['load', 'cli', 'view-run'].map((name) => `app/cli/boot/${name}.ts`),
      format: 'esm',
      plugins: [shareLoader],
    }),
    build({
      ...FOR_NODE,
      entryPoints: ['app/cli/boot/worker.ts'],
      format: 'cjs',
      outExtension: { '.js': '.cjs' },
      banner: { js: "const ownUrl = require('node:url').pathToFileURL(__filename);" },
      define: { 'import.meta.url': 'ownUrl' },
    }),
  ])
  const outputFiles = builds.flatMap(({ outputFiles }) => outputFiles)
  for (const name of readdirSync('dist')) if (name.includes('.bytecode')) rmSync(join('dist', name), { force: true })
  for (const { path, text } of outputFiles)
    publish(basename(path), inAscii(text), path.endsWith('cli.js') ? 0o755 : 0o644)
  publish('index.js', await libraryEntry())
  return builds.flatMap(({ metafile }) => Object.keys(metafile.inputs))
}

async function bundlePage() {
  const { outputFiles, metafile } = await build({
    metafile: true,
    entryPoints: ['main.tsx', 'page.css'].map((name) => ({ in: `app/web/page/${name}`, out: 'page' })),
    outdir: 'dist',
    bundle: true,
    minify: true,
    target: 'es2022',
    write: false,
  })
  for (const { path, contents } of outputFiles) publish(basename(path), contents)
  publish('page.html', readFileSync('app/web/page/page.html'))
  return Object.keys(metafile.inputs)
}

/** Bundled packages ask that their licences go with them. */
function listLicences(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []))
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
    const file = readdirSync(folder).find((other) => /^licen[cs]e/i.test(other))
    return `== ${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`
  })
  publish('LICENCES.txt', notices.join('\n'))
}

/** What plots are drawn with, and the font's licence. */
function copyAssets() {
  const assets = {
    'resvg.wasm': '@resvg/resvg-wasm/index_bg.wasm',
    'DejaVuSans.ttf': 'dejavu-fonts-ttf/ttf/DejaVuSans.ttf',
    'DejaVuSans.LICENSE': 'dejavu-fonts-ttf/LICENSE',
  }
  for (const [name, source] of Object.entries(assets)) publish(name, readFileSync(join('node_modules', source)))
}

await compileKernels()
if (process.argv[2] !== 'kernels') {
  copyAssets()
  listLicences((await Promise.all([bundle(), bundlePage()])).flat())
}
if (process.argv[2] === 'types') declareTypes()
