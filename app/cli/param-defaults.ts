// Writes values into a graph file as the defaults of its params.
//
// The calls are found in the compiled graph, where the types are gone, imports lead straight to recube and no name is
// shadowed. The source map leads from each default back to the user's text, where it is parsed again to find its end.
import { realpathSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { isDeepStrictEqual } from 'node:util'
import { type AnyNode, type CallExpression, type Options, Parser, parse } from 'acorn'
import { GraphError } from '../../graph/core/errors.ts'
import { isRecord } from '../../graph/core/keys.ts'
import { resolveParams } from '../../graph/parameters/param.ts'
import { nameOf } from '../../graph/user-code/syntax.ts'
import { packageFile } from '../../src/package-file.ts'
import { editText, type TextEdit } from '../../system/edit-text.ts'
import { decodeText } from '../../system/text.ts'
import type { CompiledGraph } from './compile-graph.ts'
import { type SourcePlace, sourceAt } from './source-map.ts'
import { shownPath } from './source-text.ts'

export interface SavedDefaults {
  /** The graph file's, with the new defaults. */
  readonly bytes: Buffer
  readonly saved: string[]
  /** Each `reason` is a whole sentence or two, with the name and the remedy. */
  readonly refused: { readonly name: string; readonly reason: string }[]
}

const OPTIONS: Options = { ecmaVersion: 'latest', sourceType: 'module', locations: true }

function nodesIn(tree: unknown, found: AnyNode[] = []): AnyNode[] {
  if (typeof tree !== 'object' || tree === null) return found
  if ('type' in tree) found.push(tree as AnyNode)
  for (const part of Object.values(tree)) nodesIn(part, found)
  return found
}

function paramCalls({ code }: CompiledGraph): CallExpression[] {
  const nodes = nodesIn(parse(code, OPTIONS))
  const library = pathToFileURL(packageFile('dist', 'index.js')).href
  const callees = nodes
    .flatMap((node) => (node.type === 'ImportDeclaration' && node.source.value === library ? node.specifiers : []))
    .flatMap((one) => {
      if (one.type !== 'ImportSpecifier') return `${one.local.name}.param`
      return nameOf(one.imported, false) === 'param' ? one.local.name : []
    })
  return nodes.flatMap((node) =>
    node.type === 'CallExpression' && callees.includes(code.slice(node.callee.start, node.callee.end)) ? node : [],
  )
}

/** The value of a number, text, truth value, list or object that is written out in full. Otherwise undefined. */
function literalOf(node: AnyNode | null | undefined): unknown {
  switch (node?.type) {
    case 'Literal':
      return node.regex || node.bigint ? undefined : node.value
    case 'TemplateLiteral':
      return node.expressions.length === 0 ? node.quasis[0].value.cooked : undefined
    case 'UnaryExpression': {
      const size = literalOf(node.argument)
      return typeof size === 'number' && /^[+-]$/.test(node.operator) ? Number(`${node.operator}1`) * size : undefined
    }
    case 'ArrayExpression': {
      const items = node.elements.map(literalOf)
      return items.includes(undefined) ? undefined : items
    }
    case 'ObjectExpression': {
      const entries = node.properties.map((one) =>
        one.type === 'Property' ? [nameOf(one.key, one.computed), literalOf(one.value)] : [undefined],
      )
      return entries.some((entry) => entry.includes(undefined)) ? undefined : Object.fromEntries(entries)
    }
    default:
      return undefined
  }
}

/** One expression, up to the comma, bracket or `as` that follows it. Undefined if there is TypeScript within it. */
function expressionAt({ text, offset }: SourcePlace): AnyNode | undefined {
  const parser = Reflect.construct(Parser, [OPTIONS, text, offset])
  try {
    parser.nextToken()
    // `parseExpressionAt` would take a comma for an operator.
    return parser.parseMaybeAssign()
  } catch {
    return undefined
  }
}

/** As TypeScript, with text between `quote`s. */
function codeOf(value: unknown, quote: string): string {
  if (Array.isArray(value)) return `[${value.map((item) => codeOf(item, quote)).join(', ')}]`
  if (isRecord(value)) {
    const keyOf = (name: string): string => (/^[a-z]\w*$/i.test(name) ? name : `[${codeOf(name, quote)}]`)
    const entries = Object.entries(value).map(([name, item]) => `${keyOf(name)}: ${codeOf(item, quote)}`)
    return entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}'
  }
  if (typeof value !== 'string') return String(value)
  const escaped = JSON.stringify(value).slice(1, -1).replaceAll('\\"', '"').replaceAll(quote, `\\${quote}`)
  return quote + escaped + quote
}

/** Throws a GraphError if this call's default cannot be rewritten. */
function editOf(graph: CompiledGraph, text: string, call: CallExpression, name: string, given: unknown): TextEdit[] {
  const { line, column } = (call.arguments[1] ?? call).loc?.start ?? { line: 1, column: 0 }
  const place = sourceAt(graph, line - 1, column) as SourcePlace
  const where = `${shownPath(place.path)}:${place.line}`
  if (realpathSync(place.path) !== realpathSync(graph.path))
    throw new GraphError(`${name} is declared at ${where}, which other graphs may share. Change it there.`)
  // The compiler may have added a line to the end.
  if (!place.text.startsWith(text) || !/^(\nimport .*)?$/.test(place.text.slice(text.length)))
    throw new GraphError(`${name} was not saved, since ${shownPath(graph.path)} has just changed. Save again.`)
  const written = expressionAt(place)
  const byDefault = literalOf(written)
  // The compiler works out some expressions, whose start alone may look like a whole value.
  if (!written || byDefault === undefined || !isDeepStrictEqual(byDefault, literalOf(call.arguments[1])))
    throw new GraphError(
      `The default of ${name} is computed, at ${where}. Change it there, or write it as a plain value.`,
    )
  const value = resolveParams([{ kind: 'param', name, default: byDefault }], { [name]: given }).get(name)
  if (isDeepStrictEqual(value, byDefault)) return []
  const { start, end } = written
  return [{ start, end, text: codeOf(value, /['"]/.exec(text.slice(start, end))?.[0] ?? "'") }]
}

/**
 * Every call that declares a name is rewritten, or else none is.
 *
 * @param bytes The file that `graph` was compiled from.
 * @param values By name: text as `--set` takes it, or the value itself.
 */
export function withDefaults(
  graph: CompiledGraph,
  bytes: Buffer,
  values: Readonly<Record<string, unknown>>,
): SavedDefaults {
  const [calls, text] = [paramCalls(graph), decodeText(bytes) ?? '']
  const [edits, saved, refused]: [TextEdit[], string[], SavedDefaults['refused']] = [[], [], []]
  for (const [name, given] of Object.entries(values)) {
    try {
      const own = calls.filter((call) => literalOf(call.arguments[0]) === name)
      if (own.length === 0)
        throw new GraphError(`No call of param has the name '${name}' written out. Change its default by hand.`)
      edits.push(...own.flatMap((call) => editOf(graph, text, call, name, given)))
      saved.push(name)
    } catch (error) {
      if (!(error instanceof GraphError)) throw error
      refused.push({ name, reason: error.message })
    }
  }
  return { bytes: editText(bytes, edits), saved, refused }
}
