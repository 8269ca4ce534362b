import { Recent } from '../../system/recent.ts'
import { type Held, hold } from './heap.ts'

/** Keeps a few small tables in the kernels' memory, and frees the least recently used. */
export class KernelCache<Value> {
  readonly #held: Recent<Held<Value>>

  constructor(capacity: number) {
    this.#held = new Recent(capacity, ({ release }) => release())
  }

  /** The value stays valid until `capacity` other keys have been asked for. */
  get(key: string, make: () => Value): Value {
    return this.#held.get(key, () => hold(make)).value
  }

  clear(): void {
    this.#held.keepOnly(0)
  }
}
