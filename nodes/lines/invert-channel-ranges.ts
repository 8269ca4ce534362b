import * as Schema from 'effect/Schema'
import { showValue } from '../../graph/core/errors.ts'
import { type Handle, handlesIn, type Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { checkNames, decodeParameter, parameter, parsed, type Written } from '../../graph/parameters/parameters.ts'
import { wholeNumber } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { ParameterError } from '../../src/errors.ts'
import { type Bounds, type Inversion, invertRanges, MAX_CHANNELS, windowTerms } from '../../src/image/lines/invert.ts'
import { oneOrEach } from '../kit/blocks/observed.ts'
import { eachSet, resolveTerm } from '../kit/blocks/selection.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import { readVis } from '../vis/read-vis.ts'

const Id = Schema.Union([Schema.String, Schema.Number])
const Windows = parsed("a window, such as 2 or '2'", Schema.Union([Id, Schema.Array(Id)]), (given) => {
  const text = [given].flat().join().trim()
  if (/^-|^\d*\.\d+$/.test(text)) throw new Error("A window's id is a whole number, from 0.")
  windowTerms(text)
  return text
})

export const boundParameters = {
  /** The data's channel at which the cube, or an inverse, starts. Default: 0. */
  startchan: parameter(wholeNumber(0, MAX_CHANNELS), 0),
  /** How many channels the data's window has. Default: 0, for those of `vis`, or else none after the last one known. */
  nchan: parameter(wholeNumber(0, MAX_CHANNELS), 0),
  /** The window, or windows, to put before the ranges. Default: none. */
  spw: parameter(Windows, ''),
}

/** `vis` as a user writes it. It is mapped from the table, so that editors show its comment. */
export type VisOption = { readonly [Name in keyof typeof visParameter]?: GivenVis }

export const visParameter = {
  /** Visibilities, or their path, which give the windows and their numbers of channels. Default: none. */
  vis: parameter(Schema.Unknown.annotate({ description: 'visibilities or their path' }), ''),
}

/** Visibilities, or their path. */
export type GivenVis = Lazy<Vis> | Lazy<string> | readonly string[]

export function asVis(vis: GivenVis | undefined): Lazy<Vis> | null {
  if (vis === undefined || vis === '') return null
  return typeof vis === 'string' || Array.isArray(vis) ? readVis(vis as string) : (vis as Lazy<Vis>)
}

/** One inversion for each file of `vis`, or one without it. */
export function invertEach(
  task: string,
  text: string,
  bounds: Bounds,
  vis: Vis | null,
  context?: Context,
): Inversion[] {
  if (!vis || !context) {
    try {
      return [invertRanges(text, bounds)]
    } catch (error) {
      if (!(error instanceof ParameterError)) throw error
      throw new ParameterError(`${task} cannot invert ${showValue(text)}. ${error.message}`)
    }
  }
  return eachSet(vis, task, context).map((place) => {
    const meta = context.work.load(place.set.meta)
    const inversion = resolveTerm(place, 'invertstring', text, () => invertRanges(text, bounds, meta))
    if (inversion.windows.length < meta.windows.length)
      context.work.note(`${task} leaves out the windows of ${place.set.$name} that the ranges do not name.`)
    return inversion
  })
}

export const EMPTY_MEANS_ALL = 'As a selection, empty text would mean every channel.'

const NAME = 'invertChannelRanges'

function invert(text: unknown, bounds: Bounds, vis: Vis | null, context?: Context): string | string[] {
  if (typeof text !== 'string')
    throw new ParameterError(`${NAME} takes text first, such as '0:5~10;50~100', but was given ${showValue(text)}.`)
  const inverses = invertEach(NAME, text, bounds, vis, context).map(({ inverse, windows }) => {
    if (inverse !== '' || windows.length === 0) return inverse
    const hint = vis || bounds.nchan ? '' : ' For the channels after the last range, give nchan or vis.'
    throw new ParameterError(`${NAME}: ${showValue(text)} leaves no channel. ${EMPTY_MEANS_ALL}${hint}`)
  })
  return oneOrEach(inverses)
}

const invertTask = defineTask({
  name: NAME,
  parameters: boundParameters,
  describe: ({ text, vis }: { text: string; vis: Vis | null }, bounds, context) => invert(text, bounds, vis, context),
})

interface PlainOptions {
  readonly startchan?: number
  readonly nchan?: number
  readonly spw?: string | number | readonly (string | number)[]
  readonly vis?: undefined
}
type LazyOptions = Written<typeof boundParameters> & VisOption

function declare(text: string, options?: PlainOptions): string
function declare(text: Lazy<string>, options?: LazyOptions): Handle<string | string[]>
function declare(text: Lazy<string>, options: LazyOptions = {}): string | Handle<string | string[]> {
  if (typeof options !== 'object' || options === null)
    throw new ParameterError(`${NAME} takes its parameters by name, as in { nchan: 128 }.`)
  const { vis: given, ...rest } = options
  const vis = asVis(given)
  if (vis || handlesIn([text, rest]).length > 0) return invertTask({ text, vis }, rest)
  checkNames(NAME, rest, { ...boundParameters, vis })
  const decoded = Object.entries(boundParameters).map(([name, one]) => [
    name,
    decodeParameter(NAME, name, one, rest[name as keyof Bounds]),
  ])
  return invert(text, Object.fromEntries(decoded), null) as string
}

/**
 * The channels that the ranges leave out, in the windows that they name. It gives text at once, or, given `vis` or any
 * other handle, a handle: to text, or for several files to a list with one text for each.
 */
export const invertChannelRanges = publicTask(
  { name: NAME, inputs: ['text'], parameters: { ...boundParameters, ...visParameter } },
  declare,
)
