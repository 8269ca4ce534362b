import * as Schema from 'effect/Schema'
import { type Decoded, type Parameter, parameter, parsed } from '../../graph/parameters/parameters.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import { DEGREE, formatQuantity, parseQuantity, plainText } from '../../src/units/quantity.ts'
import { choiceParameters } from '../kit/planes/choice.ts'
import type { Image } from '../kit/planes/image.ts'
import { hasImageHeader } from '../kit/planes/input.ts'
import { abbreviation, canonicalQuantity, Flag, realNumber } from '../kit/schemas.ts'
import type { BoxKernel, ImageKernel } from './imsmooth-stage.ts'

/** A kernel that is given as an image is applied pixel by pixel, so its cost grows with its area. */
const MAX_KERNEL_PIXELS = 256 * 256
/** A kernel wider than this many images is taken for a mistake of unit. */
const MAX_IMAGES = 2

/** CASA writes quantities in all three ways. */
const Quantity = Schema.Union([
  Schema.String,
  Schema.Number,
  Schema.Struct({ value: Schema.Number, unit: Schema.String }),
])
type Given = typeof Quantity.Type

interface Width {
  /** In radians, or else in pixels. */
  readonly value: number
  readonly inPixels: boolean
}

const textOf = (given: Given): string =>
  plainText(typeof given === 'object' ? `${given.value}${given.unit}` : String(given))

function widthOf(given: Given): Width | undefined {
  const text = textOf(given)
  if (text === '') return undefined
  const pixels = /^([\d.e+-]+) ?pix(?:els?)?$/i.exec(text)
  const value = pixels ? Number(pixels[1]) : parseQuantity(text, ['angle'], 'arcsec').value
  if (!(value > 0)) throw new Error("A width must be above zero, like '1.5arcsec' or '4pix'.")
  return { value, inPixels: pixels !== null }
}

/** Equal angles get equal keys: above -90 degrees, and at most 90. */
function angleOf(given: Given): number | undefined {
  if (textOf(given) === '') return undefined
  const degrees = parseQuantity(textOf(given), ['angle'], 'deg').value / DEGREE
  return Number((degrees - 180 * Math.ceil(degrees / 180 - 0.5 - 1e-14)).toFixed(11)) * DEGREE + 0
}

const spellWidth = (width?: Width): string =>
  !width ? '' : width.inPixels ? `${width.value}pix` : canonicalQuantity(width.value, 'angle')
const spellAngle = (angle?: number): string => (angle === undefined ? '' : `${Number((angle / DEGREE).toFixed(9))}deg`)

const Widths = parsed("a width such as '1.5arcsec' or '4pix'", Quantity, widthOf, spellWidth)

const WholeBeam = parsed(
  "a beam such as { major: '2arcsec', minor: '1arcsec', pa: '30deg' }",
  Schema.Union([Schema.Literal(''), Schema.Record(Schema.String, Quantity)]),
  (given) => {
    if (Object.keys(given).length === 0) return undefined
    const { major = '', minor = '', positionangle = '', pa = positionangle } = given as Record<string, Given>
    const beam = { major: widthOf(major), minor: widthOf(minor), pa: angleOf(pa) }
    if (Object.keys(given).length === 3 && Object.values(beam).every((part) => part !== undefined)) return beam
    throw new Error("Give major, minor and pa, such as { major: '2arcsec', minor: '1arcsec', pa: '30deg' }.")
  },
  (beam) => (beam ? { major: spellWidth(beam.major), minor: spellWidth(beam.minor), pa: spellAngle(beam.pa) } : ''),
)

const Kernel = abbreviation(['gauss', 'boxcar', 'commonbeam', 'image'], {
  expected: "'gauss', 'boxcar', 'commonbeam' or 'image'",
  respell: (text) => text.replace(/^gauss(i|ia|ian)$/, 'gauss'),
})

const KernelImage = parsed(
  'an image',
  Schema.Unknown,
  (given) => {
    if (given === '' || hasImageHeader(given)) return (given || undefined) as Image | undefined
    throw new Error('Give an image of one plane, such as readImage(path).')
  },
  (image) => image && 'image',
)

