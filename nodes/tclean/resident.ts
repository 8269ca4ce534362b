// What a thread keeps in the kernels' memory from one stage to the next. It is only ever a shortcut.
import { contentHash } from '../../graph/core/keys.ts'
import type { Work } from '../../graph/core/stage.ts'
import type { Geometry } from '../../src/image/header.ts'
import type { Samples } from '../../src/imaging/gridding/samples.ts'
import { applyRadial, applyTaper } from '../../src/imaging/gridding/taper.ts'
import {
  applyDilutedFactors,
  applyFactors,
  densityFactors,
  dropUnresolvable,
  type Factors,
} from '../../src/imaging/gridding/weighting.ts'
import type { Span } from '../../src/imaging/regrid/layout.ts'
import { expandTable } from '../../src/imaging/regrid/sample-table.ts'
import { doubles, floats, scoped } from '../../src/kernels/heap.ts'
import { Slot } from '../../src/kernels/slot.ts'
import type { Aperture, PartRows, Sampling, SamplingPart, Weighting } from './types.ts'

/** A mosaic asks for one aperture's parts a few at a time, and must not hash them all each time. */
const keys = new WeakMap<Aperture, string>()
const lastRows = new Slot<{ uv: Float64Array; weights: Float32Array }>()
const lastFactors = new Slot<Factors>()
const lastWeighted = new Slot<{ weights: Float32Array; segments: Samples['segments']; dropped: number }>()

/** Valid until another part's rows are asked for. */
export function rowsOf(work: Work, { uv, weights }: PartRows): { uv: Float64Array; weights: Float32Array } {
  return lastRows.get(uv.hash + weights.hash, () => ({
    uv: work.readInto(uv, doubles(uv.size / 8)),
    weights: work.readInto(weights, floats(weights.size / 4)),
  }))
}

function naturalSamples(work: Work, part: SamplingPart, table = part.table): Samples {
  const { uv, weights } = rowsOf(work, part)
  return expandTable(work.load(table), uv, weights, part.samples)
}

/** Offers each part of a plane with its natural weights. */
export function eachNaturalPart(work: Work, { parts }: Sampling): (visit: (samples: Samples) => void) => void {
  return (visit) => {
    for (const part of parts) scoped(() => visit(naturalSamples(work, part)))
  }
}

function factorsOf(work: Work, { sampling, weighting, geometry }: Aperture, key: string): Factors | undefined {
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

/** The taper comes last, so that the density does not undo it. */
function weigh(samples: Samples, weighting: Weighting, factors: Factors | undefined, geometry: Geometry): void {
  const bandwidth = weighting.scheme === 'briggs' && weighting.bandwidth
  if (factors && bandwidth) applyDilutedFactors(samples, factors, geometry, bandwidth)
  else if (factors) applyFactors(samples, factors, geometry)
  if (weighting.scheme === 'radial') applyRadial(samples)
  if (weighting.taper) applyTaper(samples, weighting.taper)
}

/** Offers each part of a plane with its imaging weights, and how many of its samples the pixels are too large for. */
export function eachWeightedPart(
  work: Work,
  aperture: Aperture,
  visit: (samples: Samples, dropped: number) => void,
  { first, end }: Span = { first: 0, end: aperture.sampling.parts.length },
): void {
  const { sampling, weighting, geometry } = aperture
  const key = keys.get(aperture) ?? contentHash([sampling, weighting, geometry])
  keys.set(aperture, key)
  const factors = factorsOf(work, aperture, key)
  for (let index = first; index < end; index++) {
    const part = sampling.parts[index]
    const { weights, segments, dropped } = lastWeighted.get(`${key} ${index}`, () => {
      const samples = naturalSamples(work, part, part.nearest)
      const dropped = dropUnresolvable(samples, geometry, sampling.extent)
      weigh(samples, weighting, factors, geometry)
      return { weights: samples.weights, segments: samples.segments, dropped }
    })
    visit({ uv: rowsOf(work, part).uv, weights, segments }, dropped)
  }
}
