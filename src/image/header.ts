import type { Direction, Vector } from '../sky/direction.ts'
import type { SpectralAxis } from '../sky/spectral/axis.ts'

/** The bits of a NaN that has been through JavaScript are not defined, so a blank is written as a whole number. */
export const BLANK_BITS = 0x7fc00000

/** The pixels of a plane. They are stored with x varying fastest, and a blank pixel is NaN. */
export interface Geometry {
  readonly nx: number
  readonly ny: number
  /** The size of a pixel in radians, positive. x runs west and y north, unless the header has a `rotation`. */
  readonly cellX: number
  readonly cellY: number
}

/** A Gaussian beam: full widths at half maximum, and the major axis's angle east of north, all in radians. */
export interface Beam {
  readonly major: number
  readonly minor: number
  readonly angle: number
}

export interface ObservationInfo {
  readonly object: string
  readonly telescope: string
  readonly observer: string
  /** The first time stamp, in UTC seconds since MJD 0. It is 0 if a file does not say. */
  readonly time: number
  /** ITRF, in metres. */
  readonly site: Vector
  readonly pointing: Direction
}

/** As FITS names them (Calabretta & Greisen 2002, A&A 395, 1077). */
export type ProjectionName = 'SIN' | 'TAN' | 'ARC' | 'STG' | 'ZEA' | 'CAR' | 'SFL'

/** x is the longitude and y the latitude. 'other' is an axis of one pixel, of a kind that is not read. */
export type AxisName = 'x' | 'y' | 'stokes' | 'spectral' | 'other'

/** All of an image but its pixels and beams. It has one Stokes plane. Only files give it the optional fields. */
export interface ImageHeader {
  readonly geometry: Geometry
  /** The direction of the reference pixel. */
  readonly centre: Direction
  /** Counted from 0. */
  readonly referencePixel: readonly [x: number, y: number]
  /** SIN if absent. */
  readonly projection?: ProjectionName
  /** The xi and eta of a slant SIN projection, such as NCP. */
  readonly slant?: readonly [xi: number, eta: number]
  /**
   * For axes that are turned or mirrored: the matrix, by rows, that takes (x cellX, y cellY) from the reference pixel
   * to (west, north). A beam's angle still counts from north.
   */
  readonly rotation?: readonly [number, number, number, number]
  /** The axes that the file lacks. Such an image has one channel, of no width, or the Stokes parameter I. */
  readonly absent?: readonly ('spectral' | 'stokes')[]
  /** The file's axes, if not in tclean's order. It gives them their numbers, and has no bearing on how pixels are held. */
  readonly order?: readonly AxisName[]
  readonly spectral: SpectralAxis
  readonly stokes: string
  /** As CASA writes it: 'Jy/beam', 'Jy/pixel', 'Jy/beam.km/s', 'km/s', or ''. */
  readonly unit: string
  /** For flux per pixel: it was converted from another unit, so it has been through the beam, as a model has not. */
  readonly wasConverted?: true
  readonly observation: ObservationInfo
}

/** Where an image's pixels lie on the sky. */
export type SkyGrid = Pick<ImageHeader, 'geometry' | 'centre' | 'referencePixel' | 'projection' | 'slant' | 'rotation'>

/** An image without its pixels. */
export interface ImageMetadata {
  readonly header: ImageHeader
  /** One for each plane; null for an empty plane, which has no beam of its own. Absent for a model or a mask. */
  readonly beams?: readonly (Beam | null)[]
}
