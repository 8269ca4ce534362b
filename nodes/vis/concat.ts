import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Work } from '../../graph/core/stage.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { publicTask } from '../../graph/registry.ts'
import { ARCSEC, parseQuantity, type QuantityKind } from '../../src/units/quantity.ts'
import type { Concatenation, NamedSet, RowChanges } from '../../src/vis/concat/join.ts'
import { reverseChannels, scaleWeights } from '../../src/vis/concat/rows.ts'
import { refusedVisParameters, setsOf } from '../kit/blocks/selection.ts'
import { antennasView, phaseView } from '../kit/blocks/views.ts'
import { type Block, changeBlock, type FilePlace, mapSources, type Vis, type VisSet } from '../kit/blocks/vis.ts'
import { blockView, Flag, only, ParameterError, parameter, realNumber } from '../kit/index.ts'
import { canonicalQuantity } from '../kit/quantities.ts'
import { visEntry } from '../kit/vis-task.ts'

function tolerance(kind: QuantityKind, example: string, usual: number): Schema.Codec<number, string> {
  return parsed(
    `a quantity with its unit, such as '${example}'`,
    Schema.String,
    (text) => {
      const value = text.trim() === '' ? usual : parseQuantity(text, [kind]).value
      if (value < 0) throw new Error(`It must be zero or more, like '${example}'.`)
      return value
    },
    (value) => canonicalQuantity(value, kind),
  )
}

const entry = visEntry({
  name: 'concat',
  selection: [],
  refused: { concatvis: refusedVisParameters.outputvis },
  parameters: {
    /** Windows whose channels all lie this close, and within 1 % of a channel, become one. Default: 1 Hz. */
    freqtol: parameter(tolerance('frequency', '10kHz', 1), ''),
    /** Fields this close that share a primary beam become one, shifted to the earliest set's centre. Default: 1 mas. */
    dirtol: parameter(tolerance('angle', '0.1arcsec', ARCSEC / 1000), ''),
    /** Whether fields of different names stay apart, however close. Default: false. */
    respectname: parameter(Flag, false),
    /** Whether to interleave sets that overlap in time. Default: false. */
    timesort: parameter(Flag, false),
    /** Whether `exportms` carries the POINTING tables over. Default: true. */
    copypointing: parameter(Flag, true),
    /** A factor for the weights of each set, in the order given. Default: none. */
    visweightscale: parameter(Schema.Array(realNumber(0)).annotate({ description: 'a list of numbers' }), []),
    forcesingleephemfield: only(['', []], 'recube does not join ephemerides.'),
  },
})

export const reverseView = blockView<null>({
  name: 'concat.reverse',
  version: 1,
  weights: 'moved',
  change: reverseChannels,
})

const weightScaleView = blockView({ name: 'concat.scale', version: 1, weights: 'moved', change: scaleWeights })

function changeRows(work: Work, block: Block, { shift, reversesChannels, antennas }: RowChanges): Block {
  const phase = shift && { rotation: shift.rotation, frequencies: work.save(shift.frequencies) }
  return changeBlock(block, (source) => {
    const shifted = phase ? phaseView(source, phase) : source
    return antennasView(reversesChannels ? reverseView(shifted, null) : shifted, antennas)
  })
}

async function joinSets(
  work: Work,
  given: readonly VisSet[],
  settings: Decoded<typeof entry.parameters>,
): Promise<VisSet> {
  const { appendSet, commonColumns, inTimeOrder, prepareMeta, spanOf } = await import('../../src/vis/concat/join.ts')
  const concatenation: Concatenation<Block> = {
    tolerances: settings,
    changeRows: (block, changes) => changeRows(work, block, changes),
    warn: (text) => work.warn(text),
    note: (text) => work.note(text),
  }
  const ordered = given
    .map((set, index) => ({ set, factor: settings.visweightscale[index] ?? 1, span: spanOf(work.load(set.blocks)) }))
    .sort((a, b) => a.span[0] - b.span[0])
  const columns = commonColumns(given, concatenation)
  const hasRaw = columns.includes('data') && given.some((set) => work.load(set.blocks)[0].sources.raw)
  const files: FilePlace[] = []
  const placeOf = (file: FilePlace): number => {
    const place = files.findIndex(({ path }) => path === file.path)
    return place >= 0 ? place : files.push(file) - 1
  }
  const parts = ordered.map(({ set, factor, span }): NamedSet<Block> => {
    const meta = prepareMeta(work.load(set.meta), set.$files.map(placeOf), span)
    const blocks = work.load(set.blocks).map((block) => {
      const names = hasRaw ? [...columns, 'raw' as const] : columns
      const sources = Object.fromEntries(names.map((name) => [name, block.sources[name] ?? block.sources.data]))
      return { ...block, sources: factor === 1 ? sources : mapSources(sources, (one) => weightScaleView(one, factor)) }
    })
    return { name: set.$name, meta, blocks }
  })
  const { name, meta, blocks } = parts.reduce((whole, part) => appendSet(whole, part, concatenation))
  return {
    $name: name,
    $files: files,
    meta: work.save(settings.copypointing ? meta : { ...meta, dropsPointing: true }),
    blocks: work.save(settings.timesort ? inTimeOrder(blocks) : blocks),
    columns,
    isSplit: given.every((set) => set.isSplit),
  }
}

const concatTask = defineTask({
  name: 'concat',
  parameters: entry.parameters,
  refused: entry.refused,
  async describe(inputs: Vis | readonly Vis[], settings, { work }): Promise<Vis> {
    const sets = [inputs].flat().flatMap((vis) => setsOf(vis, 'concat'))
    const factors = settings.visweightscale.length
    if (sets.length === 0) throw new ParameterError('concat was given an empty list. Give at least one set.')
    if (factors > 0 && factors !== sets.length) {
      throw new ParameterError(
        `concat: visweightscale has ${factors} factors for ${sets.length} sets. Give one for each, or none.`,
      )
    }
    return { sets: [await joinSets(work, sets, settings)] }
  },
})

/** Joins sets into one, earliest first, and renumbers them as CASA does. It is a view: nothing is copied. */
export const concat = publicTask(
  entry,
  (vis: Lazy<Vis> | readonly Lazy<Vis>[], options: Written<typeof entry.parameters> = {}): Handle<Vis> =>
    concatTask(vis as Lazy<Vis | readonly Vis[]>, options),
)
