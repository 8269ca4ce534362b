// A plane's samples, from its sampling in the cache and its values in the scratch.
// A thread keeps the last of each kind of array in the kernels' memory, which only saves reading or making it again.

import { contentHash } from '../../graph/core/keys.ts'
import type { Work } from '../../graph/core/stage.ts'
import { type DividedScratch, readScratch } from '../../graph/scratch/scratch.ts'
import type { PlaneSamples, Samples, WeightedPart } from '../../src/imaging/gridding/samples.ts'
import { applyWeighting, densityFactors, dropUnresolvable, type Factors } from '../../src/imaging/gridding/weighting.ts'
import type { PlaneSize } from '../../src/imaging/planes/memory.ts'
import { valuesAt } from '../../src/imaging/regrid/layout.ts'
import { expandTable } from '../../src/imaging/regrid/sample-table.ts'
import type { ScratchIndex } from '../../src/imaging/regrid/transpose.ts'
import { doubles, floats, scoped } from '../../src/kernels/heap.ts'
import { Slot } from '../../src/kernels/slot.ts'
import { largest, sum } from '../../src/lists.ts'
import type { Span } from '../../system/spans.ts'
import { readFloats } from './held.ts'
import type { PartRows, Sampling, SamplingPart, WeightedSampling } from './types.ts'

export interface ScratchPlace {
  readonly scratch: DividedScratch
  /** Names the scratch's content, so that a thread can tell whether it still has some of it at hand. */
  readonly id: string
  /** The hashes of some runs of values, by their first sample and their count. */
  readonly digests?: Readonly<Record<string, string>>
}

/** Where one baseline group's samples of a plane lie in the scratch. */
export type ScratchSamples = ReturnType<ScratchIndex<ScratchPlace>['samples']>

/** A mosaic asks for one sampling's parts a few at a time, and must not hash them all each time. */
const keys = new WeakMap<WeightedSampling, string>()
const lastRows = new Slot<Pick<Samples, 'uv' | 'w' | 'weights'>>()
const lastValues = new Slot<Float32Array>()
const lastFactors = new Slot<Factors>()
const lastWeighted = new Slot<Pick<WeightedPart, 'weights' | 'segments' | 'dropped'>>()

export const countSamples = ({ parts }: Sampling): number => sum(parts.map(({ samples }) => samples))

/** Each row of a part has two doubles of u and v. */
export const maxRowsOf = (parts: readonly PartRows[]): number => largest(parts.map(({ uv }) => uv.size / 16))

export function sizeOfPlane({ sampling, geometry, epsilon }: Omit<WeightedSampling, 'weighting'>): PlaneSize {
  return {
    geometry,
    epsilon,
    extent: sampling.extent,
    samples: countSamples(sampling),
    partRows: maxRowsOf(sampling.parts),
  }
}

/** A part's u, v, w and weights by row, valid until another part's are asked for. */
export function readPartRows(work: Work, { uv, w, weights }: PartRows): Pick<Samples, 'uv' | 'w' | 'weights'> {
  return lastRows.get(`${uv.hash} ${weights.hash} ${w?.hash}`, () => ({
    uv: work.readInto(uv, doubles(uv.size / 8)),
    w: w && work.readInto(w, doubles(w.size / 8)),
    weights: readFloats(work, weights),
  }))
}

/** `count` values from the scratch, valid until the next call. */
export function readValues({ id, scratch }: ScratchSamples, firstSample: number, count: number): Float32Array {
  return lastValues.get(`${id} ${firstSample} ${count}`, () =>
    readScratch(scratch, valuesAt(firstSample), floats(2 * count)),
  )
}

function naturalSamples(work: Work, part: SamplingPart, table = part.table): Samples {
  const { uv, weights } = readPartRows(work, part)
  return expandTable(work.load(table), uv, weights, part.samples)
}

/** Offers each part of a plane with its natural weights. */
export function eachNaturalPart(work: Work, { parts }: Sampling): (visit: (samples: Samples) => void) => void {
  return (visit) => {
    for (const part of parts) scoped(() => visit(naturalSamples(work, part)))
  }
}

function factorsOf(work: Work, { sampling, weighting, geometry }: WeightedSampling, key: string): Factors | undefined {
  if (weighting.scheme === 'natural' || weighting.scheme === 'radial') return undefined
  if (weighting.scheme !== 'shared') {
    return lastFactors.get(key, () =>
      densityFactors(eachNaturalPart(work, sampling), geometry, sampling.extent, weighting, false),
    )
  }
  const { factors, columns, rows } = weighting
  return lastFactors.get(contentHash(weighting), () => ({
    columns,
    rows,
    values: work.readInto(factors, floats(columns * rows + 1)),
  }))
}

/**
 * A plane's samples with their imaging weights, and with w if the sampling has it. This reads no input.
 * @param inScratch Where their values are, if those are wanted too.
 * @param span The parts to offer, if not all.
 */
export function planeSamples(
  work: Work,
  aperture: WeightedSampling,
  inScratch?: ScratchSamples,
  { first, end }: Span = { first: 0, end: aperture.sampling.parts.length },
): PlaneSamples {
  const { sampling, weighting, geometry, epsilon } = aperture
  const forEachPart: PlaneSamples['forEachPart'] = (visit) => {
    const key = keys.get(aperture) ?? contentHash([sampling, weighting, geometry])
    keys.set(aperture, key)
    const factors = factorsOf(work, aperture, key)
    for (let index = first, sample = inScratch?.firstSample ?? 0; index < end; index++) {
      const part = sampling.parts[index]
      const weighted = lastWeighted.get(`${key} ${index}`, () => {
        const samples = naturalSamples(work, part, part.nearest)
        const dropped = dropUnresolvable(samples, geometry, sampling.extent)
        applyWeighting(samples, weighting, factors, geometry)
        return { weights: samples.weights, segments: samples.segments, dropped }
      })
      const { uv, w } = readPartRows(work, part)
      visit({ ...weighted, uv, w, values: inScratch && readValues(inScratch, sample, part.samples) })
      sample += part.samples
    }
  }
  const count = sum(sampling.parts.slice(first, end).map(({ samples }) => samples))
  return { geometry, epsilon, extent: sampling.extent, count, forEachPart }
}
