// A plane as the search for lines sees it: cells at a few spatial scales, so that compact and wide emission both stand out.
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
 * Smooths by 1 2 1 each way and keeps every other cell. Blanks spread: the primary beam's rim moves with frequency,
 * and a cell that lost part of its sum would show a step.
 */
function halve(cells: Float32Array, from: Level, to: Level): void {
  for (let y = 0; y < to.ny; y++) {
    for (let x = 0; x < to.nx; x++) {
      const centre = from.start + 2 * y * from.nx + 2 * x
      let total = 0
      for (let dy = y > 0 ? -1 : 0; dy <= (2 * y + 1 < from.ny ? 1 : 0); dy++) {
        for (let dx = x > 0 ? -1 : 0; dx <= (2 * x + 1 < from.nx ? 1 : 0); dx++) {
          total += (dx ? 1 : 2) * (dy ? 1 : 2) * cells[centre + dy * from.nx + dx]
        }
      }
      cells[to.start + y * to.nx + x] = total / 16
    }
  }
}

/** The cells of all levels, NaN where blank. A plane of nothing but blanks and zeros holds no data, and gives null. */
export function cellsOf(pixels: Float32Array, { geometry, bin, levels, count }: CellLayout): Float32Array | null {
  const cells = new Float32Array(count)
  const [finest] = levels
  const share = 1 / (bin * bin)
  for (let y = 0; y < geometry.ny; y++) {
    let cell = Math.floor(y / bin) * finest.nx
    for (let at = y * geometry.nx, end = at + geometry.nx; at < end; cell++) {
      let total = 0
      for (const stop = Math.min(end, at + bin); at < stop; at++) total += pixels[at]
      cells[cell] += share * total
    }
  }
  let hasData = false
  for (let cell = 0; cell < finest.nx * finest.ny; cell++) {
    // Some programs write zeros for blanks.
    if (cells[cell] === 0 || !Number.isFinite(cells[cell])) cells[cell] = Number.NaN
    else hasData = true
  }
  for (let level = 1; level < levels.length; level++) halve(cells, levels[level - 1], levels[level])
  return hasData ? cells : null
}
