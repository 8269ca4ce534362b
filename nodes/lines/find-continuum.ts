import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import { showValue } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, parameter, type Written } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { FEWEST_CHANNELS, searchMemory } from '../../src/image/lines/continuum.ts'
import {
  type FoundContinuum,
  freeFrequencies,
  type Verdict,
  type WindowSpectrum,
  windowSpectrum,
} from '../../src/image/lines/continuum-ranges.ts'
import { distinct, grouped } from '../../src/lists.ts'
import { CONT_DAT_FRAMES, type ContWindow } from '../../src/vis/contsub/cont-dat.ts'
import { channelCount } from '../../src/vis/take-channels.ts'
import { refusedVisParameters, rowSelectionParameters } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import type { Image, ImageDescription } from '../kit/planes/image.ts'
import { declaredImage, hasImageHeader } from '../kit/planes/input.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { choice } from '../kit/schemas.ts'
import { dirtyCubesOf, type Group, groupsOf } from './find-continuum-cubes.ts'
import { searchStage } from './find-continuum-stage.ts'

const parameters = {
  ...rowSelectionParameters,
  /** Default: `'corrected'`, or DATA if there is none. */
  datacolumn: parameter(choice(['corrected', 'data']), 'corrected'),
}
type Options = Decoded<typeof parameters>

/** With a smaller share of free channels, they may be only the dips between lines. */
const FEW_FREE = 0.15

function frameOf({ spectral: { frame } }: ImageHeader): Verdict['frame'] {
  const known = CONT_DAT_FRAMES.find((other) => other === frame)
  if (known) return known
  throw new ParameterError(
    `findContinuum: the frequencies are in the frame ${frame}, which a cont.dat cannot hold. Use findChannelRanges on a spectrum.`,
  )
}

/** A cube has no rows to select: `field` and `spw` say what it is a cube of. */
function labelsOf(
  { header }: ImageDescription,
  { field, spw, datacolumn, ...rest }: Options,
): { name: string; spw: number } {
  const stray = Object.entries({ ...rest, datacolumn: datacolumn === 'data' }).find(([, given]) => given)
  if (stray)
    throw new ParameterError(`findContinuum: ${stray[0]} selects visibilities, and this is a cube. Leave it out.`)
  if (!/^\d{0,9}$/.test(String(spw))) {
    throw new ParameterError(
      `findContinuum: spw = ${showValue(spw)}, but for a cube it is one window's id. Cut channels with imsubimage.`,
    )
  }
  const { length } = header.spectral.channels
  if (length < FEWEST_CHANNELS) {
    throw new ParameterError(
      `findContinuum needs a cube of at least ${FEWEST_CHANNELS} channels, and this has ${length}.`,
    )
  }
  frameOf(header)
  return { name: String(field) || header.observation.object.trim() || 'unknown', spw: Number(spw) }
}

function targetsOf(input: Vis, { datacolumn: _, ...texts }: Options, context: Context): Group[] {
  if (!Array.isArray(input?.sets)) {
    throw new ParameterError(
      "findContinuum takes visibilities or a cube, such as readVis('a.ms'), readImage('a.fits') or tclean's .dirty.",
    )
  }
  const groups = groupsOf(input, texts, context)
  if (groups.some(canSearch)) return groups
  throw new ParameterError(
    `findContinuum needs a window of at least ${FEWEST_CHANNELS} channels, and the chosen data have none.`,
  )
}

const canSearch = ({ members }: Group): boolean => members.some(({ channels }) => channels >= FEWEST_CHANNELS)

function search({ header, planes, beams }: Image, cubes: number, context: Context): Effect.Effect<Verdict, Failure> {
  const { geometry, spectral } = header
  const { channels } = spectral
  const known = (beams ?? []).filter((beam) => beam !== null).sort((a, b) => a.minor - b.minor)
  const input = {
    geometry,
    beam: known[known.length >> 1] ?? null,
    frequencies: channels.map(({ frequency }) => frequency),
    planes,
    cubes,
  }
  const memory = planeMemory(geometry) + searchMemory(input)
  return Effect.map(context.call(searchStage, input, memory), ({ free, evidence }) => ({
    frame: frameOf(header),
    channels,
    free,
    unit: header.unit,
    evidence,
  }))
}

