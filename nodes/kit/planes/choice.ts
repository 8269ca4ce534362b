// The pixels that an image task works on: its `box`, `region`, `chans` and `mask`. They are views of the whole planes.

import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../../graph/core/handle.ts'
import type { Artifact, Work } from '../../../graph/core/stage.ts'
import { asEffect, type Context } from '../../../graph/core/task.ts'
import { defineTask } from '../../../graph/define-task.ts'
import type { Decoded, Written } from '../../../graph/parameters/parameters.ts'
import type { TaskEntry } from '../../../graph/registry.ts'
import {
  type ChoiceDescription,
  type ChoiceLayout,
  headerInChoice,
  itemsInChoice,
  layOutChoice,
  parseChans,
  requireStokes,
} from '../../../src/image/choice.ts'
import { imagesIn, type Variables } from '../../../src/image/expression/names.ts'
import type { Geometry, ImageHeader } from '../../../src/image/header.ts'
import { copyPart, inChannel } from '../../../src/image/plane.ts'
import type { RegionSet } from '../../../src/image/regions/region.ts'
import { requireSameGrid } from '../../../src/image/same-grid.ts'
import { blankOutside, maskArea } from '../../../src/imaging/clean/mask.ts'
import { floats, scoped } from '../../../src/kernels/heap.ts'
import { kernel } from '../../../src/kernels/instance.ts'
import type { Span } from '../../../system/spans.ts'
import { regionsParameter } from '../regions/parameter.ts'
import { type Member, regionReader } from '../regions/read.ts'
import { readMask } from './clean-parts.ts'
import { evaluateExpression, type QuotedFiles, quotedFiles } from './expression.ts'
import { BLANK_PLANE, type Image, type ImageDescription, imageOf, type Plane } from './image.ts'
import { declaredImage, requireImage } from './input.ts'
import { choiceParameters } from './parameters.ts'
import { byRows, readRows } from './pixels.ts'
import { planeView } from './view.ts'

/** The part of a larger plane that starts at the pixel (x, y). */
interface Crop {
  readonly of: Plane
  readonly from: Geometry
  readonly x: number
  readonly y: number
}

function readCrop({ of, from, x, y }: Crop, { nx }: Geometry, work: Work, { first, end }: Span): Float32Array {
  const pixels = floats(nx * (end - first))
  scoped(() => copyPart(readRows(work, of, from, { first: y + first, end: y + end }), from, x, 0, pixels, nx))
  return pixels
}

export const croppedView = planeView<Crop>({
  name: 'cropped',
  version: 1,
  readsFrom: ({ from }) => from,
  ...byRows(({ of }) => [of], readCrop),
})

/** A plane, blank outside some MaskRuns. */
const withinView = planeView<{ of: Plane; runs: Artifact }>({
  name: 'within',
  version: 1,
  ...byRows(
    ({ of }) => [of],
    ({ of, runs }, geometry, work, rows) => {
      const pixels = readRows(work, of, geometry, rows)
      const start = rows.first * geometry.nx
      return blankOutside(
        pixels,
        readMask(work, runs).map((edge) => Math.min(Math.max(edge - start, 0), pixels.length)),
      )
    },
  ),
})

/** A plane, blank where another is zero or blank. */
const whereView = planeView<{ of: Plane; mask: Plane }>({
  name: 'where',
  version: 1,
  ...byRows(
    ({ of, mask }) => [of, mask],
    ({ of, mask }, geometry, work, rows) => {
      const pixels = readRows(work, of, geometry, rows)
      scoped(() => kernel('blankWhereZero')(pixels, readRows(work, mask, geometry, rows), pixels.length))
      return pixels
    },
  ),
})

/** The box and run of channels that hold the chosen pixels. The other pixels are blank. */
export interface Chosen extends ChoiceDescription, Image {}

export type ChoiceName = keyof typeof choiceParameters

type ChoiceSettings = Omit<Decoded<typeof choiceParameters>, 'region'>

const ONE: Plane = { kind: 'constant', value: 1 }

/** The part of a whole plane that lies in the choice's box. */
export function cropped(of: Plane, { header, whole, corner: [x, y] }: ChoiceDescription): Plane {
  const [from, { nx, ny }] = [whole.geometry, header.geometry]
  return of.kind === 'constant' || (nx === from.nx && ny === from.ny) ? of : croppedView({ of, from, x, y })
}

/** Another image on the same grid, cut as the choice is. A map that serves every channel keeps its one plane. */
export function cutAsChosen({ header, planes, beams }: Image, choice: ChoiceDescription): Image {
  const cut = itemsInChoice(planes, choice).map((plane) => cropped(plane, choice))
  return imageOf(headerInChoice(header, choice), cut, beams && itemsInChoice(beams, choice))
}

