// A block view changes a block as it is read, so a task that only selects, flags or rescales copies nothing.
import type { Work } from '../../../graph/core/stage.ts'
import { type View, Views } from '../../../graph/core/view.ts'
import type { ChannelRange, Chunk } from '../../../src/vis/chunk.ts'
import type { RowDetails } from '../../../src/vis/file.ts'
import type { BlockSource, ViewSource } from './vis.ts'

/** A block that a view makes larger is first cut, so that it grows to about this many samples. */
export const MAX_SAMPLES = 1 << 20

/**
 * What a view does to weights. 'kept': they are its first input's, and 'fromSecond': its second's. 'moved': its `change`
 * only selects, reorders or scales them, and works on a chunk that has neither data nor flags. 'new': anything else.
 */
export type WeightEffect = 'kept' | 'fromSecond' | 'moved' | 'new'

/** What other code may want to know of a view. Leaving a trait out is always safe. */
interface ViewTraits<Spec> {
  /** Default: 'new'. Unless they are new, exports write the WEIGHT and SIGMA that the input file states. */
  readonly weights?: WeightEffect | ((spec: Spec) => WeightEffect)
  /** True if it changes nothing but flags. */
  readonly onlyFlags?: true
  /** True if its data, weights and rows do not depend on the flags of its inputs. */
  readonly ignoresFlags?: true
  /** True if it may give far more samples than it reads, up to `MAX_SAMPLES`. */
  readonly grows?: true
  /** True if its data are always a new array, which the reader may keep and overwrite. */
  readonly ownsData?: true
  /** The channels that it keeps, if it selects channels. */
  keptChannels?(spec: Spec): readonly ChannelRange[]
  /** The channels that its continuum is fitted to, if it fits one. */
  fittedChannels?(spec: Spec): readonly ChannelRange[]
}

/**
 * It has either `change` or `read`. Both give new arrays for what they alter: an input's arrays are shared, and must be
 * left as they are. `Spec` is plain data. It is part of every key downstream, so it holds only what the view uses.
 */
export interface BlockView<Spec, Made = undefined> extends View, ViewTraits<Spec> {
  /** For a view of one source. */
  change?(chunk: Chunk, spec: Spec, work: Work, made: Made): Chunk
  /** For a view of several. It reads each with `readBlock`, whose chunk lasts only until the next is read. */
  read?(of: readonly BlockSource[], spec: Spec, work: Work, made: Made): Chunk
  /** Its rows' details, found without reading data. Required if they differ from its first input's, FLAG_ROW apart. */
  details?(of: readonly BlockSource[], spec: Spec, work: Work): RowDetails
  /** Runs before the first reading, with its inputs prepared. It calls a stage for what is too expensive to repeat. */
  prepare?(of: readonly BlockSource[], spec: Spec, work: Work): Made
  /** Tells the user what it made. It is given all its uses in a pass, repeats included. */
  report?(uses: readonly ViewUse<Spec, Made>[], work: Work): void
}

/** A view on prepared sources. */
interface ViewUse<Spec, Made> {
  readonly of: readonly BlockSource[]
  readonly spec: Spec
  readonly made: Made
}

// biome-ignore lint/suspicious/noExplicitAny: a registry holds views of every type
type AnyBlockView = BlockView<any, any>

/** Caches know block views by the word 'step'. */
const views = new Views<AnyBlockView>('step')

/** Makes a view known by name to this thread, and gives the function that puts it on a source, or on several. */
export function blockView<Spec, Made = undefined>(
  view: BlockView<Spec, Made>,
): (of: BlockSource | readonly BlockSource[], spec: Spec) => ViewSource {
  views.add(view)
  return (of, spec) => ({ kind: 'step', step: view.name, version: view.version, of: [of].flat(), spec })
}

export const isView = (source: BlockSource): source is ViewSource => source.kind === 'step'

export const blockViewOf = (source: ViewSource): AnyBlockView => views.named(source.step)

/** The same data, weights and rows. A rule that tests these does not hold all the earlier rules a second time. */
export function beforeFlagging(source: BlockSource): BlockSource {
  if (!isView(source)) return source
  const { onlyFlags, ignoresFlags } = blockViewOf(source)
  if (onlyFlags) return beforeFlagging(source.of[0])
  return ignoresFlags ? { ...source, of: source.of.map(beforeFlagging) } : source
}

/** Lets each view among these prepared sources report. */
export function reportViews(work: Work, prepared: readonly BlockSource[]): void {
  const uses = new Map<AnyBlockView, ViewUse<unknown, unknown>[]>()
  const visit = (source: BlockSource): void => {
    if (!isView(source)) return
    source.of.forEach(visit)
    const view = blockViewOf(source)
    if (!view.report) return
    if (!uses.has(view)) uses.set(view, [])
    uses.get(view)?.push({ of: source.of, spec: source.spec, made: source.made })
  }
  prepared.forEach(visit)
  for (const [view, own] of uses) view.report?.(own, work)
}
