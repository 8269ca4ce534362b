// The model that a clean starts from, brought onto its grid with its flux kept.

import * as Effect from 'effect/Effect'
import type { Handle } from '../../graph/core/handle.ts'
import { isRecord } from '../../graph/core/keys.ts'
import { type Artifact, defineStage } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { decodeParameter } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { ImageHeader, SkyGrid } from '../../src/image/header.ts'
import { gridOf } from '../../src/image/regrid-sky.ts'
import { packComponents } from '../../src/imaging/clean/components.ts'
import type { PlacedFlux } from '../../src/imaging/clean/start-model.ts'
import { checkStartModel, placeStartModel, startShares, warnOfLoss } from '../../src/imaging/clean/start-model.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { readImage } from '../image/read-image.ts'
import type { Image, ImageDescription, Plane } from '../kit/planes/image.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory, readPlane } from '../kit/planes/pixels.ts'
import { canonicalQuantity } from '../kit/quantities.ts'
import type { StartModel } from './clean-parameters.ts'
import type { Added } from './deconvolvers/record.ts'
import { mapDistinct } from './masks.ts'
import { parameters, type TcleanParameters } from './parameters.ts'
import type { Setup } from './types.ts'

/** For each plane, the points that its model starts with, or null if there are none. */
export type Starts = readonly (Added | null)[]

interface StartParts {
  readonly setup: Setup
  /** As the user gave it, but with paths turned into images where they are known in time. */
  readonly given: unknown
}

const isPath = (model: unknown): model is string => typeof model === 'string' && model.trim() !== ''
const isWholeResult = (model: unknown): boolean => isRecord(model) && 'model' in model
const isImage = (model: StartModel | null): model is Image => typeof model === 'object' && model !== null

function modelsOf({ setup: { terms = 1 }, given }: StartParts): StartModel[] {
  if ([given].flat().some(isWholeResult)) {
    throw new ParameterError('tclean: startmodel is the whole result of a tclean. Give its .model.')
  }
  const models = decodeParameter('tclean', 'startmodel', parameters.startmodel, given) as StartModel[]
  if (models.slice(terms).some((model) => isPath(model) || isImage(model))) {
    throw new ParameterError(
      `tclean: startmodel lists ${models.length} images, one for each Taylor term, but the clean has ${terms}. ` +
        "Give fewer, or set deconvolver: 'mtmfs' with that many nterms.",
    )
  }
  return models.slice(0, terms)
}

const checkModel = (model: ImageDescription, term: number, header: ImageHeader): number =>
  checkStartModel(model.header, term, header, (hertz) => canonicalQuantity(hertz, 'frequency'))

interface StartInput {
  /** The planes whose sum it is, on the grid `from`. */
  readonly parts: readonly { readonly plane: Plane; readonly share: number }[]
  readonly from: SkyGrid
  readonly to: SkyGrid
}

const placingMemory = ({ from, to }: Omit<StartInput, 'parts'>): number =>
  planeMemory(from.geometry) + planeBytes(from.geometry) + 6 * planeBytes(to.geometry)

/** One plane of a starting model, as packed components on the clean's grid. */
const startPlane = defineStage({
  name: 'startmodel',
  version: 2,
  reportRow: 'startmodel',
  memory: (input: StartInput) => placingMemory(input),
  run: ({ parts, from, to }: StartInput, work): PlacedFlux & { components: Artifact } =>
    scoped(() => {
      const placed = placeStartModel(parts, ({ plane }) => readPlane(work, plane, from.geometry), from, to)
      return { ...placed, components: work.keep(packComponents(placed.components)) }
    }),
})

const placeModel = Effect.fnUntraced(function* (model: Image, term: number, header: ImageHeader, context: Context) {
  const warn = context.work.warn.bind(context.work)
  const toJansky = checkModel(model, term, header)
  const [from, to] = [gridOf(model.header), gridOf(header)]
  const inputs = startShares(model.header, header, warn).map((list): StartInput => {
    return {
      parts: list.map(({ index, share }) => ({ plane: model.planes[index], share: share * toJansky })),
      from,
      to,
    }
  })
  const larger = planeBytes(from.geometry) > planeBytes(to.geometry) ? from : to
  requirePlanes(context, 'Regridding startmodel', larger.geometry, placingMemory({ from, to }))
  const planes = yield* mapDistinct(context, startPlane, inputs)
  if (term === 0) warnOfLoss(warn, planes)
  return planes.map(({ components }) => components)
})

const startsTask = defineTask({
  name: 'tclean.starts',
  version: 2,
  readsFiles: true,
  describe(parts: StartParts) {
    for (const [term, model] of modelsOf(parts).entries())
      if (isImage(model)) checkModel(model, term, parts.setup.header)
    return null
  },
  run: (parts: StartParts, _, context) =>
    Effect.gen(function* () {
      const { header, rules } = parts.setup
      const terms = yield* Effect.forEach(modelsOf(parts), (model, term) =>
        Effect.flatMap(isPath(model) ? context.need(readImage(model)) : Effect.succeed<StartModel>(model), (image) =>
          isImage(image) ? placeModel(image, term, header, context) : Effect.succeed(undefined),
        ),
      )
      if (terms.some(Boolean)) context.canonical('startmodel', 'image')
      return rules.map((_, plane): Added | null => {
        if (!terms.some((planes) => planes?.[plane].size)) return null
        const [components, ...higher] = terms.map((planes) => planes?.[plane] ?? context.work.keep(new Uint8Array()))
        return { components, ...(higher.length > 0 && { higher }) }
      }) as Starts
    }),
})

export function startsOf(setup: Handle<Setup>, options: TcleanParameters): Handle<Starts> {
  // Only the name is kept of a whole result, so that nothing is computed on the way to refusing it.
  const read = (model: unknown): unknown =>
    isPath(model) ? readImage(model) : isWholeResult(model) ? { model: null } : model
  const given: unknown = options?.startmodel ?? ''
  return startsTask({ setup, given: Array.isArray(given) ? given.map(read) : read(given) })
}
