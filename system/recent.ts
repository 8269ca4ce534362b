/** Keeps the few values that were last asked for, and releases the one that was used longest ago. */
export class Recent<Value> {
  readonly #capacity: number
  readonly #release: (value: Value) => void
  readonly #values = new Map<string, Value>()

  constructor(capacity: number, release: (value: Value) => void) {
    this.#capacity = capacity
    this.#release = release
  }

  /** The value stays valid until `capacity` other keys have been asked for. */
  get(key: string, make: () => Value): Value {
    const value = this.#values.get(key) ?? make()
    this.#values.delete(key)
    this.#values.set(key, value)
    this.keepOnly(this.#capacity)
    return value
  }

  keepOnly(count: number): void {
    for (const [oldest, value] of this.#values) {
      if (this.#values.size <= count) break
      this.#release(value)
      this.#values.delete(oldest)
    }
  }
}
