/** A kernel that starts as quickly compiled code stays so to the end of its call, and one call may be most of a run. */
const flags = ['--no-liftoff']

/** What the workers set when they start. Flags hold for the whole process. */
export const workerFlags = (): readonly string[] => flags

/**
 * For a process that is ours alone. Little JavaScript here is hot, and by default V8 takes a sixth of a short run's
 * processor time to optimise it, on cores that the kernels could use.
 */
export function optimiseLess(): void {
  flags.push('--no-turbo-inlining')
  // Later versions of V8 name this differently, and complain of the old name.
  if (process.versions.node.startsWith('20.')) flags.push('--interrupt-budget=600000')
}
