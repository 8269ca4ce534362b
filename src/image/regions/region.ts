// Regions as they were written, before they meet an image.
import { ParameterError } from '../../errors.ts'
import type { FrequencyFrame } from '../../sky/spectral/axis.ts'

export type RegionPoint =
  /** Counted from 0. */
  | { readonly x: number; readonly y: number }
  /** In radians. Without a frame, it is in the image's. */
  | { readonly ra: number; readonly dec: number; readonly frame?: string }

export interface Length {
  readonly value: number
  readonly unit: 'pixel' | 'radian'
}

/** The sizes are along x and y before the shape is turned. */
export interface Centred {
  readonly centre: RegionPoint
  readonly sizes: readonly [Length, Length]
  /** In radians, from north through east in the centre's frame, or from y towards -x if the centre is in pixels. */
  readonly angle: number
}

export type Shape =
  /** The sizes are whole sides. */
  | ({ readonly kind: 'rectangle' } & Centred)
  /** The sizes are half axes. */
  | ({ readonly kind: 'ellipse' } & Centred)
  | { readonly kind: 'polygon'; readonly vertices: readonly RegionPoint[] }

export type Veltype = 'radio' | 'optical' | 'relativistic'

/** Whatever is absent is the image's own. */
export interface SpectralRange {
  readonly kind: 'channel' | 'frequency' | 'velocity'
  /** In either order: channels from 0, Hz or m/s. */
  readonly ends: readonly [number, number]
  readonly frame?: FrequencyFrame
  readonly veltype?: Veltype
  /** In Hz. */
  readonly restFrequency?: number
}

export interface SkyRegion {
  /** Counted from 1. */
  readonly line: number
  readonly shape: Shape
  /** The inside of an annulus. */
  readonly hole?: Shape
  /** True if it is cut out of the regions before it. */
  readonly excluded: boolean
  readonly range?: SpectralRange
  /** The Stokes parameters or hands that it holds for. Without them, all. */
  readonly stokes?: readonly string[]
}

export interface RegionSet {
  /** What messages call it: a file's name, or a parameter's. */
  readonly source: string
  readonly format: 'crtf' | 'ds9'
  readonly regions: readonly SkyRegion[]
  /** The lines of points, lines and text, which have no area, unless they say that they are annotations. */
  readonly markers: readonly number[]
}

/** Runs `body`, and puts the source and line before whatever it refuses. */
export function atLine<Result>(source: string, line: number, body: () => Result): Result {
  try {
    return body()
  } catch (error) {
    if (!(error instanceof ParameterError)) throw error
    throw new ParameterError(`${source}, line ${line}: ${error.message}`)
  }
}
