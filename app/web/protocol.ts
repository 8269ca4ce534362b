// What passes between the page and its server, as JSON.
import type { Pair } from '../../src/image/regions/raster.ts'
import type { DrawnRegion } from '../../src/image/regions/write-crtf.ts'
import type { Tick } from '../../src/plots/figure.ts'
import type { PixelBlocks } from '../../src/plots/pixels.ts'
import type { ColourStretch } from '../../src/plots/stretch.ts'

// The state, which the server holds for every tab.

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
  /** The clean that it belongs to or follows from. */
  readonly clean?: string
  /** The image that it makes, or that it exports. */
  readonly product?: string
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

/** Something that one run made. It is old unless `run` is the `serial` of the display that lists it. */
export interface Made {
  /** The hash by which the page asks the server for it. */
  readonly id: string
  readonly run: number
}

export interface ProductImage extends Made {
  readonly planes: number
  readonly unit: string
  /** True if it has only the planes that were computed ahead of the rest. */
  readonly isPartial?: true
}

export interface Product {
  readonly name: string
  /** The names of the files that it is exported to. */
  readonly files: readonly string[]
  /** The newest first. Only the last may be whole. */
  readonly images: readonly ProductImage[]
}

/** A call of tclean, and all that follows from it. */
export interface CleanEntry {
  readonly name: string
  readonly products: readonly Product[]
  /** The result of its cycles. */
  readonly outcome?: Made
  /** Its CRTF files, as the graph names them. */
  readonly masks: readonly string[]
  /** The params that it or its products depend on. */
  readonly params: readonly string[]
  /** The param that holds the channels of its continuum fit. */
  readonly fitParam?: string
}

/** The name of the entry that holds the images which follow from no clean. */
export const NO_CLEAN = 'other images'

export interface RunDisplay {
  /** How many runs this server has started. 0 for a run that is read from the cache. */
  readonly serial: number
  readonly cleans: readonly CleanEntry[]
  readonly boxes: readonly TaskBox[]
  readonly why: string
  readonly warnings: readonly string[]
}

