// Allocates arrays in the kernels' WebAssembly memory. An array is freed when the `scoped` call that made it ends.
import { DataError } from '../errors.ts'
import { buffers, kernel, MAX_PAGES, memory } from './instance.ts'

const PAGE_BYTES = 65536
/** The kernels' own static data lie below this address. */
const HEAP_START = 512 * 1024
/** A cache line. */
const ALIGNMENT = 64
/** A kernel may read, and write, one vector or two past the end of an array, so its loops need no scalar tail. */
const SLACK_BYTES = 64

interface ArrayType<Typed> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Typed
  readonly BYTES_PER_ELEMENT: number
}

/** The spans in use, in order of address. There are seldom more than a few dozen. */
const used: { readonly start: number; readonly end: number }[] = []
/** For each open `scoped`, the arrays to free when it ends. */
const scopes: ArrayBufferView[][] = []

/** Once another thread has seen the memory, `memory.buffer` may give a new object at any time. */
let { buffer } = memory

const clearBytes = kernel('clearBytes')
const copyBytes = kernel('copyBytes')

function reserve(bytes: number): number {
  const size = Math.ceil((bytes + SLACK_BYTES) / ALIGNMENT) * ALIGNMENT
  let start = HEAP_START
  let index = 0
  for (; index < used.length && used[index].start - start < size; index++) start = used[index].end
  const pages = Math.ceil((start + size) / PAGE_BYTES)
  if (pages > MAX_PAGES) {
    throw new DataError('One step needs more than the 4 GB that a thread can address. Make the image smaller.')
  }
  if (pages * PAGE_BYTES > buffer.byteLength) {
    memory.grow(pages - buffer.byteLength / PAGE_BYTES)
    buffer = memory.buffer
    buffers.add(buffer)
  }
  used.splice(index, 0, { start, end: start + size })
  return start
}

/** An uninitialised array in the kernels' memory. It is freed when the innermost `scoped` ends. */
export function allocate<Typed extends ArrayBufferView>(type: ArrayType<Typed>, length: number): Typed {
  if (scopes.length === 0) throw new Error('Kernel memory was allocated outside any scope.')
  const start = reserve(length * type.BYTES_PER_ELEMENT)
  const array = new type(buffer, start, length)
  scopes[scopes.length - 1].push(array)
  return array
}

export const floats = (length: number): Float32Array => allocate<Float32Array>(Float32Array, length)
export const doubles = (length: number): Float64Array => allocate<Float64Array>(Float64Array, length)
export const integers = (length: number): Int32Array => allocate<Int32Array>(Int32Array, length)
export const byteArray = (length: number): Uint8Array => allocate<Uint8Array>(Uint8Array, length)

/** Fills an array of the kernels' memory with zeros. */
export function zeroed<Typed extends ArrayBufferView>(array: Typed): Typed {
  clearBytes(array, array.byteLength)
  return array
}

type Settable = ArrayBufferView & { set(values: ArrayLike<number>): void }

/** Like `into.set(values)`, which in shared memory goes a word at a time. `into` is in the kernels' memory. */
export function copyInto<Typed extends Settable>(into: Typed, values: ArrayLike<number>): Typed {
  const isAlike = ArrayBuffer.isView(values) && values.constructor === into.constructor && buffers.has(values.buffer)
  if (isAlike && values.byteLength <= into.byteLength) copyBytes(into, values, values.byteLength)
  else into.set(values)
  return into
}

/** A copy of `values` in a new array of the same length. */
export const filled = <Typed extends Settable>(make: (length: number) => Typed, values: ArrayLike<number>): Typed =>
  copyInto(make(values.length), values)

function free(arrays: readonly ArrayBufferView[]): void {
  for (const { byteOffset } of arrays) {
    used.splice(
      used.findIndex(({ start }) => start === byteOffset),
      1,
    )
  }
}

/** A value whose arrays outlive the scope that made it, until `release`. */
export interface Held<Value> {
  readonly value: Value
  release(): void
}

/** Runs `make`, and holds everything that it allocated outside its own inner scopes. */
export function hold<Value>(make: () => Value): Held<Value> {
  const arrays: ArrayBufferView[] = []
  scopes.push(arrays)
  try {
    return { value: make(), release: () => free(arrays.splice(0)) }
  } catch (error) {
    free(arrays)
    throw error
  } finally {
    scopes.pop()
  }
}

/** Runs `body`, then frees what it allocated. It must not return an array of the kernels' memory. */
export function scoped<Value>(body: () => Value): Value {
  const held = hold(body)
  held.release()
  return held.value
}
