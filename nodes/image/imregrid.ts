import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import { type Handle, isHandle, mapHandles, type Origin, originOf } from '../../graph/core/handle.ts'
import { fullHash } from '../../graph/core/keys.ts'
import type { Artifact } from '../../graph/core/stage.ts'
import { type AnyTask, defineTask } from '../../graph/define-task.ts'
import { parameter, parsed } from '../../graph/parameters/parameters.ts'
import { choice, Flag, NumberOrList, wholeNumber } from '../../graph/parameters/schemas.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Geometry } from '../../src/image/header.ts'
import type { SkyChange } from '../../src/image/regrid-change.ts'
import { type ChannelRecipe, channelRecipes, regridChannel, regriddedBeams } from '../../src/image/regrid-channel.ts'
import { undersampling, warnOfInterpolation } from '../../src/image/regrid-checks.ts'
import { planRegrid, type RegridTemplate, regridShapeOf } from '../../src/image/regrid-plan.ts'
import { imageTask } from '../kit/image-task.ts'
import {
  BLANK_PLANE,
  type Image,
  type ImageDescription,
  imageOf,
  type Plane,
  storedPlane,
} from '../kit/planes/image.ts'
import { declaredImage, requireImage } from '../kit/planes/input.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { mapNeighbours, neighbourStage } from '../kit/planes/neighbours.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import { readImage } from './read-image.ts'

/** Five sums and a plane being read, or one sum and two doubles for each pixel's corner; then the new plane, its sums and its places. */
const memoryOf = (geometry: Geometry, sky: SkyChange | undefined, isCorrected: boolean): number =>
  (sky?.sharesFlux || isCorrected ? 6 : 2) * planeBytes(geometry) +
  planeMemory(geometry) +
  (sky?.sharesFlux ? 6 : 4) * planeBytes(sky?.to.geometry ?? geometry)

const regridPlanes = neighbourStage<ChannelRecipe<Plane>, Artifact>({
  name: 'imregrid',
  version: 5,
  reportRow: 'imregrid',
  reach: ({ terms, finer = [], corrections = [] }) => Math.max(terms.length, finer.length, corrections[0]?.length ?? 0),
  memory: ({ geometry, sky, corrections }) => memoryOf(geometry, sky, corrections !== undefined),
  run: (recipe, { read, held }, work) => work.keep(regridChannel(recipe, read, held)),
})

const isDefault = (list: readonly number[]): boolean => list.length === 0 || (list.length === 1 && list[0] === -1)

const Axes = parsed(
  'a list of axes, such as [0, 1]',
  NumberOrList,
  (given) => {
    const list = [given].flat()
    if (isDefault(list)) return undefined
    if (!list.every((axis) => Number.isInteger(axis) && axis >= 0)) throw new Error('Give the numbers of axes, from 0.')
    return [...new Set(list)].sort()
  },
  (axes) => axes ?? [-1],
)

const Shape = parsed(
  'a list of lengths, such as [256, 256, 40]',
  NumberOrList,
  (given) => {
    const list = [given].flat()
    return isDefault(list) ? undefined : regridShapeOf(list)
  },
  (shape) => (shape ? [shape.nx, shape.ny, shape.channels ?? []].flat() : [-1]),
)

const FRAMES = ['ICRS', 'J2000', 'B1950', 'GALACTIC']

const OTHER_FRAMES = /^(B1950_VLA|HADEC|AZEL(SW|NE)?|[MT]?ECLIPTIC|SUPERGAL)$/

const REMEDY = `Give an image, the path of one, or one of ${FRAMES.map((frame) => `'${frame}'`).join(', ')}.`

const descriptions = new WeakMap<Handle, Handle>()

/** A handle to another's description. A task that has none, such as a user's node, stands for itself and has to run. */
function descriptionOf(handle: Handle): Handle {
  const origin: Origin = originOf(handle)
  if (origin.kind === 'param') return handle
  const { name, label, parameters, reads, refused, run, describe } = origin.task as AnyTask
  if (!run || !describe) return handle
  if (!descriptions.has(handle)) {
    const task = { name: `${name}.outline`, label: label ?? name, parameters, reads, refused, describe }
    const declare = defineTask({ ...task, cached: false, internal: true })
    descriptions.set(handle, declare(mapHandles(origin.input, descriptionOf), origin.parameters as object))
  }
  return descriptions.get(handle) as Handle
}

function isPath(text: string): boolean {
  const word = text.trim().toUpperCase()
  return !(['', 'GET', ...FRAMES].includes(word) || OTHER_FRAMES.test(word))
}

