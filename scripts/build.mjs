// Compiles the kernels to WebAssembly and bundles the library, the command and the worker into dist/.
// With `kernels` it does only the first, which is all that the tests of src/ need. With `types` it adds the declarations.
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { basename, dirname, join, relative, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import { declareTypes } from './declare-types.mjs'

process.chdir(join(dirname(fileURLToPath(import.meta.url)), '..'))
mkdirSync('dist', { recursive: true })

/** A run that starts during a build sees whole files. */
function publish(name, contents, mode = 0o644) {
  const draft = join('dist', `.${name}.${process.pid}`)
  writeFileSync(draft, contents, { mode })
  renameSync(draft, join('dist', name))
}

async function compileKernels() {
  const folder = 'src/kernels/assembly'
  const files = readdirSync(folder)
    .filter((name) => name.endsWith('.ts'))
    .sort()
    .map((name) => `${folder}/${name}`)
  const flags = [
    ...['--optimizeLevel', '3', '--shrinkLevel', '0', '--noAssert', '--runtime', 'stub', '--use', 'abort='],
    ...['--enable', 'simd,threads', '--importMemory', '--sharedMemory', '--debug'],
    ...['--initialMemory', '16', '--maximumMemory', '65536'],
  ]
  const digest = createHash('sha256')
    .update([...flags, ...files.map((file) => readFileSync(file))].join())
    .digest('hex')
  if (existsSync('dist/kernels.sha256') && readFileSync('dist/kernels.sha256', 'utf8') === digest) return
  const names = files.flatMap((file) => readFileSync(file, 'utf8').match(/(?<=^export function )\w+/gm) ?? [])
  const twice = names.find((name, at) => names.indexOf(name) !== at)
  // The compiler would keep one of them, and say nothing.
  if (twice) throw new Error(`Two kernels are named ${twice}. Rename one.`)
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

const LIBRARY = resolve('nodes/index.ts')
/** These start other processes, which then work while the library loads. */
const BEFORE_LIBRARY = ['cli/commands/run.ts', 'cli/commands/watch.ts'].map((path) => resolve(path))

/**
 * esbuild makes a chunk for each set of entries that share code, and would cut the library into a hundred files, each
 * of which Node takes a millisecond to find. So whatever is loaded late is made to need all of the library.
 */
const keepLibraryWhole = {
  name: 'late',
  setup(build) {
    build.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
      const file = resolve(resolveDir, path)
      if (kind !== 'dynamic-import' || file === LIBRARY || BEFORE_LIBRARY.includes(file)) return undefined
      return { path: relative('.', file).replaceAll(sep, '/'), namespace: 'late' }
    })
    build.onLoad({ filter: /./, namespace: 'late' }, ({ path }) => ({
      contents: `import './nodes/index.ts'; export * from './${path}'`,
      resolveDir: resolve('.'),
    }))
  },
}

const FOR_NODE = {
  metafile: true,
  outdir: 'dist',
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // Names are kept, for stack traces and profiles.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  // LMDB's key reader evals code that names its own variables, which bundling would rename.
  // The queue's libraries are large, and only a cluster loads them.
  external: ['ordered-binary', 'bullmq', 'ioredis'],
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
  write: false,
}

async function bundle() {
  const builds = await Promise.all([
    build({
      ...FOR_NODE,
      entryPoints: { index: LIBRARY, cli: 'cli/main.ts', 'view-run': 'cli/view-run.ts' },
      splitting: true,
      plugins: [bundleLmdb, keepLibraryWhole],
    }),
    // A thread shares no module with another, so it gets one file with only what it runs.
    build({ ...FOR_NODE, entryPoints: { worker: 'nodes/worker.ts' }, plugins: [bundleLmdb] }),
  ])
  const outputFiles = builds.flatMap(({ outputFiles }) => outputFiles)
  const written = new Set(outputFiles.map(({ path }) => basename(path)))
  for (const { path, contents } of outputFiles)
    publish(basename(path), contents, path.endsWith('cli.js') ? 0o755 : 0o644)
  if (!process.env.RECUBE_KEEP_OLD_CHUNKS) {
    for (const name of readdirSync('dist'))
      if (name.endsWith('.js') && name !== 'page.js' && !written.has(name)) rmSync(join('dist', name))
  }
  return builds.flatMap(({ metafile }) => Object.keys(metafile.inputs))
}

async function bundlePage() {
  const { outputFiles, metafile } = await build({
    metafile: true,
    entryPoints: ['main.tsx', 'page.css'].map((name) => ({ in: `web/page/${name}`, out: 'page' })),
    outdir: 'dist',
    bundle: true,
    minify: true,
    target: 'es2022',
    write: false,
  })
  for (const { path, contents } of outputFiles) publish(basename(path), contents)
  publish('page.html', readFileSync('web/page/page.html'))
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
