// Follows a script statement by statement: loops are unrolled, and functions are followed where they are called.
import type { SyntaxNode } from '@lezer/common'
import { parser } from '@lezer/python'
import { bisectRight } from 'd3-array'
import { floorsDivision, modernised } from './dialect.ts'
import { type Argument, Expressions, kindInWords, partsOf, splitAt } from './expressions.ts'
import { Globals } from './globals.ts'
import { external } from './library.ts'
import { countItems, countStep, MAX_NESTING, NotConvertible, OutOfSteps, startCounting } from './limits.ts'
import { Scope, type Variable } from './scope.ts'
import { isTrue, itemsOf, LookupError, type PythonFunction, type PythonValue, Unknown } from './values.ts'

export interface ScriptLocation {
  readonly line: number
  readonly text: string
}

/** Receives the calls of tasks, the comments and the omissions, as a script is interpreted. */
export interface ScriptHost {
  /** The statement that is being followed. */
  place: ScriptLocation
  call(name: string, given: readonly Argument[]): PythonValue
  comment(text: string): void
  /** A variable was given a value that is written out in full, outside any loop or function. */
  setting(variable: Variable): void
  omit(kind: 'unconverted' | 'note', reason: string): void
}

type Jump = 'break' | 'continue' | { readonly returned: PythonValue } | undefined

/** A statement that cannot be converted is charged as this many items, since handling the error is slow. */
const FAILURE_ITEMS = 400
const CHANGING_METHODS =
  /^(append|extend|insert|pop|remove|sort|reverse|update|clear|setdefault|add|discard|\w+_update)$/

