// What uvcontsub will do to one set, from its metadata alone.
import type { Saved, Work } from '../../../graph/core/stage.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { ChannelRange } from '../../../src/vis/chunk.ts'
import { chooseColumn, type Selected, type SetInTask, select } from '../../kit/blocks/selection.ts'
import type { Block, BlockSource } from '../../kit/blocks/vis.ts'
import type { FitSpec } from '../views/continuum.ts'
import { type Choice, choicesOfFitspec, choicesOfFitspw, listIds } from './channels.ts'
import type { Options } from './parameters.ts'

/** A block's data and its fit. With no channels and nothing pooled, it is left unsubtracted. */
export interface Part {
  readonly block: Block
  readonly source: BlockSource
  readonly fit: FitSpec
}

export interface Plan {
  readonly place: SetInTask
  readonly selected: Selected
  /** One for each selected block, in their order. */
  readonly parts: readonly Part[]
  /** Blocks of other windows, which are fitted but not given out. */
  readonly others: readonly Part[]
}

/** A fit is trusted this far past its outermost channels, as a share of their span, since edges are usually left out. */
const TRUSTED_REACH = 0.2

export const isFitted = ({ fit }: Part): boolean => fit.channels.length > 0

function refuseMixed({ fitspw, excludechans, solint, combine }: Options): void {
  const older = { fitspw: fitspw !== '', excludechans, solint: solint !== 'int', combine: combine !== '' }
  const name = Object.entries(older).find(([, isGiven]) => isGiven)?.[0]
  if (!name) return
  throw new ParameterError(
    `uvcontsub: ${name} belongs to CASA's older task and fitspec to its newer one. Give the line-free channels as fitspw alone, or leave ${name} out.`,
  )
}

function sourceReader(work: Work, place: SetInTask, { datacolumn, fitspec }: Options): (block: Block) => BlockSource {
  const { columns, $name } = place.set
  const isNewer = fitspec !== null
  if (isNewer && !datacolumn && columns.includes('data') && columns.includes('corrected')) {
    throw new ParameterError(
      `uvcontsub: with fitspec, give datacolumn = 'corrected' or 'data'. ${$name} has both, and CASA's newer task reads DATA where its older one reads CORRECTED_DATA.`,
    )
  }
  const column = chooseColumn(work, place, datacolumn || 'corrected')
  // The newer task weighs DATA by SIGMA, as split does.
  return ({ sources }) => ((isNewer && column === 'data' && sources.raw) || sources[column]) as BlockSource
}

function warnOfExtrapolation(work: Work, { place, selected, parts, others }: Plan, isCombined: boolean): void {
  const endsOf = (window: number, channels: readonly ChannelRange[]): number[] =>
    [channels[0][0], channels[channels.length - 1][1]].map((end) => selected.meta.windows[window].frequencies[end])
  const keyOf = ({ field, observation, window }: Block): string => `${field} ${observation} ${isCombined || window}`
  const spans = new Map<string, [number, number]>()
  for (const { block, fit } of [...parts, ...others].filter(isFitted)) {
    const ends = [...endsOf(block.window, fit.channels), ...(spans.get(keyOf(block)) ?? [])]
    spans.set(keyOf(block), [Math.min(...ends), Math.max(...ends)])
  }
  const given = new Map(selected.windows.map(({ window, channels }) => [window, endsOf(window, channels)]))
  const stretched = selected.blocks.filter((block) => {
    const [low, high] = spans.get(keyOf(block)) ?? [-Infinity, Infinity]
    return given.get(block.window)?.some((end) => Math.max(low - end, end - high) > TRUSTED_REACH * (high - low))
  })
  if (stretched.length === 0) return
  work.warn(
    `uvcontsub extrapolates the continuum in spw ${listIds(stretched.map(({ window }) => window))} of ${place.set.$name}, ` +
      'well past the fitted channels. Fit channels on both sides, or give out fewer with spw.',
  )
}

function checkChoices(work: Work, { set }: SetInTask, blocks: readonly Block[], choices: readonly Choice[]): void {
  const highest = choices.reduce((most, { order, channels }) => (channels.length ? Math.max(most, order) : most), 0)
  if (highest > 1) {
    work.warn(
      `uvcontsub: fitorder = ${highest} can absorb line emission, and swing wildly away from the fitted channels. Check that 0 or 1 will not do.`,
    )
  }
  const omitted = blocks.filter((_, index) => choices[index].channels.length === 0 && !choices[index].isExempt)
  if (omitted.length === 0) return
  const [windows, fields] = (['window', 'field'] as const).map((id) => listIds(omitted.map((block) => block[id])))
  throw new ParameterError(
    `uvcontsub: fitspec has no channels for spw ${windows} of field ${fields} of ${set.$name}, where the continuum would stay unsubtracted. ` +
      "Add them, leave those data out with spw or field, or give 'NONE' for a field that is to stay as it is.",
  )
}

export function planSet(work: Work, place: SetInTask, options: Options): Plan {
  const { fitspec, fitorder, combine } = options
  if (fitspec !== null) refuseMixed(options)
  const selected = select(work, place, options)
  const sourceOf = sourceReader(work, place, options)
  const { meta } = selected
  const isCombined = combine.includes('spw')
  const wanted = new Set(selected.windows.map(({ window }) => window))
  const fields = new Set(selected.blocks.map(({ field }) => field))
  const beside = isCombined ? select(work, { ...place, spell() {} }, { ...options, spw: '' }).blocks : []
  const blocks = [...selected.blocks, ...beside.filter(({ window, field }) => !wanted.has(window) && fields.has(field))]
  const choices =
    fitspec === null
      ? choicesOfFitspw(place, meta, blocks, wanted, options)
      : choicesOfFitspec(place, meta, blocks, fitspec, fitorder)
  const saved: Saved<Float64Array>[] = []
  const all = blocks.map((block, index): Part => {
    const { channels, order } = choices[index]
    saved[block.window] ??= work.save(meta.windows[block.window].frequencies)
    return { block, source: sourceOf(block), fit: { channels, order, frequencies: saved[block.window] } }
  })
  const count = selected.blocks.length
  const plan = { place, selected, parts: all.slice(0, count), others: all.slice(count).filter(isFitted) }
  // Among combined windows, one without channels takes the others' fit.
  checkChoices(work, place, blocks, isCombined ? choices.map((choice) => ({ ...choice, isExempt: true })) : choices)
  warnOfExtrapolation(work, plan, isCombined)
  return plan
}
