import { type Artifact, defineStage, type Stage, type Work } from '../../../graph/core/stage.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { withCanonicalBlanks } from '../../../src/image/plane.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import type { Plane } from './image.ts'
import { readingMemory, readPlane } from './pixels.ts'

export interface PlaneInput {
  readonly plane: Plane
  readonly geometry: Geometry
}

interface PlaneStage<Options, Output> extends Pick<Stage<unknown, unknown>, 'name' | 'version' | 'reportRow'> {
  /** The bytes that it needs beyond those for reading the plane. */
  memory?(input: PlaneInput & Options): number
  /** `pixels` are its own to change, and are gone when it ends. It gives plain data, or a Float32Array of new pixels. */
  run(pixels: Float32Array, input: PlaneInput & Options, work: Work): Output
}

/**
 * A stage that works on one plane. Its input is the plane, its geometry and `Options`. New pixels are kept as an
 * artifact. By default it is counted in the row of the task whose name it starts with.
 */
export function planeStage<Options extends object, Output>(
  stage: PlaneStage<Options, Output>,
): Stage<PlaneInput & Options, Output extends Float32Array ? Artifact : Output> {
  const { name, version, reportRow = name.split('.')[0], memory, run } = stage
  return defineStage({
    name,
    version,
    reportRow,
    memory: (input) => readingMemory([input.plane], input.geometry) + (memory?.(input) ?? 0),
    run: (input, work) =>
      scoped(() => {
        const output = run(readPlane(work, input.plane, input.geometry), input, work)
        return (output instanceof Float32Array ? keepPixels(work, output) : output) as never
      }),
  })
}

/** For pixels that JavaScript has worked on, whose NaNs may have any bits. */
export const keepPixels = (work: Work, pixels: Float32Array): Artifact =>
  scoped(() => work.keep(withCanonicalBlanks(pixels)))
