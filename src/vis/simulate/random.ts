import { cos, log } from '../../kernels/math.ts'

/** A small seeded generator: a Weyl sequence through a multiplying mixer. It gives the same numbers everywhere. */
export class Random {
  #state: number

  /** Different `stream`s of one seed are independent. */
  constructor(seed: number, stream: number) {
    this.#state = mix(mix(seed) + Math.imul(stream, 0x632be5ab))
  }

  /** Above 0 and below 1. */
  uniform(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0
    return (mix(this.#state) + 0.5) / 0x100000000
  }

  normal(): number {
    return Math.sqrt(-2 * log(this.uniform())) * cos(2 * Math.PI * this.uniform())
  }
}

function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x21f0aaad)
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97)
  return (twice ^ (twice >>> 15)) >>> 0
}
