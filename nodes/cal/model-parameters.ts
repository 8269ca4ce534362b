// What a user may give as a model of the sky.
import * as Schema from 'effect/Schema'
import { type Handle, isHandle, type Lazy } from '../../graph/handle.ts'
import { isRecord } from '../../graph/keys.ts'
import { checkNames, decodeParameter, parameter, parsed, showValue } from '../../graph/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { parseDirection } from '../../src/sky/parse-direction.ts'
import { parseQuantity } from '../../src/units/quantity.ts'
import type { Image } from '../image/image.ts'
import { isOutline } from '../image/input.ts'
import { readImage } from '../image/read-image.ts'

/** A point source as a user writes it. Without a position it lies at each field's phase centre. */
export interface WrittenPoint {
  /** In Jy, or with its unit; or Stokes [I, Q, U, V]. */
  readonly flux: number | string | readonly number[]
  readonly position?: string
}

/** An image in Jy/pixel or its path, a list of them by Taylor term, the result of tclean, or a point source. */
export type WrittenModel =
  | Lazy<Image | string | readonly (Image | string)[] | WrittenPoint | number | readonly number[]>
  | { readonly model: Handle<Image> }

/** A model as a task's input. */
export interface ModelInput {
  readonly given: unknown
}

export interface PointModel {
  readonly kind: 'point'
  /** I, Q, U and V, in Jy. */
  readonly stokes: readonly number[]
  readonly position?: Direction
}

export interface ImageModel {
  readonly kind: 'image'
  /** By Taylor term. Before any heavy work they are only outlines. */
  readonly terms: readonly Image[]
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
  return { given: Array.isArray(model) ? model.map(read) : (read(model) ?? null) }
}

/** The model that was given, or undefined if none was. It throws if that is no model. */
export function modelOf(task: string, { given }: ModelInput): Model | undefined {
  if (given === null || given === undefined || given === '') return undefined
  const list = [given].flat()
  if (list.length > 0 && list.every(isOutline)) return { kind: 'image', terms: list as Image[] }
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
