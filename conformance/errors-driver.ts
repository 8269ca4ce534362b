// recube's side of honest_errors.py: runs one file of errors/, and prints what it measured as JSON.
import { join } from 'node:path'
import { run } from '../app/library.ts'

/** What was measured in each noisy copy of a sky, and the error that was stated. A failure is null. */
export interface Scatter {
  readonly values: readonly (number | null)[]
  readonly errors: readonly (number | null)[]
}

// biome-ignore lint/suspicious/noExplicitAny: it gives the value of any handles
export type Compute = (targets: unknown) => Promise<any>

export async function printScatters(measure: (compute: Compute) => Promise<Record<string, Scatter>>): Promise<void> {
  const [folder] = process.argv.slice(2)
  const compute: Compute = async (targets) => (await run(targets, { folder, cache: join(folder, 'cache') })).values
  console.log(JSON.stringify(await measure(compute)))
}
