// Reads an expression by recursive descent, and writes it out flat with each operation after its operands.
import { OPERATIONS, type Operation, REDUCTIONS, type Reduction } from './operations.ts'
import { mistakeAt, type Token, tokensOf } from './tokens.ts'

export type ExpressionTerm =
  | { readonly kind: 'number'; readonly value: number }
  /** A variable, or a path in double quotes. */
  | { readonly kind: 'name'; readonly name: string; readonly at: number }
  | { readonly kind: 'operation'; readonly name: Operation }
  | { readonly kind: 'reduction'; readonly name: Reduction; readonly at: number }
  | { readonly kind: 'spectralindex'; readonly at: number }

export interface Expression {
  readonly text: string
  readonly terms: readonly ExpressionTerm[]
  /** Whether its value is true or false. */
  readonly isCondition: boolean
}

const MAX_DEPTH = 64

const COMPARISONS = ['==', '!=', '<', '<=', '>', '>=']
/** From the loosest to the tightest. */
const LEVELS = [['||'], ['&&'], ['==', '!='], ['<', '<=', '>', '>='], ['+', '-'], ['*', '/', '%']]
/** Functions that are written out in other terms, by their number of arguments. */
const COMPOSED = { pi: 0, e: 0, value: 1, pa: 2, spectralindex: 2 }
const TAKE_CONDITIONS = ['iif', 'any', 'all', 'ntrue', 'nfalse']
const GIVE_CONDITIONS = ['mask', 'isnan', 'any', 'all']

/** What has been read: where it starts, and whether it is true or false. */
interface Part {
  readonly at: number
  readonly isCondition: boolean
}

const countIn = (table: object, name: string): number | undefined =>
  Object.hasOwn(table, name) ? Reflect.get(table, name) : undefined

class Parser {
  readonly terms: ExpressionTerm[] = []
  readonly #text: string
  readonly #tokens: readonly Token[]
  #next = 0
  #depth = 0

  constructor(text: string) {
    this.#text = text
    this.#tokens = tokensOf(text)
  }

  whole(): Part {
    const part = this.#binary(0)
    const { kind, at, text } = this.#tokens[this.#next]
    if (kind === 'end') return part
    return this.#fail(at, kind === 'symbol' ? `${text} is out of place.` : `an operator is missing before ${text}.`)
  }

  #fail(at: number, what: string): never {
    throw mistakeAt(this.#text, at, what)
  }

