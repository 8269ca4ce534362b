// The mask that the user asks for, plane by plane. Each is known by its content, so an edit recleans only its planes.

import * as Effect from 'effect/Effect'
import type { Failure } from '../../graph/core/errors.ts'
import type { Handle } from '../../graph/core/handle.ts'
import { contentHash } from '../../graph/core/keys.ts'
import { type Artifact, defineStage, type Stage, type Work } from '../../graph/core/stage.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import { DataError } from '../../src/errors.ts'
import type { Geometry, ImageHeader } from '../../src/image/header.ts'
import { cut } from '../../src/image/regions/raster.ts'
import { pbmaskOf } from '../../src/imaging/automask/automasking.ts'
import { combineRuns, type MaskRuns, unite } from '../../src/imaging/clean/mask.ts'
import { runsAbove } from '../../src/imaging/mosaic/levels.ts'
import { scoped } from '../../src/kernels/heap.ts'
import { readMask } from '../kit/planes/clean-parts.ts'
import type { Image, Plane, PlaneBeam } from '../kit/planes/image.ts'
import { planeMemory, readPlane } from '../kit/planes/pixels.ts'
import { regridImage } from '../kit/planes/regrid.ts'
import { layOutRegions } from '../kit/regions/lay-out.ts'
import { isRegionSet, type Member, regionReader } from '../kit/regions/read.ts'
import { parameterTable, type TcleanParameters } from './parameters.ts'
import { type PrimaryBeams, primaryBeam } from './primary.ts'
import type { Setup } from './types.ts'

/** For each plane, its MaskRuns, or null if the user gave no mask. */
export type Masks = readonly (Artifact | null)[]

interface MasksParts {
  readonly setup: Setup
  readonly primary: PrimaryBeams
  readonly members: readonly Member[]
}

/** What one item of `mask` gives a plane: the pixels of an image that are above zero, or MaskRuns. */
export type MaskPart = { readonly image: Plane } | { readonly runs: Artifact; readonly excluded: boolean }

export interface MaskPlan {
  readonly geometry: Geometry
  readonly parts: readonly MaskPart[]
  /** The mask ends where this is at or below its limit. */
  readonly beam?: PlaneBeam
}

function positiveRuns(work: Work, plane: Plane, geometry: Geometry): MaskRuns {
  if (plane.kind === 'mask') return readMask(work, plane.runs)
  return scoped(() => runsAbove(readPlane(work, plane, geometry), 0))
}

/** Gives MaskRuns. With no part, or with an exclusion first, it starts from the whole plane. */
export const planeMask = defineStage({
  name: 'mask',
  version: 2,
  memory: ({ geometry }: MaskPlan) => 3 * planeMemory(geometry),
  run({ geometry, parts, beam }: MaskPlan, work): Artifact {
    const startsWhole = parts.length === 0 || ('runs' in parts[0] && parts[0].excluded)
    let mask: MaskRuns = startsWhole ? Int32Array.of(0, geometry.nx * geometry.ny) : new Int32Array()
    for (const part of parts) {
      if ('image' in part) mask = unite(mask, positiveRuns(work, part.image, geometry))
      else mask = (part.excluded ? cut : unite)(mask, readMask(work, part.runs))
    }
    const within = beam && positiveRuns(work, { kind: 'primaryBeam', beam }, geometry)
    return work.keep(within ? combineRuns(mask, within, (a, b) => a && b) : mask)
  },
})

/** `context.map` for inputs of which many are alike, as most planes' masks are. Each is run once. */
export function mapDistinct<In, Out>(
  context: Context,
  stage: Stage<In, Out>,
  inputs: readonly In[],
): Effect.Effect<Out[], Failure> {
  const keys = inputs.map(contentHash)
  const byKey = new Map(keys.map((key, index) => [key, inputs[index]]))
  const order = new Map([...byKey.keys()].map((key, index) => [key, index]))
  return Effect.map(context.map(stage, [...byKey.values()]), (made) =>
    keys.map((key) => made[order.get(key) as number]),
  )
}

