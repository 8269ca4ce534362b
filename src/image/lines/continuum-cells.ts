// A plane as the search for lines sees it: cells at a few spatial scales, so that compact and wide emission both stand out.
import { floats, scoped } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import type { Beam, Geometry } from '../header.ts'

/** With three cells across the beam, a point source loses little by lying between them. */
const CELLS_PER_BEAM = 3
/** The side of the finest level is at most this, which bounds the memory for any plane. */
const MAX_CELLS = 1024
const MAX_LEVELS = 5
const FEWEST_CELLS = 4
/** Taken for an image that has no beam. */
const USUAL_BEAM_PIXELS = 4

/** One spatial scale. Each level is the one before it, smoothed and halved. */
export interface Level {
  readonly nx: number
  readonly ny: number
  /** Where its cells start among all. */
  readonly start: number
  /** About how many of its cells make one independent sample of the noise. */
  readonly cellsPerLook: number
}

export interface CellLayout {
  readonly geometry: Geometry
  /** The pixels along a side of the finest cells. */
  readonly bin: number
  readonly levels: readonly Level[]
  readonly count: number
}

export function layOutCells(geometry: Geometry, beam?: Beam | null): CellLayout {
  const { cellX, cellY } = geometry
  const across = beam ? beam.minor / Math.max(cellX, cellY) : USUAL_BEAM_PIXELS
  const area = beam ? (beam.major * beam.minor) / (cellX * cellY) : across * across
  const wanted = Math.min(Math.floor(across / CELLS_PER_BEAM), Math.floor(Math.min(geometry.nx, geometry.ny) / 8))
  const bin = Math.max(1, wanted, Math.ceil(Math.sqrt(geometry.nx * geometry.ny) / MAX_CELLS))
  let [nx, ny, count] = [Math.ceil(geometry.nx / bin), Math.ceil(geometry.ny / bin), 0]
  const levels: Level[] = []
  do {
    // A peak can lie anywhere, so a smooth field gives about five independent samples for each beam.
    const cellsPerLook = Math.max(levels.length > 0 ? 1.5 : 1, area / (5 * bin * bin * (1 << (2 * levels.length))))
    levels.push({ nx, ny, start: count, cellsPerLook })
    count += nx * ny
    nx = (nx + 1) >> 1
    ny = (ny + 1) >> 1
  } while (levels.length < MAX_LEVELS && Math.min(nx, ny) >= FEWEST_CELLS)
  return { geometry, bin, levels, count }
}

/**
 * Fills `cells` with those of all levels, NaN where blank, and tells whether there are data: some programs write zeros
 * for blanks. Blanks spread from level to level, since the primary beam's rim moves with frequency, and a cell that lost
 * part of its sum would show a step. Both arrays are in the kernels' memory.
 */
export function fillCells(cells: Float32Array, pixels: Float32Array, { geometry, bin, levels }: CellLayout): boolean {
  const [finest] = levels
  kernel('binPixels')(cells, pixels, geometry.nx, geometry.ny, bin)
  if (!kernel('blankEmptyCells')(cells, finest.nx * finest.ny)) return false
  scoped(() => {
    const row = floats(finest.nx + 2)
    for (const [index, { start }] of levels.slice(1).entries()) {
      const from = levels[index]
      kernel('halveCells')(cells.subarray(start), cells.subarray(from.start), from.nx, from.ny, row)
    }
  })
  return true
}
