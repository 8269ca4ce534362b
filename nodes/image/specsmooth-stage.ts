import { defineStage } from '../../graph/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { smoothChannel, type Window } from '../../src/image/spectral-smooth.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { Plane } from './image.ts'
import { readPlane } from './pixels.ts'

/** One new channel: the planes that it reads, and its windows, which count from the first of them. */
export interface ChannelInput {
  readonly planes: readonly Plane[]
  readonly windows: readonly Window[]
  readonly geometry: Geometry
}

export const smoothedChannel = defineStage({
  name: 'specsmooth',
  version: 1,
  counted: 'specsmooth',
  run: ({ planes, windows, geometry }: ChannelInput, work): Plane =>
    scoped(() => {
      const pixels = smoothChannel(windows, geometry.nx * geometry.ny, (at) => readPlane(work, planes[at], geometry))
      return { kind: 'pixels', pixels: work.keep(pixels) }
    }),
})