/** An image is made ones and zeros on its own grid first, so that its blanks do not eat into it when it is interpolated. */
const partsOfImage = Effect.fnUntraced(function* (image: Image, onto: ImageHeader, context: Context) {
  const { geometry } = image.header
  const plans = image.planes.map((plane): MaskPlan => ({ geometry, parts: [{ image: plane }] }))
  const planes = (yield* mapDistinct(context, planeMask, plans)).map((runs): Plane => ({ kind: 'mask', runs }))
  const regridded = regridImage({ header: image.header, planes }, onto, 'linear')
  return regridded.planes.map((plane): MaskPart => ({ image: plane }))
})

/**
 * One for each plane. A mask is drawn into a CRTF file shape by shape, starting from nothing. So when such a file comes
 * first and has only exclusions, they are cut from nothing, or else removing its last shape would clean everywhere.
 */
const partsOf = Effect.fnUntraced(function* (member: Member, isFirst: boolean, header: ImageHeader, context: Context) {
  if (!isRegionSet(member)) return yield* partsOfImage(member, header, context)
  const warn = (text: string): void => context.work.warn(`tclean: ${text}`)
  const { planes, onlyExcludes: excluded } = yield* layOutRegions(member, header, warn)
  if (excluded && isFirst && member.isFile && member.format === 'crtf') {
    warn(`${member.source} has only exclusions, so it selects nothing. Put the region to cut them from above them.`)
    const nothing: MaskPart = { runs: context.work.keep(new Int32Array()), excluded: false }
    return planes.map(() => nothing)
  }
  const kept = new Map([...new Set(planes)].map((runs) => [runs, context.work.keep(runs)]))
  return planes.map((runs): MaskPart => ({ runs: kept.get(runs) as Artifact, excluded }))
})

const masksTask = defineTask({
  name: 'tclean.masks',
  version: 3,
  ...parameterTable,
  reads: ['usemask', 'pbmask'],
  describe: ({ setup: { header }, members }: MasksParts) =>
    Effect.as(
      Effect.forEach(members.filter(isRegionSet), (regions) => layOutRegions(regions, header)),
      null,
    ),
  run: ({ setup: { header }, primary, members }: MasksParts, options, context): Effect.Effect<Masks, unknown> =>
    Effect.gen(function* () {
      const { work } = context
      const { usemask, pbmask } = options
      if (usemask === 'pb' && members.length > 0)
        work.warn("tclean: mask does nothing with usemask 'pb'. To use both, keep pbmask and set usemask: 'user'.")
      if (usemask === 'user' && members.length === 0 && pbmask > 0)
        work.warn("tclean: pbmask does nothing without a mask. To clean within it, set usemask: 'pb'.")
      if (usemask !== 'pb' && members.length === 0) return header.spectral.channels.map(() => null)

      // An automask applies its own limit.
      const limit = usemask === 'auto-multithresh' ? 0 : pbmaskOf(options)
      if (limit > 0 && !primary) {
        const problem = 'the file does not give the size of its dishes, so there is no primary beam to mask by'
        return yield* Effect.fail(new DataError(`tclean: ${problem}. Give a mask, without usemask and pbmask.`))
      }
      const parts = yield* Effect.forEach(usemask === 'pb' ? [] : members, (member, at) =>
        partsOf(member, at === 0, header, context),
      )
      const plans = header.spectral.channels.map(
        (_, plane): MaskPlan => ({
          geometry: header.geometry,
          parts: parts.map((planes) => planes[plane]),
          ...(limit > 0 && { beam: primaryBeam(primary, plane, limit) }),
        }),
      )
      return yield* mapDistinct(context, planeMask, plans)
    }),
})

const readMaskFiles = regionReader('tclean', 'mask')

export function masksOf(setup: Handle<Setup>, primary: Handle<PrimaryBeams>, options: TcleanParameters): Handle<Masks> {
  return masksTask({ setup, primary, members: options?.mask === undefined ? [] : readMaskFiles(options.mask) }, options)
}
