import { DataError, ParameterError } from '../../errors.ts'
import type { Direction } from '../../sky/direction.ts'
import { SKY_FRAMES } from '../../sky/frames.ts'
import { bodyAt } from '../../vis/field-direction.ts'
import type { Field } from '../../vis/meta.ts'
import type { ImagedWindow, SetupOptions } from './types.ts'

const REMEDY = "Attach one with CASA's fixplanets."

function checkField({ name, moves, drift, ephemeris }: Field, file: string, tracks: boolean): void {
  const field = `the field ${name} of ${file}`
  if (tracks && !moves) {
    throw new ParameterError(
      `tclean: phasecenter = 'TRACKFIELD' follows an ephemeris, and ${field} has none. Choose the moving body with field, or leave phasecenter out.`,
    )
  }
  if (!moves) return
  if (drift)
    throw new DataError(`tclean: ${field} moves by a polynomial, and only an ephemeris can be followed. ${REMEDY}`)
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
export function checkMotion({ phasecenter, specmode }: SetupOptions, windows: readonly ImagedWindow[]): void {
  const tracks = phasecenter === 'TRACKFIELD'
  if (specmode === 'cubesource' && !tracks) {
    throw new ParameterError("tclean: specmode = 'cubesource' needs a body to follow. Give phasecenter: 'TRACKFIELD'.")
  }
  // Executions may spell the body's name differently, and the pointings of a mosaic their own.
  const [bodies, names] = [new Set<string>(), new Set<string>()]
  for (const { name, selected, blocks } of windows) {
    for (const id of new Set(blocks.map(({ field }) => field))) {
      const field = selected.meta.fields[id]
      checkField(field, name, tracks)
      names.add(field.name)
      if (field.ephemeris) bodies.add(field.ephemeris.name.trim().toLowerCase() || field.name)
    }
  }
  if (bodies.size > 1 && names.size > 1) {
    throw new ParameterError(
      `tclean: the fields ${[...names].join(', ')} follow ${bodies.size} bodies, which would be added up as one. Choose one with field.`,
    )
  }
}

/** The image's centre: the body's place at the first time stamp. */
export function firstPlace({ selected }: ImagedWindow): Direction {
  const [{ field, times }] = selected.blocks
  return bodyAt(selected.meta.fields[field], times[0]).direction
}
