// What every deconvolver is given, and gives.
import type { Artifact, Stage, Work } from '../../../graph/core/stage.ts'
import type { CleanState, GriddedPlane } from '../types.ts'

export interface Method {
  readonly name: 'hogbom' | 'clark' | 'multiscale' | 'mtmfs'
  /** Radii in pixels, rising; 0 is a point. */
  readonly scales: readonly number[]
  readonly bias: number
}

/** The radii of a model's layers after the first. */
export const radiiOf = ({ scales }: Method): number[] => scales.filter((radius) => radius > 0)

export interface Cycle {
  readonly plane: GriddedPlane
  readonly method: Method
  readonly state: CleanState
  /** The wide PSF. */
  readonly psf: Artifact
  /** MaskRuns. Without it, every pixel may be taken. */
  readonly mask?: Artifact
  readonly gain: number
  readonly threshold: number
  /** The most iterations. */
  readonly cap: number
}

/** Packed Components, in layers if there are scales. */
export interface Added {
  readonly components: Artifact
  /** Those of the Taylor terms after the first. */
  readonly higher?: readonly Artifact[]
}

export interface Minor extends Added {
  readonly iterations: number
  /** False if it stopped at its cap. */
  readonly reachedThreshold: boolean
}

/** One minor cycle. It calls a stage whose input holds only what that reads. */
export type Deconvolver = (work: Work, cycle: Cycle) => Minor

/** A stage's `generalise`: a cycle that ended on its threshold is filed without its cap. */
export const withoutCap = <Input extends { cap?: number }>(input: Input, { reachedThreshold }: Minor): Input =>
  reachedThreshold ? { ...input, cap: undefined } : input

/** Such a cycle serves any cap that it fits under. */
export function callMinor<Input extends { cap?: number }>(
  work: Work,
  stage: Stage<Input, Minor>,
  input: Input,
  cap: number,
): Minor {
  const uncapped = work.peek(stage, input)
  return work.call(stage, uncapped && uncapped.iterations <= cap ? input : { ...input, cap })
}