export interface RunEntry {
  readonly id: string
  readonly started: number
  /** What tells it from the other runs. */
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

/** One step of the undo history. */
export interface ChangeRow {
  readonly id: string
  readonly text: string
  readonly isUndone: boolean
  /** Why it could not be undone or redone, when that was last tried. */
  readonly refusal?: string
}

export interface PageState extends RunDisplay {
  /** Differs between any two states, even of two servers. */
  readonly version: string
  /** Differs between any two runs, even of two servers. */
  readonly runName: string
  /** The graph file's name. Absent if only the cache is browsed. */
  readonly graph?: string
  readonly cache: string
  readonly status: 'idle' | 'running' | 'done' | 'failed' | 'stopped'
  readonly seconds?: number
  readonly error?: string
  readonly progress: readonly ProgressRow[]
  readonly params: readonly ParamRow[]
  /** The command that gives the same results. Absent if the graph has no file of the user's. */
  readonly command?: string
  /** The latest first. With a graph, these are its earlier runs whose results differ from the present one's. */
  readonly runs: readonly RunEntry[]
  /** The latest first. */
  readonly changes: readonly ChangeRow[]
  /** Changes whenever a mask file does. */
  readonly masksVersion: string
}

// What a tab tells the server.

/** The plane that a tab shows, which a run computes first. */
export interface Sight {
  readonly clean?: string
  /** In Hz. */
  readonly frequency?: number
}

export type Command = Readonly<
  | { type: 'set'; name: string; value: string }
  /** `id` is the cube whose channels are meant. */
  | { type: 'fit'; clean: string; id: string; first: number; last: number; isFitted: boolean }
  /** The shape has the pixels of the image `grid`, and the channels of the image `cube`. */
  | { type: 'draw'; file: string; grid: string; cube: string; shape: DrawnRegion }
  | { type: 'remove'; file: string; cube: string; region: string }
  | { type: 'undo' | 'redo'; change: string }
  | { type: 'run' | 'stop' | 'save' }
>

export interface CommandAnswer {
  readonly state: PageState
  readonly refusal?: string
}

// Pictures.

/** The pixels of an image. `cell` is in arcsec. */
export interface PixelGrid {
  readonly nx: number
  readonly ny: number
  readonly cell: Pair
}

/** `centre` is a fraction of the image's sides, and a `zoom` of 1 fits the image, so both survive a new imsize. */
export interface PanZoom {
  readonly centre: Pair
  readonly zoom: number
}

export interface PanelRequest {
  readonly product: string
  /** The first of these images that has the plane is drawn. */
  readonly ids: readonly string[]
  /** An image to blink with. */
  readonly other?: string
  readonly stretch: ColourStretch
  /** By default, that of the plane and of the one that it is blinked with. */
  readonly range?: Pair
}

/** All that decides the picture. The panels share the first one's pixels. */
export interface SceneRequest {
  readonly clean: string
  readonly panels: readonly PanelRequest[]
  /** In Hz. By default, that of the middle channel. */
  readonly frequency?: number
  readonly view: PanZoom
  /** Of one panel, on the screen. */
  readonly size: Pair
  /** The images of the clean's mask, to outline. */
  readonly mask?: readonly string[]
  readonly contours?: { readonly product: string; readonly ids: readonly string[]; readonly levels: string }
  /** A mask file whose regions are outlined, and the cube that it applies to. */
  readonly regions?: { readonly file: string; readonly cube: string; readonly version: string }
  /** A region to measure, as CRTF. */
  readonly measured?: string
}

/** Of the pixels of a region that are not blank. */
export interface RegionStatistics {
  readonly count: number
  readonly mean: number
  readonly sigma: number
  readonly rms: number
  readonly min: number
  readonly max: number
  readonly flux?: { readonly value: number; readonly unit: string }
}

export interface PanelPicture {
  readonly product: string
  /** Absent if none of the images has the plane. The panel is then blank. */
  readonly id?: string
  /** Absent for an image of one plane. */
  readonly channel?: { readonly index: number; readonly name: string }
  readonly unit: string
  readonly range: Pair
  /** A colour level for each block of the window, in base64. `bar` has those of evenly spaced values in `range`. */
  readonly levels: string
  readonly bar: string
  /** The beam's outline about (0, 0), in pixels. */
  readonly beam?: readonly Pair[]
  readonly statistics?: RegionStatistics
  /** The plane that it is blinked with. */
  readonly other?: Pick<PanelPicture, 'id' | 'levels' | 'beam' | 'statistics'>
}

export interface Line {
  readonly points: readonly Pair[]
  readonly style: 'mask' | 'contour' | 'negative' | 'region' | 'cut' | 'measured' | 'draft'
}

export interface Scene {
  /** `id` is the image whose pixels these are. */
  readonly grid: PixelGrid & { readonly id: string }
  /** That of the planes, in Hz. */
  readonly frequency: number
  readonly window: PixelBlocks
  readonly panels: readonly PanelPicture[]
  readonly lines: readonly Line[]
  /** The images that lines were traced from. */
  readonly traced: readonly { readonly product: string; readonly id: string }[]
  /** The levels of the contours, in words, or why there are none. */
  readonly legend?: string
  /** Along x and y, placed in pixels. */
  readonly ticks: readonly [readonly Tick[], readonly Tick[]]
  readonly object: string
  readonly frame: string
}

/** An image's spectral axis. */
export interface ChannelAxis {
  readonly label: string
  readonly channels: readonly { readonly name: string; readonly value: number; readonly frequency: number }[]
}

/** A colour range that suits an image, from as many planes as can be read quickly. */
export interface ColourSurvey {
  readonly range: Pair
  /** The frequency of its brightest plane. */
  readonly brightest: number
}

export interface PixelReading {
  /** One for each image that was asked about. */
  readonly values: readonly (number | null)[]
  readonly position: readonly string[]
}

export interface SpectrumValues {
  readonly values: readonly (number | null)[]
  readonly unit: string
}

/** Where each plane's clean ended. Levels are in Jy/beam, and an empty plane is null. */
export type Convergence = readonly ({ readonly peak: number; readonly goal: number; readonly stop: string } | null)[]

export interface RegionRow {
  /** It follows from the region's content. */
  readonly id: string
  /** As in "box, channels 3~7". */
  readonly text: string
}

export interface CacheLink {
  readonly hash: string
  readonly name: string
  readonly bytes?: number
}

/** What the cache holds under one hash. */
export interface CacheDetails {
  readonly name: string
  readonly summary: string
  readonly warnings: readonly string[]
  readonly parameters: Readonly<Record<string, unknown>>
  /** What it can be downloaded as. */
  readonly format?: 'fits' | 'json'
  /** If it is an image. One plane of a cube has a `frequency`, in Hz. */
  readonly image?: { readonly planes: number; readonly frequency?: number }
  /** `count` may be more than there are links. */
  readonly lists: readonly { readonly title: string; readonly count: number; readonly links: readonly CacheLink[] }[]
}
