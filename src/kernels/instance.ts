// Loads the compiled kernels, and binds them to typed functions.
import { readFileSync } from 'node:fs'
import { packageFile } from '../package-file.ts'
import type { Kernels } from './signatures.ts'

/** Pages of 64 kB: 4 GB is all that one WebAssembly memory can address. */
export const MAX_PAGES = 65536

/**
 * This thread's memory. Other threads see it only while they take parts of a call (`divide.ts`). Growing a shared
 * memory leaves the typed arrays that point into it valid.
 */
export const memory = new WebAssembly.Memory({ initial: 16, maximum: MAX_PAGES, shared: true })

/** Every buffer object that the memory has had. Growing makes a new one, and older arrays still refer to the old. */
export const buffers = new WeakSet<ArrayBufferLike>([memory.buffer])

type AllNumbers<Values> = { [Index in keyof Values]: number }
export type RawKernels = {
  readonly [Name in keyof Kernels]: (...numbers: AllNumbers<Parameters<Kernels[Name]>>) => ReturnType<Kernels[Name]>
}

const compiled = new WebAssembly.Module(readFileSync(packageFile('dist', 'kernels.wasm')))

/** The functions of `assembly/`, working in some thread's memory. They take addresses as numbers. */
export const instantiate = (on: WebAssembly.Memory): RawKernels =>
  new WebAssembly.Instance(compiled, { env: { memory: on } }).exports as unknown as RawKernels

export const rawKernels = instantiate(memory)

/** Replaces each array among a kernel's values by its address. */
export function addressesOf(name: string, values: (number | ArrayBufferView)[]): number[] {
  for (let index = 0; index < values.length; index++) {
    const value = values[index]
    if (typeof value === 'number') continue
    if (!buffers.has(value.buffer)) throw new Error(`Value ${index} of the kernel ${name} is outside its memory.`)
    values[index] = value.byteOffset
  }
  return values as number[]
}

/** A function of `assembly/`. Where it takes an address, pass an array from `allocate`. */
export function kernel<Name extends keyof Kernels>(name: Name): Kernels[Name] {
  const raw = rawKernels[name] as (...numbers: number[]) => unknown
  if (!raw) throw new Error(`dist/kernels.wasm has no kernel ${name}. Run npm run build.`)
  const call = (...values: (number | ArrayBufferView)[]): unknown => {
    if (values.length !== raw.length)
      throw new Error(`The kernel ${name} takes ${raw.length} values, not ${values.length}.`)
    return raw(...addressesOf(name, values))
  }
  return call as Kernels[Name]
}
