// The selected windows of each file, from which the setup is made.

import type { Context } from '../../graph/core/task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import type { Vector } from '../../src/sky/direction.ts'
import { siteOf } from '../../src/sky/sites.ts'
import type { SelectedWindow } from '../../src/vis/selection/window.ts'
import { chooseColumn, eachSet, type Selected, select } from '../kit/blocks/selection.ts'
import { withChannels } from '../kit/blocks/views.ts'
import type { Block, BlockSource, Vis } from '../kit/blocks/vis.ts'
import type { parameters } from './parameters.ts'

const ROWS = ['antenna', 'timerange', 'uvrange', 'observation', 'array'] as const
const SELECTION = ['field', 'spw', 'scan', 'intent', ...ROWS, 'datacolumn'] as const
const AXIS = ['specmode', 'start', 'width', 'nchan', 'outframe', 'veltype', 'restfreq', 'reffreq'] as const
export const reads = [
  ...SELECTION,
  ...AXIS,
  'stokes',
  'interpolation',
  'imsize',
  'cell',
  'phasecenter',
  'gridder',
  'mosweight',
  'pblimit',
  'deconvolver',
  'nterms',
] as const

export type Options = Pick<Decoded<typeof parameters>, (typeof reads)[number]>

/** One selected window of one file. */
export interface Piece extends SelectedWindow {
  readonly name: string
  readonly set: number
  readonly selected: Selected
  readonly site: Vector
  readonly blocks: readonly Block[]
  readonly sources: readonly BlockSource[]
}

export function piecesOf(context: Context, vis: Vis, options: Options): Piece[] {
  const { work } = context
  return eachSet(vis, 'tclean', context).flatMap((place) => {
    const selected = select(work, place, options)
    const column = chooseColumn(work, place, options.datacolumn || 'corrected')
    const site = siteOf(selected.meta)
    const pieces = selected.windows.map((choice): Piece => {
      const blocks = selected.blocks.filter(({ window }) => window === choice.window)
      const all = selected.meta.windows[choice.window].frequencies.length
      const sources = blocks.map((block) => withChannels(block.sources[column] as BlockSource, choice.channels, all))
      return { ...choice, name: place.set.$name, set: place.index, selected, site, blocks, sources }
    })
    return pieces.filter(({ blocks }) => blocks.length > 0)
  })
}
