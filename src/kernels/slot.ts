import { type Held, hold } from './heap.ts'

/** Keeps the latest value of one kind in the kernels' memory, so that the next stage on this thread finds it there. */
export class Slot<Value> {
  #key: string | undefined
  #held: Held<Value> | undefined

  /** The value for this key, made if the slot holds another. It is valid until the slot is next filled. */
  get(key: string, make: () => Value): Value {
    if (this.#key !== key) {
      this.clear()
      this.put(key, hold(make))
    }
    return (this.#held as Held<Value>).value
  }

  peek(key: string): Value | undefined {
    return this.#key === key ? this.#held?.value : undefined
  }

  put(key: string, held: Held<Value>): void {
    this.clear()
    this.#key = key
    this.#held = held
  }

  /** Hands over the value for this key, if the slot has it, and leaves the slot empty. */
  take(key: string): Held<Value> | undefined {
    if (this.#key !== key) return undefined
    const held = this.#held
    this.#key = this.#held = undefined
    return held
  }

  clear(): void {
    this.#held?.release()
    this.#key = this.#held = undefined
  }
}
