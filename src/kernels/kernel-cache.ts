import { type Held, hold } from './heap.ts'

/** Keeps a few small tables in the kernels' memory, and frees the least recently used. */
export class KernelCache<Value> {
  readonly #capacity: number
  readonly #held = new Map<string, Held<Value>>()

  constructor(capacity: number) {
    this.#capacity = capacity
  }

  /** The value stays valid until `capacity` other keys have been asked for. */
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

  clear(): void {
    for (const { release } of this.#held.values()) release()
    this.#held.clear()
  }
}
