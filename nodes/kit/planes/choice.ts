// The pixels that an image task works on: its `box`, `region`, `chans` and `mask`.
import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Failure } from '../../../graph/core/errors.ts'
import type { Handle, Lazy } from '../../../graph/core/handle.ts'
import type { Context } from '../../../graph/core/task.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { type Decoded, type Parameter, parameter, parsed, type Written } from '../../../graph/parameters/parameters.ts'
import { ParameterError } from '../../../src/errors.ts'
import { type Expression, parseExpression } from '../../../src/image/expression/parse.ts'
import type { Geometry, ImageHeader } from '../../../src/image/header.ts'
import type { RegionSet } from '../../../src/image/regions/region.ts'
import { combineRuns, type MaskRuns, maskArea } from '../../../src/imaging/clean/mask.ts'
import { selectChannels } from '../../../src/vis/selection/channels.ts'
import { formatIds } from '../../../src/vis/selection/ranges.ts'
import { checkSyntax } from '../../../src/vis/selection/syntax.ts'
import { regionsParameter } from '../regions/parameter.ts'
import { type Member, regionReader } from '../regions/read.ts'
import { Flag } from '../schemas.ts'
import { croppedView, whereView, withinView } from './choice-views.ts'
import { evaluateExpression, inChannel } from './expression.ts'
import { type Files, imagesIn, type Names, quotedFiles } from './expression-names.ts'
import type { Image, ImageDescription, Plane } from './image.ts'
import { declaredImage, hasImageHeader, requireImage } from './input.ts'
import { requireSameGrid } from './same-grid.ts'

const Boxes = parsed(
  "pixel corners, such as '10,20,50,60'",
  Schema.Union([Schema.String, Schema.Array(Schema.Number)]),
  (given) => {
    const text = String(given).trim()
    const corners = text === '' ? [] : text.split(/\s*,\s*/)
    if (corners.length % 4 !== 0 || !corners.every((corner) => /^\d+$/.test(corner))) {
      throw new Error("Give four whole numbers for each box, left, bottom, right and top, such as '10,20,50,60'.")
    }
    return corners.map(Number)
  },
  (corners) => corners.join(),
)

const Channels = parsed(
  "a selection of channels, such as '20~110'",
  Schema.Union([Schema.String, Schema.Number]),
  (given) => {
    checkSyntax('chans', String(given))
    return String(given)
  },
)

const Mask = parsed(
  "an image, or an expression such as 'IM0 > 0.01'",
  Schema.Unknown,
  (given) => {
    if (typeof given === 'string') return given.trim() === '' ? undefined : parseExpression(given)
    if (hasImageHeader(given)) return given as Image
    throw new Error('Give an expression, or an image that is zero or blank where pixels are to be left out.')
  },
  (mask) => mask && ('terms' in mask ? mask.text : 'image'),
)

export const choiceParameters = {
  /** The corners of one or more boxes, in pixels from 0: `'10,20,50,60'`. Default: the whole plane. */
  box: parameter(Boxes, ''),
  /** CRTF or DS9 text, a file of either, or a list of these. Default: the whole image. */
  region: regionsParameter,
  /** Channels: `'20~110'`, `'0~9;50~59'`. Default: all. */
  chans: parameter(Channels, ''),
  /** An image has one Stokes plane, which this may name. */
  stokes: parameter(Schema.String.annotate({ description: "the name of the image's Stokes plane" }), ''),
  /** An image on the same grid, or an expression such as `'IM0 > 0.01'`. Where it is zero or blank is left out. */
  mask: parameter(Mask, '') as Parameter<Image | Expression | undefined, Image | string>,
  /** Whether a mask of one plane serves every channel. Default: false. */
  stretch: parameter(Flag, false),
}

type Options = Decoded<typeof choiceParameters>

/** Where a choice lies in the image that it was made from. */
export interface ChoiceDescription extends ImageDescription {
  /** The x, y and channel of its first pixel. */
  readonly corner: readonly [x: number, y: number, channel: number]
  /** For each of its planes, whether it was chosen. Those between two ranges of channels were not, and are blank. */
  readonly isChosen: readonly boolean[]
  readonly whole: ImageHeader
}

