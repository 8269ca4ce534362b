// What imsmooth's parameters ask for.

import { ParameterError } from '../errors.ts'
import { DEGREE, formatQuantity, parseQuantity, plainText } from '../units/quantity.ts'
import type { Beam, Geometry, ImageMetadata } from './header.ts'
import type { BoxKernel, ImageKernel } from './smooth-kernel.ts'

/** A kernel that is given as an image is applied pixel by pixel, so its cost grows with its area. */
const MAX_KERNEL_PIXELS = 256 * 256

/** A kernel wider than this many images is taken for a mistake of unit. */
const MAX_IMAGES = 2

/** CASA writes quantities in all three ways. */
export type WrittenQuantity = string | number | { readonly value: number; readonly unit: string }

export interface KernelWidth {
  /** In radians, or else in pixels. */
  readonly value: number
  readonly inPixels: boolean
}

const textOf = (given: WrittenQuantity): string =>
  plainText(typeof given === 'object' ? `${given.value}${given.unit}` : String(given))

export function kernelWidthOf(given: WrittenQuantity): KernelWidth | undefined {
  const text = textOf(given)
  if (text === '') return undefined
  const pixels = /^([\d.e+-]+) ?pix(?:els?)?$/i.exec(text)
  const value = pixels ? Number(pixels[1]) : parseQuantity(text, ['angle'], 'arcsec').value
  if (!(value > 0)) throw new Error("A width must be above zero, like '1.5arcsec' or '4pix'.")
  return { value, inPixels: pixels !== null }
}

/** Equal angles get equal keys: above -90 degrees, and at most 90. */
export function positionAngleOf(given: WrittenQuantity): number | undefined {
  if (textOf(given) === '') return undefined
  const degrees = parseQuantity(textOf(given), ['angle'], 'deg').value / DEGREE
  return Number((degrees - 180 * Math.ceil(degrees / 180 - 0.5 - 1e-14)).toFixed(11)) * DEGREE + 0
}

export const showWidth = (width?: KernelWidth): string =>
  !width ? '' : width.inPixels ? `${width.value}pix` : formatQuantity(width.value, 'angle', 14)

export const showPositionAngle = (angle?: number): string =>
  angle === undefined ? '' : `${Number((angle / DEGREE).toFixed(9))}deg`

export interface KernelShape {
  readonly major: KernelWidth | undefined
  readonly minor: KernelWidth | undefined
  readonly pa: number | undefined
}

/** Undefined if it is empty. The angle may have CASA's other name, `positionangle`. */
export function kernelShapeOf(given: Readonly<Record<string, WrittenQuantity>>): KernelShape | undefined {
  if (Object.keys(given).length === 0) return undefined
  const { major = '', minor = '', positionangle = '', pa = positionangle } = given
  const beam = { major: kernelWidthOf(major), minor: kernelWidthOf(minor), pa: positionAngleOf(pa) }
  if (Object.keys(given).length === 3 && Object.values(beam).every((part) => part !== undefined)) return beam
  throw new Error("Give major, minor and pa, such as { major: '2arcsec', minor: '1arcsec', pa: '30deg' }.")
}

/** imsmooth's parameters. */
export interface SmoothingSettings extends KernelShape {
  readonly kernel: 'gauss' | 'boxcar' | 'commonbeam' | 'image'
  readonly beam: KernelShape | undefined
  readonly targetres: boolean
  readonly kimage: ImageMetadata | undefined
  readonly scale: number
}

export type Smoothing =
  | { readonly kind: 'commonbeam' }
  | { readonly kind: 'gauss'; readonly beam: Beam; readonly isTarget: boolean }
  | BoxKernel
  | (ImageKernel & { readonly scale?: number })

function refuse(fault: string): never {
  throw new ParameterError(`imsmooth: ${fault}`)
}

