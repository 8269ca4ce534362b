// What a deconvolver is. To add one, write its record and stage in a file of this folder, and list it in index.ts.
import type { Artifact, Stage, Work } from '../../../graph/core/stage.ts'
import type { Context } from '../../../graph/core/task.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { type Components, packComponents } from '../../../src/imaging/clean/components.ts'
import type { CleanState, GriddedPlane, Setup } from '../types.ts'

/** A deconvolver's name, with its settings. */
export interface Method {
  readonly name: string
  /** Radii in pixels, rising; 0 is a point. */
  readonly scales: readonly number[]
  readonly bias: number
}

/** The radii of a model's layers after the first. */
export const layerRadii = ({ scales }: Method): number[] => scales.filter((radius) => radius > 0)

export interface Cycle {
  readonly plane: GriddedPlane
  readonly method: Method
  readonly state: CleanState
  /** The wide PSFs: 2n - 1 for n Taylor terms. */
  readonly psfs: readonly Artifact[]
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

export interface Deconvolver<Name extends string = string> {
  /** The value of `deconvolver` that asks for it. */
  readonly name: Name
  /** Whether it uses `scales` and `smallscalebias`. */
  readonly hasScales?: true
  /** Whether it uses `nterms`. */
  readonly hasTerms?: true
  /** Refuses what cannot work, from the metadata alone. */
  check?(setup: Setup, options: { specmode: string; scales: readonly number[]; niter: number }, context: Context): void
  /** The bytes that its cycles need beyond Högbom's. */
  memory?(geometry: Geometry, scales: readonly number[], terms: number): number
  /** One minor cycle. It calls a stage whose input holds only what that reads. */
  cycle(work: Work, cycle: Cycle): Minor
}

/** What the stage of any deconvolver of one term is given. */
export interface MinorInput {
  readonly residual: Artifact
  readonly psf: Artifact
  readonly mask?: Artifact
  readonly geometry: Geometry
  readonly gain: number
  readonly threshold: number
  readonly cap?: number
}

export function minorInput({ plane, state, psfs, mask, gain, threshold }: Cycle): MinorInput {
  return { residual: state.residual.pixels, psf: psfs[0], mask, geometry: plane.aperture.geometry, gain, threshold }
}

/** Keeps the components that a minor cycle found. */
export function keepMinor(
  work: Work,
  { components, ...ending }: Omit<Minor, keyof Added> & { components: Components },
): Minor {
  return { components: work.keep(packComponents(components)), ...ending }
}

/** A stage's `generalise`: a cycle that ended on its threshold is filed without its cap. */
export const withoutCap = <Input extends { cap?: number }>(input: Input, { reachedThreshold }: Minor): Input =>
  reachedThreshold ? { ...input, cap: undefined } : input

/** Calls the stage, or reuses a cycle that was filed without a cap if it took no more iterations than this one may. */
export function callMinor<Input extends { cap?: number }>(
  work: Work,
  stage: Stage<Input, Minor>,
  input: Input,
  cap: number,
): Minor {
  const uncapped = work.peek(stage, input)
  return work.call(stage, uncapped && uncapped.iterations <= cap ? input : { ...input, cap })
}
