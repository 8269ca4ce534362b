// Works out expressions from their syntax tree. Nothing of the script is run: calls go to the library or to the host.
import type { SyntaxNode } from '@lezer/common'
import { eachItem, hasArray, setOf } from './collections.ts'
import { formatValue, readNumber, unescaped } from './format.ts'
import { memberOf } from './library.ts'
import { countItems, countStep, limited, NotConvertible, OutOfSteps } from './limits.ts'
import { arithmetic, COMPARISONS, itemOf, sliceOf } from './operators.ts'
import { Scope, type Variable } from './scope.ts'
import {
  Deferred,
  deferred,
  External,
  isTrue,
  itemsOf,
  joinText,
  numberOf,
  type PythonValue,
  refuse,
  repr,
  textOf,
  tuple,
  Unknown,
} from './values.ts'

/** One argument of a call. */
export interface Argument {
  readonly name?: string
  /** As it is written. */
  readonly text: string
  readonly value: PythonValue | NotConvertible
  /** Present if the argument is a bare variable. The variable is not marked as read until `known` is called. */
  readonly variable?: Variable
}

const PUNCTUATION = new Set(['(', ')', '[', ']', '{', '}', 'Comment', 'TypeDef'])

export function partsOf(node: SyntaxNode): SyntaxNode[] {
  const parts: SyntaxNode[] = []
  for (let part = node.firstChild; part; part = part.nextSibling) if (!PUNCTUATION.has(part.name)) parts.push(part)
  return parts
}

/** Splits a list of syntax nodes at each node of this name, such as ','. */
export function splitAt(parts: readonly SyntaxNode[], name: string): SyntaxNode[][] {
  const runs: SyntaxNode[][] = [[]]
  for (const part of parts) part.name === name ? runs.push([]) : runs[runs.length - 1].push(part)
  return runs
}

const listed = (parts: readonly SyntaxNode[]): SyntaxNode[][] => splitAt(parts, ',').filter(({ length }) => length > 0)

/** An argument's value, which marks its variable as read. Throws if the argument could not be converted. */
export function known({ value, variable }: Argument): PythonValue {
  if (value instanceof NotConvertible) throw value
  if (variable) variable.isRead = true
  return value
}

/** Such as 'while statement'. */
export const kindInWords = (node: SyntaxNode): string => node.name.replace(/\B[A-Z]/g, ' $&').toLowerCase()

export class Expressions {
  constructor(
    readonly source: string,
    private readonly floorsDivision: boolean,
    readonly callExternal: (name: string, given: readonly Argument[]) => PythonValue,
  ) {}

  text(node: SyntaxNode): string {
    return this.source.slice(node.from, node.to)
  }

  calculate(operator: string, left: PythonValue, right: PythonValue): PythonValue {
    if (operator === '/' && hasArray(left, right))
      return eachItem(left, right, (a, b) => this.calculate(operator, a, b))
    const floors = this.floorsDivision && operator === '/' && typeof left === 'number' && typeof right === 'number'
    return arithmetic(floors ? '//' : operator, left, right)
  }

