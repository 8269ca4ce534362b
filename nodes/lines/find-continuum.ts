import * as Effect from 'effect/Effect'
import { type Failure, showValue } from '../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import { defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { type Decoded, parameter, type Written } from '../../graph/parameters/parameters.ts'
import { choice } from '../../graph/parameters/schemas.ts'
import { publicTask } from '../../graph/registry.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { type Finding, findFreeChannels, MIN_CHANNELS, searchMemory } from '../../src/image/lines/continuum.ts'
import {
  gridsFor,
  groupsOf,
  pointingsOf,
  sharedAxis,
  type WindowGroup,
  windowsText,
} from '../../src/image/lines/continuum-cubes.ts'
import {
  contDatFields,
  type FoundContinuum,
  frameOf,
  freeFrequencies,
  reportFreeChannels,
  type Verdict,
  type WindowSpectrum,
  type WindowVerdicts,
  windowSpectrum,
} from '../../src/image/lines/continuum-ranges.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { distinct, grouped } from '../../src/lists.ts'
import { type SelectedSet, selectedSets } from '../kit/blocks/observed.ts'
import { refusedVisParameters, rowSelectionParameters, type SelectionTexts } from '../kit/blocks/selection.ts'
import { passForecast } from '../kit/blocks/size.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import type { Image, ImageDescription, Plane } from '../kit/planes/image.ts'
import { declaredImage, hasImageHeader } from '../kit/planes/input.ts'
import { readingMemory, readPlane } from '../kit/planes/pixels.ts'
import { dirtyCube } from '../tclean/dirty-cube.ts'

const parameters = {
  ...rowSelectionParameters,
  /** The column to search. Default: `'corrected'`, or DATA if there is none. */
  datacolumn: parameter(choice(['corrected', 'data']), 'corrected'),
}
type ContinuumOptions = Decoded<typeof parameters>

interface SearchInput {
  readonly geometry: Geometry
  readonly beam: Beam | null
  readonly frequencies: readonly number[]
  readonly planes: readonly Plane[]
  readonly cubes: number
}

const searchStage = defineStage<SearchInput, Finding>({
  name: 'findContinuum.search',
  version: 4,
  reportRow: 'findContinuum',
  memory: (input) => readingMemory(input.planes, input.geometry) + searchMemory(input),
  run: ({ planes, ...cube }, work) =>
    findFreeChannels({
      ...cube,
      withPlane: (channel, use) => scoped(() => use(readPlane(work, planes[channel], cube.geometry))),
    }),
})

/** A cube has no rows to select: `field` and `spw` say what it is a cube of. */
function labelsOf(
  { header }: ImageDescription,
  { field, spw, datacolumn, ...rest }: ContinuumOptions,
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
  if (length < MIN_CHANNELS) {
    throw new ParameterError(`findContinuum needs a cube of at least ${MIN_CHANNELS} channels, and this has ${length}.`)
  }
  frameOf(header)
  return { name: String(field) || header.observation.object.trim() || 'unknown', spw: Number(spw) }
}

const canSearch = ({ members }: WindowGroup): boolean => members.some(({ channels }) => channels >= MIN_CHANNELS)

function targetsOf(
  input: Vis,
  { datacolumn: _, ...texts }: ContinuumOptions,
  context: Context,
): WindowGroup<SelectedSet>[] {
  if (!Array.isArray(input?.sets)) {
    throw new ParameterError(
      "findContinuum takes visibilities or a cube, such as readVis('a.ms'), readImage('a.fits') or tclean's .dirty.",
    )
  }
  const groups = groupsOf(selectedSets(input, 'findContinuum', texts, context), texts)
  if (groups.some(canSearch)) return groups
  throw new ParameterError(
    `findContinuum needs a window of at least ${MIN_CHANNELS} channels, and the chosen data have none.`,
  )
}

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
  return Effect.map(context.call(searchStage, input), ({ free, evidence }) => ({
    frame: frameOf(header),
    channels,
    free,
    unit: header.unit,
    evidence,
  }))
}

