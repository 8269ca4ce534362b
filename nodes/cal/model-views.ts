// The views that give model visibilities, and that join them to the data.

import type { Artifact, Saved, Work } from '../../graph/core/stage.ts'
import { type Contribution, type DishPairRows, isBetween, predictBlock } from '../../src/imaging/predict/block.ts'
import {
  type Degridder,
  type GridLayout,
  gridDegridder,
  type ModelSize,
  sumDegridder,
} from '../../src/imaging/predict/degridder.ts'
import { heldDegridder } from '../../src/imaging/predict/held.ts'
import type { Placement } from '../../src/imaging/predict/placement.ts'
import type { ModelSpectrum } from '../../src/imaging/predict/spectrum.ts'
import type { ChannelGrid } from '../../src/imaging/regrid/taps.ts'
import { byteArray, filled, floats, zeroed } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import type { RowDetails } from '../../src/vis/file.ts'
import { readBlock } from '../kit/blocks/source.ts'
import { blockView, blockViewOf, isView } from '../kit/blocks/view.ts'
import { readComponents } from '../kit/planes/clean-parts.ts'

/** A plane of a model: points to sum, or their transform. */
export type KeptPlane =
  ({ readonly points: Artifact } & ModelSize) | { readonly grid: Artifact; readonly layout: GridLayout }

/** A `Contribution` as plain data. */
export interface KeptContribution {
  readonly aim: Placement
  /** Absent for a point source. */
  readonly planes?: Saved<{ readonly spectrum: ModelSpectrum; readonly sheets: readonly (KeptPlane | null)[] }>
  readonly between?: DishPairRows
  readonly layer?: number
}

interface ModelSpec {
  readonly details: Saved<RowDetails>
  readonly band: Saved<ChannelGrid>
  /** As in `Tuning`. */
  readonly runs: Float64Array
  readonly hands: readonly number[]
  readonly sights: readonly KeptContribution[]
}

const readDegridder = (work: Work, kept: KeptPlane): Degridder =>
  heldDegridder(JSON.stringify(kept), 'grid' in kept ? kept.grid.size : 5 * kept.points.size, () =>
    'grid' in kept
      ? gridDegridder(work.readInto(kept.grid, floats(kept.grid.size / 4)), kept.layout)
      : sumDegridder(readComponents(work, kept.points), kept),
  )

function contributionOf(work: Work, { aim, planes, between, layer }: KeptContribution, rows: RowDetails): Contribution {
  if (!planes) return { placement: aim }
  const { spectrum, sheets } = work.load(planes)
  const degridderOf = (plane: number): Degridder | undefined =>
    sheets[plane] ? readDegridder(work, sheets[plane]) : undefined
  return { placement: aim, layer, sees: between && isBetween(between, rows), planes: { spectrum, degridderOf } }
}

/** It has no inputs. Nothing in it is flagged, and its weights are 1. */
export const modelView = blockView<ModelSpec>({
  name: 'model',
  version: 3,
  ownsData: true,
  read(_, { runs, hands, ...spec }, work) {
    const [details, band] = [work.load(spec.details), work.load(spec.band)]
    const [rows, channels, correlations] = [details.time.length, band.frequencies.length, hands.length / 2]
    const contributions = spec.sights.map((kept) => contributionOf(work, kept, details))
    const data = predictBlock(details.uvw, { band, runs }, hands, contributions)
    const [flags, weights] = [zeroed(byteArray(data.length / 2)), floats(rows * correlations).fill(1)]
    return { rows, channels, correlations, details, data, flags, weights, hasSpectrum: false }
  },
  details: (_, { details }, work) => work.load(details),
})

/** The first source's rows, flags and weights, with the second's values in place of its own, added or subtracted. */
export const withModelView = blockView<'replace' | 'add' | 'subtract'>({
  name: 'withModel',
  version: 1,
  weights: 'kept',
  read([source, model], use, work) {
    const { data: values } = readBlock(work, model)
    // Reading the next source may overwrite them.
    const data = isView(model) && blockViewOf(model).ownsData ? values : filled(floats, values)
    const chunk = readBlock(work, source)
    if (use !== 'replace') kernel('combineSamples')(data, chunk.data, data, use === 'add' ? 1 : -1, data.length)
    return { ...chunk, data }
  },
})
