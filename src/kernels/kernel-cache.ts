import { type Held, hold } from './heap.ts'

/** Keeps the few most lately used small tables in the kernels' memory. */
export class KernelCache<Value> {
  readonly #capacity: number
  readonly #held = new Map<string, Held<Value>>()

  constructor(capacity: number) {
    this.#capacity = capacity
  }

  /** The value is valid until `most` others have been asked for. */
  get(key: string, make: () => Value): Value {
    const held = this.#held.get(key) ?? hold(make)
    this.#held.delete(key)
    this.#held.set(key, held)
    for (const [oldest, { release }] of this.#held) {
      if (this.#held.size <= this.#capacity) break
      release()
      this.#held.delete(oldest)
    }
    return held.value
  }
}
