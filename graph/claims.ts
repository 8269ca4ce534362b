import { existsSync, realpathSync } from 'node:fs'
import { basename, dirname, join, sep } from 'node:path'
import { GraphError } from './errors.ts'

/** One name for a file that may not exist yet, whatever links lead to it. */
export const realPath = (path: string): string =>
  existsSync(path) || dirname(path) === path ? realpathSync(path) : join(realPath(dirname(path)), basename(path))

const overlap = (a: string, b: string): boolean => `${a}${sep}`.startsWith(b + sep) || b.startsWith(a + sep)

/** The files that one run reads and writes. Two tasks may read one, but one that is written belongs to its writer. */
export class Claims {
  readonly #writers = new Map<string, object>()
  readonly #inputs = new Set<string>()

  read(path: string): void {
    const real = realPath(path)
    for (const output of this.#writers.keys()) refuseOverlap(real, output)
    this.#inputs.add(real)
  }

  write(path: string, writer: object): void {
    const real = realPath(path)
    if ((this.#writers.get(real) ?? writer) !== writer) {
      throw new GraphError(`Two targets write to ${path}. Give each its own file name.`)
    }
    for (const input of this.#inputs) refuseOverlap(input, real)
    this.#writers.set(real, writer)
  }
}

function refuseOverlap(input: string, output: string): void {
  if (!overlap(input, output)) return
  throw new GraphError(
    `Writing ${output} would change ${input}, which the graph reads, and inputs are never written to. Give the export another name.`,
  )
}
