// The mask that the user asks for, plane by plane. Each is known by its content, so an edit recleans only its planes.
import * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import type { Handle } from '../../../graph/core/handle.ts'
import { fullHash } from '../../../graph/core/keys.ts'
import type { Artifact } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { DataError } from '../../../src/errors.ts'
import type { ImageHeader } from '../../../src/image/header.ts'
import type { Image, Plane } from '../../kit/planes/image.ts'
import { planeMemory } from '../../kit/planes/pixels.ts'
import { regridImage } from '../../kit/planes/regrid.ts'
import { layOutRegions } from '../../kit/regions/lay-out.ts'
import { isRegionSet, type Member, regionReader } from '../../kit/regions/read.ts'
import { parameters, refused, type TcleanParameters } from '../parameters.ts'
import { type PrimaryBeams, primaryBeam } from '../primary.ts'
import type { Setup } from '../types.ts'
import { pbmaskOf } from './parameters.ts'
import { type MaskPart, type MaskPlan, planeMask } from './stages.ts'

/** For each plane, its MaskRuns, or null if the user gave no mask. */
export type Masks = readonly (Artifact | null)[]

interface Parts {
  readonly setup: Setup
  readonly primary: PrimaryBeams
  readonly members: readonly Member[]
}

/** Most planes share their mask, and each is made once. */
function make(plans: readonly MaskPlan[], context: Context): Effect.Effect<Artifact[], Failure> {
  const keys = plans.map((plan) => fullHash(plan))
  const distinct = new Map(keys.map((key, plane) => [key, plans[plane]]))
  const made = context.map(planeMask, [...distinct.values()], { memory: 3 * planeMemory(plans[0].geometry) })
  return Effect.map(made, (masks) => {
    const byKey = new Map([...distinct.keys()].map((key, index) => [key, masks[index]]))
    return keys.map((key) => byKey.get(key) as Artifact)
  })
}

/** It is made ones and zeros on its own grid first, so that its blanks do not eat into it when it is interpolated. */
const partsOfImage = Effect.fnUntraced(function* (image: Image, onto: ImageHeader, context: Context) {
  const { geometry } = image.header
  const plans = image.planes.map((plane): MaskPlan => ({ geometry, parts: [{ image: plane }] }))
  const planes = (yield* make(plans, context)).map((runs): Plane => ({ kind: 'mask', runs }))
  const regridded = regridImage({ header: image.header, planes }, onto, 'linear')
  return regridded.planes.map((plane): MaskPart => ({ image: plane }))
})

/** One for each plane. */
const partsOf = Effect.fnUntraced(function* (member: Member, header: ImageHeader, context: Context) {
  if (!isRegionSet(member)) return yield* partsOfImage(member, header, context)
  const { planes, onlyExcludes: excluded, warnings } = yield* layOutRegions(member, header)
  for (const warning of warnings) context.work.warn(`tclean: ${warning}`)
  const kept = new Map([...new Set(planes)].map((runs) => [runs, context.work.keep(runs)]))
  return planes.map((runs): MaskPart => ({ runs: kept.get(runs) as Artifact, excluded }))
})

const masksTask = defineTask({
  name: 'tclean.masks',
  version: 2,
  parameters,
  refused,
  reads: ['usemask', 'pbmask'],
  describe: ({ setup, members }: Parts) =>
    Effect.as(
      Effect.forEach(members.filter(isRegionSet), (regions) => layOutRegions(regions, setup.header)),
      null,
    ),
  run: ({ setup: { header }, primary, members }: Parts, options, context): Effect.Effect<Masks, unknown> =>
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
      const parts = yield* Effect.forEach(usemask === 'pb' ? [] : members, (member) => partsOf(member, header, context))
      const plans = header.spectral.channels.map(
        (_, plane): MaskPlan => ({
          geometry: header.geometry,
          parts: parts.map((planes) => planes[plane]),
          ...(limit > 0 && { beam: primaryBeam(primary, plane, limit) }),
        }),
      )
      return yield* make(plans, context)
    }),
})

const readMaskFiles = regionReader('tclean', 'mask')

export function masksOf(setup: Handle<Setup>, primary: Handle<PrimaryBeams>, options: TcleanParameters): Handle<Masks> {
  return masksTask({ setup, primary, members: options?.mask === undefined ? [] : readMaskFiles(options.mask) }, options)
}
