import type { Work } from '../core/stage.ts'
import type { Decoded, Parameters } from '../parameters/parameters.ts'

/** What a task's `forecast` may ask and say. */
export interface Forecaster {
  readonly work: Work
  /**
   * Searches upstream from `input`, by default the task's own, for the nearest value, description or forecast for which
   * `read` returns something. The search follows every item of a list, but only the first property of an object, which
   * is a task's main input.
   */
  nearest<Fact>(read: (known: unknown) => Fact | undefined, input?: unknown): Fact[]
  /** Decodes some parameters, leaving out those that wait for a computed value or are not valid. */
  decode<Table extends Parameters>(table: Table, given: unknown): Partial<Decoded<Table>>
  /** States the memory of one unit of work on a worker. `MemoryNeed` says how the two texts are used. */
  requireMemory(what: string, bytes: number, remedy: string): void
  /** States the memory that the main thread holds while the task runs. */
  holdMemory(kind: string, what: string, bytes: number, remedy: string): void
}