/** Whether a string lacks its closing quote. The parser accepts that, and ends the string with the line. */
const isOpenText = (text: string): boolean => !/^\w*("""|'''|"|')[\s\S]*\1$/.test(text)

function holds(node: SyntaxNode, isWanted: (inner: SyntaxNode) => boolean): boolean {
  let isFound = false
  node.cursor().iterate((inner) => {
    isFound ||= isWanted(inner.node)
    return !isFound
  })
  return isFound
}

export class Statements {
  readonly #host: ScriptHost
  readonly #lines: readonly string[]
  readonly #starts: readonly number[]
  readonly #expressions: Expressions
  /** The offsets of the statements and comments that were reached, and of the statements that were not converted. */
  readonly #reached = new Set<number>()
  readonly #unconverted = new Set<number>()
  /** How many loops and calls are under way, and how many try statements. */
  #depth = 0
  #tries = 0

  constructor(script: string, host: ScriptHost) {
    const source = `${modernised(script)}\n`
    this.#host = host
    this.#lines = script.split('\n')
    this.#starts = [0, ...[...source.matchAll(/\n/g)].map(({ index }) => index + 1)]
    this.#expressions = new Expressions(source, floorsDivision(script), (name, given) => host.call(name, given))
  }

  follow(): void {
    startCounting()
    const { topNode } = parser.parse(this.#expressions.source)
    const scope = new Scope()
    const globals = new Globals(scope, (name) =>
      this.#host.omit('note', `${name} is taken not to be set, since no line above sets it`),
    )
    scope.set('globals', () => globals)
    this.#block(topNode, scope)
    this.#noteUnreached(topNode)
  }

  /** Adds a note for each branch that is never taken, and each function that is never called. */
  #noteUnreached(node: SyntaxNode): void {
    const parts = partsOf(node).filter(({ name }) => name !== ':')
    const isMet = ({ from }: SyntaxNode): boolean => node.name !== 'Body' || this.#reached.has(from)
    const unreached = parts.filter((part) => !isMet(part))
    for (const part of parts) {
      if (isMet(part) && !this.#unconverted.has(part.from) && /Statement|Definition|Body/.test(part.name))
        this.#noteUnreached(part)
    }
    if (unreached.length === 0) return
    this.#host.place = this.#placeOf(unreached[0].from, unreached[unreached.length - 1].to)
    this.#host.omit('note', 'it is never reached, as the script stands')
  }

  #placeOf(from: number, to: number): ScriptLocation {
    const lineAt = (offset: number): number => bisectRight(this.#starts, offset) - 1
    return {
      line: lineAt(from) + 1,
      text: this.#lines
        .slice(lineAt(from), lineAt(Math.max(from, to - 1)) + 1)
        .join('\n')
        .trimEnd(),
    }
  }

  #block(block: SyntaxNode, scope: Scope): Jump {
    for (let node = block.firstChild; node; node = node.nextSibling) {
      if (this.#depth > 0) countItems(node.to - node.from)
      if (node.name === 'Comment' && !this.#reached.has(node.from))
        this.#host.comment(this.#expressions.text(node).slice(1))
      this.#reached.add(node.from)
      // After many comments, the parser can stumble over the end of a line.
      const isBlank = ['Comment', ':', ';'].includes(node.name) || /^\n+$/.test(this.#expressions.text(node))
      const jump = isBlank ? undefined : this.#attempt(node, scope)
      if (jump) return jump
    }
    return undefined
  }

  #attempt(node: SyntaxNode, scope: Scope): Jump {
    const [outer, place] = [this.#host.place, this.#placeOf(node.from, node.to)]
    this.#host.place = place
    try {
      if (
        node.parent?.type.isTop &&
        holds(
          node,
          (part) =>
            part.type.isError || (/^(Format)?String$/.test(part.name) && isOpenText(this.#expressions.text(part))),
        )
      ) {
        throw new NotConvertible(
          `it cannot be read as Python${/[‘’“”]/.test(place.text) ? ': it has curly quotes' : ''}`,
        )
      }
      return this.#statement(node, scope)
    } catch (error) {
      if ((error instanceof LookupError && this.#tries > 0) || (error instanceof OutOfSteps && this.#depth > 0))
        throw error
      // Python would fail too on what makes JavaScript throw: too few arguments, or a list that holds itself.
      if (!(error instanceof NotConvertible || error instanceof TypeError || error instanceof RangeError)) throw error
      this.#host.omit('unconverted', error instanceof NotConvertible ? error.message : 'it cannot be followed')
      if (this.#depth > 0) countItems(FAILURE_ITEMS)
      this.#unconverted.add(node.from)
      this.#forget(node, scope, new Unknown(place.line))
      if (!scope.outer || !holds(node, ({ name }) => name === 'ReturnStatement')) return undefined
      throw new NotConvertible(`its function's answer comes from line ${place.line}`)
    } finally {
      this.#host.place = outer
    }
  }

  /** Marks as unknown every variable that an unconverted statement might have changed. */
  #forget(statement: SyntaxNode, scope: Scope, unknown: Unknown): void {
    const forget = (target: SyntaxNode): void => {
      if (target.name === 'VariableName') scope.set(this.#expressions.text(target), unknown)
      else for (const part of partsOf(target).slice(0, target.name === 'MemberExpression' ? 1 : undefined)) forget(part)
    }
    holds(statement, (node) => {
      const parts = partsOf(node)
      const end = parts.findLastIndex(({ name }) => name === 'AssignOp' || name === 'UpdateOp' || name === 'in')
      if (/^(Assign|Update|For)Statement$/.test(node.name)) parts.slice(0, end).forEach(forget)
      if (node.name === 'DeleteStatement' || node.prevSibling?.name === 'as') forget(node)
      if (node.name === 'PropertyName' && CHANGING_METHODS.test(this.#expressions.text(node)) && node.parent) {
        const changed = scope.find(this.#expressions.text(node.parent).replace(/\W.*/s, ''))?.value
        if (Array.isArray(changed) || changed instanceof Map) forget(node.parent)
      }
      return false
    })
  }

  #statement(node: SyntaxNode, scope: Scope): Jump {
    const [expressions, parts] = [this.#expressions, partsOf(node)]
    switch (node.name) {
      case 'StatementGroup':
        return this.#block(node, scope)
      case 'ExpressionStatement':
        return void expressions.series(parts, scope)
      case 'AssignStatement':
        return void this.#assign(splitAt(parts, 'AssignOp'), scope)
      case 'UpdateStatement': {
        const [old, by] = [expressions.value(parts[0], scope), expressions.series(parts.slice(2), scope)]
        const value = expressions.calculate(expressions.text(parts[1]).slice(0, -1), old, by)
        // A list is changed in place, under all its names.
        return void (Array.isArray(old)
          ? old.splice(0, old.length, ...itemsOf(value))
          : expressions.assign([parts[0]], value, scope))
      }
      case 'IfStatement':
        return this.#choose(parts, scope)
      case 'ForStatement':
        return this.#loop(parts, scope)
      case 'TryStatement':
        return this.#try(parts, scope)
      case 'FunctionDefinition':
        return void scope.set(
          expressions.text(parts[1]),
          this.#function(partsOf(parts[2]), parts[parts.length - 1], scope),
        )
      case 'ReturnStatement':
        return { returned: parts.length > 1 ? expressions.series(parts.slice(1), scope) : null }
      case 'ImportStatement':
        return void this.#import(expressions.text(node).replace(/#.*|[()\\]/g, ' '), scope)
      case 'ScopeStatement':
        return void parts.slice(1).map((name) => scope.globals.add(expressions.text(name)))
      case 'BreakStatement':
        return 'break'
      case 'ContinueStatement':
        return 'continue'
      case 'AssertStatement':
        return void this.#host.omit('note', 'it only checks')
      case 'PassStatement':
        return undefined
    }
    throw new NotConvertible(`it is a ${kindInWords(node)}`)
  }

  #assign(runs: readonly SyntaxNode[][], scope: Scope): void {
    const written = runs[runs.length - 1]
    const value = this.#expressions.series(written, scope)
    const variables = runs.slice(0, -1).map((targets) => this.#expressions.assign(targets, value, scope))
    const isLiteral = !written.some((part) => holds(part, ({ name }) => name === 'VariableName'))
    if (variables.length === 1 && variables[0] && isLiteral && this.#depth === 0) this.#host.setting(variables[0])
  }

  #choose(parts: readonly SyntaxNode[], scope: Scope): Jump {
    for (let at = 0; at < parts.length; at += 3) {
      if (parts[at].name === 'else') return this.#block(parts[at + 1], scope)
      if (isTrue(this.#expressions.value(parts[at + 1], scope))) return this.#block(parts[at + 2], scope)
    }
    return undefined
  }

  #deeper<Result>(body: () => Result): Result {
    if (this.#depth >= MAX_NESTING)
      throw new NotConvertible(`its loops and calls go too deep, beyond ${MAX_NESTING} levels`)
    countStep()
    this.#depth++
    try {
      return body()
    } finally {
      this.#depth--
    }
  }

  #loop(parts: readonly SyntaxNode[], scope: Scope): Jump {
    const [at, body] = ['in', 'Body'].map((wanted) => parts.findIndex(({ name }) => name === wanted))
    for (const item of [...itemsOf(this.#expressions.series(parts.slice(at + 1, body), scope))]) {
      this.#expressions.assign(parts.slice(1, at), item, scope)
      const jump = this.#deeper(() => this.#block(parts[body], scope))
      if (jump && jump !== 'continue') return jump === 'break' ? undefined : jump
    }
    return parts[body + 2] && this.#block(parts[body + 2], scope)
  }

  /** The only exception that can be foreseen is a name or an item that is not there. */
  #try(parts: readonly SyntaxNode[], scope: Scope): Jump {
    const after = (word: string): SyntaxNode | undefined =>
      parts.find(({ name }, at) => name === 'Body' && parts.slice(0, at).some((part) => part.name === word))
    let [jump, next]: [Jump, SyntaxNode | undefined] = [undefined, after('else')]
    this.#tries++
    try {
      jump = this.#block(parts[1], scope)
    } catch (error) {
      next = after('except')
      if (!(error instanceof LookupError) || !next) throw error
    } finally {
      this.#tries--
    }
    jump ??= next && this.#block(next, scope)
    const last = after('finally')
    return (last && this.#block(last, scope)) ?? jump
  }

  #function(declared: readonly SyntaxNode[], body: SyntaxNode, home: Scope): PythonFunction {
    const expressions = this.#expressions
    const places = splitAt(declared, ',').flatMap((run) => {
      const name = run.find((part) => part.name === 'VariableName')
      const byDefault = run.at(-2)?.name === 'AssignOp' ? expressions.value(run[run.length - 1], home) : undefined
      return name
        ? [
            {
              name: expressions.text(name),
              stars: run[0].name === 'VariableName' ? '' : expressions.text(run[0]),
              byDefault,
            },
          ]
        : []
    })
    return (given, keywords) => {
      const [scope, rest, others] = [new Scope(home), [...given], new Map<PythonValue, PythonValue>(keywords)]
      for (const { name, stars, byDefault } of places) {
        const value =
          stars === '**'
            ? others
            : stars
              ? rest.splice(0)
              : rest.length > 0
                ? rest.shift()
                : others.has(name)
                  ? others.get(name)
                  : byDefault
        if (value === undefined) throw new NotConvertible(`it gives no ${name}`)
        if (!stars) others.delete(name)
        scope.set(name, value)
      }
      const jump = this.#deeper(() => this.#block(body, scope))
      return typeof jump === 'object' ? jump.returned : null
    }
  }

  #import(text: string, scope: Scope): void {
    const [, from, names] = /^(?:from\s+(\S+)\s+)?import\s+(.*)$/s.exec(text) as RegExpExecArray
    for (const [name, alias] of names.split(',').map((one) => one.trim().split(/\s+as\s+/))) {
      if (name && name !== '*' && (from || alias)) scope.set(alias ?? name, external(from ? `${from}.${name}` : name))
    }
  }
}
