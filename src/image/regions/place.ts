// Where a region lies on an image: its outline in pixels, and its planes.

import { atan2, cos, sin } from '../../kernels/math.ts'
import { toPixel } from '../../sky/projection.ts'
import { SPEED_OF_LIGHT } from '../../sky/spectral/axis.ts'
import { frameFactor } from '../../sky/spectral/doppler.ts'
import { toFrequency } from '../../sky/spectral/velocity.ts'
import { ARCSEC } from '../../units/quantity.ts'
import type { ImageHeader } from '../header.ts'
import { type Outline, type Pair, SLACK } from './raster.ts'
import type { Centred, RegionPoint, Shape, SkyRegion, SpectralRange } from './region.ts'
import { refuse } from './values.ts'

function pixelOf(point: RegionPoint, header: ImageHeader): Pair {
  if ('x' in point) return [point.x, point.y]
  return toPixel(header, { frame: header.centre.frame, ...point })
}

/** The angle on the image of the north of a point's frame, anticlockwise from y. */
function northAt(point: Extract<RegionPoint, { ra: number }>, header: ImageHeader): number {
  const [from, to] = [point, { ...point, dec: point.dec + ARCSEC }].map((end) => pixelOf(end, header))
  return atan2((from[0] - to[0]) * header.geometry.cellX, (to[1] - from[1]) * header.geometry.cellY)
}

/** A shape's two sizes as vectors in pixels. Angles on the sky are turned there, which differs if pixels are oblong. */
function axesOf({ centre, sizes, angle }: Centred, header: ImageHeader): [Pair, Pair] {
  const { cellX, cellY } = header.geometry
  const cells = sizes.every(({ unit }) => unit === 'pixel') ? [1, 1] : [cellX, cellY]
  const [a, b] = sizes.map(({ value, unit }, axis) => (unit === 'pixel' ? value * cells[axis] : value))
  const [p, q, r, s] = header.rotation ?? [1, 0, 0, 1]
  const turn = 'x' in centre ? angle : northAt(centre, header) + angle * Math.sign(p * s - q * r)
  return [
    [(a * cos(turn)) / cells[0], (a * sin(turn)) / cells[1]],
    [(-b * sin(turn)) / cells[0], (b * cos(turn)) / cells[1]],
  ]
}

/** A shape that reaches the far half of the sky has an outline of no pixels. */
export function outlineOf(shape: Shape, header: ImageHeader): Outline {
  const pixel = (point: RegionPoint): Pair => pixelOf(point, header)
  const polygon = (vertices: Pair[]): Outline => ({
    kind: 'polygon',
    vertices: vertices.flat().every(Number.isFinite) ? vertices : [],
  })
  if (shape.kind === 'polygon') return polygon(shape.vertices.map(pixel))
  const centre = pixel(shape.centre)
  const [u, v] = axesOf(shape, header)
  if (![...centre, ...u, ...v].every(Number.isFinite)) return polygon([])
  if (shape.kind === 'ellipse') return { kind: 'ellipse', centre, axes: [u, v] }
  const corner = (a: number, b: number): Pair => [
    centre[0] + (a * u[0] + b * v[0]) / 2,
    centre[1] + (a * u[1] + b * v[1]) / 2,
  ]
  return polygon([corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1)])
}

/** In Hz, in the image's frame. */
function frequenciesOf(range: SpectralRange, { spectral, observation, centre }: ImageHeader): number[] {
  const { frame = spectral.frame, veltype = spectral.veltype, restFrequency: rest = spectral.restFrequency } = range
  const fromVelocity = (velocity: number): number => {
    if (!rest) return refuse('A range of velocities needs a rest frequency. Add restfreq=230.538GHz, or the like.')
    if (Math.abs(velocity) >= SPEED_OF_LIGHT && (veltype === 'relativistic' || velocity < 0))
      refuse('The range reaches the speed of light.')
    if (veltype !== 'relativistic') return toFrequency(velocity, rest, veltype)
    return rest * Math.sqrt((SPEED_OF_LIGHT - velocity) / (SPEED_OF_LIGHT + velocity))
  }
  const factor = frameFactor(frame, spectral.frame, observation.time, observation.site, centre)
  return range.ends.map((end) => factor * (range.kind === 'velocity' ? fromVelocity(end) : end))
}

/** For each plane, whether the region holds there. A range takes every channel that it reaches into. */
export function planesOf({ range, stokes }: SkyRegion, header: ImageHeader): boolean[] {
  const { channels } = header.spectral
  if (stokes && !stokes.includes(header.stokes)) return channels.map(() => false)
  if (!range) return channels.map(() => true)
  const ends = range.kind === 'channel' ? range.ends : frequenciesOf(range, header)
  return channels.map(({ frequency, width }, plane) => {
    const [middle, step] = range.kind === 'channel' ? [plane, 1] : [frequency, Math.abs(width)]
    const reach = step * (0.5 - SLACK)
    return middle + reach >= Math.min(...ends) && middle - reach <= Math.max(...ends)
  })
}
