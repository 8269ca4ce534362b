// The text of the graph, as it grows, and the list of what was left out of it.
import * as library from '../library.ts'
import { OutOfSteps } from './python/limits.ts'
import type { Variable } from './python/scope.ts'
import type { ScriptLocation } from './python/statements.ts'
import { Deferred, Float, type PythonValue, quote, refuse } from './python/values.ts'

export interface Omission extends ScriptLocation {
  /** A note is about something that does not change the results. */
  readonly kind: 'unconverted' | 'note'
  readonly reason: string
}

const WIDTH = 110
const MAX_LINES = 5000
const RESERVED =
  `await break case catch class console const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public require return static
  super switch this throw true try typeof undefined var void while with yield arguments Math String Number`.split(/\s+/)
/**
 * Brackets a placeholder for a variable, until it is known whether that can be a param. `quote` escapes this character.
 */
const MARK = '\u0001'

/** Turns text into line comments. It splits at every character that ends a line in TypeScript. */
const commented = (text: string, indent = ''): string =>
  text
    .split(/[\n\r\u2028\u2029]/)
    .map((line) => `//${indent}${line.replaceAll(MARK, '')}`.trimEnd())
    .join('\n')

const property = (name: string): string =>
  /^[a-z_]\w*$/i.test(name) && name !== '__proto__' ? name : `[${quote(name)}]`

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
  readonly #names = new Set([...RESERVED, ...Object.keys(library)])
  readonly #constants = new Map<string, string>()
  readonly #settings: Variable[] = []
  readonly #params = new Map<Variable, { name: string; literal: string }>()

  #freeName(wanted: string): string {
    const words = wanted
      .replace(/\/+$/, '')
      .replace(/^.*\//, '')
      .normalize('NFD')
      .replace(/\p{M}/gu, '')
      .split(/[^A-Za-z\d]+/)
      .filter(Boolean)
    const stem = words
      .map((word, at) => (at > 0 ? word[0].toUpperCase() + word.slice(1) : word))
      .join('')
      .replace(/^(?=\d|$)/, 'x')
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
    this.#lines.push(`const ${name} = ${code}`)
    return name
  }

  call(task: string, inputs: readonly string[], parameters: ReadonlyMap<string, string> = new Map()): string {
    this.#imports.add(task)
    const entries = [...parameters].map(([name, code]) => (name === code ? name : `${property(name)}: ${code}`))
    const isShort = task.length + [...inputs, ...entries].join(', ').length < WIDTH - 30
    const object = isShort ? `{ ${entries.join(', ')} }` : `{\n${entries.map((entry) => `  ${entry},\n`).join('')}}`
    return `${task}(${[...inputs, ...(entries.length > 0 ? [object] : [])].join(', ')})`
  }

  /**
   * A value as TypeScript.
   * @param hint The name for the node that computes it, if it is known only when the graph runs.
   */
  code(value: PythonValue, hint: string): string {
    if (typeof value === 'string') return quote(value)
    if (value instanceof Float) return String(value.value)
    if (Array.isArray(value)) return `[${value.map((item) => this.code(item, hint)).join(', ')}]`
    if (value instanceof Map)
      return `{ ${[...value].map(([key, item]) => `${property(String(key))}: ${this.code(item, hint)}`).join(', ')} }`
    if (!(value instanceof Deferred))
      return value === null || (typeof value !== 'object' && typeof value !== 'function')
        ? String(value)
        : refuse(value, 'a value')
    if (Object.hasOwn(value.inputs, value.code)) return value.inputs[value.code]
    const inputs = Object.entries(value.inputs)
    const node = new Map([
      ['name', quote(hint)],
      ['run', `({ ${inputs.map(([name]) => name).join(', ')} }) => ${value.code}`],
    ])
    return this.constant(
      hint,
      `${this.call('defineNode', [], node)}({ ${inputs.map(([name, handle]) => `${name}: ${handle}`).join(', ')} })`,
    )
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
    if (typeof this.#lines.at(-1) === 'string' && !String(this.#lines.at(-1)).startsWith('//')) this.#lines.push('')
    this.#lines.push(commented(text))
  }

  omit(left: Omission): void {
    const key = `${left.line} ${left.reason}`
    if (this.#reported.has(key)) return
    this.#reported.add(key)
    const isQuoted = this.left.at(-1)?.line === left.line
    this.left.push(left)
    this.#lines.push(
      commented(
        ` ${left.kind === 'note' ? 'NOTE' : 'NOT CONVERTED'}, line ${left.line}: ${left.reason.replace(/\.?$/, '.')}`,
      ),
    )
    if (!isQuoted) this.#lines.push(commented(left.text, '   '))
  }

  text(script: string): string {
    const used = [...this.#params.keys()]
    const isParam = (variable: Variable): boolean =>
      used.includes(variable) && !variable.isRead && used.filter(({ name }) => name === variable.name).length === 1
    const body = this.#lines.flatMap((line) => {
      if (typeof line === 'string') return [line]
      const { name, literal = '' } = this.#params.get(line) ?? {}
      return isParam(line) ? [`const ${name} = ${this.call('param', [quote(line.name), literal])}`] : []
    })
    const lines = [...new Set(this.left.filter(({ kind }) => kind === 'unconverted').map(({ line }) => line))]
    const warning = `warning: some of ${script} was not converted (line ${lines.join(', ')}). See NOT CONVERTED in the graph.`
    const targets = [...this.targets.values()].map((target) => `${target.replace(/^/gm, '  ')},\n`).join('')
    const names = [...this.#imports].sort()
    const imports =
      names.join(', ').length < WIDTH - 20
        ? ` ${names.join(', ')} `
        : `\n${names.map((name) => `  ${name},\n`).join('')}`
    const head = [commented(` Converted from ${script}.`), `import {${imports}} from 'recube'`, '']
    if (lines.length > 0)
      head.push('// Delete this line when you have dealt with them.', `console.warn(${quote(warning)})`, '')
    return [...head, ...body, '', `export default [\n${targets}]`, '']
      .join('\n')
      .replace(/\n{3,}/g, '\n\n')
      .replace(new RegExp(`(?:(\\w+): )?${MARK}(\\d+)${MARK}`, 'g'), (_, key, at) => {
        const { name, literal } = this.#params.get(this.#settings[at]) as { name: string; literal: string }
        const code = isParam(this.#settings[at]) ? name : literal
        return key === undefined || (key === name && code === name) ? code : `${key}: ${code}`
      })
  }
}
