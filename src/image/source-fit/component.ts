// An elliptical Gaussian as a fit holds it: six numbers, of which the last three give its shape.
import { exp, hypot, log, square } from '../../kernels/math.ts'
import { beamOf, FALL, inverse, type PixelGrid, type Spread, spreadInPixels, spreadOf } from '../beam.ts'
import { LAST_EXPONENT } from '../gaussian.ts'
import type { Beam } from '../header.ts'

/** The places of a component's parameters. x and y are in pixels. */
export const PEAK = 0
export const X = 1
export const Y = 2
export const SHAPE = 3
export const PARAMETERS = 6

/** CASA's letters for the peak, x, y, the major and minor axes and the position angle. */
export const PARAMETER_LETTERS = 'fxyabp'

export interface Component {
  /**
   * If any of 'abp' is fixed, the shape is the logarithms of the two axes and the angle. Otherwise it is the logarithm
   * of the Spread as a matrix: the logarithm of the product of the axes, and two components of the stretch, which is the
   * logarithm of their ratio. Unlike an angle, those stay well defined for a round source.
   */
  readonly parameters: readonly number[]
  /** The letters of those that are fixed. */
  readonly fixed: string
}

export const hasAxes = (fixed: string): boolean => /[abp]/.test(fixed)

/** With equal axes the angle has no slope, so a free axis starts this much away from the other. */
const FIRST_RATIO = 1.05

export function newComponent(peak: number, x: number, y: number, size: Beam, fixed = ''): Component {
  let { major, minor } = size
  if (!hasAxes(fixed)) {
    const { xx, xy, yy } = spreadOf({ ...size, major: 1, minor: 0 })
    const stretch = log(major / minor)
    return { parameters: [peak, x, y, log(major * minor), stretch * (xx - yy), 2 * stretch * xy], fixed }
  }
  if (major === minor && !fixed.includes('b')) minor /= FIRST_RATIO
  if (major === minor && !fixed.includes('a')) major *= FIRST_RATIO
  return { parameters: [peak, x, y, log(major), log(minor), size.angle], fixed: major === minor ? `${fixed}p` : fixed }
}

/** On the sky, in square radians. */
export const spreadOfComponent = ({ parameters, fixed }: Component): Spread =>
  spreadOfShape(hasAxes(fixed), parameters[SHAPE], parameters[SHAPE + 1], parameters[SHAPE + 2])

export function spreadOfShape(isByAxes: boolean, first: number, second: number, third: number): Spread {
  if (isByAxes) return spreadOf({ major: exp(first), minor: exp(second), angle: third })
  const stretch = hypot(second, third)
  const larger = exp(first + stretch)
  const smaller = exp(first - stretch)
  const mean = (larger + smaller) / 2
  const excess = stretch > 0 ? (larger - smaller) / (2 * stretch) : 0
  return { xx: mean + excess * second, xy: excess * third, yy: mean - excess * second }
}

export const sizeOf = (component: Component): Beam => beamOf(spreadOfComponent(component))

export const withParameter = (component: Component, at: number, value: number): Component => ({
  ...component,
  parameters: component.parameters.with(at, value),
})

/** A component on the pixels: `peak` times exp(-Q), where Q is the quadratic form of the offset from (x, y). */
export interface PixelGaussian {
  readonly peak: number
  readonly x: number
  readonly y: number
  readonly form: Spread
}

export function onPixels(component: Component, grid: PixelGrid): PixelGaussian {
  const [peak, x, y] = component.parameters
  const { xx, xy, yy } = inverse(spreadInPixels(spreadOfComponent(component), grid))
  return { peak, x, y, form: { xx: FALL * xx, xy: FALL * xy, yy: FALL * yy } }
}

export const exponentAt = ({ xx, xy, yy }: Spread, dx: number, dy: number): number =>
  xx * dx * dx + 2 * xy * dx * dy + yy * dy * dy

/** Visits each row's run of the pixels at which the exponent is at most `limit`. `end` is beyond the last. */
export function eachRun(
  { x, y, form }: PixelGaussian,
  limit: number,
  { nx, ny }: { readonly nx: number; readonly ny: number },
  visit: (row: number, first: number, end: number) => void,
): void {
  const flatness = form.xx * form.yy - square(form.xy)
  const reach = Math.sqrt((limit * form.xx) / flatness)
  for (let row = Math.max(0, Math.ceil(y - reach)); row < ny && row <= y + reach; row++) {
    const middle = x - (form.xy * (row - y)) / form.xx
    const half = Math.sqrt(Math.max(0, limit * form.xx - flatness * square(row - y))) / form.xx
    const [first, end] = [Math.max(0, Math.ceil(middle - half)), Math.min(nx, Math.floor(middle + half) + 1)]
    if (first < end) visit(row, first, end)
  }
}

/** Adds `factor` times the Gaussians and their zero level to a plane. */
export function addModel(
  pixels: Float32Array,
  size: { readonly nx: number; readonly ny: number },
  { gaussians, level }: PixelModel,
  factor: number,
): Float32Array {
  if (level !== 0) for (let at = 0; at < pixels.length; at++) pixels[at] += factor * level
  for (const gaussian of gaussians) {
    const { peak, x, y, form } = gaussian
    eachRun(gaussian, LAST_EXPONENT, size, (row, first, end) => {
      for (let column = first; column < end; column++) {
        pixels[row * size.nx + column] += factor * peak * exp(-exponentAt(form, column - x, row - y))
      }
    })
  }
  return pixels
}

export interface PixelModel {
  readonly gaussians: readonly PixelGaussian[]
  readonly level: number
}

export const movedBy = ({ gaussians, level }: PixelModel, [right, up]: readonly number[]): PixelModel => ({
  gaussians: gaussians.map((gaussian) => ({ ...gaussian, x: gaussian.x + right, y: gaussian.y + up })),
  level,
})
