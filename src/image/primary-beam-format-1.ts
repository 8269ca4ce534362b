// Results that release 0.1.0 left in a cache name two kinds of primary beam in ways that tclean no longer writes.
// They must still give the pixels that they stood for.

import { applyLevels, type LevelUse } from '../imaging/mosaic/levels.ts'
import { floats, scoped, zeroed } from '../kernels/heap.ts'
import { square } from '../kernels/math.ts'
import type { Geometry } from './header.ts'
import { applyPrimaryBeam, TABLE_ENTRIES, tableOf } from './primary-beam.ts'
import type { PrimaryBeam } from './primary-beam-model.ts'

export interface StoredBeam extends PrimaryBeam {
  /** More pointings, whose patterns are added to this one's and scaled to a peak of 1. */
  readonly others?: readonly PrimaryBeam['pointing'][]
}

/** As `applyPrimaryBeam`, for a beam of any release. */
export function applyStoredBeam(
  pixels: Float32Array,
  { others, ...stored }: StoredBeam,
  geometry: Geometry,
  use: LevelUse,
): Float32Array {
  // The EVLA's was the only fitted pattern, and had no name.
  const { dish } = stored
  const beam: PrimaryBeam = dish.measuredAt && !dish.fit ? { ...stored, dish: { ...dish, fit: 'EVLA' } } : stored
  if (!others) return applyPrimaryBeam(pixels, beam, geometry, use)
  scoped(() => {
    const { nx, ny, cellX, cellY } = geometry
    const table = tableOf({ ...beam.dish, measuredAt: beam.frequency })
    const entriesPerRadian = ((beam.frequency / 1e9) * (TABLE_ENTRIES - 1)) / dish.reach
    const squared = (offset: number, cell: number): number => Math.fround(square(offset * cell * entriesPerRadian))
    const levels = zeroed(floats(nx * ny))
    for (const [x, y] of [beam.pointing, ...others]) {
      for (let at = 0; at < levels.length; at++) {
        const radius = Math.sqrt(squared((at % nx) - x, cellX) + squared(Math.floor(at / nx) - y, cellY))
        levels[at] += table[Math.min(TABLE_ENTRIES, Math.floor(radius))]
      }
    }
    const peak = levels.reduce((highest, level) => Math.max(highest, level), 1)
    for (let at = 0; at < levels.length; at++) levels[at] /= peak
    applyLevels(pixels, levels, Math.max(beam.limit, 0), use)
  })
  return pixels
}
