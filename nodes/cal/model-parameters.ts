// What a user may give as a model of the sky.
import * as Schema from 'effect/Schema'
import { showValue } from '../../graph/core/errors.ts'
import { type Handle, isHandle, type Lazy } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import { checkNames, decodeParameter, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { choice } from '../../graph/parameters/schemas.ts'
import { ParameterError } from '../../src/errors.ts'
import { checkModelHeaders } from '../../src/imaging/predict/check-model.ts'
import type { PlaneInterpolation } from '../../src/imaging/predict/spectrum.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { parseDirection } from '../../src/sky/parse-direction.ts'
import { parseQuantity } from '../../src/units/quantity.ts'
import { readImage } from '../image/read-image.ts'
import type { Vis } from '../kit/blocks/vis.ts'
import type { Image } from '../kit/planes/image.ts'
import { hasImageHeader } from '../kit/planes/input.ts'

/** A point source as a user writes it. Without a position it lies at each field's phase centre. */
export interface WrittenPoint {
  /** In Jy, or with its unit; or Stokes [I, Q, U, V]. */
  readonly flux: number | string | readonly number[]
  readonly position?: string
}

type WrittenImages = Image | string | readonly (Image | string)[]

export interface WrittenImageModel {
  readonly image: WrittenImages
  /** Makes it a mosaic's model: it is divided by this, and multiplied by each pointing's own primary beam. */
  readonly pb?: Image | string
  /** Between a cube's planes. Default: `'sinc'`. */
  readonly interpolation?: PlaneInterpolation
  /** Either word forces the w term. Default: it is corrected where it matters, or if the model's clean corrected it. */
  readonly gridder?: 'wproject' | 'widefield' | ''
}

/** An image in Jy/pixel or its path, a list of them by Taylor term, the result of tclean, or a point source. */
export type WrittenModel =
  | Lazy<WrittenImages | WrittenImageModel | WrittenPoint | number | readonly number[]>
  | { readonly model: Handle<Image> }

/** A model as a task's input. */
export interface ModelInput {
  readonly given: unknown
}

export type VisAndModel = { readonly vis: Vis; readonly model: ModelInput }

interface PointModel {
  readonly kind: 'point'
  /** I, Q, U and V, in Jy. */
  readonly stokes: readonly number[]
  readonly position?: Direction
}

export interface ImageModel {
  readonly kind: 'image'
  /** By Taylor term. Before any heavy work they have only their headers. */
  readonly terms: readonly Image[]
  /** Whether the terms were listed, so that there are no others. */
  readonly isList: boolean
  readonly pb?: Image
  readonly interpolation: PlaneInterpolation
  readonly forcesWTerm: boolean
}

export type Model = PointModel | ImageModel

const EXPECTED =
  "a clean's result or its .model, an image in Jy/pixel, a list of them by Taylor term, or a point source such as { flux: '1.2Jy' }"

function stokesOf(flux: WrittenPoint['flux']): number[] {
  const given = typeof flux === 'string' ? [parseQuantity(flux, ['flux']).value] : [flux].flat()
  if ((given.length !== 1 && given.length !== 4) || !given.every(Number.isFinite)) {
    throw new Error('Give one finite flux, or four for [I, Q, U, V].')
  }
  return [...given, 0, 0, 0].slice(0, 4)
}

const Flux = Schema.Union([Schema.Number, Schema.String, Schema.Array(Schema.Number)])

const pointParameters = {
  flux: parameter(parsed("a flux in Jy, one with its unit such as '30mJy', or [I, Q, U, V]", Flux, stokesOf)),
  position: parameter(
    parsed("a direction such as 'J2000 03h31m24.595s -27d50m42.6s'", Schema.String, (text) =>
      text.trim() === '' ? undefined : parseDirection(text),
    ),
    '',
  ),
}

/** What to put in a task's input, given the user's `model`, and CASA's `smodel` if the task has that. */
export function declaredModel(model: unknown, smodel?: unknown): ModelInput {
  const hasPoint = smodel !== undefined && !(Array.isArray(smodel) && smodel.length === 0)
  if (hasPoint) return { given: model === undefined ? { flux: smodel } : { both: true } }
  const read = (one: unknown): unknown => (typeof one === 'string' && one.trim() !== '' ? readImage(one) : one)
  if (isRecord(model) && isHandle(model.model)) return { given: model.model }
  const readAll = (some: unknown): unknown => (Array.isArray(some) ? some.map(read) : (read(some) ?? null))
  if (isRecord(model) && 'image' in model) {
    const image = isRecord(model.image) && isHandle(model.image.model) ? model.image.model : readAll(model.image)
    return { given: { ...model, image, pb: readAll(model.pb) } }
  }
  return { given: readAll(model) }
}

const imageParameters = {
  interpolation: parameter(choice(['sinc', 'linear', 'nearest']), 'sinc'),
  gridder: parameter(choice(['wproject', 'widefield', '']), ''),
}

function imageModelOf(task: string, given: Readonly<Record<string, unknown>>): ImageModel {
  checkNames(`${task}: a model`, given, { image: null, pb: null, ...imageParameters })
  const [terms, pb] = [[given.image].flat() as Image[], (given.pb ?? undefined) as Image | undefined]
  if (terms.length === 0 || !terms.every(hasImageHeader) || (pb !== undefined && !hasImageHeader(pb))) {
    throw new ParameterError(`${task}: the model's image and pb must be images, or their paths.`)
  }
  const decode = (name: keyof typeof imageParameters): unknown =>
    decodeParameter(task, `model.${name}`, imageParameters[name], given[name])
  const [interpolation, forcesWTerm] = [decode('interpolation') as PlaneInterpolation, decode('gridder') !== '']
  const headers = terms.map(({ header }) => header)
  checkModelHeaders(task, headers, pb?.header)
  return { kind: 'image', terms, isList: Array.isArray(given.image), pb, interpolation, forcesWTerm }
}

/** The model in a task's input, or undefined if none was given. It throws if the model cannot be used. */
export function checkedModel(task: string, { given }: ModelInput): Model | undefined {
  if (given === null || given === undefined || given === '') return undefined
  const list = [given].flat()
  if (list.length > 0 && list.every(hasImageHeader)) return imageModelOf(task, { image: given })
  if (isRecord(given) && 'image' in given) return imageModelOf(task, given)
  if (isRecord(given) && given.both) throw new ParameterError(`${task}: give model or smodel, not both.`)
  const point = list.length > 0 && list.every((one) => typeof one === 'number') ? { flux: given } : given
  if (!isRecord(point) || !('flux' in point || 'position' in point)) {
    const shown = isRecord(point) || list.some(isRecord) ? '' : ` = ${showValue(given)}`
    throw new ParameterError(`${task}: model${shown} is not valid. It must be ${EXPECTED}.`)
  }
  checkNames(`${task}: a point source`, point, pointParameters)
  const stokes = decodeParameter(task, 'model.flux', pointParameters.flux, point.flux) as number[]
  const position = decodeParameter(task, 'model.position', pointParameters.position, point.position)
  return { kind: 'point', stokes, position: position as Direction | undefined }
}
