// Turns a graph file and the user's files that it imports into one module's text, in memory.
import { realpathSync } from 'node:fs'
import { createRequire, isBuiltin } from 'node:module'
import { dirname, extname, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { BuildFailure, Loader, Message, OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from 'esbuild'
import { GraphError } from '../../graph/core/errors.ts'
import { packageFile } from '../../src/package-file.ts'
import { requireOpenFiles } from '../../system/limits.ts'
import { NOT_UTF8, UNREADABLE } from '../../system/text.ts'
import { GRAPH_FILE, readSource, shownPath } from './source-text.ts'

export interface CompiledGraph {
  /** The graph file's absolute path. */
  readonly path: string
  readonly code: string
  /** A source map, as JSON, whose sources count from the graph file's folder. */
  readonly map: string
}

const LOADERS: Readonly<Record<string, Loader>> = {
  '.js': 'js',
  '.mjs': 'js',
  '.cjs': 'js',
  '.json': 'json',
  '.txt': 'text',
}
/** Stands for `import.meta`, which must describe each file and not the bundle. */
const META = '__recubeImportMeta'

/** Packages are not bundled: they may hold native code, and a user's node is keyed by them as wholes. */
async function resolvePackage(build: PluginBuild, request: OnResolveArgs): Promise<OnResolveResult | undefined> {
  const { path, kind, resolveDir, pluginData } = request
  if (pluginData === META || kind === 'entry-point') return undefined
  if (isBuiltin(path)) return { path, external: true }
  const external = (file: string): OnResolveResult => ({
    path: kind === 'require-call' ? file : pathToFileURL(file).href,
    external: true,
  })
  if (path === 'recube') return external(packageFile('dist', 'index.js'))
  // recube cannot be trusted to run another version's effects, so a graph gets its Effect whatever is installed nearer.
  const isEffect = /^effect(\/|$)/.test(path)
  const found = await build.resolve(path, { kind, resolveDir: isEffect ? packageFile() : resolveDir, pluginData: META })
  if (isEffect && !found.path) return { errors: [{ text: `The version of Effect that recube uses has no ${path}` }] }
  return /[\\/]node_modules[\\/]/.test(found.path) ? external(found.path) : undefined
}

/** Refuses a character that could not be decoded, unless it is in a comment. In a string it would be a wrong name. */
async function requireReadable({ esbuild }: PluginBuild, path: string, text: string, loader: Loader): Promise<void> {
  // Each is followed by its line's number, and the compiler drops the comments. It reports other mistakes later.
  const numbered = text.split('\n').map((line, index) => line.replaceAll(UNREADABLE, `${UNREADABLE}${index + 1}_`))
  const { code } = await esbuild
    .transform(numbered.join('\n'), { loader, charset: 'utf8', minifyWhitespace: true, legalComments: 'none' })
    .catch(() => ({ code: '' }))
  const [, line] = new RegExp(`${UNREADABLE}(\\d+)_`).exec(code) ?? []
  if (line) throw new GraphError(`${shownPath(path)}:${line}: ${NOT_UTF8}`)
}

const graphPlugin: Plugin = {
  name: 'recube',
  setup(build) {
    build.onResolve({ filter: new RegExp(`^${META}$`) }, ({ importer }) => ({ path: importer, namespace: META }))
    build.onLoad({ filter: /./, namespace: META }, ({ path }) => {
      const meta = { url: pathToFileURL(path).href, filename: path, dirname: dirname(path) }
      return { contents: `export default ${JSON.stringify(meta)}` }
    })
    build.onResolve({ filter: /^[^./]/ }, (request) => resolvePackage(build, request))
    build.onLoad({ filter: /./, namespace: 'file' }, async ({ path }) => {
      const loader = LOADERS[extname(path)] ?? 'ts'
      const text = readSource(path, GRAPH_FILE)
      if (text.includes(UNREADABLE)) await requireReadable(build, path, text, loader)
      const hasMeta = (loader === 'ts' || loader === 'js') && /\bimport\s*\.\s*meta\b/.test(text)
      return { contents: hasMeta ? `${text}\nimport ${META} from '${META}'` : text, loader }
    })
  },
}

/** The endings that an import's path may leave out. */
const ENDINGS = ['', '.ts', '.js', '.json', '/index.ts', '/index.js']

/** Names each file before it is read, and each that an import could mean, whether or not it exists. */
const sourcesPlugin = (onSource: (path: string) => void): Plugin => ({
  name: 'sources',
  setup(build) {
    build.onResolve({ filter: /^[./]/ }, ({ path, resolveDir }) => {
      const whole = resolve(resolveDir, path)
      for (const ending of ENDINGS) onSource(whole + ending)
      onSource(whole.replace(/\.([cm]?)js$/, '.$1ts'))
      return undefined
    })
    build.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => void onSource(path))
  },
})

function hintFor(text: string, line: string): string {
  if (text.startsWith('Could not resolve')) return ' Check the path, or install the package beside the graph file.'
  if (/^\s*(from \S+ import|def |import \w+( as \w+)?\s*$)/.test(line)) return ' A graph is TypeScript, not Python.'
  if (/(^|\s)#(\s|$)/.test(line) || /^\s*#/.test(line)) return ' A comment starts with //, not #.'
  if (line.includes(UNREADABLE)) return ` ${NOT_UTF8}`
  if (/[‘’“”]/.test(line)) return " Use straight quotes (')."
  return ''
}

function describe({ text, location, detail }: Message, folder: string): GraphError {
  if (detail instanceof GraphError) return detail
  if (!location) return new GraphError(text)
  const place = `${shownPath(resolve(folder, location.file))}:${location.line}`
  const line = location.lineText.trim().slice(0, 200)
  return new GraphError(`${place}: ${text.replace(/\.?$/, '.')}${hintFor(text, line)}${line && `\n    ${line}`}`)
}

/** @param onSource Is told of the files that the result depends on, even if it fails. */
export async function compileGraph(file: string, onSource?: (path: string) => void): Promise<CompiledGraph> {
  const path = resolve(file)
  requireOpenFiles()
  onSource?.(path)
  readSource(path, GRAPH_FILE, file)
  if (extname(path) === '.py')
    throw new GraphError(
      `${file} is Python. A graph file is TypeScript, such as co.ts. recube convert makes one from a CASA script. ` +
        'If it imports recube, run it with python.',
    )
  const folder = realpathSync(dirname(path))
  // Importing it as a module would have Node scan its text for names first, which takes longer than running it.
  const { build } = createRequire(import.meta.url)('esbuild') as typeof import('esbuild')
  const { outputFiles } = await build({
    entryPoints: [path],
    absWorkingDir: folder,
    outfile: 'graph.js',
    write: false,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: `node${process.versions.node}`,
    // As Node resolves packages, so that a package is the same file here and in a program that imports recube.
    conditions: [],
    mainFields: ['main'],
    sourcemap: 'external',
    logLevel: 'silent',
    define: { 'import.meta': META },
    banner: {
      js: `import { createRequire as ${META}Require } from 'node:module'; const require = ${META}Require(${JSON.stringify(path)});`,
    },
    plugins: onSource ? [sourcesPlugin(onSource), graphPlugin] : [graphPlugin],
  }).catch((failure: BuildFailure) => {
    throw failure.errors?.length ? describe(failure.errors[0], folder) : failure
  })
  const text = (ending: string): string => outputFiles.find((output) => output.path.endsWith(ending))?.text ?? ''
  return { path, code: text('.js'), map: text('.map') }
}
