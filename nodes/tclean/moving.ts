// Fields that follow an ephemeris. The correlator has kept the body at a fixed offset from the phase centre, so it is
// imaged as if it had stayed where it was at the first time stamp. Only its Doppler shift must be followed.
import type { Work } from '../../graph/stage.ts'
import { DataError, ParameterError } from '../../src/errors.ts'
import type { Direction } from '../../src/sky/direction.ts'
import { offsetFrom } from '../../src/sky/ephemeris.ts'
import { SKY_FRAMES } from '../../src/sky/frames.ts'
import type { FrequencyFrame } from '../../src/spectral/axis.ts'
import { bodyFactor, clockOffset } from '../../src/spectral/doppler.ts'
import { bodyAt, directionAt, hasDirectionAt } from '../../src/vis/field-direction.ts'
import type { Field } from '../../src/vis/meta.ts'
import type { Block } from '../vis/vis.ts'
import type { Options, Piece } from './setup-pieces.ts'

const REMEDY = "Attach one with CASA's fixplanets."

function checkField({ name, moves, ephemeris }: Field, file: string, tracks: boolean): void {
  const field = `the field ${name} of ${file}`
  if (tracks && !moves) {
    throw new ParameterError(
      `tclean: phasecenter = 'TRACKFIELD' follows an ephemeris, and ${field} has none. Choose the moving body with field, or leave phasecenter out.`,
    )
  }
  if (!moves) return
  if (!ephemeris) throw new DataError(`tclean: ${field} moves, but the file holds no ephemeris table for it. ${REMEDY}`)
  if (!tracks) {
    throw new ParameterError(
      `tclean: ${field} moves, and would be smeared in a fixed image. Follow it with phasecenter: 'TRACKFIELD', or leave it out with field.`,
    )
  }
  if (!SKY_FRAMES.includes(ephemeris.frame)) {
    throw new DataError(
      `tclean: the ephemeris of ${field} holds apparent places, and recube needs one whose posrefsys is ICRS or J2000. ${REMEDY}`,
    )
  }
}

/** Either every selected field has an ephemeris and is followed, or none moves. */
export function checkMotion(work: Work, { phasecenter, specmode }: Options, pieces: readonly Piece[]): void {
  const tracks = phasecenter === 'TRACKFIELD'
  if (specmode === 'cubesource' && !tracks) {
    throw new ParameterError("tclean: specmode = 'cubesource' needs a body to follow. Give phasecenter: 'TRACKFIELD'.")
  }
  const bodies = new Set<string>()
  for (const { name, selected, blocks } of pieces) {
    for (const id of new Set(blocks.map(({ field }) => field))) {
      const field = selected.meta.fields[id]
      checkField(field, name, tracks)
      if (field.ephemeris) bodies.add(field.ephemeris.name)
    }
  }
  if (bodies.size > 1) {
    work.warn(
      `tclean is following ${bodies.size} bodies (${[...bodies].join(', ')}), and adding them up as one. If that is not meant, choose one with field.`,
    )
  }
}

/**
 * The image's centre: the body's place at the first time stamp. CASA looks that up in terrestrial time, about a minute
 * later, and so do we, so that a mask in sky coordinates serves both.
 */
export function firstPlace(piece: Piece): Direction {
  const [{ field, times }] = piece.selected.blocks
  const [own, later] = [piece.selected.meta.fields[field], times[0] + clockOffset(times[0])]
  return bodyAt(own, hasDirectionAt(own, later) ? later : times[0]).direction
}

/** The direction for a block's LSRK shifts. As in CASA, a moving field keeps the one that it had when the execution began. */
export function sightLine(piece: Piece, block: Block): Direction {
  const own = piece.selected.meta.fields[block.field]
  if (!own.moves) return directionAt(own, block.times[0])
  const first = piece.blocks.find(
    ({ field, observation }) => field === block.field && observation === block.observation,
  )
  return directionAt(own, (first ?? block).times[0])
}

/**
 * A field's phase centre in an image that is centred on `centre`, and there holds the field's body, if it has one.
 * For the centre of its primary beam, pass the field through `asPointed`.
 */
export const heldStill = ({ direction, ephemeris }: Field, centre: Direction): Direction =>
  ephemeris ? offsetFrom(centre, direction) : direction

/** Turns a frequency in the frame `own` into the frame of the body that a field follows. */
export const sourceFactor = (piece: Piece, field: number, own: FrequencyFrame, time: number): number =>
  own === 'REST' ? 1 : bodyFactor(own, time, piece.site, bodyAt(piece.selected.meta.fields[field], time))
