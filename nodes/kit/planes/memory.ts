// Refusing an image task whose planes do not fit the memory budget.

import type { Context } from '../../../graph/core/task.ts'
import type { Forecaster } from '../../../graph/memory/forecaster.ts'
import type { Geometry, ImageHeader } from '../../../src/image/header.ts'

/** What a forecast gives for an image whose header is not known yet. */
export interface PlanesAhead {
  readonly header: Pick<ImageHeader, 'geometry'> & Partial<ImageHeader>
}

export function requirePlanes(
  context: Pick<Context, 'requireMemory'>,
  task: string,
  { nx, ny }: Geometry,
  bytes: number,
): void {
  const remedy = 'make the planes smaller, with imsize or imsubimage'
  context.requireMemory(`${task} on planes of ${nx} x ${ny} pixels`, bytes, remedy)
}

function headerOf(known: unknown): PlanesAhead['header'] | undefined {
  const { header } = Object(known) as Partial<PlanesAhead>
  return header?.geometry && header
}

/** For a task whose description may have to wait: it takes the planes to be those of the nearest image that is known. */
export function forecastPlanes(
  forecaster: Forecaster,
  task: string,
  memoryOf: (geometry: Geometry, isCube: boolean) => number,
  input?: unknown,
): void {
  for (const { geometry, spectral } of forecaster.nearest(headerOf, input)) {
    requirePlanes(forecaster, task, geometry, memoryOf(geometry, spectral?.channels.length !== 1))
  }
}
