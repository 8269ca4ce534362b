// A user's function on each plane of an image. It is a task of the user's, like one from `defineNode`.
import * as Effect from 'effect/Effect'
import { GraphError } from '../../graph/core/errors.ts'
import { type Handle, handlesIn, type Lazy, type Resolved } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import { checkNames, type Written } from '../../graph/parameters/parameters.ts'
import { type FiledItem, mapItems } from '../../graph/user-code/map-items.ts'
import { callOwn, checkOutput, checkOwnOptions, copy, defineOwnTask } from '../../graph/user-code/own-task.ts'
import {
  type ChannelCoordinates,
  channelCoordinates,
  type SkyCoordinates,
  skyCoordinates,
} from '../../src/image/coordinates.ts'
import type { Geometry } from '../../src/image/header.ts'
import { gridOf } from '../../src/image/regrid-sky.ts'
import { type Image, imageOf, storedPlane } from '../kit/planes/image.ts'
import { declaredImage, requireImage } from '../kit/planes/input.ts'
import { keepPixels } from '../kit/planes/stage.ts'
import { planePixels } from './own-images.ts'

/** What a mapped function is told of its plane. It is not told how many there are, so that more can be added. */
export interface PlaneCoordinates extends SkyCoordinates, ChannelCoordinates {
  /** The plane's number, from 0. */
  readonly channel: number
}

export interface MapPlanesOptions<Parameters> {
  /** Its row in the closing table, and its name in HISTORY. Default: `'mapPlanes'`. */
  readonly name?: string
  /** The function's third argument. Any of them may be a handle. */
  readonly parameters?: Parameters
  /** The unit of the new image. Default: that of the old. */
  readonly unit?: string
  /** Change it to compute every plane again, for a reason that the code does not show. */
  readonly version?: number | string
  /** False to compute every plane every time. */
  readonly cached?: boolean
}

const planeResult = defineStage<FiledItem<unknown>, { pixels?: Artifact; value?: unknown }>({
  name: 'mapPlanes.plane',
  version: 1,
  run: ({ $result }, work) =>
    $result instanceof Float32Array ? { pixels: keepPixels(work, $result) } : { value: $result },
})

/** `task` is the user's name for the call. */
function checkResult(task: string, channel: number, result: unknown, { nx, ny }: Geometry): void {
  const wrong = (what: string): GraphError => new GraphError(`${task} returned, for channel ${channel}, ${what}.`)
  if (result === undefined) throw wrong('nothing. Return the pixels, or a value such as a number or null')
  if (result instanceof Promise) throw wrong('a Promise. The function cannot be async')
  if (result instanceof Float32Array && result.length !== nx * ny) {
    throw wrong(
      `${result.length} pixels, and a plane has ${nx} x ${ny}. For a list of numbers, return Array.from(...) of them`,
    )
  }
  if (!(result instanceof Float32Array)) checkOutput(task, result)
  if (handlesIn(result).length > 0) throw wrong('a handle. To use its value, pass it in parameters')
}

/** A function of each plane, with a cached result for each. It gives an image if that returns pixels, and else a list. */
export function mapPlanes<Result, Parameters extends object = Record<never, never>>(
  image: Lazy<Image>,
  run: (pixels: Float32Array, plane: PlaneCoordinates, parameters: Resolved<Parameters>) => Result,
  options: MapPlanesOptions<Parameters> = {},
): Handle<Result extends Float32Array ? Image : Result[]> {
  const wrong = (problem: string): GraphError =>
    new GraphError(
      `mapPlanes ${problem}. Write mapPlanes(image, (pixels) => pixels.map((value) => 2 * value), { name: 'double' }).`,
    )
  if (typeof run !== 'function') throw wrong('takes an image and then a function')
  if (!isRecord(options as unknown)) throw wrong('takes its options as one object')
  checkNames('mapPlanes', options, { name: 0, parameters: 0, unit: 0, version: 0, cached: 0 })
  const { name = 'mapPlanes', parameters, unit, version, cached = true } = options
  checkOwnOptions({ ...options, name }, wrong)
  if (unit !== undefined && typeof unit !== 'string') throw wrong("takes text as unit, such as 'K'")

  const declare = defineOwnTask({ name, version, cached, run }, (input, given, own) => {
    const { image: source } = input as { image: Image }
    requireImage(name, source)
    const [{ header, planes, beams }, settings] = [source, copy(given) as Resolved<Parameters>]
    const grid = gridOf(header)
    const sky = skyCoordinates(grid, header.unit)
    const outputs = mapItems(own, {
      count: planes.length,
      stage: { ...planeResult, reportRow: `${name} planes` },
      parameters: settings,
      keyOf: (channel) => [planes[channel], grid, header.unit, channelCoordinates(source, channel)],
      compute(channel) {
        let usesIndex = false
        const pixels = planePixels(own.running.context, source, channel)
        const plane = {
          ...sky,
          ...channelCoordinates(source, channel),
          get channel(): number {
            usesIndex = true
            return channel
          },
        }
        const result = callOwn(`${name}, on channel ${channel},`, () => run(pixels, plane, settings))
        checkResult(name, channel, result, header.geometry)
        return {
          result: result instanceof Float32Array ? result.slice() : copy(result),
          bytes: pixels.byteLength,
          usesIndex,
        }
      },
    })
    return Effect.map(outputs, (made) => {
      const odd = made.findIndex(({ pixels }) => !pixels !== !made[0].pixels)
      if (odd >= 0)
        throw new GraphError(
          `${name} returned pixels for only one of the channels 0 and ${odd}. Return them for all, or for none.`,
        )
      const stored = made.flatMap(({ pixels }) => (pixels ? storedPlane(pixels) : []))
      if (stored.length > 0) return imageOf({ ...header, unit: unit ?? header.unit }, stored, beams)
      if (unit !== undefined)
        throw new GraphError(`${name} has a unit, but gives no image. Return a Float32Array, or leave unit out.`)
      return made.map(({ value }) => value)
    })
  })
  return declare({ image: declaredImage(image), unit }, parameters as Written<never>) as never
}
