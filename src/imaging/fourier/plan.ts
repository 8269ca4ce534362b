import { filled, floats, hold, integers } from '../../kernels/heap.ts'
import { KernelCache } from '../../kernels/kernel-cache.ts'
import { cos, sin } from '../../kernels/math.ts'

/** Bytes in one element of a batch of four transforms. */
export const ELEMENT_BYTES = 32

/** What `assembly/fft.ts` needs for transforms of one length. */
export interface Plan {
  readonly length: number
  readonly words: Int32Array
  /** For each frequency, where in the output it lies. */
  readonly positions: Int32Array
}

function radices(length: number): number[] | undefined {
  const found: number[] = []
  let rest = length
  for (const radix of [5, 3, 4, 2]) for (; rest % radix === 0; rest /= radix) found.push(radix)
  return rest === 1 ? found : undefined
}

/** The smallest multiple of 4, at least `minLength`, with no prime factor above 5. */
export function transformLength(minLength: number): number {
  let length = Math.max(8, Math.ceil(minLength / 4) * 4)
  while (!radices(length)) length += 4
  return length
}

/** Plans are small and few, so each thread keeps them all. */
const plans = new Map<number, Plan>()

export function planFor(length: number): Plan {
  const plan = plans.get(length) ?? hold(() => makePlan(length)).value
  plans.set(length, plan)
  return plan
}

function makePlan(length: number): Plan {
  const passes = radices(length) as number[]
  const words = [length]
  let span = length
  for (const radix of passes) {
    const twiddles: number[] = []
    for (let index = 0; index < span / radix; index++) {
      for (let power = 1; power < radix; power++) {
        const angle = (2 * Math.PI * index * power) / span
        twiddles.push(cos(angle), sin(angle))
      }
    }
    words.push(radix, filled(floats, twiddles).byteOffset)
    span /= radix
  }
  const positions = Int32Array.from({ length }, (_, frequency) => {
    let position = 0
    let rest = frequency
    for (const radix of passes) {
      position = position * radix + (rest % radix)
      rest = Math.floor(rest / radix)
    }
    return position
  })
  return { length, words: filled(integers, [...words, 0]), positions }
}

/** Terms of a transform: first, first + step, and so on. With `mirrored`, each is followed by its negative. */
export interface Terms {
  readonly first: number
  readonly step: 1 | -1
  readonly count: number
  readonly mirrored?: true
}

/** Every plane of a cube asks for the same few tables. */
const tables = new KernelCache<Int32Array>(32)

/** Byte offsets of some terms in a transform's input or output, padded to a multiple of four. It is not to be changed. */
export function offsetsOf(
  { length, positions }: Plan,
  side: 'input' | 'output',
  { first, step, count, mirrored }: Terms,
): Int32Array {
  return tables.get(`${length} ${side} ${first} ${step} ${count} ${mirrored}`, () => {
    const table = integers(Math.ceil(((mirrored ? 2 : 1) * count) / 4) * 4)
    for (let entry = 0; entry < table.length; entry++) {
      const term = mirrored ? (entry & 1 ? -1 : 1) * (first + step * (entry >> 1)) : first + step * entry
      const index = ((term % length) + length) % length
      table[entry] = (side === 'input' ? index : positions[index]) * ELEMENT_BYTES
    }
    return table
  })
}
