// The stages that read pixels and visibilities for plots.
import { type Artifact, defineStage, type Saved } from '../../graph/core/stage.ts'
import { ParameterError } from '../../src/errors.ts'
import type { Geometry } from '../../src/image/header.ts'
import { blankPadding, noiseOf } from '../../src/image/noise.ts'
import { floats, scoped } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import { type Extremes, extremesOf, shrink, type Window } from '../../src/plots/pixels.ts'
import { Scatter } from '../../src/plots/scatter.ts'
import { Averager, type Averaging, type Rows } from '../../src/plots/vis-average.ts'
import type { Series } from '../../src/plots/vis-figure.ts'
import { type Band, pointMaker, type Quantity } from '../../src/plots/vis-points.ts'
import { readBlock, whileUnchanged } from '../kit/blocks/source.ts'
import type { BlockSource } from '../kit/blocks/vis.ts'
import type { Plane } from '../kit/planes/image.ts'
import { readPlane } from '../kit/planes/pixels.ts'

interface OnePlane {
  readonly plane: Plane
  readonly geometry: Geometry
}

export const planeExtremes = defineStage({
  name: 'plot.extremes',
  version: 1,
  run: ({ plane, geometry }: OnePlane, work): Extremes => scoped(() => extremesOf(readPlane(work, plane, geometry))),
})

export interface Shrunk extends Extremes {
  readonly blocks: Artifact
  readonly noise: number
}

export const shrinkPlane = defineStage({
  name: 'plot.plane',
  version: 3,
  run: ({ plane, geometry, window, keepsPeaks }: OnePlane & { window: Window; keepsPeaks: boolean }, work): Shrunk =>
    scoped(() => {
      const pixels = readPlane(work, plane, geometry)
      const blocks = floats(window.nx * window.ny)
      blocks.set(shrink(pixels, geometry.nx, window, keepsPeaks))
      kernel('copyBlanks')(blocks, blocks, blocks.length)
      const extremes = extremesOf(pixels)
      blankPadding(pixels)
      return { ...extremes, blocks: work.keep(blocks), noise: noiseOf(pixels)?.sigma ?? 0 }
    }),
})

/** A name that all of a strand's points have, or the property of each that names it. */
export type Naming = { readonly name: string } | { readonly by: 'corr' | 'antenna1' | 'antenna2' }

/** Blocks that may be averaged together, in the order of their first times. */
export interface Strand {
  readonly sources: readonly BlockSource[]
  readonly starts: readonly number[]
  readonly band: Band
  readonly averaging?: Averaging
  readonly correlations: readonly string[]
  readonly antennas: readonly string[]
  readonly panel: Naming
  readonly colour: Naming
}

interface PointsInput {
  readonly strands: readonly Strand[]
  readonly quantities: readonly [Quantity, Quantity]
  /** Left, right, bottom and top. */
  readonly box: Float64Array
}

/** Of one unit of work. */
export const MAX_SERIES = 128

function nameOf(naming: Naming, strand: Strand, { details }: Rows, row: number, hand: number): string {
  if ('name' in naming) return naming.name
  return naming.by === 'corr' ? strand.correlations[hand] : strand.antennas[details[naming.by][row]]
}

export const visPoints = defineStage({
  name: 'plotms.points',
  version: 1,
  reportRow: 'plotms',
  run({ strands, quantities, box }: PointsInput, work): Saved<Series[]> {
    const found = new Map<string, Map<string, Scatter>>()
    let count = 0
    const scatterFor = (panel: string, colour: string): Scatter => {
      const known = found.get(panel)?.get(colour)
      if (known) return known
      if (++count > MAX_SERIES) {
        throw new ParameterError(
          `iteraxis and coloraxis make over ${MAX_SERIES} series. Select less, or leave one out.`,
        )
      }
      found.set(panel, (found.get(panel) ?? new Map<string, Scatter>()).set(colour, new Scatter()))
      return scatterFor(panel, colour)
    }
    for (const strand of strands) {
      const { sources, starts, averaging, panel, colour } = strand
      const plot = pointMaker(...quantities, strand.band, box, (rows, row, hand) =>
        scatterFor(nameOf(panel, strand, rows, row, hand), nameOf(colour, strand, rows, row, hand)),
      )
      const averager = averaging && new Averager(averaging, strand.correlations)
      const take = averager ? averager.add.bind(averager) : plot
      for (const [at, source] of sources.entries()) {
        scoped(() => whileUnchanged(work, [source], () => take(readBlock(work, source))))
        for (const rows of averager?.take(starts[at + 1] ?? Infinity) ?? []) plot(rows)
      }
    }
    const series = [...found].flatMap(([panel, own]) =>
      [...own].map(([colour, scatter]) => ({ panel, colour, cloud: scatter.finish() })),
    )
    return work.save(series.filter(({ cloud }) => cloud.count > 0))
  },
})
