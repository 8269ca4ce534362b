// What passes between tclean's tasks and stages.
import type { Artifact, Saved } from '../../graph/core/stage.ts'
import type { Beam, Geometry, ImageHeader } from '../../src/image/header.ts'
import type { PrimaryBeam } from '../../src/image/primary-beam-model.ts'
import type { CycleCost } from '../../src/imaging/clean/budget.ts'
import type { Extent } from '../../src/imaging/gridding/samples.ts'
import type { Taper } from '../../src/imaging/gridding/taper.ts'
import type { DensityBox, DensityScheme } from '../../src/imaging/gridding/weighting.ts'
import type { Aim } from '../../src/imaging/regrid/regrid-chunk.ts'
import type { SampleTable } from '../../src/imaging/regrid/sample-table.ts'
import type { Band, PlaneRule } from '../../src/imaging/regrid/taps.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'
import type { MosaicPlane, Pointings } from './mosaic/types.ts'

/** How a block stands to the image. `band` is a place in `Feed.bands`. */
export interface FeedBlock extends Omit<Aim, 'band'> {
  readonly band: number
  readonly rows: number
}

/** The selected blocks, apart from their data. */
export interface Feed {
  readonly bands: readonly Band[]
  readonly blocks: readonly FeedBlock[]
}

/** All that follows from the metadata. */
export interface Setup {
  readonly header: ImageHeader
  readonly feed: Saved<Feed>
  /** One for each of the feed's blocks. */
  readonly sources: Saved<readonly BlockSource[]>
  /** One for each plane. */
  readonly rules: readonly PlaneRule[]
  /** How many Taylor terms are imaged. Absent unless the deconvolver is 'mtmfs'. */
  readonly terms?: number
  /** How many correlations make Stokes I. CASA's `sumwt` counts a sample once for each. */
  readonly hands: number
  /** Whether the data have one primary beam, several that make a mosaic, or several that are gridded as one and averaged. */
  readonly beams: 'single' | 'mosaic' | 'mean'
  /** Of a single beam; absent if the dishes' size is unknown. Its frequency is each plane's own, unless one is given. */
  readonly dishes?: Pick<PrimaryBeam, 'dish' | 'pointing'> & { readonly frequency?: number }
  /** Of several beams. */
  readonly pointings?: Pointings
}

/** u, v and weight for the rows of some consecutive blocks. All the planes share it. */
export interface PartRows {
  readonly uv: Artifact
  readonly weights: Artifact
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

export type Weighting = (
  | { readonly scheme: 'natural' }
  | { readonly scheme: 'radial' }
  /** By the plane's own density. */
  | DensityScheme
  /** By a density that all the planes share. */
  | ({ readonly scheme: 'shared'; readonly factors: Artifact } & DensityBox)
) & { readonly taper?: Taper }

/** All that a plane's PSF depends on. */
export interface Aperture {
  readonly sampling: Sampling
  readonly weighting: Weighting
  readonly geometry: Geometry
  readonly epsilon: number
}

export interface Psf {
  /** A SymmetricKernel's pixels. Absent if the plane has no unflagged sample. */
  readonly half?: Artifact
  /** Absent also if the PSF has no main lobe to fit. */
  readonly beam?: Beam
  readonly sidelobe: number
  /** The sum of the imaging weights. */
  readonly weight: number
  /** Samples left out because their fringes are too fine for the pixels. */
  readonly dropped: number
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
  readonly aperture: Aperture
  readonly psf: Psf
  /** Absent if the plane is empty, or if only PSFs were asked for. */
  readonly dirty?: Peaked
  readonly taylor?: Taylor
  /** Present for a mosaic's plane that is not empty. Its `aperture` then stands for the patches' only in size and kind. */
  readonly mosaic?: MosaicPlane
}

/** A plane between two cycles. Before the first, the residual is the dirty image, and there is no model. */
export interface CleanState {
  readonly residual: Peaked
  readonly model?: Artifact
  /** The model's sum, in Jy. */
  readonly flux: number
  /** How many updates the residual has had since it was last made from the dirty image. */
  readonly chain: number
  /** The Taylor terms after the first. */
  readonly higher?: readonly { readonly residual: Artifact; readonly model?: Artifact }[]
}

/** Why a plane's clean ended. With 'mask' it had no pixel to take, and with 'stalled' it found no component. */
export type Stop = 'threshold' | 'nsigma' | 'niter' | 'nmajor' | 'mask' | 'stalled' | 'diverged'

/** A plane after its last cycle. Its models are points. */
export interface CleanedPlane extends CleanState {
  readonly cycles: readonly CycleCost[]
  readonly stop: Stop
  /** The last mask, as MaskRuns, and the largest absolute residual within it. */
  readonly mask?: Artifact
  readonly peak: number
  /** The noise when it was last measured, in Jy/beam, if it was. */
  readonly noise?: number
  /** Present if there is a model, and the residual is the dirty image less this convolved with it. */
  readonly widePsf?: Artifact
}
