// What regridding would get wrong: it is refused, or warned of if the user has asked for that interpolation by name.

import { unitArea } from '../units/pixel-unit.ts'
import { formatQuantity } from '../units/quantity.ts'
import type { Warn } from '../warn.ts'
import { MIN_BEAM_PIXELS, pixelsAcross } from './beam.ts'
import type { Beam, ImageMetadata, SkyGrid } from './header.ts'
import { turnBeams } from './regrid-frames.ts'
import type { RegridPlan, RegridSettings } from './regrid-plan.ts'
import { WIDER } from './regrid-spectral.ts'

const rounded = (value: number): number => Number(value.toPrecision(3))

/** Why the new pixels cannot hold the image, if a source could fall between them. */
export function undersampling({ header: own, beams = [] }: ImageMetadata, { sky }: RegridPlan): string | undefined {
  if (!sky || sky.stretches || unitArea(own.unit) === 'pixel') return undefined
  const across = (list: readonly (Beam | null)[], grid: SkyGrid): number =>
    list.reduce((narrowest, beam) => (beam ? Math.min(narrowest, pixelsAcross(beam, grid)) : narrowest), Infinity)
  const after = across(turnBeams(beams, sky.from, sky.to), sky.to)
  if (after >= MIN_BEAM_PIXELS || WIDER * after >= across(beams, sky.from)) return undefined
  const { cellX, cellY } = sky.to.geometry
  return (
    `the beam is only ${rounded(after)} of the new pixels across, so sources would fall between them and lose their flux. ` +
    `Use imsmooth first, to a beam of ${formatQuantity(2 * Math.max(cellX, cellY), 'angle')} or more, or give a finer template.`
  )
}

/** Warns of what one of CASA's interpolations gets wrong, when it is asked for by name. */
export function warnOfInterpolation(
  image: ImageMetadata,
  plan: RegridPlan,
  { interpolation }: RegridSettings,
  warn: Warn,
): void {
  if (interpolation === 'auto') return
  const [{ unit }, { positions, sky }] = [image.header, plan]
  const tooCoarse = undersampling(image, plan)
  if (tooCoarse) warn(tooCoarse)
  if (sky && unitArea(unit) === 'pixel') {
    warn(
      `the image is in ${unit}, and '${interpolation}' keeps the flux of smooth emission, but not of single pixels such ` +
        'as clean components. Leave interpolation out to keep both.',
    )
  }
  const spacing = Math.abs(positions[positions.length - 1] - positions[0]) / (positions.length - 1)
  if (spacing > WIDER) {
    warn(
      `the new channels are ${rounded(spacing)} times as wide as the old, and '${interpolation}' does not average, so the ` +
        'noise does not fall and a narrow line may be missed. Leave interpolation out to count every channel.',
    )
  }
}
