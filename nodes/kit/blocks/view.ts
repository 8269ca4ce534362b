// A step changes a block as it is read, so a task that only selects, flags or rescales copies nothing.

import type { Work } from '../../../graph/core/stage.ts'
import { Views } from '../../../graph/core/view.ts'
import type { Chunk } from '../../../src/vis/chunk.ts'
import type { RowDetails } from '../../../src/vis/file.ts'
import type { BlockSource, ViewSource } from './vis.ts'

/** A block that a step makes larger is first cut, so that it grows to about this many samples. */
export const MAX_SAMPLES = 1 << 20

/** `Spec` is plain data. It is part of every key downstream, so it holds only what the step reads. */
export interface BlockView<Spec, Made = undefined> {
  readonly name: string
  /** Raise it whenever the output for some input changes. */
  readonly version: number
  /** True if it may give far more samples than it reads, up to `MAX_SAMPLES`. */
  readonly grows?: true
  /** Runs on pinning, with its inputs pinned. It calls a stage for whatever is too dear to find on each reading. */
  prepare?(of: readonly BlockSource[], spec: Spec, work: Work): Made
  /**
   * Gives the changed data, in new arrays or in those of an input, which it must leave as they are.
   * It reads each input with `readBlock`, whose chunk lasts only until the next is read.
   */
  read(of: readonly BlockSource[], spec: Spec, work: Work, made: Made): Chunk
  /** The details of its rows without reading any data, if they are not its first input's. FLAG_ROW may be left as it was. */
  details?(of: readonly BlockSource[], spec: Spec, work: Work): RowDetails
  /** Called by `prepareAll` with all its uses among the pinned sources, repeats included, to tell the user what it made. */
  report?(uses: readonly ViewUse<Spec, Made>[], work: Work): void
}

/** A step on pinned sources. */
export interface ViewUse<Spec, Made> {
  readonly of: readonly BlockSource[]
  readonly spec: Spec
  readonly made: Made
}

// biome-ignore lint/suspicious/noExplicitAny: a registry holds steps of every type
type AnyBlockView = BlockView<any, any>

const steps = new Views<AnyBlockView>('step')

/** Makes a step known by name to this thread, and gives the function that puts it on a source, or on several. */
export function blockView<Spec, Made = undefined>(
  step: BlockView<Spec, Made>,
): (of: BlockSource | readonly BlockSource[], spec: Spec) => ViewSource {
  steps.add(step)
  return (of, spec) => ({ kind: 'step', step: step.name, version: step.version, of: [of].flat(), spec })
}

export const blockViewOf = ({ step }: ViewSource): AnyBlockView => steps.named(step)

/** Lets each step among these pinned sources report. */
export function reportViews(work: Work, pinned: readonly BlockSource[]): void {
  const uses = new Map<AnyBlockView, ViewUse<unknown, unknown>[]>()
  const visit = (source: BlockSource): void => {
    if (source.kind !== 'step') return
    source.of.forEach(visit)
    const step = blockViewOf(source)
    if (!step.report) return
    if (!uses.has(step)) uses.set(step, [])
    uses.get(step)?.push({ of: source.of, spec: source.spec, made: source.made })
  }
  pinned.forEach(visit)
  for (const [step, own] of uses) step.report?.(own, work)
}
