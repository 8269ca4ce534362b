// All that tclean knows of its image before it reads any data. src/imaging/setup works it out.

import { type Handle, isHandle, type Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Decoded } from '../../graph/parameters/parameters.ts'
import { setUpImage, warnOfIdleParameters } from '../../src/imaging/setup/image-setup.ts'
import { siteOf } from '../../src/sky/sites.ts'
import type { RowDetails } from '../../src/vis/file.ts'
import { fingerprintFiles } from '../kit/blocks/fingerprints.ts'
import { chooseColumn, eachSet, select } from '../kit/blocks/selection.ts'
import { readDetails } from '../kit/blocks/source.ts'
import { withChannels } from '../kit/blocks/views.ts'
import type { BlockSource, Vis } from '../kit/blocks/vis.ts'
import { deconvolverNamed } from './deconvolvers/index.ts'
import { forecastImage } from './forecast.ts'
import { GRIDDERS, gridderNamed } from './gridders/index.ts'
import type { WindowWithSources } from './gridders/record.ts'
import { type parameters, parameterTable, type TcleanParameters } from './parameters.ts'
import type { Setup } from './types.ts'

export const ROW_READS = [
  'field',
  'spw',
  'scan',
  'intent',
  'antenna',
  'timerange',
  'uvrange',
  'observation',
  'array',
] as const
const AXIS_READS = ['specmode', 'start', 'width', 'nchan', 'outframe', 'veltype', 'restfreq', 'reffreq'] as const
const IMAGE_READS = ['stokes', 'interpolation', 'imsize', 'cell', 'phasecenter'] as const
const GRIDDER_READS = ['gridder', 'mosweight', 'wprojplanes', 'pblimit', 'deconvolver', 'nterms'] as const

type SelectionOptions = Pick<Decoded<typeof parameters>, (typeof ROW_READS)[number] | 'datacolumn'>

function selectWindows(context: Context, vis: Vis, options: SelectionOptions): WindowWithSources[] {
  const { work } = context
  return eachSet(vis, 'tclean', context).flatMap((place) => {
    const selected = select(work, place, options)
    const column = chooseColumn(work, place, options.datacolumn || 'corrected')
    const file = { name: place.set.$name, set: place.index, selected, site: siteOf(selected.meta) }
    return selected.windows.flatMap((choice): WindowWithSources[] => {
      const blocks = selected.blocks.filter(({ window }) => window === choice.window)
      const all = selected.meta.windows[choice.window].frequencies.length
      const sources = blocks.map((block) => withChannels(block.sources[column] as BlockSource, choice.channels, all))
      const detailsOf = (block: number): RowDetails => readDetails(work, sources[block])
      return blocks.length > 0 ? [{ ...choice, ...file, blocks, sources, detailsOf }] : []
    })
  })
}

const setupTask = defineTask({
  name: 'tclean.setup',
  label: 'tclean.setup',
  version: 3,
  ...parameterTable,
  reads: [...ROW_READS, 'datacolumn', ...AXIS_READS, ...IMAGE_READS, ...GRIDDER_READS],
  startsProduct: true,
  shaping: ({ specmode }) => [
    'specmode',
    'imsize',
    'cell',
    'pblimit',
    ...(specmode === 'mfs' ? [] : ['interpolation']),
  ],
  forecast: forecastImage,
  describe(vis: Vis, options, context): Setup {
    const { work } = context
    const [warn, note] = [work.warn.bind(work), work.note.bind(work)]
    const gridder = gridderNamed(options.gridder)?.words[0]
    const terms = deconvolverNamed(options.deconvolver).hasTerms ? options.nterms : undefined
    const asked = { ...options, terms, asksForMosaic: gridder === 'mosaic' }
    warnOfIdleParameters(warn, asked)
    const windows = selectWindows(context, vis, options)
    fingerprintFiles(context, vis)
    const { mapping, ...image } = setUpImage(asked, windows, warn, note)
    const sources = work.save(windows.flatMap((window) => window.sources))
    const setup: Setup = { ...image, feed: work.save(mapping), sources, gridder }
    const { pblimit, mosweight, wprojplanes } = options
    const request = { work, setup, windows, pblimit, mosweight, wprojplanes }
    for (const record of GRIDDERS) Object.assign(setup, record.describe?.(request))
    return setup
  },
})

const checkTask = defineTask({
  name: 'tclean.taylor',
  ...parameterTable,
  reads: ['deconvolver', 'specmode', 'scales', 'niter'],
  internal: true,
  describe(setup: Setup, options, context): Setup {
    deconvolverNamed(options.deconvolver).check?.(setup, options, context)
    return setup
  },
})

/** The setup, with the deconvolver's checks. They read parameters that the setup does not, so they are a task apart. */
export function setupOf(vis: Lazy<Vis>, options: TcleanParameters): Handle<Setup> {
  const [setup, name] = [setupTask(vis, options), options?.deconvolver]
  const mayCheck = isHandle(options) || isHandle(name) || deconvolverNamed(String(name).trim().toLowerCase())?.check
  return mayCheck ? checkTask(setup, options) : setup
}
