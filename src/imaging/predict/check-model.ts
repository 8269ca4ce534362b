// What can be refused about a model's images from their headers.

import { ParameterError } from '../../errors.ts'
import type { ImageHeader } from '../../image/header.ts'
import { pixelMapping } from '../../sky/projection.ts'
import { brightnessOf, isSameUnit } from '../../units/pixel-unit.ts'

/** An image of one of these is taken as the intensity of an unpolarised sky. */
const INTENSITIES = ['I', 'pseudoI', 'XX', 'YY', 'RR', 'LL']

function hasSamePixels(first: ImageHeader, second: ImageHeader): boolean {
  const { nx, ny } = first.geometry
  if (nx !== second.geometry.nx || ny !== second.geometry.ny) return false
  const mapped = pixelMapping(first, second)
  const stays = (x: number, y: number): boolean => mapped(x, y).every((at, axis) => Math.abs(at - [x, y][axis]) < 0.01)
  return stays(0, 0) && stays(nx - 1, 0) && stays(0, ny - 1)
}

/** `terms` are the model's Taylor terms, and `pb` the primary beam that they hold, if that was given. */
export function checkModelHeaders(task: string, terms: readonly ImageHeader[], pb?: ImageHeader): void {
  const refuse = (text: string): never => {
    throw new ParameterError(`${task}: ${text}`)
  }
  const [first] = terms
  for (const [term, header] of terms.entries()) {
    const name = terms.length > 1 ? `model[${term}]` : 'the model'
    if (!isSameUnit(header.unit, 'Jy/pixel')) {
      const unit = header.unit ? `is in ${header.unit}` : 'has no unit (BUNIT)'
      refuse(`${name} ${unit}, and must be in Jy/pixel. Give a clean's .model, not its .image.`)
    }
    if (!INTENSITIES.includes(header.stokes)) refuse(`${name} is of Stokes ${header.stokes}. Give a model of Stokes I.`)
    if (terms.length === 1) break
    const { channels } = header.spectral
    if (channels.length > 1) refuse(`${name} is a cube, and a list is of Taylor terms. Give one cube, with no list.`)
    if (!(channels[0].frequency > 0) || header.absent?.includes('spectral')) {
      refuse(`${name} has no frequency, and a Taylor term needs its reference. Give images with a spectral axis.`)
    }
    if (
      !hasSamePixels(first, header) ||
      Math.abs(channels[0].frequency / first.spectral.channels[0].frequency - 1) > 1e-6
    ) {
      refuse(`${name} differs from model[0] in its pixels or its frequency. Give the Taylor terms of one clean.`)
    }
  }
  if (!pb) return
  const planes = pb.spectral.channels.length
  if (!hasSamePixels(first, pb) || (planes > 1 && planes !== first.spectral.channels.length)) {
    refuse("the model's pb differs from its image in its pixels or planes. Give the .pb of the same clean.")
  }
  if (brightnessOf(pb.unit)) refuse(`the model's pb is in ${pb.unit}. Give the clean's .pb.`)
}
