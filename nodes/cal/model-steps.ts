// The steps that give model visibilities, and that join them to the data.
import type { Saved, Work } from '../../graph/core/stage.ts'
import type { Aim } from '../../src/imaging/predict/aim.ts'
import { predictBlock, type Sight } from '../../src/imaging/predict/block.ts'
import { gridSheet, type Sheet, sumSheet } from '../../src/imaging/predict/degridder.ts'
import type { ModelSpectrum } from '../../src/imaging/predict/spectrum.ts'
import type { Band } from '../../src/imaging/regrid/taps.ts'
import { byteArray, filled, floats, type Held, hold, zeroed } from '../../src/kernels/heap.ts'
import { kernel } from '../../src/kernels/instance.ts'
import type { RowDetails } from '../../src/vis/file.ts'
import { readBlock } from '../kit/blocks/source.ts'
import { blockView } from '../kit/blocks/view.ts'
import { readComponents } from '../kit/planes/clean-parts.ts'
import type { KeptSheet } from './model-stages.ts'
import './model-stages.ts'

export interface KeptPlanes {
  readonly spectrum: ModelSpectrum
  readonly sheets: readonly (KeptSheet | null)[]
}

export interface KeptSight {
  readonly aim: Aim
  /** Absent for a point source. */
  readonly planes?: Saved<KeptPlanes>
  /** If it is only for baselines between two kinds of dish: those, and each antenna's kind. */
  readonly between?: { readonly pair: readonly [number, number]; readonly kinds: readonly number[] }
}

export interface ModelSpec {
  readonly details: Saved<RowDetails>
  readonly band: Saved<Band>
  /** As in `Tuning`. */
  readonly runs: Float64Array
  readonly hands: readonly number[]
  readonly sights: readonly KeptSight[]
}

/** Each thread keeps this much of a model at hand, so that block after block finds it there. */
export const HELD_BYTES = 48 * 1024 * 1024
const held = new Map<string, Held<Sheet> & { readonly bytes: number }>()
let heldBytes = 0

function sheetOf(work: Work, kept: KeptSheet): Sheet {
  const key = JSON.stringify(kept)
  const known = held.get(key)
  if (known) return known.value
  const bytes = 'grid' in kept ? kept.grid.size : 5 * kept.points.size
  // The heap is slow with very many arrays, so their number is bounded too.
  for (const [oldest, sheet] of held) {
    if (heldBytes + bytes <= HELD_BYTES && held.size < 128) break
    sheet.release()
    heldBytes -= sheet.bytes
    held.delete(oldest)
  }
  const made = hold(() =>
    'grid' in kept
      ? gridSheet(work.readInto(kept.grid, floats(bytes / 4)), kept.layout)
      : sumSheet(readComponents(work, kept.points), kept),
  )
  held.set(key, { ...made, bytes })
  heldBytes += bytes
  return made.value
}

function sightOf(work: Work, { aim, planes, between }: KeptSight, { antenna1, antenna2 }: RowDetails): Sight {
  if (!planes) return { aim }
  const { spectrum, sheets } = work.load(planes)
  const sheet = (plane: number): Sheet | undefined => (sheets[plane] ? sheetOf(work, sheets[plane]) : undefined)
  if (!between) return { aim, planes: { spectrum, sheet } }
  const { pair, kinds } = between
  const sees = (row: number): boolean =>
    Math.min(kinds[antenna1[row]], kinds[antenna2[row]]) === pair[0] &&
    Math.max(kinds[antenna1[row]], kinds[antenna2[row]]) === pair[1]
  return { aim, sees, planes: { spectrum, sheet } }
}

/** It has no inputs. Nothing in it is flagged, and its weights are 1. */
export const modelStep = blockView<ModelSpec>({
  name: 'model',
  version: 3,
  read(_, { runs, hands, ...spec }, work) {
    const [details, band] = [work.load(spec.details), work.load(spec.band)]
    const [rows, channels, correlations] = [details.time.length, band.frequencies.length, hands.length / 2]
    const sights = spec.sights.map((sight) => sightOf(work, sight, details))
    const data = predictBlock(details.uvw, { band, runs }, hands, sights)
    const [flags, weights] = [zeroed(byteArray(data.length / 2)), floats(rows * correlations).fill(1)]
    return { rows, channels, correlations, details, data, flags, weights, hasSpectrum: false }
  },
  details: (_, { details }, work) => work.load(details),
})

/** The first source's rows, flags and weights, with the second's values in place of its own, added or subtracted. */
export const withModelStep = blockView<'replace' | 'add' | 'subtract'>({
  name: 'withModel',
  version: 1,
  read([source, model], use, work) {
    const { data: values } = readBlock(work, model)
    // Reading the next source may overwrite them.
    const data = model.kind === 'step' && model.step === 'model' ? values : filled(floats, values)
    const chunk = readBlock(work, source)
    if (use !== 'replace') kernel('combineSamples')(data, chunk.data, data, use === 'add' ? 1 : -1, data.length)
    return { ...chunk, data }
  },
})
