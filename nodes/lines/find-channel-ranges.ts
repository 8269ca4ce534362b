import { basename } from 'node:path'
import * as Schema from 'effect/Schema'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { Flag, only, wholeNumber } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import { channelsIn, MAX_CHANNELS, onlyWindow, windowTerms } from '../../src/image/lines/invert.ts'
import { asProfile, channelStep, limitsOf, requireSameStep } from '../../src/image/lines/profile.ts'
import { findRanges, formatInWindows, formatRanges, type Profile } from '../../src/image/lines/ranges.ts'
import type { Spectrum } from '../../src/image/spectrum.ts'
import type { PlottedSpectrum } from '../../src/plots/spectrum-figure.ts'
import { selectWindows } from '../../src/vis/selection/window.ts'
import { oneOrEach } from '../kit/blocks/observed.ts'
import { eachSet, resolveTerm } from '../kit/blocks/selection.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { levelParameter } from '../kit/planes/level-parameter.ts'
import {
  asVis,
  boundParameters,
  EMPTY_MEANS_ALL,
  invertEach,
  type VisOption,
  visParameter,
} from './invert-channel-ranges.ts'

const NAME = 'findChannelRanges'

const Level = Schema.Union([Schema.Number, Schema.String])
const Threshold = parsed(
  "a number in the spectrum's unit, a flux such as '5mJy', or a list of two",
  Schema.Union([Level, Schema.Array(Level)]),
  (given): (number | string)[] => {
    const levels = [given].flat()
    if (levels.length < 1 || levels.length > 2) throw new Error('Give one value, or two as in [-0.2, 0.4].')
    return levels.map((level) => {
      if (typeof level === 'string' && level.trim() !== '' && Number.isFinite(Number(level))) return Number(level)
      if (Number.isNaN(level)) throw new Error('It must be a number.')
      return level
    })
  },
  oneOrEach,
)

const parameters = {
  ...boundParameters,
  /** Free channels lie below it: a number in the spectrum's unit, or `'5mJy'`. With `absorption`, it may be two. Default: 0. */
  threshold: levelParameter(Threshold, 0),
  /** A free range must have more than this many of the cube's channels. Default: 1. */
  minwidth: parameter(wholeNumber(0), 1),
  /** How many of the data's channels make one of the cube's. Default: 1. */
  chanavg: parameter(wholeNumber(1, MAX_CHANNELS), 1),
  /** Whether free channels lie above the threshold instead, or between two. Default: false. */
  absorption: parameter(Flag, false),
  /** How many more of the cube's channels to give up on each side of a line. Default: 0. */
  extrachan: parameter(wholeNumber(0), 0),
  /** Whether `linefull` starts with the cube, and not at channel 0. Default: false. */
  subcube: parameter(Flag, false),
  /** Line-free ranges to invert, in place of a spectrum. Default: none. */
  invertstring: parameter(Schema.String.annotate({ description: "text such as '0:5~10;50~100'" }), ''),
  figfile: only([''], "Draw it with exportpng(plotspectrum(ranges), { file: 'ranges.png' })."),
  outfile: only([''], "Save the ranges with exporttext(ranges.linefree, { file: 'linefree.txt' })."),
}
type RangeOptions = Decoded<typeof parameters>

/** Each text is '' if it has no channels, and a list of texts if `vis` has several files. */
export interface ChannelRanges {
  readonly linefree: string | string[]
  readonly linefull: string | string[]
  /** For a spectrum: how many of its channels are free, and how many it has. */
  readonly selected?: number
  readonly total?: number
}

type GivenSpectrum = string | Spectrum | readonly (number | null)[] | Float32Array | Float64Array

async function readProfile(given: unknown, context: Context): Promise<Profile> {
  if (typeof given !== 'string' || given.trim() === '') return asProfile(given)
  const path = context.files.input(given)
  context.canonical('spectrum', basename(path))
  return (await import('../../src/image/lines/spectrum-text-file.ts')).loadSpectrum(path)
}

/** For each file, its windows and their numbers of channels. */
function windowsOf(
  vis: Vis | null,
  step: number | undefined,
  { spw, nchan, chanavg }: RangeOptions,
  context: Context,
): [string, number][][] {
  if (!vis) return [windowTerms(spw).map((window) => [window, nchan])]
  return eachSet(vis, NAME, context).map((place) => {
    const meta = context.work.load(place.set.meta)
    return resolveTerm(place, 'spw', spw, () =>
      selectWindows(spw || onlyWindow(meta), meta).map(({ window }) => {
        requireSameStep(step, meta.windows[window], window, chanavg)
        return [`${window}`, channelsIn(meta, window, nchan)]
      }),
    )
  })
}

