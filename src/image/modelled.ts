// The header and beams of an image that a user makes.

import { ParameterError } from '../errors.ts'
import { largestBeam } from './beam.ts'
import type { Beam, ImageHeader, ImageMetadata } from './header.ts'

/** What differs from the image that a new one is modelled on, such as `{ unit: 'K' }`. */
export interface ImageChanges extends Partial<ImageHeader> {
  /** One for each plane, or null for an image without beams. */
  readonly beams?: readonly (Beam | null)[] | null
}

/**
 * For an image of `count` planes that is like another. A single plane made from a cube takes its first channel and its
 * largest beam; any other change in the number of planes needs `spectral`, and `beams` too.
 */
export function modelledOn(like: ImageMetadata, count: number, changes: ImageChanges): ImageMetadata {
  const { beams: newBeams, ...rest } = changes
  const stray = Object.keys(rest).find((name) => !Object.hasOwn(like.header, name))
  if (stray) {
    throw new ParameterError(
      `makeImage cannot change ${stray}. There are: beams, ${Object.keys(like.header).join(', ')}.`,
    )
  }
  const isMap = count === 1
  const { spectral } = like.header
  const header = {
    ...like.header,
    ...(isMap && { spectral: { ...spectral, channels: [spectral.channels[0]] } }),
    ...rest,
  }
  const oldBeams = like.beams && (isMap ? [largestBeam(like.beams) ?? null] : like.beams)
  const beams = newBeams === undefined ? oldBeams : newBeams
  for (const [name, list] of Object.entries({ spectral: header.spectral.channels, beams })) {
    if (!list || list.length === count) continue
    throw new ParameterError(`makeImage was given ${count} planes, but ${name} has ${list.length}. Change it to match.`)
  }
  return { header, beams: beams ?? undefined }
}