/** The box and run of channels that hold the chosen pixels, as CASA cuts them. The other pixels are blank. */
export interface Chosen extends ChoiceDescription, Image {}

function boxRuns(task: string, corners: readonly number[], { nx, ny }: Geometry): MaskRuns {
  let runs: MaskRuns = new Int32Array()
  for (let at = 0; at < corners.length; at += 4) {
    const [left, bottom, right, top] = corners.slice(at, at + 4)
    if (left > right || bottom > top || right >= nx || top >= ny) {
      throw new ParameterError(
        `${task}: box = '${corners.slice(at, at + 4)}' is not within the image. Give left, bottom, right and top, from 0,0 to ${nx - 1},${ny - 1}.`,
      )
    }
    const rows = Array.from({ length: top - bottom + 1 }, (_, row) => (bottom + row) * nx)
    const edges =
      right - left + 1 === nx
        ? [bottom * nx, (top + 1) * nx]
        : rows.flatMap((start) => [start + left, start + right + 1])
    runs = combineRuns(runs, Int32Array.from(edges), (a, b) => a || b)
  }
  return runs
}

function chosenChannels(task: string, chans: string, count: number): Set<number> {
  try {
    return new Set(selectChannels(chans, count))
  } catch (error) {
    throw new ParameterError(`${task}: chans = '${chans}' is not valid. ${(error as Error).message}`)
  }
}

export interface ChoiceInput {
  readonly image: ImageDescription
  readonly regions: readonly Member[]
  /** What the names in a mask stand for. */
  readonly names: Names<ImageDescription>
}

/** The outline of a choice, and what it takes of each plane of the whole image. */
interface LaidOut {
  readonly outline: ChoiceDescription
  readonly selection: readonly MaskRuns[]
}

export const layOutChoice = Effect.fnUntraced(function* (
  task: string,
  { image, regions, names }: ChoiceInput,
  { box, chans, stokes, mask, stretch }: Omit<Options, 'region'>,
  context: Context,
) {
  requireImage(task, image)
  const whole = image.header
  const { geometry, spectral, referencePixel } = whole
  if (stokes.trim() !== '' && stokes.trim().toUpperCase() !== whole.stokes.toUpperCase()) {
    throw new ParameterError(
      `${task}: stokes = '${stokes}', but the image holds ${whole.stokes}. Give stokes to readImage or tclean.`,
    )
  }
  const masks = mask && 'terms' in mask ? imagesIn({ task, parameter: 'mask', expression: mask }, names) : []
  if (mask && 'header' in mask) masks.push(['mask', mask])
  for (const [name, { header }] of masks)
    requireSameGrid(task, ['the image', whole], [name, header], stretch, 'velocity')
  if (box.length > 0 && regions.length > 0) throw new ParameterError(`${task}: give box or region, not both.`)
  const channels = chosenChannels(task, chans, spectral.channels.length)
  context.canonical('chans', channels.size === spectral.channels.length ? '' : formatIds([...channels]).join())

  const { boundsOf, layOut, selectionOf } = yield* Effect.promise(() => import('../../../src/image/regions/layout.ts'))
  const layouts = regions.map((member) => layOut(member as RegionSet, whole))
  for (const warning of layouts.flatMap(({ warnings }) => warnings)) context.work.warn(`${task}: ${warning}`)
  const drawn = layouts.length > 0 ? selectionOf(layouts, whole) : undefined
  const boxed = boxRuns(task, box.length > 0 ? box : [0, 0, geometry.nx - 1, geometry.ny - 1], geometry)
  const none = new Int32Array()
  const selection = spectral.channels.map((_, at) => (channels.has(at) ? (drawn?.[at] ?? boxed) : none))
  const bounds = boundsOf(
    selection,
    whole,
    layouts.flatMap(({ boxes }) => boxes),
  )
  if (!bounds)
    throw new ParameterError(`${task}: region holds no pixel of the chosen channels. Check its position and range.`)

  const [first, last] = bounds.planes
  const [x, y] = bounds.blc
  const outline: ChoiceDescription = {
    header: {
      ...whole,
      geometry: { ...geometry, nx: bounds.trc[0] - x + 1, ny: bounds.trc[1] - y + 1 },
      referencePixel: [referencePixel[0] - x, referencePixel[1] - y],
      spectral: { ...spectral, channels: spectral.channels.slice(first, last + 1) },
    },
    corner: [x, y, first],
    isChosen: selection.slice(first, last + 1).map((runs) => runs.length > 0),
    whole,
  }
  return { outline, selection } satisfies LaidOut
})

