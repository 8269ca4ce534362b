import { ParameterError } from '../errors.ts'
import type { ImageHeader } from './header.ts'
import { gridOf, isSameGrid } from './regrid-sky.ts'

/** Channels that are closer than this part of their width are the same. */
const SAME_CHANNEL = 0.01

type NamedHeader = readonly [name: string, header: ImageHeader]

function refuse(task: string, [name]: NamedHeader, [otherName]: NamedHeader, why: string, remedy?: string): never {
  throw new ParameterError(
    `${task}: ${name} and ${otherName} ${why}. ${remedy ?? 'Put one on the grid of the other with imregrid.'}`,
  )
}

/** Throws unless the pixels of two images lie at the same places on the sky. */
export function requireSameSky(task: string, one: NamedHeader, other: NamedHeader): void {
  const [size, otherSize] = [one, other].map(([, { geometry }]) => `${geometry.nx} x ${geometry.ny}`)
  if (size !== otherSize) refuse(task, one, other, `have ${size} and ${otherSize} pixels`)
  if (!isSameGrid(gridOf(one[1]), gridOf(other[1]))) {
    refuse(task, one, other, 'differ in their cell, centre, frame or projection')
  }
}

/**
 * Throws unless two images can be combined pixel by pixel. With `stretch`, or with no spectral axis, `other` may have
 * one plane for all.
 *
 * @param match What their channels must share. 'velocity' also admits cubes of two lines, and 'count' any two.
 */
export function requireSameGrid(
  task: string,
  one: NamedHeader,
  other: NamedHeader,
  stretch: boolean,
  match: 'frequency' | 'velocity' | 'count' = 'frequency',
): void {
  requireSameSky(task, one, other)
  const [own, others] = [one[1].spectral, other[1].spectral]
  const [count, otherCount] = [own.channels.length, others.channels.length]
  if (otherCount === 1 && (count === 1 || stretch || other[1].absent?.includes('spectral'))) return
  if (count !== otherCount) {
    const remedy = otherCount === 1 ? 'To use its one plane for every channel, set stretch: true.' : undefined
    refuse(task, one, other, `have ${count} and ${otherCount} channels`, remedy)
  }
  if (match === 'count') return
  const agree = (scale: number): boolean =>
    own.frame === others.frame &&
    own.channels.every(
      ({ frequency, width }, at) =>
        Math.abs(frequency - scale * others.channels[at].frequency) <= SAME_CHANNEL * Math.abs(width),
    )
  const restRatio =
    match === 'velocity' && own.restFrequency && others.restFrequency ? own.restFrequency / others.restFrequency : 1
  if (!agree(1) && !agree(restRatio)) refuse(task, one, other, 'differ in the frequencies of their channels')
}
