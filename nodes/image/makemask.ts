import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask } from '../../graph/define-task.ts'
import type { Written } from '../../graph/parameters/parameters.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import { beamArea } from '../../src/image/beam.ts'
import type { Beam, Geometry, ImageHeader } from '../../src/image/header.ts'
import { pixelLevel } from '../../src/image/pixel-level.ts'
import type { Image, ImageDescription, Plane } from '../kit/planes/image.ts'
import { declaredImage, requireImage } from '../kit/planes/input.ts'
import { planeMemory } from '../kit/planes/pixels.ts'
import { type Member, regionReader } from '../kit/regions/read.ts'
import { channelsOf, copyMasks } from './makemask-copy.ts'
import { type Options, parameters, refused } from './makemask-parameters.ts'
import { type CutPlan, cutPlane, type Level, type ShapePlan, shapePlane } from './makemask-stages.ts'
import { noiseLevels } from './noise-levels.ts'

interface Input<Given = Image> {
  readonly image: Given
  readonly members: readonly Member[]
}

function levelOf(name: 'threshold' | 'lowthreshold', options: Options, { unit }: ImageHeader): Level | undefined {
  const written = options[name]
  if (written === '') return undefined
  const sigmas = /^(\d+\.?\d*|\.\d+) ?\*? ?(sigmas?|σ|rms)$/i.exec(String(written))?.[1]
  return { value: sigmas ? Number(sigmas) : pixelLevel(`makemask: ${name}`, written, unit), inSigma: Boolean(sigmas) }
}

function refuseOtherModes(options: Options, members: readonly Member[]): void {
  const uses: [name: string, isGiven: boolean, modes: string[]][] = [
    ['threshold', options.threshold !== '', ['threshold']],
    ['lowthreshold', options.lowthreshold !== '', ['threshold']],
    ['minbeamfrac', options.minbeamfrac > 0, ['threshold']],
    ['minchans', options.minchans > 1, ['threshold']],
    ['dilate', options.dilate.value > 0, ['threshold']],
    ['inpfreqs', options.inpfreqs !== '', ['expand']],
    ['outfreqs', options.outfreqs !== '', ['expand']],
    ['inpmask', members.length > 0, ['copy', 'expand']],
  ]
  for (const [name, isGiven, modes] of uses) {
    if (!isGiven || modes.includes(options.mode)) continue
    throw new ParameterError(
      `makemask: ${name} does nothing in mode '${options.mode}'. Leave it out, or set mode to '${modes.join("' or '")}'.`,
    )
  }
}

/** Checks all that a header can show, and gives the mask's. */
function outline({ image, members }: Input<ImageDescription>, options: Options): ImageDescription {
  requireImage('makemask', image)
  refuseOtherModes(options, members)
  const { header } = image
  const [high, low] = [levelOf('threshold', options, header), levelOf('lowthreshold', options, header)]
  const count = header.spectral.channels.length
  if (!high && members.length === 0) {
    const needed = options.mode === 'threshold' ? "threshold, such as '5mJy' or '4sigma'" : 'inpmask: regions or images'
    throw new ParameterError(`makemask needs the parameter ${needed}.`)
  }
  if (high && low?.inSigma === high.inSigma && low.value > high.value) {
    throw new ParameterError(`makemask: lowthreshold = ${options.lowthreshold} is above threshold. Give a lower one.`)
  }
  if (options.minchans > count) {
    throw new ParameterError(`makemask: minchans = ${options.minchans}, but the image has ${count}. Give no more.`)
  }
  channelsOf('outfreqs', options, header)
  return { header: { ...header, unit: '' } }
}

function radiiOf({ value, unit }: Options['dilate'], { cellX, cellY }: Geometry, beam?: Beam | null): [number, number] {
  if (unit === 'pix') return [value, value]
  const angle = unit === 'beam' ? value * (beam?.major ?? 0) : value
  return [angle / cellX, angle / cellY]
}

/** Gives the MaskRuns of each plane. */
const drawMasks = Effect.fnUntraced(function* (image: Image, options: Options, context: Context) {
  const { header, planes, beams } = image
  const { geometry } = header
  const { minbeamfrac, minchans, dilate } = options
  if (!beams && (minbeamfrac > 0 || dilate.unit === 'beam')) {
    throw new DataError('makemask: the image has no beam. Leave out minbeamfrac, and give dilate in pixels or arcsec.')
  }
  const each = { label: 'makemask', memory: 2 * planeMemory(geometry) }
  const cut = Effect.fnUntraced(function* (name: 'threshold' | 'lowthreshold', share: number) {
    const level = levelOf(name, options, header)
    if (!level) return []
    const levels = level.inSigma ? yield* noiseLevels(image, context) : []
    const plans = planes.map((plane, at): CutPlan => {
      const area = beams?.[at] ? beamArea(beams[at]) : 0
      return {
        plane,
        levels: levels[at] ?? null,
        geometry,
        level,
        least: (share * area) / (geometry.cellX * geometry.cellY),
      }
    })
    const cuts = yield* context.map(cutPlane, plans, each)
    const flat = cuts.findIndex(({ runs, lacksNoise }) => lacksNoise && runs.size > 0)
    if (flat < 0) return cuts.map(({ runs }) => runs)
    const problem = `most pixels of plane ${flat} are equal, so it has no noise to measure`
    return yield* Effect.fail(new DataError(`makemask: ${problem}. Give ${name} as a value, not in sigma.`))
  })
  const seeds = yield* cut('threshold', minbeamfrac)
  const wider = yield* cut('lowthreshold', 0)
  if (wider.length === 0 && minchans === 1 && dilate.value === 0) return seeds
  const plans = planes.map((_, at): ShapePlan => {
    const first = Math.max(0, at - minchans + 1)
    const radii = radiiOf(dilate, geometry, beams?.[at])
    return {
      geometry,
      seeds: seeds.slice(first, at + minchans),
      at: at - first,
      minchans,
      wider: wider[at] ?? null,
      radii,
    }
  })
  return yield* context.map(shapePlane, plans, each)
})

const maskTask = defineTask<Input, typeof parameters, Image, keyof Options>({
  name: 'makemask',
  version: 3,
  parameters,
  refused,
  reads: ['mode', 'threshold', 'lowthreshold', 'minbeamfrac', 'minchans', 'dilate', 'inpfreqs', 'outfreqs'],
  describe: outline,
  run: (input, options, context) =>
    Effect.gen(function* () {
      const { header } = outline(input, options)
      const draws = options.mode === 'threshold'
      const masks = draws
        ? yield* drawMasks(input.image, options, context)
        : yield* copyMasks(input.members, header, options, context)
      if (masks.every(({ size }) => size === 0)) {
        const remedy = draws ? 'Lower threshold, minbeamfrac or minchans' : 'Check that inpmask lies on the image'
        context.work.warn(`makemask: the mask is empty, so nothing would be cleaned. ${remedy}.`)
      }
      return { header, planes: masks.map((runs): Plane => ({ kind: 'mask', runs })) }
    }),
})

const readMasks = regionReader('makemask', 'inpmask')

/** A clean mask on the grid of an image: 1 where to clean, and 0 elsewhere. */
export function makemask(image: Lazy<Image>, options: Written<typeof parameters> = {}): Handle<Image> {
  const members = options?.inpmask === undefined ? [] : readMasks(options.inpmask)
  return maskTask({ image: declaredImage(image), members }, options)
}
