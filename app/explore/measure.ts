// The images that a sweep compares, and the node that measures them.

import { declaredHandles, type Handle, handlesIn, type Lazy, originOf } from '../../graph/core/handle.ts'
import { type AnyTask, defineTask } from '../../graph/define-task.ts'
import { figuresOf } from '../../nodes/kit/planes/figures.ts'
import type { Image } from '../../nodes/kit/planes/image.ts'
import { hasImageHeader } from '../../nodes/kit/planes/input.ts'
import type { Figures } from '../../src/image/figures.ts'

export interface ImageFigures extends Figures {
  /** The FITS file's absolute path; null for an image that is not exported. */
  readonly file: string | null
}

const figures = defineTask<Image, Record<never, never>, Figures | null>({
  name: 'figures',
  version: 2,
  internal: true,
  reportRow: 'figures',
  run: (image, _, { work }) => (hasImageHeader(image) ? figuresOf(work, image) : null),
})

export interface ImageMeasurement {
  readonly file: Handle | null
  /** Null for a target that is not an image. */
  readonly figures: Handle<Figures | null>
}

/** One for each image that the graph exports; if there are none, for each of its targets. */
export function measurementsOf(targets: unknown): ImageMeasurement[] {
  const exported = declaredHandles(targets).flatMap((file) => {
    const origin = originOf(file)
    if (origin.kind !== 'task') return []
    const { name, identity } = origin.task as AnyTask
    if (name !== 'exportfits' || identity) return []
    return [{ file, figures: figures((origin.input as { image: Lazy<Image> }).image) }]
  })
  if (exported.length > 0) return exported
  return handlesIn(targets).map((target) => ({ file: null, figures: figures(target as Handle<Image>) }))
}
