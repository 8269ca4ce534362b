// One call of a CASA task in a script. A converter consumes its arguments one by one, until those that are left can be
// passed straight to recube's task.
import { checkNames, decodeParameter } from '../../graph/parameters/parameters.ts'
import '../../nodes/index.ts'
import { registry, type TaskEntry } from '../../graph/registry.ts'
import type { ScriptFiles } from './files.ts'
import type { GraphText, Omission } from './graph-text.ts'
import { type Argument, known } from './python/expressions.ts'
import { checkUnfolded, NotConvertible, OutOfSteps } from './python/limits.ts'
import { Deferred, Float, isTrue, type PythonValue, quote, textOf } from './python/values.ts'

export interface Conversion {
  readonly graph: GraphText
  readonly files: ScriptFiles
  /** Makes up a file name for a picture that the script only shows on the screen. */
  pictureName(): string
  omit(kind: Omission['kind'], reason: string): void
}

/** These arguments decide what the rest of a call means, so they cannot become params. */
const FIXED = ['mode', 'moments', 'applymode', 'axes']

export const isEmpty = (value: PythonValue | undefined): boolean =>
  value === undefined || value === null || value === '' || (Array.isArray(value) && value.every(isEmpty))

/** A Python value as plain JavaScript. Undefined if part of it is known only when the graph runs. */
function plain(value: PythonValue): unknown {
  if (value instanceof Deferred) return undefined
  if (value instanceof Float) return value.value
  if (!Array.isArray(value) && !(value instanceof Map)) return value
  const entries = [...value.entries()].map(([key, item]) => [key, plain(item)])
  if (entries.some(([, item]) => item === undefined)) return undefined
  return value instanceof Map ? Object.fromEntries(entries) : entries.map(([, item]) => item)
}

/** Replaces an argument's value by the error, if it is too large to write out. */
function withinLimits(argument: Argument): Argument {
  try {
    checkUnfolded(argument.value)
    return argument
  } catch (error) {
    if (!(error instanceof NotConvertible) || error instanceof OutOfSteps) throw error
    return { name: argument.name, text: argument.text, value: error }
  }
}

export class ScriptCall {
  readonly #given = new Map<string, Argument>()
  /** The parameters whose code has been set by `setCode`. */
  readonly #codes = new Map<string, string>()

  /** @param positions The names of the task's first arguments. */
  constructor(
    readonly name: string,
    positions: readonly string[],
    given: readonly Argument[],
    readonly conversion: Conversion,
  ) {
    for (const [at, argument] of given.entries()) {
      const key = argument.name ?? positions[at]
      if (!key) throw new NotConvertible(`its argument ${argument.text} needs a name`)
      if (argument.value !== null) this.#given.set(key, withinLimits(argument))
    }
  }

  /** An argument's value, without consuming it. If it is a variable, that variable can no longer become a param. */
  peek(name: string): PythonValue | undefined {
    const argument = this.#given.get(name)
    return argument && known(argument)
  }

  /**
   * As `peek`, but a variable can still become a param. Use it for decisions that a reasonable `--set` would not
   * change.
   */
  currentValue(name: string): PythonValue | undefined {
    const value = this.#given.get(name)?.value
    return value instanceof NotConvertible ? undefined : value
  }

  /** As `peek`, and consumes the argument. */
  take(name: string): PythonValue | undefined {
    const value = this.peek(name)
    this.#given.delete(name)
    return value
  }

  drop(...names: string[]): void {
    for (const name of names) this.#given.delete(name)
  }

  flag(name: string, byDefault: boolean): boolean {
    return isTrue(this.take(name) ?? byDefault)
  }

  path(name: string): string {
    const value = this.take(name)
    if (isEmpty(value)) throw new NotConvertible(`it gives no ${name}`)
    return textOf(value)
  }

  paths(name: string): string[] {
    return [this.take(name) ?? []]
      .flat()
      .filter((item) => !isEmpty(item))
      .map(textOf)
  }

  put(name: string, value: PythonValue): void {
    this.#given.set(name, { text: '', value })
  }

  putDefault(name: string, value: PythonValue): void {
    if (!this.#given.has(name)) this.put(name, value)
  }

  rename(from: string, to: string): void {
    const argument = this.#given.get(from)
    this.#given.delete(from)
    if (argument) this.#given.set(to, argument)
  }

  setCode(name: string, code: string): void {
    this.#given.delete(name)
    this.#codes.set(name, code)
  }

  /** If a parameter names images that the script has made, replaces those names by the images' handles. */
  link(name: string): void {
    const value = this.currentValue(name)
    const { files, graph } = this.conversion
    const isMade = (item: PythonValue | undefined): item is string => typeof item === 'string' && files.has(item)
    if (![value].flat().some(isMade)) return
    const codes = [this.take(name) as PythonValue]
      .flat()
      .map((item) => (isMade(item) ? files.image(item) : graph.code(item, name)))
    this.setCode(name, Array.isArray(value) ? `[${codes.join(', ')}]` : codes[0])
  }

  /**
   * The remaining arguments, as code for the parameters of one of our tasks. One that the task refuses is
   * reported but kept, so that running the graph fails until the user mends it.
   * @param isForShow True for a plot, whose refused parameters are dropped instead.
   */
  parameters(task: string, isForShow = false): Map<string, string> {
    const { graph, omit } = this.conversion
    const { parameters: table, refused } = registry.get(task) as TaskEntry
    const codes = new Map<string, string>()
    for (const [name, argument] of this.#given) {
      const { value, variable, text } = argument
      if (value instanceof NotConvertible) {
        omit('unconverted', `${this.name}'s ${name} must be filled in, because ${value.message}`)
        codes.set(name, quote(`TO DO: ${text}`))
        continue
      }
      try {
        checkNames(task, { [name]: true }, table, refused)
        const written = plain(value)
        if (written !== undefined) decodeParameter(task, name, table[name], written)
      } catch (error) {
        // An empty value is CASA's way to leave a parameter out.
        if (isEmpty(value)) continue
        omit(isForShow ? 'note' : 'unconverted', (error as Error).message)
        if (isForShow) continue
      }
      codes.set(
        name,
        (variable && !FIXED.includes(name) && graph.settingCode(variable)) || graph.code(known(argument), name),
      )
    }
    return new Map([...codes, ...this.#codes])
  }

  /** The code that calls our task on these inputs, with the remaining arguments. */
  code(task: string, inputs: readonly string[], isForShow = false): string {
    return this.conversion.graph.call(task, inputs, this.parameters(task, isForShow))
  }

  /** Throws if any argument that is not empty has not been consumed. */
  finish(): void {
    const name = [...this.#given.keys()].find((other) => !isEmpty(this.peek(other)))
    if (name) throw new NotConvertible(`${this.name}'s ${name} has no counterpart`)
  }
}

/** How to convert one CASA task: the names of its positional arguments, separated by spaces, and the converter. */
export type TaskMapping = readonly [
  positions: string,
  convert: (call: ScriptCall, conversion: Conversion) => PythonValue | undefined,
]