const BLANK: Plane = { kind: 'constant', value: Number.NaN }
const ONE: Plane = { kind: 'constant', value: 1 }

/** The part of a whole plane that lies in the choice's box. */
export function cropped(of: Plane, { header, whole, corner: [x, y] }: ChoiceDescription): Plane {
  const [from, { nx, ny }] = [whole.geometry, header.geometry]
  return of.kind === 'constant' || (nx === from.nx && ny === from.ny) ? of : croppedView({ of, from, x, y })
}

/** The chosen part of `planes`, which are the whole image's or one for all. */
const cutOut = Effect.fnUntraced(function* (
  task: string,
  planes: readonly Plane[],
  { outline, selection }: LaidOut,
  mask: Options['mask'],
  names: Names,
  context: Context,
) {
  const [{ geometry }, { nx, ny }] = [outline.whole, outline.header.geometry]
  const source = mask && 'terms' in mask ? { task, parameter: 'mask', expression: mask } : undefined
  const masks = source
    ? yield* evaluateExpression(source, names, { geometry, wanted: selection.map(() => ONE) }, context)
    : (mask as Image | undefined)?.planes
  return outline.isChosen.map((isChosen, at): Plane => {
    if (!isChosen) return BLANK
    const channel = outline.corner[2] + at
    let of = inChannel(planes, channel)
    if (masks) of = whereView({ of, mask: inChannel(masks, channel) })
    if (maskArea(selection[channel]) < nx * ny) of = withinView({ of, runs: context.work.keep(selection[channel]) })
    return cropped(of, outline)
  })
})

/** For a task of several images: planes that are 1 where a pixel is chosen, and blank elsewhere. */
export const wantedPlanes = (
  task: string,
  laidOut: LaidOut,
  mask: Options['mask'],
  names: Names,
  context: Context,
): Effect.Effect<Plane[], Failure> => cutOut(task, [ONE], laidOut, mask, names, context)

/**
 * Makes the first half of an image task: a function from its image and options to the chosen pixels, which are views.
 * `parameters` is the task's whole table. Those of `choiceParameters` that it lacks keep their defaults.
 */
export function chooser(
  task: string,
  parameters: Partial<typeof choiceParameters>,
  refused?: Readonly<Record<string, string>>,
): (image: Lazy<Image>, options: object | undefined) => Handle<Chosen> {
  const names = ['box', 'chans', 'stokes', 'mask', 'stretch'] as const
  const defaults = { box: [], chans: '', stokes: '', mask: undefined, stretch: false }
  const readRegions = regionReader(task, 'region', 'Give an image as mask instead.')
  type Input = { image: Image; regions: readonly Member[]; files: Files }
  const named = (input: Input) => ({ ...input, names: new Map([['IM0', input.image], ...input.files]) })
  const choose = defineTask<Input, typeof choiceParameters, Chosen, (typeof names)[number]>({
    name: `${task}.choose`,
    parameters: parameters as typeof choiceParameters,
    refused,
    reads: names.filter((name) => name in parameters),
    describe: (input: Input, options, context) =>
      Effect.map(layOutChoice(task, named(input), { ...defaults, ...options }, context), ({ outline }) => outline),
    run: Effect.fnUntraced(function* (given, options, context) {
      const input = named(given)
      const laidOut = yield* layOutChoice(task, input, { ...defaults, ...options }, context)
      const planes = yield* cutOut(task, input.image.planes, laidOut, options.mask, input.names, context)
      const [{ outline }, { beams }] = [laidOut, input.image]
      const first = outline.corner[2]
      return { ...outline, planes, ...(beams && { beams: beams.slice(first, first + planes.length) }) }
    }),
  })
  return (image, options = {}) => {
    const written = options as Written<typeof choiceParameters>
    const files = quotedFiles('mask' in parameters ? written?.mask : undefined)
    return choose({ image: declaredImage(image), regions: readRegions(written?.region), files }, written)
  }
}