function templateOf(given: unknown): RegridTemplate {
  if (given === undefined || given === null) throw new ParameterError(`imregrid needs a template. ${REMEDY}`)
  if (typeof given !== 'string') {
    requireImage("imregrid's template", given)
    return { header: (given as ImageDescription).header }
  }
  const frame = given.trim().toUpperCase()
  if (FRAMES.includes(frame)) return { frame }
  throw new ParameterError(`imregrid: template = '${given}' is not available. ${REMEDY}`)
}

const templateTask = defineTask<{ given: unknown }, Record<never, never>, RegridTemplate>({
  name: 'imregrid.template',
  internal: true,
  readsFiles: true,
  cached: false,
  describe: ({ given }, _, context) =>
    typeof given === 'string' && isPath(given)
      ? Effect.map(context.need(descriptionOf(readImage(given))), templateOf)
      : templateOf(given),
})

/** Only the template's header is needed, so none of its pixels are read or computed. */
function declaredTemplate(given: unknown): Handle<RegridTemplate> {
  if (typeof given === 'string' && isPath(given)) return declaredTemplate(readImage(given))
  if (typeof given === 'string' || given === undefined) return templateTask({ given: given ?? null })
  const image: unknown = declaredImage(given)
  return templateTask({ given: isHandle(image) ? descriptionOf(image) : image })
}

const Template = Schema.Union([Schema.String, Schema.ObjectKeyword]).annotate({
  description: 'an image, the path of one, or a frame',
}) as Schema.Codec<Image | string>

/** An image on the pixels and channels of another, or in another frame. */
export const imregrid = imageTask({
  name: 'imregrid',
  version: 6,
  returns: 'the new image',
  refused: { output: 'It returns the new image: pass that to exportfits.' },
  parameters: {
    /** An image, the path of one, or a frame: `'ICRS'`, `'J2000'`, `'B1950'` or `'GALACTIC'`. */
    template: parameter(Template),
    /** Whether channels are matched by velocity, each image with its own rest frequency, or by frequency. Default: true. */
    asvelocity: parameter(Flag, true),
    /** By their numbers in the image, from 0. Default: the sky, and the channels if both images are cubes. */
    axes: parameter(Axes, [-1]),
    /** `[nx, ny]` or `[nx, ny, nchan]`, counted from the template's first pixel. Default: the template's. */
    shape: parameter(Shape, [-1]),
    /** `'auto'` (default) keeps peaks, averages into wider channels and keeps flux per pixel. Or CASA's `'nearest'`, `'linear'` or `'cubic'`. */
    interpolation: parameter(choice(['auto', 'nearest', 'linear', 'cubic']), 'auto'),
    /** 0 works out every pixel's coordinates. Any other value interpolates them where that is good to 1e-7 pixels. Default: 10. */
    decimate: parameter(wholeNumber(0), 10),
    /** Whether the image is stretched to fill the new shape, whatever its coordinates. Default: false. */
    replicate: parameter(Flag, false),
  },
  chooses: [],
  inputs: { template: (_: unknown, { template }: { template?: unknown }) => declaredTemplate(template) },
  describe(image, settings, context) {
    const plan = planRegrid(image.header, settings.template, settings)
    const [from, to] = [image.header.geometry, plan.header.geometry]
    const memory = memoryOf(from, plan.sky, plan.spans !== undefined)
    requirePlanes(context, 'imregrid', planeBytes(from) > planeBytes(to) ? from : to, memory)
    const problem = settings.interpolation === 'auto' && undersampling(image, plan)
    if (problem) throw new ParameterError(`imregrid: ${problem}`)
    return { header: plan.header, beams: regriddedBeams(image, plan, settings), plan }
  },
  run(image, settings, context, { header, beams, plan }) {
    context.canonical('template', 'frame' in settings.template ? settings.template.frame : 'image')
    warnOfInterpolation(image, plan, settings, (text) => context.work.warn(`imregrid: ${text}`))
    const recipes = channelRecipes(image, plan, settings)
    // One old plane may serve many channels.
    const distinct = new Map(
      recipes.flatMap((recipe) => (recipe && typeof recipe === 'object' ? [[fullHash(recipe), recipe]] : [])),
    )
    context.files.expectBytes('imregrid', distinct.size * planeBytes(header.geometry))
    return Effect.map(mapNeighbours(context, regridPlanes, [...distinct.values()]), (results) => {
      const made = new Map([...distinct.keys()].map((key, at) => [key, storedPlane(results[at])]))
      const planes = recipes.map((recipe) =>
        typeof recipe === 'number' ? image.planes[recipe] : (made.get(fullHash(recipe)) ?? BLANK_PLANE),
      )
      return imageOf(header, planes, beams)
    })
  },
})
