// The text of the graph, as it grows, and the list of what was left out of it.
import * as library from '../library.ts'
import type { Language } from './language.ts'
import { OutOfSteps } from './python/limits.ts'
import type { Variable } from './python/scope.ts'
import type { ScriptLocation } from './python/statements.ts'
import { Deferred, Float, type PythonValue, quote, refuse } from './python/values.ts'

export interface Omission extends ScriptLocation {
  /** A note is about something that the graph runs without. */
  readonly kind: 'unconverted' | 'note'
  readonly reason: string
}

const MAX_LINES = 5000
/**
 * Brackets a placeholder for a variable, until it is known whether that can be a param. `quote` escapes this character.
 */
const MARK = '\u0001'

function isSettable(value: unknown): boolean {
  const kinds = new Set([value].flat().map((item) => (item instanceof Float ? 'number' : typeof item)))
  return kinds.size === 1 && ['string', 'number', 'boolean'].some((kind) => kinds.has(kind as 'string'))
}

export class GraphText {
  readonly left: Omission[] = []
  /** The code of each export, by the file that it writes. */
  readonly targets = new Map<string, string>()
  readonly #lines: (string | Variable)[] = []
  /** The line and the reason of each omission, so that none is listed twice. */
  readonly #reported = new Set<string>()
  readonly #imports = new Set<string>()
  readonly #names: Set<string>
  readonly #constants = new Map<string, string>()
  readonly #settings: Variable[] = []
  readonly #params = new Map<Variable, { name: string; literal: string }>()
  readonly #language: Language
  /** True once Python computes a value before the run. It would do so from the defaults, so there are then no params. */
  #computesEarly = false

  constructor(language: Language) {
    this.#language = language
    this.#names = new Set([...language.reserved, ...Object.keys(library)])
  }

  /** Turns text into line comments. It splits at every character that ends a line in either language. */
  #commented(text: string, indent = ''): string {
    return text
      .split(/[\n\r\u2028\u2029]/)
      .map((line) => `${this.#language.commentMark}${indent}${line.replaceAll(MARK, '')}`.trimEnd())
      .join('\n')
  }

  #freeName(wanted: string): string {
    const words = wanted
      .replace(/\/+$/, '')
      .replace(/^.*\//, '')
      .normalize('NFD')
      .replace(/\p{M}/gu, '')
      .split(/[^A-Za-z\d]+/)
      .filter(Boolean)
    const stem = this.#language.identifier(words).replace(/^(?=\d|$)/, 'x')
    let name = stem
    for (let count = 2; this.#names.has(name); count++) name = `${stem}_${count}`
    this.#names.add(name)
    return name
  }

  /** Names an expression. The same expression keeps its first name. */
  constant(wanted: string, code: string): string {
    const known = this.#constants.get(code)
    if (known) return known
    if (this.#lines.length > MAX_LINES) throw new OutOfSteps(`a graph may have at most ${MAX_LINES} statements`)
    const name = this.#freeName(wanted)
    this.#constants.set(code, name)
    this.#lines.push(this.#language.constant(name, code))
    return name
  }

  call(task: string, inputs: readonly string[], parameters: ReadonlyMap<string, string> = new Map()): string {
    this.#imports.add(task)
    return this.#language.call(task, inputs, [...parameters])
  }

  /** @param hint The name for what computes the value, if it is known only when the graph runs. */
  code(value: PythonValue, hint: string): string {
    const language = this.#language
    if (typeof value === 'string') return quote(value)
    if (value instanceof Float) return language.literal(value.value)
    if (Array.isArray(value)) return `[${value.map((item) => this.code(item, hint)).join(', ')}]`
    if (value instanceof Map)
      return language.object([...value].map(([key, item]) => [String(key), this.code(item, hint)]))
    if (value instanceof Deferred) return value.handle ?? this.constant(hint, this.#computation(value, hint))
    if (value === null || typeof value === 'number' || typeof value === 'boolean') return language.literal(value)
    return refuse(value, 'a value')
  }

  #computation({ code, inputs }: Deferred, name: string): string {
    if (this.#language.name === 'python') {
      this.#computesEarly = true
      return code.python
    }
    const run = `({ ${Object.keys(inputs).join(', ')} }) => ${code.typescript}`
    const node = this.call('defineNode', [], new Map(Object.entries({ name: quote(name), run })))
    return `${node}(${this.#language.object(Object.entries(inputs))})`
  }

  setting(variable: Variable): void {
    if (!isSettable(variable.value)) return
    this.#settings.push(variable)
    this.#lines.push(variable)
  }

  /** The code for a variable that is given to a task as it is, if it may become a param. */
  settingCode(variable: Variable): string | undefined {
    if (!this.#settings.includes(variable) || variable.isRead) return undefined
    if (!this.#params.has(variable))
      this.#params.set(variable, {
        name: this.#freeName(variable.name),
        literal: this.code(variable.value as PythonValue, ''),
      })
    return MARK + this.#settings.indexOf(variable) + MARK
  }

  comment(text: string): void {
    if (typeof this.#lines.at(-1) === 'string' && !String(this.#lines.at(-1)).startsWith(this.#language.commentMark))
      this.#lines.push('')
    this.#lines.push(this.#commented(text))
  }

  omit(left: Omission): void {
    const key = `${left.line} ${left.reason}`
    if (this.#reported.has(key)) return
    this.#reported.add(key)
    const isQuoted = this.left.at(-1)?.line === left.line
    this.left.push(left)
    this.#lines.push(
      this.#commented(
        ` ${left.kind === 'note' ? 'NOTE' : 'NOT CONVERTED'}, line ${left.line}: ${left.reason.replace(/\.?$/, '.')}`,
      ),
    )
    if (!isQuoted) this.#lines.push(this.#commented(left.text, '   '))
  }

  text(script: string): string {
    const used = [...this.#params.keys()]
    const isParam = (variable: Variable): boolean =>
      used.includes(variable) && !variable.isRead && used.filter(({ name }) => name === variable.name).length === 1
    const body = this.#lines.flatMap((line) => {
      if (typeof line === 'string') return [line]
      const { name = '', literal = '' } = this.#params.get(line) ?? {}
      if (!isParam(line)) return []
      return this.#language.constant(
        name,
        this.#computesEarly ? literal : this.call('param', [quote(line.name), literal]),
      )
    })
    const lines = [...new Set(this.left.filter(({ kind }) => kind === 'unconverted').map(({ line }) => line))]
    const warning = `warning: some of ${script} was not converted (line ${lines.join(', ')}). See NOT CONVERTED in the graph.`
    const { head, foot } = this.#language.frame({
      tasks: [...this.#imports].sort(),
      warning: lines.length > 0 ? quote(warning) : undefined,
      body: body.join('\n'),
      targets: [...this.targets.values()],
    })
    return [this.#commented(` Converted from ${script}.`), ...head, '', ...body, '', foot, '']
      .join('\n')
      .replace(/\n{3,}/g, '\n\n')
      .replace(new RegExp(`(?:(\\w+): )?${MARK}(\\d+)${MARK}`, 'g'), (_, key, at) => {
        const { name, literal } = this.#params.get(this.#settings[at]) as { name: string; literal: string }
        const code = isParam(this.#settings[at]) ? name : literal
        return key === undefined || (key === name && code === name) ? code : `${key}: ${code}`
      })
  }
}
