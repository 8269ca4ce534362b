// Runs a compiled graph file, and tells its mistakes by file and line.
import { GraphError, suggest } from '../../graph/core/errors.ts'
import { isSavedGraph } from '../python/protocol.ts'
import type { CompiledGraph } from './compile-graph.ts'
import { importModule } from './host.ts'
import { sourceAt } from './source-map.ts'
import { shownPath } from './source-text.ts'

/** The module's name in stack traces. */
const SCRIPT = 'recube-graph'

const PYTHON_WORDS: Readonly<Record<string, string>> = {
  True: 'Write true: a graph is TypeScript, not Python.',
  False: 'Write false: a graph is TypeScript, not Python.',
  None: 'Leave the parameter out to get its default: a graph is TypeScript, not Python.',
  print: 'Write console.log: a graph is TypeScript, not Python.',
}

interface Place {
  /** As in `co.ts:12`. */
  readonly name: string
  readonly line: string
}

/** The place in the user's files of a line and column of the compiled code, both counted from 0. */
function placeAt(graph: CompiledGraph, line: number, column: number): Place | undefined {
  const source = sourceAt(graph, line, column)
  if (!source) return undefined
  const text = source.text.slice(source.offset - source.column).split(/[\r\n]/, 1)[0]
  return { name: `${shownPath(source.path)}:${source.line}`, line: text.trim().slice(0, 200) }
}

/** The innermost line of the user's files in the stack of an error, or of its causes. */
function placeOf(graph: CompiledGraph, error: unknown): Place | undefined {
  if (typeof error !== 'object' || error === null) return undefined
  const { stack, cause } = error as Error
  const frame = new RegExp(`${SCRIPT}:(\\d+):(\\d+)`).exec(String(stack))
  return placeOf(graph, cause) ?? (frame ? placeAt(graph, Number(frame[1]) - 1, Number(frame[2]) - 1) : undefined)
}

/** Puts the line of the user's files before the message of an error that came from there. */
export function withPlace(graph: CompiledGraph, error: unknown): unknown {
  const place = placeOf(graph, error)
  if (place && error instanceof Error) error.message = `${place.name}: ${error.message}\n    ${place.line}`
  return error
}

async function explain(graph: CompiledGraph, error: unknown): Promise<GraphError> {
  const library = Object.keys(await import('../library.ts'))
  let { message = String(error) } = Object(error) as Partial<Error>
  let place = placeOf(graph, error)
  const [, from, missing] = /module '(.*)' does not provide an export named '(.*)'/.exec(message) ?? []
  const [, unknown] = /^(\S+) is not defined$/.exec(message) ?? []
  if (missing) {
    const isOurs = from.endsWith('/dist/index.js') && !/node_modules\/(?!recube\/)[^/]+\/dist\/index.js$/.test(from)
    const remedy = missing === 'default' ? "Write import { readVis, tclean } from 'recube'." : suggest(missing, library)
    message = isOurs ? `recube has no ${missing === 'default' ? 'default export' : missing}. ${remedy}` : message
    const before = graph.code.slice(0, Math.max(0, graph.code.search(new RegExp(`\\b${missing}\\b`)))).split('\n')
    place = placeAt(graph, before.length - 1, before[before.length - 1].length)
  } else if (unknown && Object.hasOwn(PYTHON_WORDS, unknown)) {
    message += `. ${PYTHON_WORDS[unknown]}`
  } else if (/\.(map|filter|forEach|reduce|find|slice|at|toFixed) is not a function|is not iterable/.test(message)) {
    message +=
      '. If that is a result, it has no value yet: take a field, such as [0], or compute with it inside defineNode.'
  } else if (library.includes(unknown)) {
    message += `. Add it to the import: import { ${unknown} } from 'recube'.`
  } else if (unknown && new RegExp(`[(,]\\s*${unknown.replaceAll('$', '\\$')}\\s*=[^=>]`).test(place?.line ?? '')) {
    message += `. Parameters go in one object: write { ${unknown}: ... }, not ${unknown}=...`
  }
  const text = place ? `${place.name}: ${message}\n    ${place.line}` : `${shownPath(graph.path)}: ${message}`
  return new GraphError(text, { cause: error })
}

/** Runs the graph file, unless this process has run the same code before, and gives its exports. */
export async function loadExports(graph: CompiledGraph): Promise<Record<string, unknown>> {
  const text = Buffer.from(`${graph.code}\n//# sourceURL=${SCRIPT}`).toString('base64')
  try {
    const exports = await importModule(`data:text/javascript;base64,${text}`)
    return { ...exports, default: await exports.default }
  } catch (error) {
    throw await explain(graph, error)
  }
}

/** Runs the graph file, and gives its default export. */
export async function loadTargets(graph: CompiledGraph): Promise<unknown> {
  const { default: targets } = await loadExports(graph)
  if (isSavedGraph(targets)) return (await import('../python/saved-graph.ts')).declareSaved(targets, loadExports)
  if (targets !== undefined) return targets
  throw new GraphError(
    `${shownPath(graph.path)} has no default export. End it with its targets, such as: ` +
      "export default [exportfits(cube.image, { fitsimage: 'cube.fits' })]",
  )
}