function report(what: string, verdicts: readonly Verdict[], { work }: Context, listed = ''): void {
  const [{ channels }] = verdicts
  const hertz = freeFrequencies(verdicts).ranges.reduce((total, { low, high }) => total + high - low, 0)
  const count = verdicts.length === 1 ? channelCount(verdicts[0].free) : Math.round(hertz / Math.abs(channels[0].width))
  const found = `findContinuum: ${count} of the ${channels.length} channels of ${what} are line-free${listed}.`
  if (count === 0)
    work.warn(
      `findContinuum: ${what} has no line-free channels. Fit it together with another window, with combine: 'spw'.`,
    )
  else if (count < FEW_FREE * channels.length)
    work.warn(`${found} So few may be only dips between lines: check a spectrum.`)
  else work.note(found)
}

const ofCube = Effect.fnUntraced(function* (image: Image, options: Options, context: Context) {
  const { name, spw } = labelsOf(image, options)
  const verdict = yield* search(image, 1, context)
  report(`the cube of ${name}`, [verdict], context, `: '${verdict.free.map((range) => range.join('~')).join(';')}'`)
  return {
    fields: [{ name, windows: [{ spw, ...freeFrequencies([verdict]) }] }],
    spectra: [windowSpectrum(name, [spw], [verdict])],
  }
})

const ofVis = Effect.fnUntraced(function* (vis: Vis, options: Options, context: Context) {
  const { datacolumn, ...texts } = options
  const entries: { field: string; spw: number; name: string; verdicts: Verdict[] }[] = []
  const spectra: WindowSpectrum[] = []
  for (const group of targetsOf(vis, options, context)) {
    const ids = distinct(group.members.map(({ spw }) => spw))
    const what = `${group.name}, spw ${ids.join()}`
    let verdicts: Verdict[] = []
    if (canSearch(group)) {
      const cubes = dirtyCubesOf(group, texts, datacolumn)
      verdicts = yield* context.forEach(cubes, (cube) =>
        Effect.flatMap(context.need(cube), (image) => search(image, cubes.length, context)),
      )
      report(what, verdicts, context)
      spectra.push(windowSpectrum(group.name, ids, verdicts))
    } else
      context.work.warn(
        `findContinuum: ${what} has under ${FEWEST_CHANNELS} channels, too few to search, and gets no ranges.`,
      )
    for (const { set, spw } of group.members)
      entries.push({ field: group.name, spw, name: set.meta.windows[spw].name, verdicts })
  }
  // A cont.dat knows a window by its id alone, so those that share one in different files share their entry.
  const windowOf = (same: typeof entries): ContWindow => {
    const [{ spw, name }] = same
    const verdicts = [...new Set(same.flatMap((entry) => entry.verdicts))]
    return { spw, ...(name && { name }), ...(verdicts.length > 0 ? freeFrequencies(verdicts) : { ranges: [] }) }
  }
  const fields = grouped(entries, ({ field }) => field).map((own) => ({
    name: own[0].field,
    windows: grouped(own, ({ spw }) => spw)
      .map(windowOf)
      .sort((a, b) => a.spw - b.spw),
  }))
  return { fields, spectra }
})

const findTask = defineTask<Vis | Image, typeof parameters, FoundContinuum>({
  name: 'findContinuum',
  forecast: passForecast('findContinuum'),
  version: 3,
  parameters,
  refused: { ...refusedVisParameters, imagename: 'Pass the cube as the first argument.' },
  describe(input: Vis | ImageDescription, options, context) {
    if (hasImageHeader(input)) labelsOf(input, options)
    else targetsOf(input, options, context)
  },
  run: (input, options, context) =>
    hasImageHeader(input) ? ofCube(input as Image, options, context) : ofVis(input, options, context),
})

/** The line-free frequencies of each target and window, or of a cube, for uvcontsub's `fitspw` and tclean's `spw`. */
export function findContinuum(
  data: Lazy<Vis> | Lazy<Image>,
  options: Written<typeof parameters> = {},
): Handle<FoundContinuum> {
  const isWholeClean = typeof data === 'object' && data !== null && 'dirty' in data
  return findTask(isWholeClean ? declaredImage(data) : (data as Lazy<Vis | Image>), options)
}
