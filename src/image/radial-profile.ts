// The mean brightness of a disk in annuli of its own plane. A pixel belongs to the annulus that holds its centre.

import { ParameterError } from '../errors.ts'
import { combineRuns, intersect, type MaskRuns, maskArea, unite } from '../imaging/clean/mask.ts'
import { median } from '../lists.ts'
import { multiplyUnits, perAreaOf } from '../units/pixel-unit.ts'
import { ARCSEC, formatQuantity } from '../units/quantity.ts'
import { beamArea } from './beam.ts'
import { commonBeam } from './common-beam.ts'
import { type DiskGeometry, deproject } from './disk.ts'
import { velocityWidth } from './flux.ts'
import type { Geometry, ImageMetadata } from './header.ts'

const MAX_ANNULI = 2000

/** Lists of one length, with an entry for each annulus from the centre outwards. */
export interface RadialProfile {
  /** The middle of the annulus, in arcsec in the disk's plane. */
  radius: number[]
  /** The mean of its pixels, in `unit`. Null if it has none. */
  value: (number | null)[]
  /** The standard error of that. Null where it is not known. */
  error: (number | null)[]
  npixels: number[]
  unit: string
}

/** Angles are in radians. */
export interface Annuli {
  readonly disk: DiskGeometry
  readonly width: number
  readonly count: number
  /** Pixels count within this angle of the major axis, in the disk's plane. */
  readonly wedge: number
}

export interface AnnulusSettings {
  readonly dr: number | undefined
  readonly rmax: number | undefined
  readonly wedge: number
}

/** By default they are half a beam wide, and reach the furthest side of the image. */
export function planAnnuli(
  { header, beams = [] }: ImageMetadata,
  disk: DiskGeometry,
  settings: AnnulusSettings,
): Annuli {
  const [{ nx, ny, cellX, cellY }, [x, y], { dr, rmax, wedge }] = [header.geometry, disk.centre, settings]
  if (wedge > Math.PI / 2 + 1e-9) {
    throw new ParameterError(
      `improfile: wedge = '${formatQuantity(wedge, 'angle')}' is not valid. Give at most 90deg, which takes every pixel.`,
    )
  }
  const width = dr ?? Math.max(cellX, cellY, median(beams.flatMap((beam) => beam?.major ?? [])) / 2)
  const reach = rmax ?? Math.max(Math.max(x + 0.5, nx - 0.5 - x) * cellX, Math.max(y + 0.5, ny - 0.5 - y) * cellY)
  const count = Math.max(1, Math.ceil(reach / width - 1e-6))
  if (count > MAX_ANNULI) {
    throw new ParameterError(
      `improfile: annuli of ${formatQuantity(width, 'angle')} out to ${formatQuantity(reach, 'angle')} would be ${count}, and the most is ${MAX_ANNULI}. Give a larger dr or a smaller rmax.`,
    )
  }
  return { disk, width, count, wedge }
}

/** The pixels of each annulus. */
export function annulusRuns({ disk, width, count, wedge }: Annuli, { nx, ny }: Geometry): MaskRuns[] {
  const edges = Array.from({ length: count }, (): number[] => [])
  for (let at = 0; at < nx * ny; at++) {
    const { radius, azimuth } = deproject(disk, at % nx, Math.floor(at / nx))
    // A pixel on an edge goes to the outer annulus, however its radius was rounded.
    const own = edges[Math.floor(radius / width + 1e-6)]
    if (!own || Math.min(Math.abs(azimuth), Math.PI - Math.abs(azimuth)) > wedge + 1e-9) continue
    if (own.at(-1) === at) own[own.length - 1]++
    else own.push(at, at + 1)
  }
  return edges.map((runs) => Int32Array.from(runs))
}

/** `pixels` hold no blanks. */
export function sumWithin(pixels: Float32Array, runs: MaskRuns): number {
  let total = 0
  for (let run = 0; run < runs.length; run += 2) for (let at = runs[run]; at < runs[run + 1]; at++) total += pixels[at]
  return total
}

/**
 * The pixels that a mean is taken over, from those of each plane with a mask and without it. A mask that takes a pixel
 * in some channels and not in others says where the line is, and what it leaves out counts as zero.
 */
export function countedPixels(masked: readonly MaskRuns[], unmasked: readonly MaskRuns[]): MaskRuns {
  const taken = masked.reduce(unite)
  const isTakenElsewhere = (all: MaskRuns, at: number): boolean =>
    maskArea(
      intersect(
        taken,
        combineRuns(all, masked[at], (a, b) => a && !b),
      ),
    ) > 0
  return unmasked.some(isTakenElsewhere) ? unmasked.reduce(unite) : taken
}

/**
 * What each of these planes is multiplied by, and the unit of their sum. A cube is integrated as moment 0 is, and put in
 * the unit of its common beam.
 */
export function planeWeights(
  { header, beams }: ImageMetadata,
  planes: readonly number[],
): { weights: number[]; unit: string } {
  const { unit, spectral } = header
  if (planes.length === 1) return { weights: [1], unit }
  const common = beams && perAreaOf(unit) === 'beam' ? commonBeam(planes.map((at) => beams[at])) : undefined
  const weights = planes.map((at) => {
    const beam = beams?.[at]
    return velocityWidth(spectral.channels[at]) * (common && beam ? beamArea(common) / beamArea(beam) : 1)
  })
  return { weights, unit: multiplyUnits(unit, 'km/s') }
}

export const radiiOf = ({ width, count }: Annuli): number[] =>
  Array.from({ length: count }, (_, at) => Number((((at + 0.5) * width) / ARCSEC).toPrecision(12)))