  #take(...symbols: string[]): Token | undefined {
    const token = this.#tokens[this.#next]
    if (token.kind !== 'symbol' || !symbols.includes(token.text)) return undefined
    this.#next++
    return token
  }

  #close(symbol: string): void {
    if (!this.#take(symbol)) this.#fail(this.#tokens[this.#next].at, `an operator or ${symbol} is missing.`)
  }

  #operate(name: string): void {
    const last = this.terms.at(-1)
    const squares = name === 'pow' && last?.kind === 'number' && last.value === 2
    if (squares) this.terms.pop()
    this.terms.push({ kind: 'operation', name: squares ? 'square' : (name as Operation) })
  }

  #requireCondition({ at, isCondition }: Part, user: string): void {
    if (!isCondition) this.#fail(at, `${user} takes a condition, such as (IM0 > 0), and this is a number.`)
  }

  #binary(level: number): Part {
    if (level === LEVELS.length) return this.#unary()
    let left = this.#binary(level + 1)
    for (let sign = this.#take(...LEVELS[level]); sign; sign = this.#take(...LEVELS[level])) {
      const right = this.#binary(level + 1)
      const [isLogic, compares] = [level < 2, COMPARISONS.includes(sign.text)]
      if (isLogic) for (const side of [left, right]) this.#requireCondition(side, sign.text)
      if (compares && left.isCondition !== right.isCondition) {
        this.#fail(sign.at, 'a condition is compared with a number. For a range, write a < x && x < b.')
      }
      this.#operate(sign.text === '%' ? 'fmod' : sign.text)
      left = { at: left.at, isCondition: isLogic || compares }
    }
    return left
  }

  /** Every way of nesting passes through here. */
  #unary(): Part {
    const { at } = this.#tokens[this.#next]
    if (this.#depth++ > MAX_DEPTH) this.#fail(at, `it is nested more than ${MAX_DEPTH} deep.`)
    const sign = this.#take('-', '+', '!')?.text
    const part = sign ? this.#unary() : this.#power()
    if (sign === '!') this.#requireCondition(part, sign)
    if (sign && sign !== '+') this.#operate(sign === '-' ? 'negate' : sign)
    this.#depth--
    return { at, isCondition: sign ? sign === '!' : part.isCondition }
  }

  #power(): Part {
    const base = this.#primary()
    while (this.#take('[')) {
      this.#requireCondition(this.#binary(0), '[ ]')
      this.#close(']')
      this.#operate('[]')
    }
    if (!this.#take('^', '**')) return base
    this.#unary()
    this.#operate('pow')
    return { at: base.at, isCondition: false }
  }

  #primary(): Part {
    if (this.#take('(')) {
      const part = this.#binary(0)
      this.#close(')')
      return part
    }
    const { kind, text, at } = this.#tokens[this.#next++]
    if (kind === 'name' && this.#take('(')) return this.#call(text.toLowerCase(), at)
    const isTruth = kind === 'name' && (text === 'T' || text === 'F')
    if (isTruth) this.terms.push({ kind: 'number', value: Number(text === 'T') })
    else if (kind === 'number') this.terms.push({ kind, value: Number(text.replace(/d/i, 'e')) })
    else if (kind === 'name') this.terms.push({ kind, name: text, at })
    else if (kind === 'path' && text.trim()) this.terms.push({ kind: 'name', name: `"${text}"`, at })
    else this.#fail(at, 'a number, a name or a quoted path is missing.')
    return { at, isCondition: isTruth }
  }

  #call(name: string, at: number): Part {
    const tables = [OPERATIONS, REDUCTIONS, COMPOSED]
    const counts = tables.map((table) => countIn(table, name))
    const allowed = counts.filter((count) => count !== undefined).sort()
    if (allowed.length === 0) {
      const known = new Set(tables.flatMap(Object.keys).filter((other) => /^\w/.test(other)))
      this.#fail(at, `there is no function ${name}. There are: ${[...known].sort().join(', ')}.`)
    }
    const parts: Part[] = []
    if (!this.#take(')')) {
      do parts.push(this.#binary(0))
      while (this.#take(','))
      this.#close(')')
    }
    if (!allowed.includes(parts.length)) {
      const noun = allowed.at(-1) === 1 ? 'argument' : 'arguments'
      this.#fail(at, `${name} takes ${allowed.join(' or ')} ${noun}, not ${parts.length}.`)
    }
    if (TAKE_CONDITIONS.includes(name)) this.#requireCondition(parts[0], name)
    if (counts[0] === parts.length) this.#operate(name)
    else if (counts[1] === parts.length) this.terms.push({ kind: 'reduction', name: name as Reduction, at })
    else this.#compose(name, at)
    const passedOn = name === 'iif' ? parts.slice(1) : name === 'replace' || name === 'value' ? parts : undefined
    return { at, isCondition: passedOn?.every((part) => part.isCondition) ?? GIVE_CONDITIONS.includes(name) }
  }

  /** `value` adds nothing, for a blank pixel has no value under its mask. */
  #compose(name: string, at: number): void {
    if (name === 'pi' || name === 'e') this.terms.push({ kind: 'number', value: name === 'pi' ? Math.PI : Math.E })
    if (name === 'spectralindex') this.terms.push({ kind: name, at })
    if (name !== 'pa') return
    this.#operate('atan2')
    this.terms.push({ kind: 'number', value: 90 / Math.PI })
    this.#operate('*')
  }
}

/** Throws an error that points at the character where the text goes wrong. */
export function parseExpression(text: string): Expression {
  const parser = new Parser(text)
  const { isCondition } = parser.whole()
  return { text, terms: parser.terms, isCondition }
}

/** Its variables and quoted paths, each once, in the order written. */
export const namesIn = ({ terms }: Expression): string[] => [
  ...new Set(terms.flatMap((term) => (term.kind === 'name' ? [term.name] : []))),
]
