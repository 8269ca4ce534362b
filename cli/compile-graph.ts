// Turns a graph file and the user's files that it imports into one module's text, in memory.
import { isUtf8 } from 'node:buffer'
import { readFileSync, realpathSync, statSync } from 'node:fs'
import { createRequire, isBuiltin } from 'node:module'
import { dirname, extname, relative, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { BuildFailure, Loader, Message, OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from 'esbuild'
import { GraphError } from '../graph/errors.ts'
import { packageFile } from '../src/package-file.ts'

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
const MOST_SOURCE_BYTES = 64e6
/** Stands for `import.meta`, which must describe each file and not the bundle. */
const META = '__recubeImportMeta'

/** A path as the user would type it from the current folder. */
export function shownPath(path: string): string {
  const near = relative(process.cwd(), path)
  return near === '' || near.startsWith('..') ? path : near
}

/** UTF-16 shows in the first two bytes. A line that is not UTF-8 is read as Western European, and spoils no other. */
function decode(bytes: Buffer): string {
  const [first, second] = bytes
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes)
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder('utf-16be').decode(bytes)
  if (isUtf8(bytes)) return new TextDecoder().decode(bytes)
  return bytes.toString('latin1').replace(/[^\n]+/g, (text) => {
    const line = Buffer.from(text, 'latin1')
    return new TextDecoder(isUtf8(line) ? 'utf-8' : 'windows-1252').decode(line)
  })
}

function readSource(path: string): string {
  const stats = statSync(path)
  if (!stats.isFile() || stats.size > MOST_SOURCE_BYTES) {
    const kind = stats.isDirectory() ? 'a folder' : stats.isFile() ? 'too large to be a program' : 'not a plain file'
    throw new GraphError(`${shownPath(path)} is ${kind}. Give a graph file, such as co.ts.`)
  }
  const text = decode(readFileSync(path))
  if (text.includes('\0') || text.startsWith('SIMPLE  =')) {
    throw new GraphError(`${shownPath(path)} holds data, not TypeScript. Give a graph file, such as co.ts.`)
  }
  return text
}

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
  const from = (folder: string) => build.resolve(path, { kind, resolveDir: folder, pluginData: META })
  let found = await from(resolveDir)
  if (!found.path && /^effect(\/|$)/.test(path)) found = await from(packageFile())
  return /[\\/]node_modules[\\/]/.test(found.path) ? external(found.path) : undefined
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
    build.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => {
      const loader = LOADERS[extname(path)] ?? 'ts'
      const text = readSource(path)
      const hasMeta = (loader === 'ts' || loader === 'js') && /\bimport\s*\.\s*meta\b/.test(text)
      return { contents: hasMeta ? `${text}\nimport ${META} from '${META}'` : text, loader }
    })
  },
}

/** What an import's path may leave unsaid. */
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
  onSource?.(path)
  try {
    readSource(path)
  } catch (error) {
    if (error instanceof GraphError) throw error
    const { code } = error as NodeJS.ErrnoException
    const problem = code === 'ENOENT' || code === 'ENOTDIR' ? 'does not exist' : `cannot be read (${code})`
    throw new GraphError(`The graph file ${file} ${problem}.`)
  }
  if (extname(path) === '.py') throw new GraphError(`${file} is Python. A graph file is TypeScript, such as co.ts.`)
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
