import { setFlagsFromString } from 'node:v8'

/** V8's flags are set in a running process, which later versions do not bear: Node 26 crashes. */
const takesFlags = process.versions.node.startsWith('20.')

/** A kernel that starts as quickly compiled code stays so to the end of its call, and one call may be most of a run. */
const flags = new Set(['--no-liftoff'])

let areSet = false

/** What the workers set when they start. Flags hold for the whole process. */
export function workerFlags(): readonly string[] {
  areSet = takesFlags
  return takesFlags ? [...flags] : []
}

/** For other WebAssembly than the kernels, which is large and runs briefly: optimising it would take longer than that. */
export function compilingQuickly<Value>(run: () => Value): Value {
  if (areSet) setFlagsFromString('--liftoff')
  try {
    return run()
  } finally {
    if (areSet) setFlagsFromString('--no-liftoff')
  }
}

/** For a tight budget: every heap is collected when it has grown by a quarter, and the young objects get no more room. */
export function growHeapsLess(): void {
  if (!takesFlags) return
  for (const flag of ['--heap-growing-percent=25', '--semi-space-growth-factor=1']) setFlagsFromString(flag)
}

/**
 * For a process that is ours alone. Little JavaScript here is hot, and by default V8 takes a sixth of a short run's
 * processor time to optimise it, on cores that the kernels could use. Bytecode is kept, so that all of it can be saved.
 */
export function optimiseLess(): void {
  for (const flag of ['--no-turbo-inlining', '--interrupt-budget=600000', '--no-flush-bytecode']) flags.add(flag)
}

/** Sets the workers' flags ahead of them. Node then finds its own bytecode unfit, so each thread starts more slowly. */
export function setFlagsNow(): void {
  for (const flag of workerFlags()) setFlagsFromString(flag)
}
