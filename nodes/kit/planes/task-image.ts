import * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import type { Artifact, Stage } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import { chosenPlanes } from '../../../src/image/choice.ts'
import type { ImageHeader } from '../../../src/image/header.ts'
import type { Chosen } from './choice.ts'
import { type Image, imageOf, type Plane, storedPlane } from './image.ts'
import type { PlaneInput } from './stage.ts'

/** The image that a task's `run` is given: its chosen pixels, and the ways to work on each plane of them. */
export interface TaskImage extends Chosen {
  /** An image of the planes that `view` gives. Planes that were not chosen stay blank. */
  map(view: (plane: Plane, at: number) => Plane): Image
  /** An image of the pixels that a stage makes from each chosen plane. */
  mapStage<Options>(
    stage: Stage<PlaneInput & Options, Artifact>,
    options: NoInfer<Options>,
  ): Effect.Effect<Image, Failure>
  /** Runs a stage on each chosen plane, and gives what `combine` makes of the outputs, which are in order. */
  reduce<Options, Output, Total>(
    stage: Stage<PlaneInput & Options, Output>,
    options: NoInfer<Options>,
    combine: (outputs: Output[]) => Total,
  ): Effect.Effect<Total, Failure>
}

/** The images that it makes have the chosen planes' beams, and `header`. `task` names the progress bar. */
export function taskImage(task: string, chosen: Chosen, header: ImageHeader, context: Context): TaskImage {
  const { planes, beams, isChosen } = chosen
  const map: TaskImage['map'] = (view) => {
    const mapped = planes.map((plane, at) => (isChosen[at] ? view(plane, at) : plane))
    return imageOf(header, mapped, beams)
  }
  const reduce: TaskImage['reduce'] = (stage, options, combine) => {
    const inputs = chosenPlanes(chosen).map((at) => ({
      ...options,
      plane: planes[at],
      geometry: chosen.header.geometry,
    }))
    return Effect.map(context.map(stage, inputs, { label: task }), combine)
  }
  const mapStage: TaskImage['mapStage'] = (stage, options) =>
    reduce(stage, options, (made) => {
      let next = 0
      return map(() => storedPlane(made[next++]))
    })
  return { ...chosen, map, mapStage, reduce }
}
