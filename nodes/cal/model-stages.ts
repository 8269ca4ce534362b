// What is made of a model, and of the rows, once for all the blocks.
import { fullHash } from '../../graph/core/keys.ts'
import { type Artifact, defineStage, type Saved, type Work } from '../../graph/core/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import { type Components, packComponents } from '../../src/imaging/clean/components.ts'
import type { PixelWindow } from '../../src/imaging/gridding/gridder.ts'
import { type Pointing, patternOver } from '../../src/imaging/mosaic/pattern.ts'
import { type GridLayout, type Size, transformModel } from '../../src/imaging/predict/degridder.ts'
import { boxOf, pointsIn, pointsOf } from '../../src/imaging/predict/points.ts'
import { scoped } from '../../src/kernels/heap.ts'
import type { RowDetails } from '../../src/vis/file.ts'
import { readDetails, whileUnchanged } from '../kit/blocks/source.ts'
import { blockViewOf } from '../kit/blocks/view.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'
import { readComponents } from '../kit/planes/clean-parts.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'

export interface Rows {
  readonly details: Saved<RowDetails>
  /** The largest finite |u|, |v| and |w|, in metres. */
  readonly longest: readonly number[]
}

/** The source beneath every step that leaves the rows' details alone. */
function beneathSteps(source: BlockSource): BlockSource {
  const passes = source.kind === 'kept' || (source.kind === 'step' && !blockViewOf(source).details)
  return passes ? beneathSteps(source.of[0]) : source
}

export function rowsInput(source: BlockSource): { place: string; $source: BlockSource } {
  const $source = beneathSteps(source)
  return { place: fullHash($source), $source }
}

/** Keyed, as a fingerprint is, by where the block lies and by its file's stamp. So no data need be read. */
export const modelRows = defineStage({
  name: 'model.rows',
  version: 1,
  run({ $source }: ReturnType<typeof rowsInput>, work): Rows {
    const details = whileUnchanged(work, [$source], () => readDetails(work, $source))
    const longest = [0, 0, 0]
    for (let at = 0; at < details.uvw.length; at++) {
      const length = Math.abs(details.uvw[at])
      if (length > longest[at % 3] && length < Infinity) longest[at % 3] = length
    }
    // A model is never flagged, so flagging rows leaves it cached.
    return { details: work.save({ ...details, flagged: new Uint8Array(details.flagged.length) }), longest }
  },
})

/** A plane that holds some flux. */
export interface SkyPlane {
  /** Packed Components, in Jy. */
  readonly points: Artifact
  readonly count: number
  readonly box: PixelWindow
  readonly allFinite: boolean
}

export interface SkyInput {
  readonly plane: Plane
  /** A mosaic's primary beam, which the plane is divided by. Where it is blank or zero, there is no flux. */
  readonly beam?: Plane
  readonly geometry: Geometry
}

function planePoints(work: Work, plane: Plane, geometry: Geometry): Components {
  if (plane.kind === 'components') return readComponents(work, plane.components)
  return scoped(() => pointsOf(readPlane(work, plane, geometry)))
}

export const skyPlane = defineStage({
  name: 'model.points',
  version: 1,
  run: ({ plane, beam, geometry }: SkyInput, work): SkyPlane | null =>
    scoped(() => {
      const { nx, ny } = geometry
      const gains = beam && readPlane(work, beam, geometry)
      if (gains) for (let at = 0; at < gains.length; at++) gains[at] = gains[at] > 0 ? 1 / gains[at] : 0
      const whole = { firstX: 0, firstY: 0, width: nx, height: ny }
      const points = pointsIn(planePoints(work, plane, geometry), nx, whole, gains)
      const count = points.pixels.length
      if (count === 0) return null
      const allFinite = points.fluxes.every(Number.isFinite)
      return { points: work.keep(packComponents(points)), count, box: boxOf(points, nx), allFinite }
    }),
})

/** A plane as the model step reads it: points to sum, or their transform. */
export type KeptSheet =
  ({ readonly points: Artifact } & Size) | { readonly grid: Artifact; readonly layout: GridLayout }

export interface SheetInput {
  readonly points: Artifact
  readonly geometry: Geometry
  readonly box: PixelWindow
  /** One pointing of a mosaic, whose primary beam at this frequency multiplies the points. */
  readonly seenBy?: Pointing & { readonly frequency: number }
  /** Absent if the points are to be summed. */
  readonly layout?: GridLayout
}

export const modelSheet = defineStage({
  name: 'model.sheet',
  version: 1,
  remote: true,
  reportRow: 'predict',
  run: ({ points: all, geometry, box, seenBy, layout }: SheetInput, work): KeptSheet | null =>
    scoped(() => {
      const pattern = seenBy && patternOver(box, seenBy, seenBy.frequency, geometry)
      const points = pointsIn(readComponents(work, all), geometry.nx, box, pattern)
      if (points.pixels.length === 0) return null
      if (layout) return { grid: work.keep(transformModel(points, box, layout)), layout }
      return { points: work.keep(packComponents(points)), width: box.width, height: box.height }
    }),
})
