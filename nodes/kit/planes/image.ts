import type { Artifact, Hash } from '../../../graph/core/stage.ts'
import type { Beam, ImageHeader, ImageMetadata, SkyGrid } from '../../../src/image/header.ts'
import type { PrimaryBeam } from '../../../src/image/primary-beam-model.ts'
import type { Interpolation } from '../../../src/image/regrid-sky.ts'
import type { ImagePlace, PlanePlace } from './image-files.ts'

/** A mosaic's primary beam: nx by ny floats, or null for an empty plane. Pixels at or below `limit` are blanked. */
export interface MosaicBeam {
  readonly levels: Artifact | null
  readonly limit: number
}

export type PlaneBeam = PrimaryBeam | MosaicBeam

/**
 * How to get the pixels of one plane. Only what is expensive to compute is stored: the rest is a view, made on reading,
 * because that is quicker than reading it back would be.
 */
export type Plane =
  /** nx by ny floats. */
  | { readonly kind: 'pixels'; readonly pixels: Artifact }
  /** A plane of a FITS file or a CASA image, known by the hash of its pixels. */
  | { readonly kind: 'file'; readonly content: Hash; readonly $file: ImagePlace; readonly $at: PlanePlace }
  /** Another plane, which lies on the grid `from`, read at the pixels of `to`. */
  | {
      readonly kind: 'regridded'
      readonly of: Plane
      readonly from: SkyGrid
      readonly to: SkyGrid
      readonly method: Interpolation
    }
  /** Another plane, moved the fraction `share` of the way to the next. */
  | { readonly kind: 'blended'; readonly of: Plane; readonly next: Plane; readonly share: number }
  /** Made by the PlaneView of this name. */
  | { readonly kind: 'view'; readonly view: string; readonly version: number; readonly spec: unknown }
  /** One value everywhere. NaN makes a blank plane. */
  | { readonly kind: 'constant'; readonly value: number }
  /** A PSF: the floats of a SymmetricKernel with half sizes floor(nx / 2) and floor(ny / 2), centred on that pixel. */
  | { readonly kind: 'symmetric'; readonly half: Artifact }
  /** A clean model: zero but for the packed Components. Only prediction reads the rest. */
  | {
      readonly kind: 'components'
      readonly components: Artifact
      /** The Components of the Taylor terms after this one. */
      readonly higher?: readonly (Artifact | null)[]
      /** Of a mosaic, whose model is the sky times this primary beam. */
      readonly levels?: Artifact
      /** Whether its clean corrected the w term, so that prediction must too. */
      readonly hasWTerm?: true
    }
  /** A clean mask: 1 within the MaskRuns, and 0 elsewhere. */
  | { readonly kind: 'mask'; readonly runs: Artifact }
  /** A restored image of a few components: the dirty image, with their PSFs taken out and their beams put in. */
  | {
      readonly kind: 'restored'
      readonly dirty: Artifact
      readonly widePsf: Artifact
      readonly components: Artifact
      readonly beam: Beam
    }
  /** The primary beam itself, blank at or below its limit. */
  | { readonly kind: 'primaryBeam'; readonly beam: PlaneBeam }
  /** Another plane, blank where the primary beam is at or below its limit. */
  | { readonly kind: 'limited'; readonly of: Plane; readonly beam: PlaneBeam }
  /** Another plane divided by the primary beam, and blank where that is at or below its limit. */
  | { readonly kind: 'corrected'; readonly of: Plane; readonly beam: PlaneBeam }

/** What is known of an image before any of it is computed. */
export interface ImageDescription {
  readonly header: ImageHeader
}

/** The value of an image's handle: a cube, or a map of one plane. */
export interface Image extends ImageMetadata {
  /** One for each of `header.spectral.channels`. */
  readonly planes: readonly Plane[]
}

/** An image with no `beams` has no such property. */
export const imageOf = (header: ImageHeader, planes: readonly Plane[], beams?: Image['beams']): Image => ({
  header,
  planes,
  ...(beams && { beams }),
})

/** The plane whose floats are this artifact. */
export const storedPlane = (pixels: Artifact): Plane => ({ kind: 'pixels', pixels })

export const BLANK_PLANE: Plane = { kind: 'constant', value: Number.NaN }
