// What passes between tclean's tasks and stages. Property names are part of cache keys and of stored results.
import type { Artifact, Saved } from '../../graph/core/stage.ts'
import type { Beam, Geometry } from '../../src/image/header.ts'
import type { CleanOutcome } from '../../src/imaging/clean/outcome.ts'
import type { Extent } from '../../src/imaging/gridding/samples.ts'
import type { DensityBox, WeightingWith } from '../../src/imaging/gridding/weighting.ts'
import type { PlacedGroup, SampledPatch } from '../../src/imaging/mosaic/baseline-groups.ts'
import type { PatchWeight } from '../../src/imaging/mosaic/grid.ts'
import type { Pixel } from '../../src/imaging/mosaic/layout.ts'
import type { Patch } from '../../src/imaging/mosaic/patch.ts'
import type { SampleSums } from '../../src/imaging/planes/grid.ts'
import type { TaylorPower } from '../../src/imaging/planes/taylor-weights.ts'
import type { InputMapping } from '../../src/imaging/regrid/input-mapping.ts'
import type { SampleTable } from '../../src/imaging/regrid/sample-table.ts'
import type { ImageSetup } from '../../src/imaging/setup/types.ts'
import type { WTermPlan } from '../../src/imaging/setup/w-term-plan.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'

/** All that follows from the metadata. */
export interface Setup extends ImageSetup {
  /** How the selected blocks map onto the image. */
  readonly feed: Saved<InputMapping>
  /** One for each of the mapping's blocks. */
  readonly sources: Saved<readonly BlockSource[]>
  /** Of several beams. */
  readonly pointings?: Pointings
  /** The name of the gridder that the user asked for, if any. */
  readonly gridder?: string
  readonly wTerm?: WTermPlan
}

/** Rows that are regridded together: all of one pointing's, or one group of a mosaic's. */
export type BaselineGroup = Omit<PlacedGroup<BlockSource>, 'mapping'> & { readonly feed: Saved<InputMapping> }

/** All of a mosaic that follows from the metadata. */
export interface Pointings {
  readonly tracks: Saved<readonly BaselineGroup[]>
  readonly patches: Saved<readonly Patch[]>
  /** The pixel for which the PSF is made, in every plane that has data there. */
  readonly anchor: Pixel
  /** The size of `pblimit`. */
  readonly limit: number
}

/** u, v and weight for the rows of some consecutive blocks. All the planes share it. */
export interface PartRows {
  readonly uv: Artifact
  readonly weights: Artifact
  /** Present only if the gridder needs w. */
  readonly w?: Artifact
}

export interface SamplingPart extends PartRows {
  readonly table: Saved<SampleTable>
  /** With per-channel density weights, CASA sums the interpolated weights but grids the nearer channels'. */
  readonly nearest?: Saved<SampleTable>
  readonly samples: number
}

/** Where a plane's samples lie and what they weigh, without their values. Its parts are gridded one at a time. */
export interface Sampling {
  readonly parts: readonly SamplingPart[]
  /** In wavelengths. */
  readonly extent: Extent
}

export type Weighting = WeightingWith<{ readonly factors: Artifact } & DensityBox>

/** All that a plane's PSF depends on. */
export interface WeightedSampling {
  readonly sampling: Sampling
  readonly weighting: Weighting
  readonly geometry: Geometry
  readonly epsilon: number
}

export interface Psf extends SampleSums {
  /** A wide PSF, as `readWidePsf` reads it. A plane with no unflagged sample has neither this nor `half`, and no weight. */
  readonly wide?: Artifact
  /** In its place, for a mosaic or a Taylor term: the pixels of a SymmetricKernel of the image's size. */
  readonly half?: Artifact
  /** Absent if the PSF has no main lobe to fit. */
  readonly beam?: Beam
  readonly sidelobe: number
}

/** An image of nx by ny floats, and its largest absolute value. */
export interface Peaked {
  readonly pixels: Artifact
  readonly peak: number
}

/** What a plane has when it is imaged in more than one Taylor term. */
export interface Taylor {
  /** In Hz. */
  readonly reference: number
  /** The peaks of its 2 * nterms - 1 PSFs. */
  readonly moments: readonly number[]
  /** Those of the terms after the first. Empty if only PSFs were asked for. */
  readonly dirties: readonly Artifact[]
}

export interface GriddedPlane {
  readonly aperture: WeightedSampling
  readonly psf: Psf
  /** Absent if the plane is empty, or if only PSFs were asked for. */
  readonly dirty?: Peaked
  readonly taylor?: Taylor
  /** Present for a mosaic's plane that is not empty. `aperture` is then good only for estimating memory. */
  readonly mosaic?: MosaicPlane
  readonly hasWTerm?: true
  /** With the w term, the Taylor term that its `.psf` is to show, if not the first. */
  readonly psfTerm?: TaylorPower
}

/** A plane between two cycles. Before the first, the residual is the dirty image, and there is no model. */
export interface CleanState {
  readonly residual: Peaked
  readonly model?: Artifact
  /** The model's sum, in Jy. */
  readonly flux: number
  /** How many updates the residual has had since it was last made from the dirty image. */
  readonly chain: number
  /** Whether the model was subtracted with the w term. */
  readonly hasWTerm?: true
  /** The Taylor terms after the first. */
  readonly higher?: readonly { readonly residual: Artifact; readonly model?: Artifact }[]
}

/** A plane after its last cycle. Its models are points. */
export interface CleanedPlane extends CleanState, Omit<CleanOutcome, keyof CleanState> {
  /** MaskRuns. */
  readonly mask?: Artifact
  /** Present if there is a model, and the residual is the dirty image less this convolved with it. */
  readonly widePsf?: Artifact
}

/** Null for an empty plane. */
export type CleanedCube = readonly (CleanedPlane | null)[]

/** All that the PSFs and the primary beam of a mosaic's plane depend on. */
export interface Coverage {
  /** One for each density of weight. */
  readonly apertures: readonly WeightedSampling[]
  readonly patches: readonly SampledPatch[]
  readonly geometry: Geometry
  readonly epsilon: number
  /** That of the primary beams, in Hz. An mfs image has none, and each patch takes the mean of its samples'. */
  readonly frequency?: number
}

/** How a mosaic's plane responds to the sky. */
export interface MosaicResponse {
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
  readonly response: MosaicResponse
  /** Where the primary beam is at or below this, the images are zero and nothing is cleaned. */
  readonly limit: number
  /** What a thread needs for major cycles, beyond what a single pointing's would. */
  readonly bytes: number
}
