import type { Artifact, Hash, Saved } from '../../graph/stage.ts'
import type { ChannelRange } from '../../src/vis/chunk.ts'
import type { CellShape, DataColumn, RowDetails, RowRuns } from '../../src/vis/file.ts'
import type { VisMeta } from '../../src/vis/meta.ts'

/** An input file as it was when the run began. */
export interface FilePlace {
  readonly path: string
  /** Every file on disk that it is read from. */
  readonly files: Saved<readonly string[]>
  /** A hash of the sizes, times and inodes of its files. It says only when to hash the content again. */
  readonly stamp: Hash
}

/** The content hashes of the columns that a block is read from. */
export type ColumnHashes = Readonly<Record<'details' | 'data' | 'flags' | 'weights', Hash>>

/** Which channels a continuum fit uses, and its order. */
export interface FitSpec {
  readonly channels: readonly ChannelRange[]
  readonly order: number
  /** The channel centres, in Hz. */
  readonly frequencies: Saved<Float64Array>
}

/**
 * How to get the data of one block. Tasks only describe: nothing is read or fitted until an image needs the block.
 * It is then *pinned*, which fills in `content` and `coefficients`, and makes the source fit for a stage's key.
 */
export type Source =
  | {
      readonly kind: 'file'
      readonly $file: FilePlace
      readonly $rows: RowRuns
      readonly $column: DataColumn
      readonly shape: CellShape
      /** With 'sigma', weights are 1 / SIGMA squared, as CASA's split makes them for DATA. It keeps a WEIGHT_SPECTRUM. */
      readonly weights: 'weight' | 'sigma'
      readonly content?: ColumnHashes
    }
  /** Data that a stage made, laid out as a Chunk's, unflagged and with weights by row and correlation. */
  | {
      readonly kind: 'stored'
      readonly shape: CellShape
      readonly details: Saved<RowDetails>
      readonly data: Artifact
      readonly weights: Artifact
    }
  | { readonly kind: 'channels'; readonly of: Source; readonly channels: readonly ChannelRange[] }
  /** The data minus their continuum fit, or the fit itself. */
  | {
      readonly kind: 'line' | 'continuum'
      readonly of: Source
      readonly fit: FitSpec
      readonly coefficients?: Artifact
    }

export type FileSource = Extract<Source, { kind: 'file' }>

/** The ids that all the rows of a block share. */
export interface BlockIds {
  readonly window: number
  readonly polarization: number
  readonly field: number
  readonly scan: number
  readonly state: number
  readonly observation: number
  readonly array: number
}

/** A few megabytes of rows: the unit in which visibilities are read, hashed and fitted. */
export interface Block extends BlockIds {
  readonly rows: number
  /** The rows' time stamps, as runs: time, count, time, count, and so on. */
  readonly times: Float64Array
  readonly sources: Readonly<Partial<Record<DataColumn, Source>>>
}

/** The visibilities of one file, with that file's ids. */
export interface VisSet {
  /** What messages call it: the file's name. */
  readonly $name: string
  /** For a set as it was read: its telescope, project, date and size. */
  readonly origin?: string
  readonly meta: Saved<VisMeta>
  /** In the order of their first rows. */
  readonly blocks: Saved<readonly Block[]>
  /** The data columns that every block has a source for. */
  readonly columns: readonly DataColumn[]
  /** Whether `split` has settled its weights. Until then, DATA goes with SIGMA and CORRECTED_DATA with WEIGHT. */
  readonly isSplit: boolean
}

/** The value of a handle to visibilities. */
export interface Vis {
  readonly sets: readonly VisSet[]
}
