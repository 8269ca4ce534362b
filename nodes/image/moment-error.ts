// The uncertainty map that hangs from a moment map.
import * as Effect from 'effect/Effect'
import { GraphError } from '../../graph/errors.ts'
import type { Decoded } from '../../graph/parameters.ts'
import { type Context, defineTask } from '../../graph/task.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { MOMENTS_WITH_ERRORS } from '../../src/image/moment-errors.ts'
import { pixelLevel } from '../../src/image/pixel-level.ts'
import { SMOOTHING_PLANES } from '../../src/image/smooth.ts'
import { croppedView } from './choice-views.ts'
import type { Image, ImageOutline, Plane } from './image.ts'
import { errorMap, type NoisePlan, type PlaneNoise, planeNoise } from './moment-error-stages.ts'
import { MAP_SETTINGS, parameters, refused } from './moment-parameters.ts'
import { cubeOf, memoryOf, plan, type Source } from './moment-plan.ts'
import { planeBytes, planeMemory } from './pixels.ts'
import { requireSameGrid } from './same-grid.ts'

const reads = [...MAP_SETTINGS, 'noise', 'pbimage'] as const
type Options = Pick<Decoded<typeof parameters>, (typeof reads)[number]>

interface Input<Whole = Image, Part = Source> {
  /** The noise is measured in whole planes, since the chosen pixels may hold little but the source. */
  readonly whole: Whole
  readonly source: Part
  readonly moment: number
}

/** A plane that is this much noisier as a whole than in its middle has most likely been divided by a primary beam. */
const UNEVEN = 1.25

/** One for each channel of the whole image, or nothing if the noise is to be measured. */
function givenSigmas({ noise }: Options, { unit, spectral }: ImageHeader): number[] | undefined {
  if (noise.length === 0) return undefined
  const count = spectral.channels.length
  if (noise.length !== 1 && noise.length !== count) {
    throw new GraphError(`immoments: noise has ${noise.length} values. Give one, or ${count}: one for each channel.`)
  }
  const sigmas = noise.map((written) => pixelLevel('immoments: noise', written, unit))
  const bad = sigmas.findIndex((sigma) => !(sigma > 0 && sigma < Infinity))
  if (bad >= 0) throw new GraphError(`immoments: noise = ${noise[bad]} is not valid. It must be above zero.`)
  return spectral.channels.map((_, at) => sigmas[at % sigmas.length])
}

function planError({ whole, source, moment }: Input<ImageOutline, ImageOutline>, options: Options, context: Context) {
  if (!MOMENTS_WITH_ERRORS.includes(moment)) {
    throw new GraphError(`immoments: moment ${moment} has no .error. Only moments 0, 1 and 2 have one.`)
  }
  const { chosen, headers } = plan(source, { ...options, moments: [moment] }, context)
  if (options.pbimage) {
    requireSameGrid('immoments', ['the image', whole.header], ['pbimage', options.pbimage.header], true)
  }
  return { chosen, header: headers[0], given: givenSigmas(options, whole.header) }
}

/** The primary beam that a plane of the whole image was divided by, if that is known. */
function levelsOf({ planes }: Image, { pbimage }: Options, channel: number): Plane | null {
  if (pbimage) return pbimage.planes[channel % pbimage.planes.length]
  const plane = planes[channel]
  return plane.kind === 'corrected' ? { kind: 'primaryBeam', beam: plane.beam } : null
}

function warnOfNoise(measured: readonly PlaneNoise[], { work }: Context): void {
  const known = measured.filter(({ sigma }) => sigma)
  const uneven = known.filter(({ sigma, central }) => sigma && central && sigma > UNEVEN * central)
  if (known.length < measured.length) {
    work.warn(
      `immoments: ${measured.length - known.length} of the planes are blank or mostly one value, so their noise cannot be measured. Where they count, .error is blank unless you give noise.`,
    )
  }
  if (2 * uneven.length > known.length) {
    work.warn(
      'immoments: the noise rises away from the middle of the image, which .error does not follow. If the image is corrected for the primary beam, give that as pbimage.',
    )
  }
}

export const errorOfMap = defineTask<Input, typeof parameters, Image, keyof Options>({
  name: 'immoments.error',
  label: 'immoments',
  version: 1,
  parameters,
  refused,
  reads,
  outline: (input: Input, options, context) => ({ header: planError(input, options, context).header }),
  run: (input, options, context) =>
    Effect.gen(function* () {
      const { whole, source, moment } = input
      const { chosen, header, given } = planError(input, options, context)
      context.spell('error', moment)
      const cube = cubeOf(input, chosen, options, context)
      const { commonBeam, isPerBeam } = cube
      const [x, y, first] = source.corner ?? [0, 0, 0]
      const from = whole.header.geometry
      const plans = chosen.map(
        (at, index): NoisePlan => ({
          plane: whole.planes[first + at],
          geometry: from,
          levels: levelsOf(whole, options, first + at),
          beam: cube.planes[index].beam,
          commonBeam,
          isPerBeam,
        }),
      )
      const memory = 2 * planeMemory(from) + SMOOTHING_PLANES * planeBytes(from)
      const measured = given ? [] : yield* context.each(planeNoise, plans, { label: 'noise', memory })
      warnOfNoise(measured, context)
      const sigmas = given ? chosen.map((at) => given[first + at]) : measured.map(({ sigma }) => sigma)
      const isWhole = cube.geometry.nx === from.nx && cube.geometry.ny === from.ny
      const levels = plans.map(({ levels: of }) => (of && !isWhole ? croppedView({ of, from, x, y }) : of))
      const needed = memoryOf(source, [moment], true) + planeMemory(from)
      const pixels = yield* context.call(errorMap, { cube, moment, sigmas, levels }, needed)
      const planes: Plane[] = [{ kind: 'pixels', pixels }]
      return { header, planes, ...(source.beams && { beams: [commonBeam ?? null] }) }
    }),
})