function search(
  profile: Profile,
  step: number | undefined,
  vis: Vis | null,
  options: RangeOptions,
  context: Context,
): ChannelRanges {
  const limits = limitsOf(options, profile.unit)
  const find = (nchan: number) => {
    try {
      return findRanges(profile, { ...options, ...limits, nchan })
    } catch (error) {
      throw error instanceof ParameterError ? new ParameterError(`${NAME}: ${error.message}`) : error
    }
  }
  const [found, files] = [find(options.nchan), windowsOf(vis, step, options, context)]
  const format = (side: 'free' | 'full'): string | string[] =>
    oneOrEach(
      files.map((windows) =>
        windows.length === 0
          ? formatRanges(found[side], ',')
          : formatInWindows(windows.map(([window, nchan]) => [window, find(nchan)[side]])),
      ),
    )
  const [{ selected }, total, [first]] = [found, profile.value.length, profile.channel]
  context.work.note(
    `${NAME}: ${selected}/${total} image channels selected (${((100 * selected) / total).toFixed(2)}%).`,
  )
  if (first > 0 && options.startchan > 0) {
    context.work.warn(
      `${NAME}: the spectrum starts at its cube's channel ${first}, which startchan = ${options.startchan} ` +
        `makes channel ${options.startchan + first * options.chanavg} of the data.`,
    )
  }
  return { linefree: format('free'), linefull: format('full'), selected, total }
}

function invertGiven(vis: Vis | null, options: RangeOptions, context: Context): ChannelRanges {
  const idle = (['threshold', 'minwidth', 'chanavg', 'absorption', 'extrachan', 'subcube'] as const).filter(
    (name) => String(options[name]) !== String(parameters[name].default),
  )
  if (idle.length > 0) context.work.warn(`${NAME}: with invertstring, it makes no use of ${idle.join(' or ')}.`)
  const inversions = invertEach(NAME, options.invertstring, options, vis, context)
  return {
    linefree: oneOrEach(inversions.map(({ given }) => given)),
    linefull: oneOrEach(inversions.map(({ inverse }) => inverse)),
  }
}

const refused = { filename: 'Give the path first, in place of the spectrum.' }

const rangesTask = defineTask({
  name: NAME,
  parameters,
  refused,
  readsFiles: true,
  cached: false,
  async describe({ spectrum, vis }: { spectrum: unknown; vis: Vis | null }, options, context): Promise<ChannelRanges> {
    if (options.invertstring.trim() !== '') return invertGiven(vis, options, context)
    return search(await readProfile(spectrum, context), channelStep(spectrum), vis, options, context)
  },
})

const searchedTask = defineTask({
  name: `${NAME}.spectrum`,
  label: `${NAME}.spectrum`,
  parameters,
  readsFiles: true,
  cached: false,
  async describe({ spectrum }: { spectrum: unknown }, options, context): Promise<PlottedSpectrum> {
    if (options.invertstring.trim() !== '')
      throw new ParameterError(`${NAME}: with invertstring there is no spectrum to plot.`)
    const profile = await readProfile(spectrum, context)
    const limits = limitsOf(options, profile.unit)
    const { quiet } = findRanges(profile, { ...options, ...limits, nchan: 0 })
    const free = profile.channel.map((at) => quiet.some(([first, last]) => at >= first && at <= last))
    return {
      ...(isRecord(spectrum) && spectrum),
      ...profile,
      free,
      thresholds: Object.values(limits).filter(Number.isFinite),
    }
  },
})

function sideTask(side: 'linefree' | 'linefull', fault: string) {
  return defineTask({
    name: `${NAME}.${side}`,
    label: `${NAME}.${side}`,
    describe(ranges: ChannelRanges): string | string[] {
      if (![ranges[side]].flat().includes('')) return ranges[side]
      const remedy =
        ranges.total === undefined ? 'Check invertstring and nchan.' : 'Check threshold, minwidth and extrachan.'
      throw new DataError(`${NAME}: ${fault}, so there is no ${side}. ${EMPTY_MEANS_ALL} ${remedy}`)
    },
  })
}
const freeTask = sideTask('linefree', 'no channel is free of lines')
const fullTask = sideTask('linefull', 'every channel is free of lines')

type RangeParameters = Written<typeof parameters> & VisOption
type RangesHandle = Handle<ChannelRanges> &
  Readonly<Record<'linefree' | 'linefull', Handle<string | string[]>>> & {
    /** The spectrum that was searched, with `free` for each of its channels. */
    readonly spectrum: Handle<PlottedSpectrum>
  }

function declare(settings: RangeParameters): RangesHandle
function declare(spectrum: Lazy<GivenSpectrum> | null, settings?: RangeParameters): RangesHandle
function declare(first: unknown, second?: RangeParameters): RangesHandle {
  const isAlone = second === undefined && isRecord(first) && !('value' in first)
  const { vis, ...options }: RangeParameters = (isAlone ? first : second) ?? {}
  const isInverting = typeof options.invertstring === 'string' && options.invertstring.trim() !== ''
  const input = { spectrum: isAlone || isInverting ? null : first, vis: asVis(vis) }
  const ranges = rangesTask(input, options)
  return rangesTask(input, options, {
    linefree: freeTask(ranges),
    linefull: fullTask(ranges),
    spectrum: searchedTask(input, options),
  })
}

/**
 * Finds the channels of a spectrum that lie below a threshold, as the Analysis Utilities' task does. `.linefree` is
 * text for `fitspw`, and `.linefull`, the other channels, for flagdata's `spw`. A relative path counts from the graph
 * file's folder. With `invertstring` no spectrum is needed, and `.linefull` is the inverse.
 */
export const findChannelRanges = publicTask(
  { name: NAME, inputs: ['spectrum'], parameters: { ...parameters, ...visParameter }, refused },
  declare,
)
