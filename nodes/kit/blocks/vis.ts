// Visibilities as tasks pass them on: sets of blocks, each of which says how to get its data.
import type { Artifact, Hash, Saved, Work } from '../../../graph/core/stage.ts'
import type { BlockRows, BlockSet } from '../../../src/vis/block-rows.ts'
import type { CellShape, DataColumn, RowDetails } from '../../../src/vis/file.ts'
import type { FoldedRuns } from '../../../src/vis/folded-runs.ts'
import type { VisMeta } from '../../../src/vis/meta.ts'
import type { WeightsFrom } from '../../../src/vis/read-chunk.ts'
import type { NoiseCorrelation } from '../../../src/vis/transform/noise.ts'

/** An input file as it was when the run began. */
export interface FilePlace {
  readonly path: string
  /** Every file on disk that it is read from. */
  readonly files: Saved<readonly string[]>
  /** A hash of the sizes, times and inodes of its files. It says only when to hash the content again. */
  readonly stamp: Hash
  /** For UVFITS, the reader's version, so that a new reading of the same bytes has new keys. */
  readonly reader?: number
}

/** The content hashes of the columns that a block is read from. */
export type ColumnHashes = Readonly<Record<'details' | 'data' | 'flags' | 'weights', Hash>>

/** Some rows of an input file. */
export interface FileSource {
  readonly kind: 'file'
  readonly $file: FilePlace
  readonly $rows: FoldedRuns
  readonly $column: DataColumn
  readonly shape: CellShape
  readonly weights: WeightsFrom
  readonly content?: ColumnHashes
}

/** A Chunk that a stage made and kept. */
export interface StoredSource {
  readonly kind: 'stored'
  readonly shape: CellShape
  readonly details: Saved<RowDetails>
  readonly data: Artifact
  readonly flags: Artifact
  readonly weights: Artifact
  readonly hasSpectrum: boolean
}

/** Other sources, changed on reading by a block view. Caches hold its kind, and the view's name, under the word 'step'. */
export interface ViewSource {
  readonly kind: 'step'
  readonly step: string
  readonly version: number
  readonly of: readonly BlockSource[]
  readonly spec: unknown
  readonly made?: unknown
}

/** A source that is small but expensive to read, such as an average. Preparing turns it into a stored one. */
export interface KeptSource {
  readonly kind: 'kept'
  readonly of: readonly [BlockSource]
}

/**
 * How to get the data of one block. Tasks only describe: nothing is read or fitted until the block is needed.
 * It is then *prepared*, which fills in `content` and `made`, and makes the source fit for a stage's key.
 */
export type BlockSource = FileSource | StoredSource | ViewSource | KeptSource

/** 'raw' is DATA with the weights that SIGMA gives. A set has it until `split` has settled its weights. */
export type SourceColumn = DataColumn | 'raw'

/** A few megabytes of rows: the unit in which visibilities are read, hashed and fitted. */
export interface Block extends BlockRows {
  readonly sources: Readonly<Partial<Record<SourceColumn, BlockSource>>>
  /** What smoothing and regridding in this graph have left. A file's channels are taken to be independent. */
  readonly noiseCorrelation?: NoiseCorrelation
}

/** The visibilities of one file, with that file's ids. */
export interface VisSet {
  /** What messages call it: the file's name. */
  readonly $name: string
  /** For a set as it was read: its telescope, project, date and size. */
  readonly origin?: string
  /** The files that the subtables' `from` refer to. A simulation has none. */
  readonly $files: readonly FilePlace[]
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

/** A set's subtables and blocks while a task works on them. */
export type LoadedSet = BlockSet<Block>

/** `set` with these subtables and blocks in place of its own. */
export const savedSet = (work: Work, set: VisSet, { meta, blocks }: LoadedSet): VisSet => ({
  ...set,
  meta: work.save(meta),
  blocks: work.save(blocks),
})

/** For what all of a block's columns share: their rows and flags. */
export const anySource = ({ sources }: Block): BlockSource => Object.values(sources)[0]

type SourceChange = (source: BlockSource, column: SourceColumn) => BlockSource

/** A block's sources, each changed in the same way. */
export function mapSources(sources: Block['sources'], change: SourceChange): Block['sources'] {
  const entries = Object.entries(sources) as [SourceColumn, BlockSource][]
  return Object.fromEntries(entries.map(([column, source]) => [column, change(source, column)]))
}

/** The block with each of its sources changed in the same way. */
export const changeBlock = (block: Block, change: SourceChange): Block => ({
  ...block,
  sources: mapSources(block.sources, change),
})

/** The block with this correlation of its channels' noise in place of its own. Independent channels have none. */
export const withNoiseCorrelation = ({ noiseCorrelation: _, ...block }: Block, correlation: NoiseCorrelation): Block =>
  correlation.length > 0 ? { ...block, noiseCorrelation: correlation } : block
