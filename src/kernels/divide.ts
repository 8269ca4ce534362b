// Divides one long call of a kernel among the threads that have nothing else to do. They work in the caller's memory.
//
// A divisible kernel does the items from `first` to `end`, such as rows, and its third parameter is a workspace of the
// thread's own. No item depends on another, so the result has the same bits however they are divided.

import { byteArray, scoped } from './heap.ts'
import { addressesOf, instantiate, memory, type RawKernels, rawKernels } from './instance.ts'
import type { Kernels } from './signatures.ts'

/** Waking a thread takes about 0.1 ms, so a part is at least a few times that. */
const MIN_PART_NANOSECONDS = 400_000
/** More parts than threads let those that start late, or run slowly, take fewer. */
const PARTS_PER_THREAD = 4
/** The most that one call's workspaces may take together. */
const MAX_WORKSPACE_BYTES = 16e6
const [NEXT_PART, NEXT_THREAD, PARTS_DONE, HAS_FAILED] = [0, 1, 2, 3]

/** One call, as it is offered to other threads. */
export interface DividedCall {
  readonly kernel: keyof Kernels
  readonly values: readonly number[]
  readonly memory: WebAssembly.Memory
  readonly items: number
  readonly parts: number
  /** The address of a workspace for each thread that may take part. */
  readonly workspaces: readonly number[]
  readonly counters: Int32Array
}

/** How this thread reaches the others. */
export interface Team {
  idleThreads(): number
  offer(call: DividedCall): void
  /** Is told of each call that could be divided: when it began, and into how many parts at most. */
  onDivisible?(kernel: string, start: number, maxParts: number): void
}

let team: Team | undefined

export function joinTeam(own: Team | undefined): void {
  team = own
}

/** Takes parts until none is left. A thread that comes too late touches nothing but the counters. */
function takeParts(call: DividedCall, kernels: () => RawKernels): void {
  const { kernel, values, items, parts, workspaces, counters } = call
  const workspace = workspaces[Atomics.add(counters, NEXT_THREAD, 1)]
  if (workspace === undefined) return
  for (let part = Atomics.add(counters, NEXT_PART, 1); part < parts; part = Atomics.add(counters, NEXT_PART, 1)) {
    const [first, end] = [part, part + 1].map((edge) => Math.floor((edge * items) / parts))
    try {
      Reflect.apply(kernels()[kernel], undefined, [first, end, workspace, ...values])
    } catch {
      Atomics.store(counters, HAS_FAILED, 1)
    }
    if (Atomics.add(counters, PARTS_DONE, 1) === parts - 1) Atomics.notify(counters, PARTS_DONE)
  }
}

/** Gives a function that takes parts of one other thread's calls. It keeps that thread's memory alive. */
export function newHelper(): (call: DividedCall) => void {
  let kernels: RawKernels | undefined
  return (call) => takeParts(call, () => (kernels ??= instantiate(call.memory)))
}

export interface Workload {
  readonly items: number
  /** Roughly what one item takes. */
  readonly nanoseconds: number
  readonly workspaceBytes?: number
}

type OwnValues<Name extends keyof Kernels> =
  Parameters<Kernels[Name]> extends [number, number, unknown, ...infer Rest] ? Rest : never

/** A divisible kernel of `assembly/`. The values that follow its workspace are passed as to `kernel`. */
export function divided<Name extends keyof Kernels>(name: Name): (load: Workload, ...values: OwnValues<Name>) => void {
  return ({ items, nanoseconds, workspaceBytes = 0 }, ...given) =>
    scoped(() => {
      const values = addressesOf(name, given as (number | ArrayBufferView)[])
      const maxParts = Math.min(items, Math.floor((items * nanoseconds) / MIN_PART_NANOSECONDS))
      const maxThreads = Math.min(maxParts, Math.floor(MAX_WORKSPACE_BYTES / (workspaceBytes || 1)))
      const [own, start] = [maxThreads > 1 ? team : undefined, performance.now()]
      const threads = own ? Math.min(maxThreads, 1 + own.idleThreads()) : 1
      const workspaces = Array.from({ length: threads }, () => byteArray(workspaceBytes).byteOffset)
      if (!own || threads === 1) Reflect.apply(rawKernels[name], undefined, [0, items, workspaces[0], ...values])
      else {
        const parts = Math.min(maxParts, PARTS_PER_THREAD * threads)
        const counters = new Int32Array(new SharedArrayBuffer(16))
        share(own, { kernel: name, values, memory, items, parts, workspaces, counters })
      }
      own?.onDivisible?.(name, start, maxThreads)
    })
}

function share(own: Team, call: DividedCall): void {
  const { counters, parts } = call
  own.offer(call)
  takeParts(call, () => rawKernels)
  for (let done = Atomics.load(counters, PARTS_DONE); done < parts; done = Atomics.load(counters, PARTS_DONE)) {
    Atomics.wait(counters, PARTS_DONE, done)
  }
  if (Atomics.load(counters, HAS_FAILED)) throw new TypeError(`The kernel ${call.kernel} failed.`)
}
