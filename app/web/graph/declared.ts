// What the page needs of a graph, found from its declaration.
import * as Effect from 'effect/Effect'
import { type Handle, isHandle, mapHandles, originOf } from '../../../graph/core/handle.ts'
import type { Context } from '../../../graph/core/task.ts'
import { type AnyTask, defineTask } from '../../../graph/define-task.ts'
import { immoments } from '../../../nodes/image/immoments.ts'
import type { Image } from '../../../nodes/kit/planes/image.ts'
import { cleansOf } from '../../../nodes/tclean/cleans.ts'

interface CallArguments {
  readonly input: unknown
  readonly parameters: Readonly<Record<string, unknown>>
}

function callsOf(handles: readonly Handle[], name: RegExp): CallArguments[] {
  return handles
    .map(originOf)
    .flatMap((origin) =>
      origin.kind === 'task' && name.test((origin.task as AnyTask).name) ? [origin as CallArguments] : [],
    )
}

const usualMaps = defineTask({
  name: 'view.moments',
  internal: true,
  cached: false,
  run: Effect.fnUntraced(function* (image: Image, _: unknown, context: Context) {
    if (image.planes.length < 2) return
    const maps = immoments(image, { moments: [0, 8] })
    yield* Effect.all([context.need(maps[0]), context.need(maps[8])])
  }),
})

/** The products of each clean, and moments 0 and 8 if the graph takes no moments of its own. */
export function productsToShow(handles: readonly Handle[]): Handle[] {
  const hasMoments = callsOf(handles, /^immoments$/).length > 0
  const cleans = cleansOf(handles, new Map()).all.filter(({ isCleaned }) => isCleaned)
  return cleans.flatMap(({ cube: { image, residual, model, psf, mask } }) => [
    ...[image, residual, model, psf, mask],
    ...(hasMoments ? [] : [usualMaps(image)]),
  ])
}

/** The CRTF files that cleans take as masks, as they are written. */
export function maskFiles(handles: readonly Handle[], params: ReadonlyMap<string, unknown>): string[] {
  const paramIn = (handle: Handle): unknown => params.get((originOf(handle) as { name: string }).name)
  const items = callsOf(handles, /^tclean\.read-mask$/).flatMap(({ parameters }) =>
    mapHandles(parameters.mask, paramIn),
  )
  const names = items.flatMap((item) =>
    typeof item === 'string' && /^[^\n]*\.crtf$/i.test(item.trim()) ? [item.trim()] : [],
  )
  return [...new Set(names)]
}

/** The first uvcontsub whose `fitspw` is a param of text: the param's name, and the visibilities that it selects from. */
export function fitParam(handles: readonly Handle[]): { readonly name: string; readonly vis: Handle } | undefined {
  for (const { input, parameters } of callsOf(handles, /^uvcontsub\./)) {
    const origin = isHandle(parameters.fitspw) ? originOf(parameters.fitspw) : undefined
    if (origin?.kind === 'param' && typeof origin.default === 'string' && isHandle(input) && !parameters.excludechans) {
      return { name: origin.name, vis: input }
    }
  }
  return undefined
}
