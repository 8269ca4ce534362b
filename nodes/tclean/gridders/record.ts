// What a gridder is: all that differs between ways of going from samples to images, and from a model to a residual.
// To add one, write its record and stages in a file of this folder, and list it in index.ts.

import type * as Effect from 'effect/Effect'
import type { Failure } from '../../../graph/core/errors.ts'
import type { Artifact, Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import type { Geometry } from '../../../src/image/header.ts'
import type { PlaneSize } from '../../../src/imaging/planes/memory.ts'
import type { ImagedWindow } from '../../../src/imaging/setup/types.ts'
import type { BlockSource } from '../../kit/blocks/vis.ts'
import type { Plane } from '../../kit/planes/image.ts'
import type { Added } from '../deconvolvers/record.ts'
import type { Regridded } from '../regrid.ts'
import type { ScratchSamples } from '../samples.ts'
import type { BaselineGroup, CleanState, GriddedPlane, Pointings, Setup, Weighting } from '../types.ts'

/** What is the same for all the planes of an image. */
export interface Gridding {
  readonly geometry: Geometry
  readonly epsilon: number
  /** The level of the PSF above which the beam is fitted. */
  readonly cutoff: number
  /** False if only PSFs are wanted. */
  readonly withDirty: boolean
  /** True if a single pointing's planes need no PSF of their own. They cannot then be cleaned. */
  readonly hasOneBeam?: true
  /** One for each density of weight. */
  readonly weightings: readonly Weighting[]
  /** Each baseline group's patch and density. A single pointing has one group. */
  readonly groups: readonly Pick<BaselineGroup, 'patch' | 'density'>[]
  /** For more than one Taylor term: how many, and about which frequency. */
  readonly taylor?: { readonly terms: number; readonly reference: number }
  readonly pointings?: Pointings
  readonly wTerm?: Setup['wTerm']
}

export interface RegriddedPlane {
  /** One for each baseline group. */
  readonly regridded: readonly Regridded[]
  /** Where each group's values are. Absent if the plane is only being looked up in the cache. */
  readonly $samples?: readonly ScratchSamples[]
  /** In Hz. An mfs image has none. */
  readonly frequency?: number
}

/** How a plane's residual follows from its model. */
export interface Operator {
  /** Before any component is taken. */
  readonly first: CleanState
  /** The wide PSF, if the residual is just the dirty image less that convolved with the model. */
  readonly convolvedWith?: () => Artifact
  /**
   * The wide PSFs that a minor cycle in this mask subtracts: 2n - 1 for n Taylor terms. They are made when
   * first asked for. `hasTerms` is the deconvolver's.
   */
  psfs(mask?: Artifact, hasTerms?: true): readonly Artifact[]
  /** The part of a mask, or of the image, where components may fall. Absent if they may fall anywhere. */
  within?(mask?: Artifact): Artifact
  /** A major cycle. */
  next(before: CleanState, added: Added): CleanState
}

export type WindowWithSources = ImagedWindow & { readonly sources: readonly BlockSource[] }

/** What the metadata give a gridder to go by. */
export interface SetupRequest {
  readonly work: Work
  /** With what the records before this one in the index have added. */
  readonly setup: Setup
  readonly windows: readonly WindowWithSources[]
  readonly pblimit: number
  readonly mosweight: boolean
  readonly wprojplanes: number
}

export interface GridderRecord<Word extends string = string> {
  /** The values of `gridder` that ask for it. The first is its name. */
  readonly words: readonly Word[]
  /** Adds to the setup what `suits` and `grid` will need. It is called for every image, whichever gridder is used. */
  describe?(request: SetupRequest): Partial<Setup>
  /**
   * Whether it can be the gridder of an image. The last record in the index that suits is used.
   * @param w The largest |w| of the selected data, in wavelengths. Before they are read, it is asked with 0 and Infinity.
   */
  suits(setup: Setup, w: number): boolean
  /** True if each part of a plane's sampling must hold w. */
  readonly needsW?: true
  /** Makes a plane's PSF and dirty images. It must only call stages, since it is first tried on the main thread. */
  grid(work: Work, plane: RegriddedPlane, gridding: Gridding): GriddedPlane
  /** Whether it made this plane. The last record in the index that says so is believed. */
  made(plane: GriddedPlane): boolean
  /** `radii` are those of the model's layers. The plane has a dirty image. */
  operator(work: Work, plane: GriddedPlane, radii: readonly number[]): Operator
  /** A plane of `.psf`, if that is more than the symmetric kernel which the beam was fitted to. */
  psfImage?(context: Context, plane: GriddedPlane): Effect.Effect<Plane, Failure>

  /** The bytes that a thread needs for `grid`. */
  griddingMemory(size: PlaneSize): number
  /** What its major cycles need beyond a convolution's: for a plane, or at most for an image of so many fields. */
  cycleMemory?(plane: GriddedPlane): number
  maxCycleMemory?(size: PlaneSize, fields: number): number
  /** The images that it keeps in the cache for each plane, beside the PSF and the dirty image. */
  readonly extraImages?: number
}