function refuseUnused({ kernel, major, minor, pa, beam, targetres, kimage, scale }: SmoothingSettings): void {
  const unused = {
    gauss: { kimage, scale: scale > 0 },
    boxcar: { pa, beam, targetres, kimage, scale: scale > 0 },
    commonbeam: { major, minor, pa, beam, kimage, scale: scale > 0 },
    image: { major, minor, pa, beam, targetres },
  }[kernel]
  const name = Object.entries(unused).find(([, value]) => value)?.[0]
  if (name) refuse(`${name} has no meaning for kernel = '${kernel}'. Leave it out, or choose another kernel.`)
}

/** In pixels of this size. */
function pixelsOf(name: string, width: KernelWidth | undefined, cell: number, { nx, ny }: Geometry): number {
  if (!width) return refuse(`${name} is missing. Give major and minor, such as '1.5arcsec'.`)
  const pixels = width.inPixels ? width.value : width.value / cell
  if (pixels <= MAX_IMAGES * Math.max(nx, ny)) return pixels
  return refuse(
    `${name} = '${showWidth(width)}' is more than twice as wide as the image, ${nx} x ${ny} pixels of ${formatQuantity(cell, 'angle')}. Check its unit.`,
  )
}

function gaussianOf(settings: SmoothingSettings, geometry: Geometry): Beam {
  if (settings.beam && (settings.major || settings.minor || settings.pa !== undefined)) {
    refuse('give beam, or major, minor and pa, not both.')
  }
  const given = settings.beam ?? settings
  const { cellX, cellY } = geometry
  const [major, minor] = (['major', 'minor'] as const).map((name) => {
    const width = given[name]
    const pixels = pixelsOf(name, width, cellX, geometry)
    if (!width?.inPixels) return (width as KernelWidth).value
    if (Math.abs(cellX / cellY - 1) > 1e-6) refuse(`${name} is in pixels, which are not square. Give it as an angle.`)
    return pixels * cellX
  })
  if (major < minor) {
    refuse(
      `major = '${showWidth(given.major)}' is less than minor = '${showWidth(given.minor)}'. Swap them, and turn pa by 90deg.`,
    )
  }
  if (major > minor && given.pa === undefined) refuse("pa is missing. Give the major axis's angle, such as '0deg'.")
  return { major, minor, angle: given.pa ?? 0 }
}

function boxSide(name: string, width: KernelWidth | undefined, cell: number, geometry: Geometry): number {
  const side = Math.round(pixelsOf(name, width, cell, geometry))
  if (side > 0) return side
  return refuse(
    `${name} = '${showWidth(width)}' is less than half a pixel of ${formatQuantity(cell, 'angle')}. Give at least '1pix'.`,
  )
}

function imageKernel({ kimage, scale }: SmoothingSettings): Smoothing {
  if (!kimage) return refuse("kernel = 'image' needs kimage, an image of one plane.")
  const { geometry, spectral } = kimage.header
  if (spectral.channels.length > 1 || geometry.nx * geometry.ny > MAX_KERNEL_PIXELS) {
    refuse(
      `kimage is ${geometry.nx} x ${geometry.ny} x ${spectral.channels.length} pixels, and may be one plane of at most ${MAX_KERNEL_PIXELS}. Cut it with imsubimage.`,
    )
  }
  return { kind: 'image', geometry, ...(scale > 0 && { scale }) }
}

/** What the parameters ask for on an image of these pixels. It throws if they do not fit together. */
export function smoothingOf(settings: SmoothingSettings, geometry: Geometry): Smoothing {
  refuseUnused(settings)
  switch (settings.kernel) {
    case 'commonbeam':
      return { kind: 'commonbeam' }
    case 'gauss':
      return { kind: 'gauss', beam: gaussianOf(settings, geometry), isTarget: settings.targetres }
    case 'boxcar':
      return {
        kind: 'boxcar',
        width: boxSide('minor', settings.minor, geometry.cellX, geometry),
        height: boxSide('major', settings.major, geometry.cellY, geometry),
      }
    case 'image':
      return imageKernel(settings)
  }
}