export const kernelParameters = {
  /** 'gauss' (default), 'boxcar', 'commonbeam' or 'image', or the start of one. */
  kernel: parameter(Kernel, 'gauss'),
  /** A Gaussian's full width at half maximum, or a box's height: `'2arcsec'`, `'4pix'`. A number is in arcsec. */
  major: parameter(Widths, ''),
  /** A Gaussian's lesser width, or a box's width along x. */
  minor: parameter(Widths, ''),
  /** The major axis's angle east of north. A number is in degrees. A round Gaussian needs none. */
  pa: parameter(parsed("an angle such as '30deg'", Quantity, angleOf, spellAngle), ''),
  /** `{ major, minor, pa }`, in place of those three. */
  beam: parameter(WholeBeam, ''),
  /** Whether the Gaussian is the beam to reach, rather than the kernel. Default: false. */
  targetres: parameter(Flag, false),
  /** The kernel, for `kernel: 'image'`: one plane, centred on the pixel (nx / 2, ny / 2). */
  kimage: parameter(KernelImage, '') as Parameter<Image | undefined, Image | ''>,
  /** Multiplies `kimage`. Default: -1, which scales it to keep the flux. */
  scale: parameter(realNumber(), -1),
}
export const parameters = { ...kernelParameters, ...choiceParameters }
export type Settings = Decoded<typeof kernelParameters>

export type Smoothing =
  | { readonly kind: 'commonbeam' }
  | { readonly kind: 'gauss'; readonly beam: Beam; readonly isTarget: boolean }
  | BoxKernel
  | (ImageKernel & { readonly scale?: number })

function refuse(fault: string): never {
  throw new ParameterError(`imsmooth: ${fault}`)
}

function refuseUnused({ kernel, major, minor, pa, beam, targetres, kimage, scale }: Settings): void {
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
function pixelsOf(name: string, width: Width | undefined, cell: number, { nx, ny }: Geometry): number {
  if (!width) return refuse(`${name} is missing. Give major and minor, such as '1.5arcsec'.`)
  const pixels = width.inPixels ? width.value : width.value / cell
  if (pixels <= MAX_IMAGES * Math.max(nx, ny)) return pixels
  return refuse(
    `${name} = '${spellWidth(width)}' is more than twice as wide as the image, ${nx} x ${ny} pixels of ${formatQuantity(cell, 'angle')}. Check its unit.`,
  )
}

function gaussianOf(settings: Settings, geometry: Geometry): Beam {
  if (settings.beam && (settings.major || settings.minor || settings.pa !== undefined)) {
    refuse('give beam, or major, minor and pa, not both.')
  }
  const given = settings.beam ?? settings
  const { cellX, cellY } = geometry
  const [major, minor] = (['major', 'minor'] as const).map((name) => {
    const width = given[name]
    const pixels = pixelsOf(name, width, cellX, geometry)
    if (!width?.inPixels) return (width as Width).value
    if (Math.abs(cellX / cellY - 1) > 1e-6) refuse(`${name} is in pixels, which are not square. Give it as an angle.`)
    return pixels * cellX
  })
  if (major < minor) {
    refuse(
      `major = '${spellWidth(given.major)}' is less than minor = '${spellWidth(given.minor)}'. Swap them, and turn pa by 90deg.`,
    )
  }
  if (major > minor && given.pa === undefined) refuse("pa is missing. Give the major axis's angle, such as '0deg'.")
  return { major, minor, angle: given.pa ?? 0 }
}

function boxSide(name: string, width: Width | undefined, cell: number, geometry: Geometry): number {
  const side = Math.round(pixelsOf(name, width, cell, geometry))
  if (side > 0) return side
  return refuse(
    `${name} = '${spellWidth(width)}' is less than half a pixel of ${formatQuantity(cell, 'angle')}. Give at least '1pix'.`,
  )
}

function imageKernel({ kimage, scale }: Settings): Smoothing {
  if (!kimage) return refuse("kernel = 'image' needs kimage, an image of one plane.")
  const { geometry, spectral } = kimage.header
  if (spectral.channels.length > 1 || geometry.nx * geometry.ny > MAX_KERNEL_PIXELS) {
    refuse(
      `kimage is ${geometry.nx} x ${geometry.ny} x ${spectral.channels.length} pixels, and may be one plane of at most ${MAX_KERNEL_PIXELS}. Cut it with imsubimage.`,
    )
  }
  // An outline has no planes.
  return { kind: 'image', plane: kimage.planes?.[0], geometry, ...(scale > 0 && { scale }) }
}

/** What the parameters ask for on an image of these pixels. It throws if they do not fit together. */
export function smoothingOf(settings: Settings, geometry: Geometry): Smoothing {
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
