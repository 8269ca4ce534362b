import type { Handle, Lazy } from '../../graph/handle.ts'
import { type Decoded, parameter, type Written } from '../../graph/parameters.ts'
import type { Work } from '../../graph/stage.ts'
import { defineTask } from '../../graph/task.ts'
import { HIGHEST_ORDER } from '../../src/contsub/fit.ts'
import { ParameterError } from '../../src/errors.ts'
import { complement } from '../../src/selection/ranges.ts'
import { selectWindows } from '../../src/selection/window.ts'
import { renumber } from '../../src/vis/renumber.ts'
import { choice, Flag, only, wholeNumber } from '../schemas.ts'
import {
  chooseColumn,
  eachSet,
  refusedVisParameters,
  resolveTerm,
  type Selected,
  type SetInTask,
  select,
  selectionParameters,
  selectionText,
  spellWindows,
} from './selection.ts'
import { continuumStep, type FitSpec } from './steps/continuum.ts'
import { renumberBlocks } from './view.ts'
import type { Source, Vis, VisSet } from './vis.ts'

const parameters = {
  field: selectionParameters.field,
  /** The windows and channels to give out, which are then numbered from 0. Default: all. */
  spw: selectionParameters.spw,
  /** The line-free channels of each window, by its id in the input: `'0:0~80;160~239'`. Default: all. */
  fitspw: parameter(selectionText('spw', '0:0~80;160~239'), ''),
  /** Whether `fitspw` lists the channels to leave out of the fit instead. Default: false. */
  excludechans: parameter(Flag, false),
  /** The order of the polynomial. Default: 0. */
  fitorder: parameter(wholeNumber(0, HIGHEST_ORDER), 0),
  /** Default: `'corrected'`, or DATA if there is none. */
  datacolumn: parameter(choice(['corrected', 'data', 'model']), 'corrected'),
  solint: only(['int'], 'recube fits each integration apart.'),
  combine: only(['', 'none'], 'recube fits each window apart.'),
  /** Either value will do: the fit is always there as `.continuum`, and costs nothing until it is used. */
  want_cont: only([false, true], 'It must be true or false.'),
}

function fitsByWindow(
  work: Work,
  place: SetInTask,
  { meta, blocks }: Selected,
  options: Decoded<typeof parameters>,
): Map<number, FitSpec> {
  return resolveTerm(place, 'fitspw', options.fitspw, (text) => {
    const named = new Map(selectWindows(text, meta).map(({ window, channels }) => [window, channels]))
    const windows = [...new Set(blocks.map(({ window }) => window))].sort((a, b) => a - b)
    const missing = windows.filter((window) => !named.has(window))
    if (missing.length > 0) {
      throw new ParameterError(
        `It has no channels for spw ${missing.join(', ')}, where the continuum would stay unsubtracted. ` +
          'Add them to fitspw, or leave those windows out with spw.',
      )
    }
    const fits = windows.map((window): [number, FitSpec] => {
      const { frequencies } = meta.windows[window]
      const listed = named.get(window) ?? []
      const channels = options.excludechans && text !== '' ? complement(listed, frequencies.length) : listed
      if (channels.length === 0) {
        throw new ParameterError(
          `With excludechans it leaves no channel of spw ${window} to fit. List only the line's channels.`,
        )
      }
      return [window, { channels, order: options.fitorder, frequencies: work.save(frequencies) }]
    })
    place.spell(
      'fitspw',
      spellWindows(
        fits.map(([window, { channels }]) => ({ window, channels })),
        meta,
      ),
    )
    place.spell('excludechans', '')
    return new Map(fits)
  })
}

const partTask = (part: 'line' | 'continuum') =>
  defineTask({
    name: `uvcontsub.${part}`,
    label: part === 'line' ? 'uvcontsub' : undefined,
    parameters,
    refused: { ...refusedVisParameters, fitspec: 'Give the line-free channels as fitspw.' },
    light: true,
    run(vis: Vis, options, context): Vis {
      const { work } = context
      const sets = eachSet(vis, 'uvcontsub', context).map((place): VisSet => {
        const selected = select(work, place, options)
        const column = chooseColumn(work, place, options.datacolumn)
        const fits = fitsByWindow(work, place, selected, options)
        const blocks = renumberBlocks(selected, ({ sources, window }) => ({
          data: continuumStep(sources[column] as Source, { part, fit: fits.get(window) as FitSpec }),
        }))
        const meta = work.save(renumber(selected.meta, selected.fields, selected.windows))
        return { ...place.set, meta, blocks: work.save(blocks), columns: ['data'], isSplit: true }
      })
      return { sets }
    },
  })

const lineTask = partTask('line')
const continuumTask = partTask('continuum')

/**
 * Fits a polynomial to the line-free channels of each spectrum and subtracts it, as CASA's `uvcontsub_old` does.
 * It gives the line visibilities; their `.continuum` is the fit.
 */
export function uvcontsub(
  vis: Lazy<Vis>,
  options: Written<typeof parameters> = {},
): Handle<Vis> & { readonly continuum: Handle<Vis> } {
  return lineTask(vis, options, { continuum: continuumTask(vis, options) })
}
