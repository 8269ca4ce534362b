// What the moment maps and their errors are taken over.

import { GraphError } from '../../graph/core/errors.ts'
import type { Context } from '../../graph/core/task.ts'
import { requireSpectralAxis } from '../../src/image/axis-numbers.ts'
import { commonBeam, isNearBeam } from '../../src/image/common-beam.ts'
import { velocityWidth } from '../../src/image/flux.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { MEDIAN_MEMORY } from '../../src/image/median.ts'
import {
  MEDIAN,
  MEDIAN_VELOCITY,
  momentMemory,
  momentUnit,
  type PixelRange,
  readsVelocities,
} from '../../src/image/moments.ts'
import { pixelLevel } from '../../src/image/pixel-level.ts'
import { SMOOTHING_PLANES } from '../../src/image/smooth.ts'
import type { Channel } from '../../src/sky/spectral/axis.ts'
import { toVelocity } from '../../src/sky/spectral/velocity.ts'
import { requireUnitArea } from '../../src/units/pixel-unit.ts'
import { formatQuantity } from '../../src/units/quantity.ts'
import { selectChannels } from '../../src/vis/selection/channels.ts'
import { formatIds } from '../../src/vis/selection/ranges.ts'
import type { ChoiceDescription } from '../kit/planes/choice.ts'
import type { Image, ImageDescription } from '../kit/planes/image.ts'
import { requireImage } from '../kit/planes/input.ts'
import { type PlanesAhead, requirePlanes } from '../kit/planes/memory.ts'
import { planeBytes, planeMemory } from '../kit/planes/pixels.ts'
import { orderedLimits, type Settings } from './moment-parameters.ts'
import type { MomentCube } from './moment-stages.ts'

/** A whole image, to which `chans` is still to be applied, or the pixels that were chosen from one. */
export type Source = Image & Partial<ChoiceDescription>

export interface MomentInput<Whole = Image, Part = Source> {
  readonly whole: Whole
  readonly source: Part
}

/** Beyond this redshift or blueshift, a width in radio velocity is too far from the line's own. */
const MAX_SHIFT = 0.05

function requireNearRest({ frequency }: Channel, rest: number): void {
  if (Math.abs(rest / frequency - 1) <= MAX_SHIFT) return
  const observed = formatQuantity(frequency, 'frequency')
  throw new GraphError(
    `immoments: the rest frequency is ${formatQuantity(rest, 'frequency')} and the line is near ${observed}, so moment 2 ` +
      `would be ${(frequency / rest).toPrecision(3)} times its true dispersion. Give tclean or readImage the line's observed frequency, such as restfreq: '${observed}'.`,
  )
}

function rangeOf({ moments, includepix, excludepix }: Settings, unit: string): PixelRange | undefined {
  if (includepix && excludepix) throw new GraphError('immoments: give includepix or excludepix, not both.')
  const label = `immoments: ${includepix ? 'includepix' : 'excludepix'}`
  const levels = (includepix ?? excludepix)?.map((written) => pixelLevel(label, written, unit))
  const [low, high] = orderedLimits(levels ?? [Infinity])
  if (moments.includes(MEDIAN_VELOCITY) && low < 0 && high > 0) {
    throw new GraphError('immoments: moment 4 needs a range of pixels of one sign, such as includepix: [0.01, 100].')
  }
  return levels && { low, high, excludes: !includepix }
}

function chosenPlanes(chans: string, count: number): number[] {
  try {
    return selectChannels(chans, count)
  } catch (error) {
    throw new GraphError(`immoments: chans = '${chans}' is not valid. ${(error as Error).message}`, { cause: error })
  }
}

export const memoryOf = (
  { header: { geometry }, whole }: PlanesAhead & Pick<Partial<ChoiceDescription>, 'whole'>,
  moments: readonly number[],
  smooths: boolean,
): number =>
  momentMemory(geometry.nx * geometry.ny, moments.length) +
  planeMemory(geometry) +
  (whole ? 2 * planeMemory(whole.geometry) : 0) +
  (smooths ? SMOOTHING_PLANES * planeBytes(whole?.geometry ?? geometry) : 0) +
  (moments.includes(MEDIAN) ? MEDIAN_MEMORY : 0)

/** Checks all that a header can show, and gives the chosen planes and each map's header. */
export function plan(
  image: ImageDescription & Partial<ChoiceDescription>,
  settings: Settings,
  context: Context,
): { chosen: readonly number[]; headers: ImageHeader[] } {
  requireImage('immoments', image)
  const { header } = image
  rangeOf(settings, header.unit)
  const { spectral } = header
  requireSpectralAxis(header, 'immoments', settings.axis)
  if (settings.axis !== 'spectral') context.canonical('axis', 'spectral')
  const needy = settings.moments.find(readsVelocities)
  if (needy !== undefined && !spectral.restFrequency) {
    throw new GraphError(
      `immoments: moment ${needy} needs velocities, and the image has no rest frequency. Give tclean or readImage a restfreq.`,
    )
  }
  const chosen =
    image.isChosen?.flatMap((isChosen, at) => (isChosen ? [at] : [])) ??
    chosenPlanes(settings.chans, spectral.channels.length)
  if (!image.isChosen)
    context.canonical('chans', chosen.length === spectral.channels.length ? '' : formatIds(chosen).join())
  if (settings.moments.includes(2) && spectral.restFrequency) {
    requireNearRest(spectral.channels[chosen[chosen.length >> 1]], spectral.restFrequency)
  }
  requirePlanes(context, 'immoments', header.geometry, memoryOf(image, settings.moments, false))
  const channels = [spectral.channels[chosen[0]]]
  const headers = settings.moments.map((moment) => ({
    ...header,
    spectral: { ...spectral, channels },
    unit: momentUnit(moment, header.unit),
  }))
  return { chosen, headers }
}

export function cubeOf(
  { whole, source }: MomentInput,
  chosen: readonly number[],
  settings: Settings,
  context: Context,
): MomentCube {
  const { header, planes, beams, corner } = source
  const { channels, restFrequency: rest } = header.spectral
  const [x, y, first] = corner ?? [0, 0, 0]
  // As in CASA, the beam encloses those in the gaps of chans too.
  const spanned = beams?.slice(chosen[0], chosen[chosen.length - 1] + 1) ?? []
  const common = commonBeam(spanned)
  const smooths = common !== undefined && spanned.some((beam) => beam && !isNearBeam(beam, common))
  const isCut = smooths && corner !== undefined
  return {
    geometry: header.geometry,
    planes: chosen.map((index) => ({
      plane: planes[index],
      ...(isCut && { uncut: whole.planes[first + index] }),
      velocity: rest ? toVelocity(channels[index].frequency, rest, 'radio') / 1000 : 0,
      width: velocityWidth(channels[index]),
      beam: beams?.[index] ?? null,
      $channel: first + index,
    })),
    ...(isCut && { cut: { from: whole.header.geometry, x, y } }),
    commonBeam: common,
    isPerBeam: smooths && requireUnitArea('immoments', header.unit) === 'beam',
    rotation: header.rotation,
    range: rangeOf(settings, header.unit),
    $scratchFolder: context.files.scratchFolder,
  }
}
