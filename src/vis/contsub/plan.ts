// How uvcontsub fits each block of a set, and what it refuses or warns of, from the metadata alone.

import { ParameterError } from '../../errors.ts'
import type { Warn } from '../../warn.ts'
import type { BlockRows, BlockSet } from '../block-rows.ts'
import type { DataColumn } from '../file.ts'
import type { TermResolver } from '../selection/syntax.ts'
import type { SelectedWindow } from '../selection/window.ts'
import {
  channelsByText,
  channelsOfFitspw,
  choicesByField,
  extrapolatedWindows,
  type FitChoice,
  formatFitChannels,
  listIds,
} from './choice.ts'
import { type ContDat, isContDat } from './cont-dat.ts'
import { contDatChannels } from './cont-dat-channels.ts'
import { type Fitspec, isByField } from './fitspec.ts'

/** uvcontsub's parameters of these names. */
export interface FitRequest {
  readonly fitspw: string | readonly string[] | ContDat
  readonly excludechans: boolean
  readonly fitspec: Fitspec
  readonly fitorder: number
  readonly solint: 'int' | 'inf' | number
  readonly combine: string
}

/** The selected blocks of a set. */
export interface SetToFit extends BlockSet {
  readonly name: string
  /** The windows and channels that are given out. */
  readonly windows: readonly SelectedWindow[]
  readonly resolve: TermResolver
  /** Records a parameter's canonical text. */
  canonical(name: string, text: string): void
  readonly warn: Warn
}

export function refuseMixed({ fitspw, excludechans, solint, combine }: FitRequest): void {
  const older = { fitspw: fitspw !== '', excludechans, solint: solint !== 'int', combine: combine !== '' }
  const name = Object.entries(older).find(([, isGiven]) => isGiven)?.[0]
  if (!name) return
  throw new ParameterError(
    `uvcontsub: ${name} belongs to CASA's older task and fitspec to its newer one. Give the line-free channels as fitspw alone, or leave ${name} out.`,
  )
}

function choicesOf(set: SetToFit, request: FitRequest): FitChoice[] {
  const { resolve, canonical } = set
  const { fitspec, fitspw, excludechans, combine, fitorder: order } = request
  if (isByField(fitspec)) {
    return resolve('fitspec', JSON.stringify(fitspec), () => choicesByField(set, fitspec, order))
  }
  if (fitspec !== null) {
    const found = resolve('fitspec', fitspec, (text) => channelsByText(text, set))
    canonical('fitspec', formatFitChannels(set, found) || '*')
    return found.map((channels) => ({ channels, order }))
  }
  const found = resolve('fitspw', isContDat(fitspw) ? 'cont.dat' : fitspw, (text) => {
    const listed = isContDat(fitspw) ? contDatChannels(fitspw, set.meta, set.blocks) : channelsByText(text, set)
    const wanted = new Set(set.windows.map(({ window }) => window))
    const excludes = excludechans && text !== ''
    return channelsOfFitspw(set, listed, { excludes, isCombined: combine.includes('spw'), wanted })
  })
  canonical('fitspw', formatFitChannels(set, found))
  canonical('excludechans', '')
  return found.map((channels) => ({ channels, order }))
}

function checkChoices({ name, blocks, warn }: SetToFit, choices: readonly FitChoice[]): void {
  const highest = choices.reduce((max, { order, channels }) => (channels.length ? Math.max(max, order) : max), 0)
  if (highest > 1) {
    warn(
      `uvcontsub: fitorder = ${highest} can absorb line emission, and swing wildly away from the fitted channels. Check that 0 or 1 will not do.`,
    )
  }
  const omitted = blocks.filter((_, index) => choices[index].channels.length === 0 && !choices[index].isExempt)
  if (omitted.length === 0) return
  const [windows, fields] = (['window', 'field'] as const).map((id) => listIds(omitted.map((block) => block[id])))
  throw new ParameterError(
    `uvcontsub: fitspec has no channels for spw ${windows} of field ${fields} of ${name}, where the continuum would stay unsubtracted. ` +
      "Add them, leave those data out with spw or field, or give 'NONE' for a field that is to stay as it is.",
  )
}

/** The fit of each selected block, and then of each of `others`: blocks of other windows, which lend it their channels. */
export function chooseFits(selected: SetToFit, others: readonly BlockRows[], request: FitRequest): FitChoice[] {
  const set = { ...selected, blocks: [...selected.blocks, ...others] }
  const isCombined = request.combine.includes('spw')
  const choices = choicesOf(set, request)
  // Among combined windows, one without channels takes the others' fit.
  checkChoices(set, isCombined ? choices.map((choice) => ({ ...choice, isExempt: true })) : choices)
  const all = set.blocks.map((block, index) => ({ block, fit: choices[index] }))
  const stretched = extrapolatedWindows(selected, all, isCombined)
  if (stretched.length > 0) {
    set.warn(
      `uvcontsub extrapolates the continuum in spw ${listIds(stretched)} of ${set.name}, ` +
        'well past the fitted channels. Fit channels on both sides, or give out fewer with spw.',
    )
  }
  return choices
}

/** The column to fit. With fitspec there is no default between DATA and CORRECTED_DATA. */
export function columnToFit(
  name: string,
  columns: readonly DataColumn[],
  datacolumn: DataColumn | '',
  isNewer: boolean,
): DataColumn {
  if (isNewer && !datacolumn && columns.includes('data') && columns.includes('corrected')) {
    throw new ParameterError(
      `uvcontsub: with fitspec, give datacolumn = 'corrected' or 'data'. ${name} has both, and CASA's newer task reads DATA where its older one reads CORRECTED_DATA.`,
    )
  }
  return datacolumn || 'corrected'
}
