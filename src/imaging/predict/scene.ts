// A model's image, and the blocks of rows for which it is predicted.
import type { ImageHeader } from '../../image/header.ts'
import type { Direction, Vector } from '../../sky/direction.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import type { RowDetails } from '../../vis/file.ts'
import type { VisMeta } from '../../vis/meta.ts'
import type { PixelWindow } from '../gridding/gridder.ts'
import type { Pointing } from '../mosaic/pattern.ts'
import type { Tuning } from '../regrid/taps.ts'

export interface SceneBlock extends Tuning {
  readonly field: number
  readonly window: number
  readonly observation: number
  readonly rows: number
  /** The largest finite |u|, |v| and |w|, in metres. */
  readonly longest: readonly number[]
  details(): RowDetails
}

export interface ModelScene {
  /** For messages. */
  readonly task: string
  readonly header: ImageHeader
  /** It holds all the model's flux. */
  readonly box: PixelWindow
  readonly meta: VisMeta
  readonly blocks: readonly SceneBlock[]
  phaseCentreOf(field: number): Direction
  /** The pixel at which a field's dishes pointed. */
  pointingOf(field: number): Pointing['centre']
}

/** The most turns of phase that any of a block's samples has across a step on the sky, given along u, v and w. */
export function maxTurns({ band, runs, longest }: SceneBlock, step: Vector): number {
  const highest = band.frequencies.reduce((a, b) => Math.max(a, b))
  const factor = runs.reduce((max, value, place) => (place % 2 ? max : Math.max(max, value)))
  const path = longest.reduce((sum, length, axis) => sum + length * Math.abs(step[axis]), 0)
  return path * ((1.000001 * highest * factor) / SPEED_OF_LIGHT)
}

/** The largest finite |u|, |v| and |w| of some rows. */
export function longestBaseline(uvw: Float64Array): number[] {
  const longest = [0, 0, 0]
  for (let at = 0; at < uvw.length; at++) {
    const length = Math.abs(uvw[at])
    if (length > longest[at % 3] && length < Infinity) longest[at % 3] = length
  }
  return longest
}
