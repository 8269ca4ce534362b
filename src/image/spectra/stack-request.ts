// Checks specstack's parameters against the headers.

import { ParameterError } from '../../errors.ts'
import { unitRatio } from '../../units/pixel-unit.ts'
import { formatQuantity } from '../../units/quantity.ts'
import type { ChoiceDescription } from '../choice.ts'
import { type DiskGeometry, type DiskSettings, diskGeometry, type Star, starOf } from '../disk.ts'
import type { ImageHeader } from '../header.ts'
import { requireSameSky } from '../same-grid.ts'
import { requireChannels, requireVelocities } from './line-axis.ts'

export interface StackSettings extends DiskSettings {
  readonly velocity: { readonly header: ImageHeader } | undefined
  readonly mstar: number
  readonly dist: number
  readonly vlsr: number | undefined
  readonly rmin: number
  readonly rmax: number | undefined
}

export interface StackPlan {
  readonly disk: DiskGeometry
  readonly radii: readonly [least: number, most: number]
  /** Absent if there is a map. */
  readonly star?: Star
  /** What makes the map's pixels km/s. */
  readonly scale: number
}

function refuse(message: string): never {
  throw new ParameterError(`specstack: ${message}`)
}

function scaleOfMap(map: ImageHeader, cube: ImageHeader): number {
  const { length } = map.spectral.channels
  if (length > 1) refuse(`velocity has ${length} planes. Give a map, such as maps[1] of immoments.`)
  requireSameSky('specstack', ['the image', cube], ['velocity', map])
  return (
    unitRatio(map.unit, 'km/s') ??
    refuse(`velocity is in '${map.unit}'. Give a map in km/s or m/s, such as maps[1] of immoments.`)
  )
}

export function planStack(choice: ChoiceDescription, settings: StackSettings): StackPlan {
  const { velocity, mstar, dist, vlsr, center, inc, pa, z0, rmin, rmax = Infinity } = settings
  requireChannels('specstack', choice, 3)
  requireVelocities('specstack', choice.header.spectral)
  if (rmin >= rmax) refuse(`rmin = '${formatQuantity(rmin, 'angle')}' is not less than rmax. Give a smaller one.`)
  const isTurning = mstar > 0 || dist > 0 || vlsr !== undefined
  if (isTurning === (velocity !== undefined)) {
    refuse(
      `give either velocity, a map, or else mstar, dist, vlsr, inc and pa for Keplerian rotation${velocity ? ', but not both' : ''}.`,
    )
  }
  const [placing] =
    Object.entries({ center, inc, pa, z0: z0 || undefined }).find(([, given]) => given !== undefined) ?? []
  const hasRadii = rmin > 0 || rmax < Infinity
  if (velocity && placing && !hasRadii)
    refuse(`with velocity, ${placing} only places rmin and rmax. Give one of those, or leave it out.`)
  // The phase centre of a piece of an image may lie outside it, and matters only if there are radii.
  const placed = velocity && !hasRadii ? { ...settings, center: { x: 0, y: 0 } } : settings
  const place = { disk: diskGeometry('specstack', choice, placed), radii: [rmin, rmax] as const }
  if (velocity) return { ...place, scale: scaleOfMap(velocity.header, choice.whole) }
  return { ...place, star: starOf('specstack', settings), scale: 1 }
}
