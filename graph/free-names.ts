// Reads a function's source for what it takes from outside itself.
import { type AnyNode, type Options, parse } from 'acorn'
import { analyze } from 'eslint-scope'
import { type Hash, hashText } from '../cache/hash.ts'

/** One mention of something outside a function. */
export interface Use {
  /** The variable, then the properties that are taken from it by name: `['config', 'scale']`. */
  readonly path: readonly string[]
  /**
   * `write` and `push` are statements that change it without looking at it. `type` only tests or builds with it:
   * `typeof x`, `instanceof X`, or `new X(...)` with arguments.
   */
  readonly kind: 'read' | 'write' | 'push' | 'type'
}

export interface Reading {
  /** The hash of its syntax, which comments and layout do not touch. */
  readonly syntax: Hash
  readonly uses: readonly Use[]
  readonly usesThis: boolean
  readonly usesImportMeta: boolean
  /** Something that it uses and that cannot be followed. */
  readonly obstacle?: string
}

const OPTIONS: Options = {
  ecmaVersion: 'latest',
  ranges: true,
  allowImportExportEverywhere: true,
  allowSuperOutsideMethod: true,
  checkPrivateFields: false,
}
const POSITIONS = new Set(['start', 'end', 'range', 'raw'])
const readings = new Map<string, Reading>()

/** A function's source is an expression, or else a method. Either is put inside a function of our own. */
function parseFunction(source: string): AnyNode {
  try {
    return parse(`function wrapper() { return (${source}\n) }`, OPTIONS)
  } catch {
    return parse(`function wrapper() { return {${source}\n} }`, OPTIONS)
  }
}

function nameOf(key: AnyNode, computed: boolean): string | undefined {
  if (key.type === 'Literal') return String(key.value)
  return key.type === 'Identifier' && !computed ? key.name : undefined
}

function usesAt(node: AnyNode, path: string[], parents: ReadonlyMap<AnyNode, AnyNode>): Use[] {
  const parent = parents.get(node) as AnyNode
  const isStatement = parents.get(parent)?.type === 'ExpressionStatement'
  const as = (kind: Use['kind']): Use[] => [{ path, kind }]
  switch (parent.type) {
    case 'MemberExpression': {
      const name = parent.object === node ? nameOf(parent.property, parent.computed) : undefined
      return name === undefined ? as('read') : usesAt(parent, [...path, name], parents)
    }
    case 'VariableDeclarator': {
      if (parent.id.type !== 'ObjectPattern') return as('read')
      const names = parent.id.properties.map((part) =>
        part.type === 'Property' ? nameOf(part.key, part.computed) : undefined,
      )
      if (names.includes(undefined)) return as('read')
      return names.map((name) => ({ path: [...path, name as string], kind: 'read' }))
    }
    case 'UpdateExpression':
      return as(isStatement ? 'write' : 'read')
    case 'AssignmentExpression':
      return as(isStatement && parent.left === node && /^[+-]?=$/.test(parent.operator) ? 'write' : 'read')
    case 'CallExpression':
      if (!isStatement || parent.callee !== node || path.length < 2 || path.at(-1) !== 'push') return as('read')
      return [{ path: path.slice(0, -1), kind: 'push' }]
    case 'NewExpression':
      return as(parent.callee === node && parent.arguments.length > 0 ? 'type' : 'read')
    case 'BinaryExpression':
      return as(parent.operator === 'instanceof' && parent.right === node ? 'type' : 'read')
    case 'UnaryExpression':
      return as(parent.operator === 'typeof' ? 'type' : 'read')
    default:
      return as('read')
  }
}

function read(source: string): Reading {
  const tree = parseFunction(source)
  const parents = new Map<AnyNode, AnyNode>()
  let usesThis = false
  let usesImportMeta = false
  let obstacle: string | undefined

  /** @param depth How many functions with a `this` of their own enclose the node. Our wrapper is the first. */
  const walk = (node: AnyNode, depth: number): void => {
    if (node.type === 'ThisExpression' || node.type === 'Super') {
      usesThis = true
      if (depth === 1) obstacle = 'this inside an arrow function'
    }
    if (node.type === 'ImportExpression') obstacle = 'import()'
    if (node.type === 'MetaProperty' && node.meta.name === 'import') usesImportMeta = true
    const inner = /^(Function(Declaration|Expression)|ClassBody)$/.test(node.type) ? depth + 1 : depth
    for (const child of Object.values(node).flat()) {
      if (typeof child?.type !== 'string') continue
      parents.set(child, node)
      walk(child, inner)
    }
  }
  walk(tree, 0)

  const wrapper = analyze(tree as never, { ecmaVersion: 2025, ignoreEval: true }).scopes[1]
  if (wrapper.set.get('arguments')?.references.length) obstacle = 'arguments inside an arrow function'
  const uses = wrapper.through.flatMap(({ identifier }) => usesAt(identifier as AnyNode, [identifier.name], parents))
  const text = JSON.stringify(tree, function (name, value) {
    // A template's raw text can be read by its tag, and is the only `raw` that has no `type` beside it.
    if (POSITIONS.has(name) && 'type' in this) return undefined
    return typeof value === 'bigint' || value === Infinity ? { number: String(value) } : value
  })
  return { syntax: hashText(text), uses, usesThis, usesImportMeta, obstacle }
}

export function readFunction(source: string): Reading {
  const reading = readings.get(source) ?? read(source)
  readings.set(source, reading)
  return reading
}
