// Finds the variables that a function takes from outside itself, and what it does with each.
import type { AnyNode } from 'acorn'
import { analyze } from 'eslint-scope'
import { nameOf, runsWhenCalled, type Syntax } from './syntax.ts'

/** One mention of something outside a function. */
export interface NameUse {
  /** The variable, then the properties that are taken from it by name: `['config', 'scale']`. */
  readonly path: readonly string[]
  /**
   * - `write` and `push` are statements that change it without looking at it.
   * - `test` is `typeof x` or `instanceof X`.
   * - `build` is `new X(...)` with a first argument, and `call` is `x(...)`.
   * - `text` turns it into text.
   */
  readonly kind: 'read' | 'write' | 'push' | 'test' | 'build' | 'call' | 'text'
  /**
   * True if the function uses its own name. That may refer to an outer variable, which could now hold another function.
   */
  readonly isOwnName?: boolean
}

function usesAt(syntax: Syntax, node: AnyNode, path: string[]): NameUse[] {
  const parent = syntax.parentOf(node)
  const isStatement = syntax.parentOf(parent).type === 'ExpressionStatement'
  const as = (kind: NameUse['kind']): NameUse[] => [{ path, kind }]
  switch (parent.type) {
    case 'MemberExpression': {
      const name = parent.object === node ? nameOf(parent.property, parent.computed) : undefined
      if (name === undefined) return as('read')
      return name === 'toString' ? as('text') : usesAt(syntax, parent, [...path, name])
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
      if (parent.callee !== node) return as(nameOf(parent.callee, false) === 'String' ? 'text' : 'read')
      if (!isStatement || path.length < 2 || path.at(-1) !== 'push') return as('call')
      return [{ path: path.slice(0, -1), kind: 'push' }]
    case 'NewExpression': {
      const [first] = parent.arguments
      return as(parent.callee === node && first && first.type !== 'SpreadElement' ? 'build' : 'read')
    }
    case 'BinaryExpression':
      if (parent.operator === '+') return as('text')
      return as(parent.operator === 'instanceof' && parent.right === node ? 'test' : 'read')
    case 'UnaryExpression':
      return as(parent.operator === 'typeof' ? 'test' : 'read')
    case 'TemplateLiteral':
      return as('text')
    default:
      return as('read')
  }
}

export function freeNames(syntax: Syntax): NameUse[] {
  const [, wrapper] = analyze(syntax.program as never, { ecmaVersion: 2025, ignoreEval: true }).scopes
  const usesOf = (references: readonly { identifier: object }[] = []): NameUse[] =>
    references
      .map(({ identifier }) => identifier as AnyNode & { name: string })
      .filter((identifier) => runsWhenCalled(syntax, identifier))
      .flatMap((identifier) => usesAt(syntax, identifier, [identifier.name]))
  const ownName = wrapper.childScopes.find(({ functionExpressionScope }) => functionExpressionScope)?.variables[0]
  return [...usesOf(wrapper.through), ...usesOf(ownName?.references).map((use) => ({ ...use, isOwnName: true }))]
}
