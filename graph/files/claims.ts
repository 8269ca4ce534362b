// The user's files, as one run sees them. A task gets its paths from here, so no read or write goes unclaimed.
import { existsSync, statSync } from 'node:fs'
import { homedir } from 'node:os'
import { isAbsolute, resolve, sep } from 'node:path'
import { GraphError, RunError } from '../core/errors.ts'
import { realPath } from './real-path.ts'

export interface FileRules {
  /** True for a plan or a check, which may write no file of the user's. */
  readonly isReadOnly?: boolean
  /** Files to treat as inputs although this run does not read them, such as those of the run that it reports on. */
  readonly inputs?: readonly string[]
}

const isWithin = (path: string, folder: string): boolean => `${path}${sep}`.startsWith(folder + sep)

/** Any number of tasks may read a file, but one that is written belongs to its writer. */
export class FileClaims {
  readonly isReadOnly: boolean
  /** Where relative paths count from. */
  readonly folder: string
  /**
   * Checks to run when the work is done. Each throws if the results cannot be trusted, as when an input has changed.
   */
  finalChecks: (() => void)[] = []
  readonly #inputs: Set<string>
  /** The task that writes each output. Undefined while the path is claimed but that task has not started. */
  readonly #outputs = new Map<string, object | undefined>()

  constructor(folder: string, { isReadOnly = false, inputs = [] }: FileRules = {}) {
    this.isReadOnly = isReadOnly
    this.folder = folder
    this.#inputs = new Set(inputs.map((path) => realPath(path)))
  }

  /** The real paths of the inputs that exist. */
  get inputs(): string[] {
    return [...this.#inputs].filter((path) => existsSync(path))
  }

  #absolute(name: string, from = this.folder): string {
    return resolve(
      from,
      name.replace(/^~(?=\/)/, () => homedir()),
    )
  }

  /** Claims a file or folder that is read, and gives its absolute path. */
  input(name: string, from?: string): string {
    const path = this.#absolute(name, from)
    const real = realPath(path)
    for (const output of this.#outputs.keys()) refuseOverlap(real, output)
    this.#inputs.add(real)
    return path
  }

  /** Claims those of an input's files that lie outside it, as a reference table's and a linked subtable's do. */
  parts(path: string, files: readonly string[]): void {
    const whole = realPath(path)
    for (const file of files) if (!isWithin(realPath(file), whole)) this.input(file)
  }

  /** Claims a file or folder that is to be written, and gives its absolute path. */
  output(name: string, from?: string): string {
    const path = this.#absolute(name, from)
    const real = realPath(path)
    for (const input of this.#inputs) refuseOverlap(input, real)
    this.#outputs.set(real, this.#outputs.get(real))
    return path
  }

  /** Throws if another writer has the path. */
  own(path: string, writer: object): void {
    const real = realPath(this.output(path))
    if ((this.#outputs.get(real) ?? writer) !== writer) {
      throw new GraphError(`Two targets write to ${path}. Give each its own file name.`)
    }
    this.#outputs.set(real, writer)
  }

  /**
   * Forgets the writers and the checks before the graph is evaluated again, when users' nodes declare their exports
   * anew.
   */
  beginWalk(): void {
    this.finalChecks = []
    for (const path of this.#outputs.keys()) this.#outputs.set(path, undefined)
  }

  requireWritable(path: string): void {
    if (this.isReadOnly) throw new RunError(`It would write ${path}, and only a run writes files.`)
  }
}

/** The claims that a run starts with. The graph's own file counts as an input, so that no export can overwrite it. */
export function claimsOfRun(folder: string, graph: string, { inputs = [], ...rules }: FileRules): FileClaims {
  const isFile = isAbsolute(graph) && statSync(graph, { throwIfNoEntry: false })?.isFile()
  return new FileClaims(folder, { ...rules, inputs: isFile ? [...inputs, graph] : inputs })
}

function refuseOverlap(input: string, output: string): void {
  if (!isWithin(input, output) && !isWithin(output, input)) return
  throw new GraphError(
    `Writing ${output} would change ${input}, which the graph reads, and inputs are never written to. Give the export another name.`,
  )
}
