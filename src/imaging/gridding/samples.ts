import type { Geometry } from '../../image/header.ts'

/** Consecutive rows, sampled at one frequency. */
export interface Segment {
  readonly firstRow: number
  readonly count: number
  /** In Hz and in the image's frame. It scales the rows' u and v. */
  readonly frequency: number
  /** That of the nearest data channel, by which CASA looks up the density of weight. */
  readonly channelFrequency: number
}

/** Some of a plane's samples: one for each row of each segment, in order. The arrays are in the kernels' memory. */
export interface Samples {
  /** u and v for each row, in seconds, so that a frequency turns them into wavelengths. Where u is negative, values are conjugated. */
  readonly uv: Float64Array
  /** w for each row, in seconds, if the gridder asked for it. Like v, it is not negated where u is negative. */
  readonly w?: Float64Array
  readonly segments: readonly Segment[]
  /** One for each sample; 0 where it is flagged. */
  readonly weights: Float32Array
}

/** The largest |u|, |v| and |w| of some samples. */
export interface Extent {
  readonly u: number
  readonly v: number
  readonly w: number
}

export const widestExtent = (all: readonly { readonly extent: Extent }[]): Extent =>
  all.reduce(
    ({ u, v, w }, { extent }) => ({ u: Math.max(u, extent.u), v: Math.max(v, extent.v), w: Math.max(w, extent.w) }),
    { u: 0, v: 0, w: 0 },
  )

/** Samples with their imaging weights. The arrays are valid until the next part is offered. */
export interface WeightedPart extends Samples {
  /** How many were flagged because their fringes are too fine for the pixels. */
  readonly dropped: number
  /** A complex number for each sample. Present only while a dirty image is made. */
  readonly values?: Float32Array
}

/** All the samples of a plane, or of one of a mosaic's patches. They are too many to hold, so they come in parts. */
export interface PlaneSamples {
  readonly geometry: Geometry
  /** The accuracy that they are to be gridded with. */
  readonly epsilon: number
  /** In wavelengths. */
  readonly extent: Extent
  readonly count: number
  forEachPart(visit: (part: WeightedPart) => void): void
}

/** Calls `visit` with the addresses of each segment's u and v and of its weights, and the index of its first sample. */
export function forEachSegment(
  { uv, segments, weights }: Samples,
  visit: (segment: Segment, uvAddress: number, weightsAddress: number, firstSample: number) => void,
): void {
  let sample = 0
  for (const segment of segments) {
    visit(segment, uv.byteOffset + 16 * segment.firstRow, weights.byteOffset + 4 * sample, sample)
    sample += segment.count
  }
}
