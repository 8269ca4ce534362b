// The model that a clean starts from, brought onto its grid with its flux kept.

import * as Effect from 'effect/Effect'
import type { Handle } from '../../graph/core/handle.ts'
import { contentHash, isRecord } from '../../graph/core/keys.ts'
import type { Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { decodeParameter } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { gridOf } from '../../src/image/regrid-sky.ts'
import { channelShares } from '../../src/image/regrid-spectral.ts'
import { unitRatio } from '../../src/units/pixel-unit.ts'
import { formatQuantity } from '../../src/units/quantity.ts'
import { readImage } from '../image/read-image.ts'
import type { Image, ImageDescription } from '../kit/planes/image.ts'
import { requirePlanes } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import { canonicalQuantity } from '../kit/schemas.ts'
import { listPlanes } from './check-planes.ts'
import type { Added } from './deconvolvers/record.ts'
import type { TcleanParameters } from './parameters.ts'
import type { StartModel } from './start-parameters.ts'
import { startParameters } from './start-parameters.ts'
import type { StartInput, StartPlane } from './start-stage.ts'
import { startPlane } from './start-stage.ts'
import type { Setup } from './types.ts'

/** For each plane, the points that its model starts with, or null if there are none. */
export type Starts = readonly (Added | null)[]

interface Parts {
  readonly setup: Setup
  /** As the user gave it, but with paths turned into images where they are known in time. */
  readonly given: unknown
}

/** The Stokes parameters that are all one for an unpolarised source. */
const INTENSITIES = ['I', 'pseudoI', 'XX', 'YY', 'RR', 'LL']
/** Less than this part of a flux, a channel or a frequency is not worth a word. */
const SLIGHT = 1e-3

const isPath = (model: unknown): model is string => typeof model === 'string' && model.trim() !== ''
const isWholeResult = (model: unknown): boolean => isRecord(model) && 'model' in model
const isImage = (model: StartModel | null): model is Image => typeof model === 'object' && model !== null

function modelsOf({ setup: { terms = 1 }, given }: Parts): StartModel[] {
  if ([given].flat().some(isWholeResult)) {
    throw new ParameterError('tclean: startmodel is the whole result of a tclean. Give its .model.')
  }
  const models = decodeParameter('tclean', 'startmodel', startParameters.startmodel, given) as StartModel[]
  if (models.slice(terms).some((model) => isPath(model) || isImage(model))) {
    throw new ParameterError(
      `tclean: startmodel lists ${models.length} images, one for each Taylor term, but the clean has ${terms}. ` +
        "Give fewer, or set deconvolver: 'mtmfs' with that many nterms.",
    )
  }
  return models.slice(0, terms)
}

/** Gives the factor that turns its pixels into janskys. */
function checkModel({ header: own }: ImageDescription, term: number, header: ImageHeader): number {
  const name = term > 0 ? `tclean: startmodel[${term}]` : 'tclean: startmodel'
  const toJansky = unitRatio(own.unit, 'Jy/pixel')
  if (toJansky === undefined) {
    throw new ParameterError(
      `${name} ${own.unit ? `is in ${own.unit}` : 'has no unit (BUNIT)'}, and must be in Jy/pixel. Give a clean's model, not its image; or convert it, ` +
        'which from Jy/beam is to divide by the area of the beam in pixels.',
    )
  }
  if (own.stokes !== header.stokes && ![own, header].every(({ stokes }) => INTENSITIES.includes(stokes))) {
    throw new ParameterError(
      `${name} is of Stokes ${own.stokes}, and the clean of ${header.stokes}. Give a model of ${header.stokes}.`,
    )
  }
  const [[{ frequency }], [{ frequency: wanted }]] = [own.spectral.channels, header.spectral.channels]
  if (term > 0 && !own.absent?.includes('spectral') && Math.abs(frequency / wanted - 1) > SLIGHT) {
    throw new ParameterError(
      `${name} is a Taylor term about ${formatQuantity(frequency, 'frequency')}, and the clean's are about ` +
        `${formatQuantity(wanted, 'frequency')}. Set reffreq: '${canonicalQuantity(frequency, 'frequency')}'.`,
    )
  }
  return toJansky
}

function warnOfLoss(work: Work, planes: readonly StartPlane[]): void {
  const cut = [...planes.keys()].filter(
    (index) => Math.abs(planes[index].lost) > SLIGHT * Math.abs(planes[index].flux) + 1e-9,
  )
  if (cut.length === 0) return
  const most = cut.reduce((largest, index) => Math.max(largest, Math.abs(planes[index].lost)), 0)
  work.warn(
    `tclean: up to ${formatQuantity(most, 'flux')} of startmodel lies outside the image in planes ${listPlanes(cut)}, ` +
      'and is left out. Check phasecenter, or raise imsize.',
  )
}

const placeModel = Effect.fnUntraced(function* (model: Image, term: number, header: ImageHeader, context: Context) {
  const { work } = context
  const toJansky = checkModel(model, term, header)
  const shares = channelShares(model.header, header)
  const uncovered = [...shares.keys()].filter(
    (plane) => shares[plane].reduce((sum, { share }) => sum + share, 0) < 1 - 5 * SLIGHT,
  )
  if (uncovered.length > 0) {
    work.warn(
      `tclean: the channels of startmodel do not cover all of planes ${listPlanes(uncovered)}. Beyond them it is zero.`,
    )
  }
  const [from, to] = [gridOf(model.header), gridOf(header)]
  const inputs = shares.map(
    (list): StartInput => ({
      parts: list.map(({ index, share }) => ({ plane: model.planes[index], share: share * toJansky })),
      from,
      to,
    }),
  )
  const keys = inputs.map(({ parts }) => contentHash(parts))
  const distinct = new Map(keys.map((key, plane) => [key, inputs[plane]]))
  const memory = planeMemory(from.geometry) + planeBytes(from.geometry) + 6 * planeBytes(to.geometry)
  requirePlanes(
    context,
    'Regridding startmodel',
    planeBytes(from.geometry) > planeBytes(to.geometry) ? from.geometry : to.geometry,
    memory,
  )
  const made = yield* context.map(startPlane, [...distinct.values()], { memory })
  const byKey = new Map([...distinct.keys()].map((key, index) => [key, made[index]]))
  const planes = keys.map((key) => byKey.get(key) as StartPlane)
  if (term === 0) warnOfLoss(work, planes)
  return planes.map(({ components }) => components)
})

const startsTask = defineTask({
  name: 'tclean.starts',
  version: 2,
  readsFiles: true,
  describe(parts: Parts) {
    for (const [term, model] of modelsOf(parts).entries())
      if (isImage(model)) checkModel(model, term, parts.setup.header)
    return null
  },
  run: (parts: Parts, _, context) =>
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
