// Stages that each combine a few neighbouring planes, and so read much of what the one before has read.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import { contentHash } from '../../../graph/core/keys.ts'
import { defineStage, type Stage, type Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { KernelCache } from '../../../src/kernels/kernel-cache.ts'
import type { Plane } from './image.ts'
import { planeBytes, readPlane } from './pixels.ts'

/** The most that a thread spends on holding planes. */
const HELD_BYTES = 96 * 1024 * 1024
/** The most that one trip to a worker reads and makes. */
const TRIP_BYTES = 128 * 1024 * 1024

interface Neighbours {
  /** The plane must not be changed. It lasts until `held` others have been read. */
  read(plane: Plane): Float32Array
  readonly held: number
}

interface NeighbourStage<Input, Output> extends Pick<Stage<Input, Output>, 'name' | 'version' | 'reportRow'> {
  /** How many neighbouring planes it reads. */
  reach(input: Input): number
  /** What it needs beside the planes that are held. */
  memory(input: Input): number
  run(input: Input, neighbours: Neighbours, work: Work): Output
}

/** Defines the stage, and gives the job that `mapNeighbours` runs. */
export function neighbourStage<Input extends { readonly geometry: Geometry }, Output>(
  definition: NeighbourStage<Input, Output>,
): Stage<Input[], Output[]> {
  const { name, version, reportRow, reach, memory, run } = definition
  /** Planes that cannot all be held would each be dropped before its next use. */
  function heldFor(inputs: readonly Input[]): number {
    const most = Math.max(...inputs.map(reach))
    return most > 1 && (most + 1) * planeBytes(inputs[0].geometry) <= HELD_BYTES ? most : 0
  }
  let holding: { readonly planes: KernelCache<Float32Array>; readonly held: number } | undefined

  const stage = defineStage<Input, Output>({
    name,
    version,
    reportRow,
    run(input, work) {
      // A plane may have to be made again by this same stage, which must then leave the held ones alone.
      const own = holding
      const fresh = (plane: Plane): Float32Array => readPlane(work, plane, input.geometry)
      const read = own ? (plane: Plane) => own.planes.get(contentHash(plane), () => fresh(plane)) : fresh
      holding = undefined
      try {
        return scoped(() => run(input, { read, held: own?.held ?? 1 }, work))
      } finally {
        holding = own
      }
    },
  })

  return defineStage<Input[], Output[]>({
    name: `${name}.run`,
    version: 1,
    cached: false,
    memory: (inputs) => Math.max(...inputs.map(memory)) + heldFor(inputs) * planeBytes(inputs[0].geometry),
    run(inputs, work) {
      const held = heldFor(inputs)
      holding = held > 0 ? { planes: new KernelCache(held), held } : undefined
      try {
        return inputs.map((input) => work.call(stage, input))
      } finally {
        holding?.planes.clear()
        holding = undefined
      }
    },
  })
}

/** The stage's output for each input. Those in a row share their reading. */
export function mapNeighbours<Input extends { readonly geometry: Geometry }, Output>(
  context: Context,
  job: Stage<Input[], Output[]>,
  inputs: readonly Input[],
): Effect.Effect<Output[], Failure> {
  const cost = ({ geometry }: Input): number => Math.max(planeBytes(geometry) / TRIP_BYTES, 1 / 256)
  // With a `prepare`, only the inputs that the cache lacks make the trip.
  return context.map(job, inputs, {
    label: job.name.split('.')[0],
    cost,
    prepare: (missing) => Effect.succeed(missing),
  })
}
