import { ParameterError } from '../../src/errors.ts'
import type { ImageHeader } from '../../src/image/header.ts'
import { gridOf, isSameGrid } from '../../src/image/regrid-sky.ts'

/** Channels that are closer than this part of their width are the same. */
const SAME_CHANNEL = 0.01

/** Throws unless two images can be combined pixel by pixel. With `stretch`, `other` may have one plane for all. */
export function requireSameGrid(
  task: string,
  [name, image]: readonly [string, ImageHeader],
  [otherName, other]: readonly [string, ImageHeader],
  stretch: boolean,
): void {
  const refuse = (why: string, remedy = 'Put one on the grid of the other with imregrid.'): never => {
    throw new ParameterError(`${task}: ${name} and ${otherName} ${why}. ${remedy}`)
  }
  const [size, otherSize] = [image, other].map(({ geometry }) => `${geometry.nx} x ${geometry.ny}`)
  if (size !== otherSize) refuse(`have ${size} and ${otherSize} pixels`)
  if (!isSameGrid(gridOf(image), gridOf(other))) refuse('differ in their cell, centre, frame or projection')
  const [own, others] = [image.spectral.channels, other.spectral.channels]
  if (others.length === 1 && (own.length === 1 || stretch)) return
  if (own.length !== others.length) {
    const remedy = others.length === 1 ? 'To use its one plane for every channel, set stretch: true.' : undefined
    refuse(`have ${own.length} and ${others.length} channels`, remedy)
  }
  const differs = own.some(
    ({ frequency, width }, at) => Math.abs(frequency - others[at].frequency) > SAME_CHANNEL * Math.abs(width),
  )
  if (differs || image.spectral.frame !== other.spectral.frame) refuse('differ in the frequencies of their channels')
}
