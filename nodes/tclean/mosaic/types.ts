// What passes between a mosaic's tasks and stages.
import type { Artifact, Saved } from '../../../graph/core/stage.ts'
import type { Geometry } from '../../../src/image/header.ts'
import type { Extent } from '../../../src/imaging/gridding/samples.ts'
import type { Pixel } from '../../../src/imaging/mosaic/layout.ts'
import type { Patch } from '../../../src/imaging/mosaic/patch.ts'
import type { Span } from '../../../src/imaging/regrid/layout.ts'
import type { BlockSource } from '../../kit/blocks/vis.ts'
import type { Aperture, Feed } from '../types.ts'

/** The baselines between two kinds of dish, in one field of one file. It is regridded by itself. */
export interface Track {
  /** Aimed at the middle of its patch. */
  readonly feed: Saved<Feed>
  readonly sources: readonly BlockSource[]
  /** A place in `Pointings.patches`. */
  readonly patch: number
  /** Tracks with the same number share a density of weight. The numbers count from 0. */
  readonly density: number
}

/** All of a mosaic that follows from the metadata. */
export interface Pointings {
  readonly tracks: Saved<readonly Track[]>
  readonly patches: Saved<readonly Patch[]>
  /** The pixel for which the PSF is made, in every plane that has data there. */
  readonly anchor: Pixel
  /** The size of `pblimit`. */
  readonly limit: number
}

/** One track's samples of a plane: some of the parts of one aperture. */
export interface Share extends Span {
  /** Places in `Coverage.apertures` and in `Pointings.tracks`. */
  readonly aperture: number
  readonly track: number
}

export interface SampledPatch extends Patch {
  readonly shares: readonly Share[]
  readonly extent: Extent
  readonly samples: number
}

/** All that the PSFs and the primary beam of a mosaic's plane depend on. */
export interface Coverage {
  /** One for each density of weight. */
  readonly apertures: readonly Aperture[]
  readonly patches: readonly SampledPatch[]
  readonly geometry: Geometry
  readonly epsilon: number
  /** That of the primary beams, in Hz. An mfs image has none, and each patch takes the mean of its samples'. */
  readonly frequency?: number
}

/** What gridding found of one patch. */
export interface PatchWeight {
  /** The sum of its imaging weights. */
  readonly weight: number
  /** That of its primary beam, in Hz. */
  readonly frequency: number
}

/** How a mosaic's plane responds to the sky. */
export interface Response {
  readonly coverage: Saved<Coverage>
  /** One for each of the coverage's patches. */
  readonly weights: Saved<readonly PatchWeight[]>
  /** The primary beam: the square root of the sum of weight times pattern squared, over its peak. */
  readonly levels: Artifact
  /** That sum's peak. */
  readonly peak: number
  /** The pixel for which the mosaic's PSF is made. */
  readonly anchor: Pixel
}

export interface MosaicPlane {
  readonly response: Response
  /** Where the primary beam is at or below this, the images are zero and nothing is cleaned. */
  readonly limit: number
  /** What a thread needs for major cycles, beyond what a single pointing's would. */
  readonly bytes: number
}
