// The result of impv. It has no sky grid, so it is no Image, and no task can mistake it for one.
import type { Beam, Geometry } from '../../../src/image/header.ts'
import type { SliceHeader } from '../../../src/image/slice.ts'
import type { Plane } from './image.ts'

/** What is known of a diagram before any of it is computed. */
export interface PvDescription {
  readonly header: SliceHeader
}

/** A position-velocity diagram. */
export interface PvDiagram extends PvDescription {
  /** A row of offsets for each channel, to be read with `pvGeometry`. */
  readonly plane: Plane
  /** One for each channel, as the cube had them. */
  readonly beams?: readonly (Beam | null)[]
}

/** The shape of a diagram's plane. Its rows are channels, so `cellY` is no angle, and is 0. */
export const pvGeometry = ({ header: { offset, spectral } }: PvDescription): Geometry => ({
  nx: offset.count,
  ny: spectral.channels.length,
  cellX: offset.step,
  cellY: 0,
})
