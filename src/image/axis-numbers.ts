// The numbers of an image's axes. As in CASA, they count from 0 in the order of the image's own file.
import { ParameterError } from '../errors.ts'
import type { AxisName, ImageHeader } from './header.ts'

/** The order of tclean's images, and the one in which pixels are held. */
export const USUAL_AXES: readonly AxisName[] = ['x', 'y', 'stokes', 'spectral']

/** Each axis at its number. Those that the image lacks are left out. */
export function axesOf({ order = USUAL_AXES, absent = [], spectral }: ImageHeader): AxisName[] {
  const axes = order.filter((name) => !absent.some((lacked) => lacked === name))
  // A map may have been spread over the channels of a cube.
  return spectral.channels.length > 1 && !axes.includes('spectral') ? [...axes, 'spectral'] : axes
}

/** `setting` begins the message, as in 'imstat: axes = [4]'. */
export const axisError = (header: ImageHeader, setting: string, fault: string): ParameterError =>
  new ParameterError(
    `${setting} ${fault}. The axes are ${axesOf(header)
      .map((name, at) => `${at} (${name})`)
      .join(', ')}.`,
  )

/** The names of axes that were given by number or by name. One that the image lacks is refused. */
export function namedAxes(header: ImageHeader, setting: string, given: readonly (number | AxisName)[]): AxisName[] {
  const all = axesOf(header)
  const named = given.map((axis) => (typeof axis === 'number' ? all[axis] : axis))
  if (named.every((name) => all.includes(name))) return named
  throw axisError(header, setting, 'has an axis that the image lacks')
}

/** For a task that works only along the spectral axis. */
export function requireSpectralAxis(header: ImageHeader, task: string, axis: number | 'spectral'): void {
  if (axis === 'spectral' || axesOf(header)[axis] === 'spectral') return
  throw axisError(header, `${task}: axis = ${axis}`, "is not the spectral axis, the only one offered: use 'spectral'")
}