function dirtyCubesOf(
  { members }: WindowGroup<SelectedSet>,
  texts: SelectionTexts,
  datacolumn: string,
): Handle<Image>[] {
  return pointingsOf(members).flatMap((pointing) => {
    const files = grouped(pointing, ({ set }) => set.place.index)
    const ofFile = (text: string | readonly string[], { place }: SelectedSet): string =>
      typeof text === 'string' ? text : place.count === 1 ? text.join() : text[place.index]
    const given = Object.entries(texts).filter(([, text]) => text)
    const selection = {
      ...Object.fromEntries(given.map(([name, text]) => [name, files.map(([{ set }]) => ofFile(text, set))])),
      field: files.map((own) => distinct(own.map(({ field }) => field)).join()),
      spw: files.map(windowsText),
    }
    const vis = { sets: files.map(([{ set }]) => set.place.set) }
    const { moves } = pointing[0].set.meta.fields[pointing[0].field]
    return gridsFor(pointing).map((grid) =>
      dirtyCube(vis, {
        ...grid,
        ...sharedAxis(members),
        ...selection,
        datacolumn,
        specmode: 'cube',
        outframe: 'LSRK',
        // Linear interpolation would spread a line into the next channel, and make the noise uneven.
        interpolation: 'nearest',
        weighting: 'natural',
        ...(moves && { phasecenter: 'TRACKFIELD' }),
      }),
    )
  })
}

const ofCube = Effect.fnUntraced(function* (image: Image, options: ContinuumOptions, context: Context) {
  const { name, spw } = labelsOf(image, options)
  const verdict = yield* search(image, 1, context)
  reportFreeChannels(
    `the cube of ${name}`,
    [verdict],
    context.work,
    `: '${verdict.free.map((range) => range.join('~')).join(';')}'`,
  )
  return {
    fields: [{ name, windows: [{ spw, ...freeFrequencies([verdict]) }] }],
    spectra: [windowSpectrum(name, [spw], [verdict])],
  }
})

const ofVis = Effect.fnUntraced(function* (vis: Vis, options: ContinuumOptions, context: Context) {
  const { datacolumn, ...texts } = options
  const entries: WindowVerdicts[] = []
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
      reportFreeChannels(what, verdicts, context.work)
      spectra.push(windowSpectrum(group.name, ids, verdicts))
    } else
      context.work.warn(
        `findContinuum: ${what} has under ${MIN_CHANNELS} channels, too few to search, and gets no ranges.`,
      )
    for (const { set, spw } of group.members)
      entries.push({ field: group.name, spw, name: set.meta.windows[spw].name, verdicts })
  }
  return { fields: contDatFields(entries), spectra }
})

const refused = { ...refusedVisParameters, imagename: 'Pass the cube as the first argument.' }

const findTask = defineTask<Vis | Image, typeof parameters, FoundContinuum>({
  name: 'findContinuum',
  forecast: passForecast('findContinuum'),
  version: 5,
  parameters,
  refused,
  describe(input: Vis | ImageDescription, options, context) {
    if (hasImageHeader(input)) labelsOf(input, options)
    else targetsOf(input, options, context)
  },
  run: (input, options, context) =>
    hasImageHeader(input) ? ofCube(input as Image, options, context) : ofVis(input, options, context),
})

/** The line-free frequencies of each target and window, or of a cube, for uvcontsub's `fitspw` and tclean's `spw`. */
export const findContinuum = publicTask(
  { name: 'findContinuum', inputs: ['data'], parameters, refused },
  (data: Lazy<Vis> | Lazy<Image>, options: Written<typeof parameters> = {}): Handle<FoundContinuum> => {
    const isWholeClean = typeof data === 'object' && data !== null && 'dirty' in data
    return findTask(isWholeClean ? declaredImage(data) : (data as Lazy<Vis | Image>), options)
  },
)
