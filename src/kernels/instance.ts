import { readFileSync } from 'node:fs'
import { packageFile } from '../package-file.ts'

/** Pages of 64 kB: 4 GB is all that one WebAssembly memory can address. */
export const MAX_PAGES = 65536

/**
 * This thread's memory. No other thread sees it: it is declared shared only because growing a shared memory leaves
 * the typed arrays that point into it valid.
 */
export const memory = new WebAssembly.Memory({ initial: 16, maximum: MAX_PAGES, shared: true })

/** Each growth gives the memory a new buffer object, and arrays made before it keep the old one. */
export const buffers = new WeakSet<ArrayBufferLike>([memory.buffer])

/** The functions of `assembly/`, which take addresses as numbers. */
export const rawKernels = new WebAssembly.Instance(
  new WebAssembly.Module(readFileSync(packageFile('dist', 'kernels.wasm'))),
  { env: { memory } },
).exports as Record<string, (...numbers: number[]) => number>

export type Kernel = (...values: (number | ArrayBufferView)[]) => number

/** A function of `assembly/`. Where it takes an address, pass an array from `allocate`. */
export function kernel(name: string): Kernel {
  const raw = rawKernels[name]
  if (!raw) throw new Error(`dist/kernels.wasm has no kernel ${name}. Run npm run build.`)
  return (...values) => {
    if (values.length !== raw.length)
      throw new Error(`The kernel ${name} takes ${raw.length} values, not ${values.length}.`)
    for (let index = 0; index < values.length; index++) {
      const value = values[index]
      if (typeof value === 'number') continue
      if (!buffers.has(value.buffer)) throw new Error(`Value ${index} of the kernel ${name} is outside its memory.`)
      values[index] = value.byteOffset
    }
    return raw(...(values as number[]))
  }
}
