import { countItems } from './limits.ts'
import type { Scope } from './scope.ts'
import { type PythonValue, textOf } from './values.ts'

type Entry = [PythonValue, PythonValue]

/** What `globals()` gives: a dictionary that reads and sets the script's own variables. */
export class Globals extends Map<PythonValue, PythonValue> {
  /** @param onMissing Is told of a name that was asked for and not found, since CASA's session may have had it. */
  constructor(
    private readonly scope: Scope,
    private readonly onMissing: (name: string) => void,
  ) {
    super()
  }

  override get size(): number {
    return this.scope.names.length
  }

  override has(name: PythonValue): boolean {
    const isSet = this.scope.find(textOf(name)) !== undefined
    if (!isSet) this.onMissing(textOf(name))
    return isSet
  }

  override get(name: PythonValue): PythonValue | undefined {
    return this.scope.find(textOf(name)) && this.scope.read(textOf(name), false)
  }

  override set(name: PythonValue, value: PythonValue): this {
    this.scope.set(textOf(name), value)
    return this
  }

  override keys(): MapIterator<PythonValue> {
    return new Set<PythonValue>(this.scope.names).values()
  }

  override values(): MapIterator<PythonValue> {
    return new Map(this).values()
  }

  override entries(): MapIterator<Entry> {
    countItems(20 * this.size)
    return new Map(this.scope.names.map((name): Entry => [name, this.scope.read(name, false)])).entries()
  }

  override [Symbol.iterator](): MapIterator<Entry> {
    return this.entries()
  }
}
