// Parses a function's source, and hashes its syntax.
import { type AnyNode, type Options, parse } from 'acorn'
import { type Hash, hashText } from '../../cache/hash.ts'

export interface Syntax {
  /** A hash of the syntax tree. Comments and layout do not affect it. */
  readonly hash: Hash
  /** The parsed text: a wrapper function whose body returns `root`. */
  readonly program: AnyNode
  /** The function or class that was parsed. */
  readonly root: AnyNode
  /** Every node in the program. */
  readonly nodes: readonly AnyNode[]
  parentOf(node: AnyNode): AnyNode
  textOf(node: AnyNode): string
}

const OPTIONS: Options = {
  ecmaVersion: 'latest',
  ranges: true,
  allowImportExportEverywhere: true,
  allowSuperOutsideMethod: true,
  checkPrivateFields: false,
}
const LAYOUT = new Set(['start', 'end', 'range', 'raw'])

const isNode = (value: unknown): value is AnyNode => typeof Object(value).type === 'string'

/** A function's source is an expression, or else a method. */
function parseWrapped(source: string): { text: string; program: AnyNode } {
  const parsed = (text: string) => ({ text, program: parse(text, OPTIONS) })
  try {
    return parsed(`function wrapper() { return (${source}\n) }`)
  } catch {
    return parsed(`function wrapper() { return {${source}\n} }`)
  }
}

/** The property's name, if the source spells it out. */
export function nameOf(key: AnyNode, computed: boolean): string | undefined {
  if (key.type === 'Literal') return String(key.value)
  return key.type === 'Identifier' && !computed ? key.name : undefined
}

export function parseFunction(source: string): Syntax {
  const { text, program } = parseWrapped(source)
  const parents = new Map<AnyNode, AnyNode>()
  const write = (value: unknown, parent: AnyNode): string => {
    if (typeof value === 'string') return JSON.stringify(value)
    if (typeof value !== 'object' || value === null) return String(value)
    let fields = Object.entries(value)
    if (isNode(value)) {
      parents.set(value, parent)
      fields = fields.filter(([name]) => !LAYOUT.has(name))
    }
    return `{${fields.map(([name, field]) => `${name}:${write(field, isNode(value) ? value : parent)}`)}}`
  }
  const hash = hashText(write(program, program))
  const parentOf = (node: AnyNode): AnyNode => parents.get(node) as AnyNode
  const textOf = ({ start, end }: AnyNode): string => text.slice(start, end)
  const nodes = [...parents.keys()]
  const returned = nodes[nodes.findIndex(({ type }) => type === 'ReturnStatement') + 1]
  const [method] = returned.type === 'ObjectExpression' ? returned.properties : []
  return { hash, program, root: method?.type === 'Property' ? method.value : returned, nodes, parentOf, textOf }
}

/**
 * Whether a syntax node is evaluated when the function or class is called. Other nodes ran once, when it was defined,
 * and their results are in its properties: a method's computed name, and a class's base and static members.
 */
export function runsWhenCalled({ root }: Syntax, node: AnyNode): boolean {
  const isIn = (part?: AnyNode | null): boolean => !!part && part.start <= node.start && node.end <= part.end
  if (root.type !== 'ClassExpression') return isIn(root)
  return root.body.body.some((member) => {
    if (member.type === 'StaticBlock') return false
    return !(member.type === 'PropertyDefinition' && member.static) && isIn(member.value)
  })
}