  /** One expression, or several with commas, which make a tuple. */
  series(parts: readonly SyntaxNode[], scope: Scope): PythonValue {
    return parts.length === 1 ? this.value(parts[0], scope) : tuple(this.#items(parts, scope))
  }

  value(node: SyntaxNode, scope: Scope, mayBeExternal = false): PythonValue {
    countStep()
    const parts = partsOf(node)
    const part = (at: number): PythonValue => this.value(parts[at], scope)
    switch (node.name) {
      case 'Number':
        return readNumber(this.text(node))
      case 'String':
      case 'FormatString':
        return this.#string(node, scope)
      case 'ContinuedString':
        return joinText(parts.map((_, at) => part(at)))
      case 'Boolean':
        return this.text(node) === 'True'
      case 'None':
        return null
      case 'VariableName':
        return scope.read(this.text(node), mayBeExternal)
      case 'ParenthesizedExpression':
        return part(0)
      case 'TupleExpression':
        return tuple(this.#items(parts, scope))
      case 'ArrayExpression':
      case 'ArrayComprehensionExpression':
      case 'ComprehensionExpression':
        return this.#items(parts, scope)
      case 'SetExpression':
      case 'SetComprehensionExpression':
        return setOf(this.#items(parts, scope))
      case 'DictionaryExpression':
        return new Map(
          listed(parts).flatMap(([key, second, value]) =>
            value ? [[this.value(key, scope), this.value(value, scope)] as const] : [...this.#dict(second, scope)],
          ),
        )
      case 'ConditionalExpression':
        return isTrue(part(2)) ? part(0) : part(4)
      case 'UnaryExpression':
        return this.#unary(this.text(parts[0]), part(1))
      case 'BinaryExpression':
        return this.#binary(parts, scope)
      case 'MemberExpression':
        return this.#member(parts, scope)
      case 'CallExpression':
        return this.#call(parts[0], partsOf(parts[1]), scope)
    }
    throw new NotConvertible(`it uses a ${kindInWords(node)}`)
  }

  #string(node: SyntaxNode, scope: Scope): PythonValue {
    countItems(node.to - node.from)
    const [opening, prefix, quotes] = /^(\w*)("""|'''|"|')/.exec(this.text(node)) as RegExpExecArray
    const isFormat = node.name === 'FormatString'
    const literal = (from: number, to: number): string => {
      const text = isFormat ? this.source.slice(from, to).replace(/([{}])\1/g, '$1') : this.source.slice(from, to)
      return /r/i.test(prefix) ? text : unescaped(text)
    }
    const pieces: PythonValue[] = []
    let end = node.from + opening.length
    for (const place of node.getChildren('FormatReplacement')) {
      const [expression, ...more] = partsOf(place)
      const [matched, conversion, spec = ''] =
        /^(?:!([rs]))?(?::([^{]*))?$/.exec(more.map((one) => this.text(one)).join('')) ?? []
      if (matched === undefined) throw new NotConvertible(`it uses the format ${this.text(place)}`)
      const value = this.value(expression, scope)
      pieces.push(literal(end, place.from), formatValue(conversion === 'r' ? repr(value) : value, spec))
      end = place.to
    }
    return joinText([...pieces, literal(end, node.to - quotes.length)])
  }

  #items(parts: readonly SyntaxNode[], scope: Scope): PythonValue[] {
    if (parts[1]?.name === 'for') return this.#comprehend(parts[0], parts.slice(1), new Scope(scope))
    const items = listed(parts).flatMap(([first, starred]) =>
      starred ? itemsOf(this.value(starred, scope)) : [this.value(first, scope)],
    )
    limited(items.length)
    return items
  }

  #comprehend(item: SyntaxNode, clauses: readonly SyntaxNode[], scope: Scope): PythonValue[] {
    if (clauses.length === 0) return [this.value(item, scope)]
    if (clauses[0].name === 'if')
      return isTrue(this.value(clauses[1], scope)) ? this.#comprehend(item, clauses.slice(2), scope) : []
    const at = clauses.findIndex(({ name }) => name === 'in')
    return itemsOf(this.value(clauses[at + 1], scope)).flatMap((value) => {
      this.assign(clauses.slice(1, at), value, scope)
      return this.#comprehend(item, clauses.slice(at + 2), scope)
    })
  }

  #dict(node: SyntaxNode, scope: Scope): Map<PythonValue, PythonValue> {
    const value = this.value(node, scope)
    if (!(value instanceof Map)) return refuse(value, 'a dictionary')
    countItems(value.size)
    return value
  }

  #unary(operator: string, value: PythonValue): PythonValue {
    if (operator === 'not') return !isTrue(value)
    if (operator === '~') throw new NotConvertible('it uses ~')
    return value instanceof Deferred ? deferred([value], (code) => operator + code) : arithmetic(operator, 0, value)
  }

  #operatorOf(parts: readonly SyntaxNode[]): string {
    return parts
      .slice(1, -1)
      .map((one) => this.text(one))
      .join(' ')
  }

  #binary(parts: readonly SyntaxNode[], scope: Scope): PythonValue {
    const operator = this.#operatorOf(parts)
    const [left, right] = [this.value(parts[0], scope), (): PythonValue => this.value(parts[parts.length - 1], scope)]
    if (operator === 'and') return isTrue(left) ? right() : left
    if (operator === 'or') return isTrue(left) ? left : right()
    if (!Object.hasOwn(COMPARISONS, operator)) return this.calculate(operator, left, right())
    // a < b < c is parsed as (a < b) < c.
    const inner = parts[0].name === 'BinaryExpression' ? partsOf(parts[0]) : []
    if (!Object.hasOwn(COMPARISONS, this.#operatorOf(inner))) return COMPARISONS[operator](left, right())
    return isTrue(left) && COMPARISONS[operator](this.value(inner[inner.length - 1], scope), right())
  }

  #member([whole, second, name]: readonly SyntaxNode[], scope: Scope): PythonValue {
    if (second.name === '.') return memberOf(this.value(whole, scope, true), this.text(name))
    const [value, inside] = [this.value(whole, scope), partsOf(second)]
    if (inside.length !== 1 || inside[0].name !== 'Slice') return itemOf(value, this.series(inside, scope))
    return sliceOf(
      value,
      splitAt(partsOf(inside[0]), ':').map(([bound]) => (bound ? this.value(bound, scope) : null)),
    )
  }

  #argument(parts: readonly SyntaxNode[], scope: Scope): Argument[] {
    const [first, last] = [this.text(parts[0]), parts[parts.length - 1]]
    if (first === '**')
      return [...this.#dict(last, scope)].map(([name, value]) => ({ name: textOf(name), text: this.text(last), value }))
    if (first === '*') return itemsOf(this.value(last, scope)).map((value) => ({ text: this.text(last), value }))
    const about = { name: parts.length > 1 ? first : undefined, text: this.text(last) }
    const variable = last.name === 'VariableName' ? scope.find(about.text) : undefined
    if (variable && !(variable.value instanceof Unknown)) return [{ ...about, value: variable.value, variable }]
    try {
      return [{ ...about, value: this.value(last, scope) }]
    } catch (error) {
      if (error instanceof NotConvertible && !(error instanceof OutOfSteps)) return [{ ...about, value: error }]
      throw error
    }
  }

  #call(callee: SyntaxNode, parts: readonly SyntaxNode[], scope: Scope): PythonValue {
    const called = this.value(callee, scope, true)
    const given: Argument[] =
      parts[1]?.name === 'for'
        ? [{ text: '', value: this.#items(parts, scope) }]
        : listed(parts).flatMap((run) => this.#argument(run, scope))
    if (called instanceof External) return this.callExternal(called.name, given)
    if (typeof called !== 'function') return refuse(called, 'a function')
    const keywords = given.flatMap((one) => (one.name === undefined ? [] : [[one.name, known(one)] as const]))
    return called(given.filter(({ name }) => name === undefined).map(known), new Map(keywords))
  }

  /** Assigns a value to the targets. Returns the variable if the target is a single name. */
  assign(targets: readonly SyntaxNode[], value: PythonValue, scope: Scope): Variable | undefined {
    const [target] = targets
    if (targets.length === 1 && target.name === 'VariableName') return scope.set(this.text(target), value)
    if (targets.length === 1 && target.name === 'MemberExpression') {
      const [whole, key] = partsOf(target)
      if (key.name !== 'Subscript') throw new NotConvertible('it sets an attribute')
      const [holder, at] = [this.value(whole, scope), this.series(partsOf(key), scope)]
      if (holder instanceof Map) holder.set(at, value)
      else if (Array.isArray(holder) && holder.at(numberOf(at)) !== undefined) holder.splice(numberOf(at), 1, value)
      else refuse(holder, 'a list with that item')
      return undefined
    }
    const [names, items] = [listed(targets.length === 1 ? partsOf(target) : targets), itemsOf(value)]
    if (names.length !== items.length || names.some(({ length }) => length > 1))
      throw new NotConvertible('its names and values do not pair up')
    for (const [at, name] of names.entries()) this.assign(name, items[at], scope)
    return undefined
  }
}
