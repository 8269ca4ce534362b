// `rc.fromArray`: an image of pixels that Python holds. They are asked for only if the cache lacks them.
import * as Effect from 'effect/Effect'
import * as Fiber from 'effect/Fiber'
import { bytesOf } from '../../cache/bytes.ts'
import { GraphError } from '../../graph/core/errors.ts'
import type { Handle } from '../../graph/core/handle.ts'
import { CurrentTask } from '../../graph/core/running-task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { discard } from '../../graph/memory/garbage.ts'
import { type Image, imageOf, type Plane, storedPlane } from '../../nodes/kit/planes/image.ts'
import { declaredImage, requireImage } from '../../nodes/kit/planes/input.ts'
import { planeBytes } from '../../nodes/kit/planes/pixels.ts'
import { keepPixels } from '../../nodes/kit/planes/stage.ts'
import type { ImageMetadata } from '../../src/image/header.ts'
import { modelledOn } from '../../src/image/modelled.ts'
import { normalizeUnit } from '../../src/units/pixel-unit.ts'
import { spansOf } from '../../system/spans.ts'
import type { Client, PythonArray, Step } from './protocol.ts'

/** So much is fetched and committed at a time, or else one plane. */
const BATCH_BYTES = 16 * 1024 * 1024

const shapeText = (shape: readonly number[]): string => `(${shape.join(', ')}${shape.length === 1 ? ',' : ''})`

function metadataOf(like: ImageMetadata, shape: readonly number[], unit: string | undefined): ImageMetadata {
  requireImage('fromArray, as like,', like)
  const [{ nx, ny }, { length }] = [like.header.geometry, like.header.spectral.channels]
  const [count = 1, ...more] = shape.slice(0, -2).filter((size) => size !== 1)
  if (shape.at(-1) === nx && shape.at(-2) === ny && more.length === 0 && [1, length].includes(count))
    return modelledOn(like, count, unit === undefined ? {} : { unit })
  const needed = `${length > 1 ? `${shapeText([length, ny, nx])}, or for a map ` : ''}${shapeText([ny, nx])}`
  throw new GraphError(
    `fromArray: the array's shape is ${shapeText(shape)}, and like needs ${needed}. ` +
      'For another grid or other channels, make like with imsubimage or imregrid.',
  )
}

type Input = { readonly like: ImageMetadata; readonly shape: PythonArray['shape'] }

export function fromArray(step: Extract<Step, { kind: 'array' }>, floats: Client['floats']): Handle<Image> {
  const unit = step.unit === null ? undefined : normalizeUnit(step.unit)
  const task = defineTask({
    name: 'fromArray',
    reportRow: 'fromArray',
    describe: ({ like, shape }: Input) => ({ header: metadataOf(like, shape, unit).header }),
    run: Effect.fnUntraced(function* ({ like, shape }: Input, _, { work }) {
      const { header, beams } = metadataOf(like, shape, unit)
      const { walk } = yield* CurrentTask
      const size = header.geometry.nx * header.geometry.ny
      const shares = header.spectral.channels.map(() => planeBytes(header.geometry) / BATCH_BYTES)
      const planes: Plane[] = []
      let writing = yield* Effect.forkChild(walk.store.commit)
      for (const { first, end } of spansOf(shares, 1)) {
        const pixels = yield* Effect.promise(() => floats(step, { first: first * size, end: end * size }))
        for (let at = 0; at < pixels.length; at += size)
          planes.push(storedPlane(keepPixels(work, pixels.subarray(at, at + size))))
        discard(bytesOf(pixels))
        // The next batch is fetched while this one is written.
        yield* Fiber.join(writing)
        writing = yield* Effect.forkChild(walk.store.commit)
      }
      yield* Fiber.join(writing)
      return imageOf(header, planes, beams)
    }),
  })
  return task({ like: declaredImage(step.like), shape: step.shape }, { sha256: step.digest, unit })
}
