// The views that change nothing but flags. A set may go through thousands, so a chain of them is folded into one view.

import { fullHash } from '../../../graph/core/keys.ts'
import type { Saved, Work } from '../../../graph/core/stage.ts'
import type { View } from '../../../graph/core/view.ts'
import { byteArray, filled, scoped } from '../../../src/kernels/heap.ts'
import { Slot } from '../../../src/kernels/slot.ts'
import type { Chunk } from '../../../src/vis/chunk.ts'
import type { RowDetails } from '../../../src/vis/file.ts'
import { flagMarked, type SampleRegion, setRegion, withRowFlags } from '../../../src/vis/flags/mark.ts'
import { readBlock, readDetails } from './source.ts'
import { blockView, isView } from './view.ts'
import type { BlockSource, ViewSource } from './vis.ts'

interface FlagSpec extends SampleRegion {
  readonly value: 0 | 1
  /** Whether FLAG_ROW changes too. */
  readonly byRow: boolean
}

/** One view of a chain. `of` has the places of its further inputs among the chain's. */
interface FlagStep {
  readonly step: string
  readonly version: number
  readonly spec: unknown
  readonly of: readonly number[]
}

/**
 * Gives a byte for each sample, which is 1 if it is to be flagged. It must not look at the flags of `tested`, which lasts
 * only until `readOther` is called.
 */
type FlagTest<Spec> = (tested: Chunk, spec: Spec, readOther?: () => Chunk) => Uint8Array

const tests = new Map<string, FlagTest<never>>()

function detailsAfter(details: RowDetails, steps: readonly FlagStep[]): RowDetails {
  const specs = steps.flatMap(({ step, spec }) => (!tests.has(step) && (spec as FlagSpec).byRow ? spec : []))
  return withRowFlags(details, specs as FlagSpec[])
}

/** The first input, with all the steps made on one copy of its flags. */
function readFlagged(of: readonly BlockSource[], steps: readonly FlagStep[], work: Work): Chunk {
  const first = readBlock(work, of[0])
  const [flags, lastTested] = [filled(byteArray, first.flags), new Slot<Chunk>()]
  let isFirstValid = true
  const read = (input: number): Chunk => {
    isFirstValid &&= input === 0
    return isFirstValid ? first : readBlock(work, of[input])
  }
  try {
    for (const { step, spec, of: inputs } of steps) {
      const [test, [input = 0, other]] = [tests.get(step), inputs]
      if (!test) setRegion(flags, first, spec as FlagSpec, (spec as FlagSpec).value)
      else {
        const tested = lastTested.get(`${input}`, () => read(input))
        scoped(() =>
          flagMarked(flags, test(tested, spec as never, other === undefined ? undefined : () => read(other))),
        )
        if (other !== undefined) lastTested.clear()
      }
    }
  } finally {
    lastTested.clear()
  }
  const chunk = read(0)
  return { ...chunk, flags, details: detailsAfter(chunk.details, steps) }
}

function stepsView<Spec>(view: View, stepsOf: (spec: Spec, inputs: number, work: Work) => readonly FlagStep[]) {
  return blockView<Spec>({
    ...view,
    weights: 'kept',
    onlyFlags: true,
    read: (of, spec, work) => readFlagged(of, stepsOf(spec, of.length, work), work),
    details: (of, spec, work) => detailsAfter(readDetails(work, of[0]), stepsOf(spec, of.length, work)),
  })
}

const oneStepView = <Spec>({ name, version }: View) =>
  stepsView<Spec>({ name, version }, (spec, inputs) => [
    { step: name, version, spec, of: Array.from({ length: inputs - 1 }, (_, place) => place + 1) },
  ])

/** Sets or clears the flags of a region. */
export const flagView = oneStepView<FlagSpec>({ name: 'flag', version: 1 })

/**
 * A view that flags what a test marks. Its inputs are the source to flag, then the one to test if that is another, then
 * any other that the test needs.
 */
export function flagTestView<Spec>(view: View, test: FlagTest<Spec>): ReturnType<typeof blockView<Spec>> {
  tests.set(view.name, test)
  return oneStepView<Spec>(view)
}

/**
 * A chain's steps in lists whose lengths are falling powers of two, like the digits of a binary number. So a block names
 * only a few lists, and one more step seldom saves a long one anew.
 */
type StepLists = readonly { readonly length: number; readonly steps: Saved<readonly FlagStep[]> }[]

const CHAIN = 'flag chain'

const chainView = stepsView<StepLists>({ name: CHAIN, version: 1 }, (lists, _, work) =>
  lists.flatMap(({ steps }) => work.load(steps)),
)

const isStep = ({ step }: ViewSource): boolean => step === 'flag' || tests.has(step)

function withStep(work: Work, chain: ViewSource, { step, version, spec, of: [, ...further] }: ViewSource): ViewSource {
  const [of, lists] = [[...chain.of], [...(chain.spec as StepLists)]]
  const places = further.map((source) => {
    const hash = fullHash(source)
    const known = of.findIndex((other) => fullHash(other) === hash)
    return known < 0 ? of.push(source) - 1 : known
  })
  let steps: readonly FlagStep[] = [{ step, version, spec, of: places }]
  while (lists.at(-1)?.length === steps.length) steps = [...work.load(lists.splice(-1)[0].steps), ...steps]
  return chainView(of, [...lists, { length: steps.length, steps: work.save(steps) }])
}

/** The same flags from one view, if this source is a flagging view on another. */
export function foldFlagging(work: Work, source: BlockSource): BlockSource {
  if (!isView(source) || !isStep(source)) return source
  const [under] = source.of
  if (!isView(under)) return source
  if (isStep(under)) return withStep(work, withStep(work, chainView(under.of[0], []), under), source)
  return under.step === CHAIN ? withStep(work, under, source) : source
}
