import { external, LIBRARY } from './library.ts'
import { NotConvertible } from './limits.ts'
import { LookupError, type PythonValue, Unknown } from './values.ts'

/** What one assignment gave a name. */
export interface Variable {
  readonly name: string
  readonly value: PythonValue | Unknown
  /** True once anything has been worked out from it, after which `--set` could not safely change it. */
  isRead: boolean
}

/** The variables of the script, or of one call of a function that it defines. */
export class Scope {
  /** The names that a `global` statement has bound to the script's top-level scope. */
  readonly globals = new Set<string>()
  readonly #variables = new Map<string, Variable>()

  constructor(readonly outer?: Scope) {}

  /** Those of its own variables. */
  get names(): string[] {
    return [...this.#variables.keys()]
  }

  find(name: string): Variable | undefined {
    return this.#variables.get(name) ?? this.outer?.find(name)
  }

  set(name: string, value: PythonValue | Unknown): Variable {
    if (this.outer && this.globals.has(name)) return this.outer.set(name, value)
    const variable = { name, value, isRead: false }
    this.#variables.set(name, variable)
    return variable
  }

  /** @param mayBeExternal Whether a name that was never assigned may be a task or a module. */
  read(name: string, mayBeExternal: boolean): PythonValue {
    const variable = this.find(name)
    if (!variable && (mayBeExternal || LIBRARY.has(name))) return external(name)
    if (!variable) throw new LookupError(`the script does not set ${name}`)
    if (variable.value instanceof Unknown) throw new NotConvertible(`${name} comes from line ${variable.value.line}`)
    variable.isRead = true
    return variable.value
  }
}
