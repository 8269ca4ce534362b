// Flagging changes the selected samples of a set, and leaves all the rest in place.
import type { Work } from '../../../graph/core/stage.ts'
import type { View } from '../../../graph/core/view.ts'
import type { Chunk } from '../../../src/vis/chunk.ts'
import { markRegion, type SampleRegion } from '../../../src/vis/flags/mark.ts'
import { selectedChannels } from '../../../src/vis/selection/window.ts'
import { sampleWeights } from '../../../src/vis/weights/spectrum.ts'
import { flagTestView, foldFlagging } from './flag-views.ts'
import type { Picked } from './selection.ts'
import { beforeFlagging } from './view.ts'
import { type Block, type BlockSource, mapSources, type VisSet } from './vis.ts'

/** Flags some of a block's samples, alike in every column. */
export type FlagChange = (sources: Block['sources'], region: SampleRegion) => Block['sources']

/** The set, with the picked parts changed. */
export function flagPicked(
  work: Work,
  set: VisSet,
  { parts, windows, correlations }: Picked,
  change: FlagChange,
): VisSet {
  const blocks = [...work.load(set.blocks)]
  for (const { block, index, runs } of parts) {
    const region = {
      runs,
      channels: selectedChannels(windows, block.window),
      correlations: correlations[block.polarization],
    }
    blocks[index] = {
      ...block,
      sources: mapSources(change(block.sources, region), (source) => foldFlagging(work, source)),
    }
  }
  return { ...set, blocks: work.save(blocks) }
}

interface FlagRule<Rule> extends View {
  /** The chunk holds the corrected data, or else DATA, and has a weight for each sample. */
  isBad(chunk: Omit<Chunk, 'flags'>, sample: number, rule: Rule): boolean
}

/** A view that flags the selected samples which a rule calls bad. `Rule` is plain data. */
export function flagRuleView<Rule>({ name, version, isBad }: FlagRule<Rule>): (rule: Rule) => FlagChange {
  const view = flagTestView<{ region: SampleRegion; rule: Rule }>({ name, version }, (chunk, { region, rule }) => {
    const [marks, full] = [markRegion(chunk, region), { ...chunk, weights: sampleWeights(chunk), hasSpectrum: true }]
    for (let sample = 0; sample < marks.length; sample++)
      if (marks[sample] && !isBad(full, sample, rule)) marks[sample] = 0
    return marks
  })
  return (rule) => (sources, region) => {
    // Columns share their flags, so one decides for all.
    const decides = (sources.corrected ?? sources.data ?? sources.model) as BlockSource
    return mapSources(sources, (source) =>
      view(source === decides ? source : [source, beforeFlagging(decides)], { region, rule }),
    )
  }
}
