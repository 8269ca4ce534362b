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

/** The header without its axes of one pixel, but for `keepaxes`. */
export function dropDegenerateAxes(header: ImageHeader, keepaxes: readonly (number | AxisName)[]): ImageHeader {
  const { geometry, spectral } = header
  const kept = namedAxes(header, `imsubimage: keepaxes = [${keepaxes.join(', ')}]`, keepaxes)
  const lengths = { x: geometry.nx, y: geometry.ny, stokes: 1, spectral: spectral.channels.length, other: 1 }
  const isDropped = (axis: AxisName): boolean => lengths[axis] === 1 && !kept.includes(axis)
  if (isDropped('x') || isDropped('y')) {
    throw new ParameterError(
      `imsubimage: dropdeg would drop a sky axis of these ${geometry.nx} x ${geometry.ny} pixels, and an image needs both. Add keepaxes: ['x', 'y'].`,
    )
  }
  const absent = (['spectral', 'stokes'] as const).filter((axis) => isDropped(axis) || header.absent?.includes(axis))
  const order = header.order?.filter((axis) => !isDropped(axis))
  return { ...header, ...(absent.length > 0 && { absent }), ...(order && { order }) }
}

const AXIS_NAMES: readonly (readonly [RegExp, AxisName])[] = [
  [/^(x|ra|longitude)$/i, 'x'],
  [/^(y|dec|latitude)$/i, 'y'],
  [/^stokes$/i, 'stokes'],
  [/^(spec(tral)?|freq(uency)?)$/i, 'spectral'],
]

/** The axis that one of CASA's words stands for, such as 'ra' or 'freq'. */
export const axisNamed = (word: string): AxisName | undefined => AXIS_NAMES.find(([pattern]) => pattern.test(word))?.[1]
