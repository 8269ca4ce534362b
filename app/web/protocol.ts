// What passes between the page and its server, as JSON.
import type { Pair } from '../../src/image/regions/raster.ts'

export interface StageRow {
  readonly name: string
  readonly computed: number
  readonly reused: number
}

/** One task of a run. */
export interface TaskBox {
  /** The same in every run of one graph. */
  readonly id: string
  readonly name: string
  /** Absent if it has no result in the cache. */
  readonly hash?: string
  readonly state: 'waiting' | 'running' | 'computed' | 'reused' | 'unfinished'
  readonly inputs: readonly string[]
  readonly stages: readonly StageRow[]
  /** The time that its results took to compute, in this run or an earlier one. `bytes` is their size. */
  readonly seconds: number
  readonly bytes: number
  readonly why: string
  readonly file?: string
}

export interface ImageLayer {
  readonly name: string
  /** The hash by which the page asks the server for the image. */
  readonly id: string
  /** True if this image is from an earlier run, and the current run has not yet replaced it. */
  readonly isOld?: boolean
}

export interface RunDisplay {
  readonly boxes: readonly TaskBox[]
  readonly layers: readonly ImageLayer[]
  readonly why: string
  readonly warnings: readonly string[]
}

export interface RunEntry {
  readonly id: string
  readonly started: number
  readonly seconds: number
  readonly status: string
  readonly label: string
}

export interface ParamRow {
  readonly name: string
  readonly value: string
  readonly default: string
}

export interface ProgressRow {
  readonly label: string
  readonly done: number
  readonly total: number
}

export interface PageState extends RunDisplay {
  /** The graph file's name. Absent if only the cache is browsed. */
  readonly graph?: string
  readonly cache: string
  readonly status: 'idle' | 'running' | 'done' | 'failed'
  /** How many runs have been started. */
  readonly serial: number
  readonly seconds?: number
  readonly error?: string
  readonly progress: readonly ProgressRow[]
  readonly params: readonly ParamRow[]
  /** The command that gives the same results. */
  readonly command: string
  /** The latest first. */
  readonly runs: readonly RunEntry[]
  readonly masks: readonly string[]
  readonly canUndo: boolean
  /** The param that a drag over a spectrum changes. */
  readonly fitParam?: string
}

export interface ImageInfo {
  readonly id: string
  readonly nx: number
  readonly ny: number
  /** In arcsec. */
  readonly cell: Pair
  readonly unit: string
  readonly object: string
  readonly frame: string
  readonly isUpright: boolean
  readonly spectralLabel: string
  readonly channels: readonly { readonly name: string; readonly value: number; readonly frequency: number }[]
}

/** A colour range that suits an image, and its brightest channel, from as many planes as can be read quickly. */
export interface ColourSurvey {
  readonly range: Pair
  readonly brightest: number
}

/** The JSON in the X-Tile header of a tile's response. The response's body is a colour level for each block. */
export interface TileInfo {
  readonly range: Pair
  /** The beam's outline about (0, 0), in pixels. */
  readonly beam?: readonly Pair[]
}

export interface PixelReading {
  readonly value: number | null
  readonly position: readonly string[]
}

export interface PixelSpectrum {
  readonly values: readonly (number | null)[]
  readonly fitted?: readonly boolean[]
}

export interface ShownRegion {
  readonly line: number
  readonly kind: string
  readonly outline: readonly Pair[]
  readonly excluded: boolean
  readonly hasRange: boolean
  /** The first and last channel that the region applies to, or null if it applies to none. */
  readonly channels: Pair | null
}