/** The channels that `chans` selects. It records their canonical value. */
export function chosenChannels(task: string, chans: string, header: ImageHeader, context: Context): number[] {
  const { channels, canonical } = parseChans(task, chans, header)
  context.canonical('chans', canonical)
  return channels
}

/** Checks the choice against the headers, and finds its pixels. `names` are what the names in a mask stand for. */
export function planChoice(
  task: string,
  { image, regions, names }: { image: ImageDescription; regions: readonly Member[]; names: Variables },
  { box, chans, stokes, mask, stretch }: ChoiceSettings,
  context: Context,
): Promise<ChoiceLayout> {
  requireImage(task, image)
  const whole = image.header
  requireStokes(task, stokes, whole)
  const masks = mask && 'terms' in mask ? imagesIn({ task, parameter: 'mask', expression: mask }, names) : []
  if (mask && 'header' in mask) masks.push(['mask', mask])
  for (const [name, { header }] of masks)
    requireSameGrid(task, ['the image', whole], [name, header], stretch, 'velocity')
  const request = {
    box,
    regions: regions as readonly RegionSet[],
    channels: chosenChannels(task, chans, whole, context),
  }
  return layOutChoice(task, whole, request, (text) => context.work.warn(text))
}

/** The chosen part of `planes`, which are the whole image's. By default it is 1 where a pixel is chosen. */
export const cutOut = Effect.fnUntraced(function* (
  task: string,
  { choice, selection }: ChoiceLayout,
  mask: ChoiceSettings['mask'],
  names: Variables<Image>,
  context: Context,
  planes: readonly Plane[] = [ONE],
) {
  const [{ geometry }, { nx, ny }] = [choice.whole, choice.header.geometry]
  const source = mask && 'terms' in mask ? { task, parameter: 'mask', expression: mask } : undefined
  const masks = source
    ? yield* evaluateExpression(source, names, { geometry, wanted: selection.map(() => ONE) }, context)
    : (mask as Image | undefined)?.planes
  return choice.isChosen.map((isChosen, at): Plane => {
    if (!isChosen) return BLANK_PLANE
    const channel = choice.corner[2] + at
    let of = inChannel(planes, channel)
    if (masks) of = whereView({ of, mask: inChannel(masks, channel) })
    if (maskArea(selection[channel]) < nx * ny) of = withinView({ of, runs: context.work.keep(selection[channel]) })
    return cropped(of, choice)
  })
})

export function choiceRegionReader(task: string): ReturnType<typeof regionReader> {
  const read = regionReader(task, 'region', 'Give an image as mask instead.')
  // A user's node is cached only if all that it asks for is, and without a region there is no file to look at.
  const none = defineTask({
    name: `${task}.read-region`,
    parameters: { region: regionsParameter },
    describe: (): Member[] => [],
  })
  return (given) => (given === undefined ? none(null) : read(given))
}

/**
 * Makes the first half of an image task: a function from its image and options to the chosen pixels. `entry` has the
 * task's whole table. The parameters that are not among `chooses` keep their defaults.
 */
export function chooser(
  { name: task, parameters, refused }: TaskEntry,
  chooses: readonly ChoiceName[] = Object.keys(choiceParameters) as ChoiceName[],
): (image: Lazy<Image>, options: object | undefined) => Handle<Chosen> {
  const defaults = { box: [], chans: '', stokes: '', mask: undefined, stretch: false }
  const readRegions = choiceRegionReader(task)
  type Input = { image: Image; regions: readonly Member[]; files: QuotedFiles }
  const namesOf = ({ image, files }: Input): Variables<Image> => new Map([['IM0', image], ...files])
  const plan = (input: Input, settings: ChoiceSettings, context: Context): Promise<ChoiceLayout> =>
    planChoice(task, { ...input, names: namesOf(input) }, { ...defaults, ...settings }, context)
  const choose = defineTask<Input, typeof choiceParameters, Chosen, keyof ChoiceSettings>({
    name: `${task}.choose`,
    parameters: parameters as typeof choiceParameters,
    refused,
    reads: chooses.filter((name) => name !== 'region'),
    describe: async (input: Input, settings, context) => (await plan(input, settings, context)).choice,
    run: Effect.fnUntraced(function* (input, settings, context) {
      const layout = yield* asEffect(() => plan(input, settings, context))
      const [{ choice }, { planes, beams }] = [layout, input.image]
      const cut = yield* cutOut(task, layout, settings.mask, namesOf(input), context, planes)
      return { ...choice, ...imageOf(choice.header, cut, beams && itemsInChoice(beams, choice)) }
    }),
  })
  return (image, options = {}) => {
    const written = options as Written<typeof choiceParameters>
    const files = quotedFiles(chooses.includes('mask') ? written?.mask : undefined)
    const regions = readRegions(chooses.includes('region') ? written?.region : undefined)
    return choose({ image: declaredImage(image), regions, files }, written)
  }
}
