import { LIBRARY, outside } from './library.ts'
import { NotCarried } from './limits.ts'
import { Undefined, Unknown, type Value } from './values.ts'

/** What one assignment gave a name. */
export interface Variable {
  readonly name: string
  readonly value: Value | Unknown
  /** True once anything has been worked out from it, after which `--set` could not safely change it. */
  isRead: boolean
}

/** The variables of the script, or of one call of a function that it defines. */
export class Scope {
  /** The names that `global` has sent to the script's own scope. */
  readonly globals = new Set<string>()
  readonly #variables = new Map<string, Variable>()

  constructor(readonly outer?: Scope) {}

  find(name: string): Variable | undefined {
    return this.#variables.get(name) ?? this.outer?.find(name)
  }

  set(name: string, value: Value | Unknown): Variable {
    if (this.outer && this.globals.has(name)) return this.outer.set(name, value)
    const variable = { name, value, isRead: false }
    this.#variables.set(name, variable)
    return variable
  }

  /** @param mayBeOutside Whether a name that was never assigned may be a task or a module. */
  read(name: string, mayBeOutside: boolean): Value {
    const variable = this.find(name)
    if (!variable && (mayBeOutside || LIBRARY.has(name))) return outside(name)
    if (!variable) throw new Undefined(`the script does not set ${name}`)
    if (variable.value instanceof Unknown) throw new NotCarried(`${name} comes from line ${variable.value.line}`)
    variable.isRead = true
    return variable.value
  }
}
