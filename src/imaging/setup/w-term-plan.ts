// How far from flat the sky is where an image is not blank, which decides whether it needs the w term.

import type { Geometry } from '../../image/header.ts'
import { largest } from '../../lists.ts'
import { MAX_PEAK_LOSS, peakLoss } from '../gridding/w-layers.ts'
import { type BlankingBeam, longestSpan, unblankedDepth } from '../gridding/w-loss.ts'
import { wholeBox } from '../mosaic/layout.ts'
import type { Patch } from '../mosaic/patch.ts'
import { frequencyRange } from '../regrid/input-mapping.ts'
import type { ChannelGrid } from '../regrid/taps.ts'
import type { ImagedWindow, ImageSetup } from './types.ts'

/** What the metadata say of the w term. */
export interface WTermPlan {
  readonly isForced: boolean
  /** The largest depth of any unblanked pixel in any plane, in radians. */
  readonly depth: number
  /** What blanks a single pointing, at the lowest frequency of any plane. Absent if the whole image counts. */
  readonly beam?: BlankingBeam
}

/** Whether a |w|, in wavelengths, would lower a peak too much at a depth. */
export const wMatters = (w: number, depth: number): boolean => peakLoss(w, depth) > MAX_PEAK_LOSS

export interface WTermRequest {
  readonly isForced: boolean
  readonly windows: readonly ImagedWindow[]
  readonly bands: readonly ChannelGrid[]
  readonly pblimit: number
  /** If the image is a mosaic: its patches, and the level of the primary beam that blanks it. */
  readonly mosaic?: { readonly patches: readonly Patch[]; readonly limit: number }
}

export function planWTerm(
  { header, dishes }: ImageSetup,
  { isForced, windows, bands, pblimit, mosaic }: WTermRequest,
): WTermPlan {
  const { geometry, spectral } = header
  const [lowest, highest] = frequencyRange(bands)
  if (mosaic) {
    const beam = { frequency: lowest, limit: mosaic.limit }
    const depths = mosaic.patches.map((patch) => unblankedDepth(patch.box, geometry, { ...patch, ...beam }))
    return { isForced, depth: largest(depths) }
  }
  const whole = unblankedDepth(wholeBox(geometry), geometry)
  // A compact array's setup stays the same whatever pblimit is, so that a new pblimit leaves its clean cached.
  const span = largest(windows.map(({ selected }) => longestSpan(selected.meta.antennas, highest)))
  if (!dishes || pblimit < 0 || !wMatters(span, whole)) return { isForced, depth: whole }
  const frequency =
    dishes.frequency ??
    Math.min(spectral.channels[0].frequency, spectral.channels[spectral.channels.length - 1].frequency)
  const beam = { dishes: [dishes.dish, dishes.dish] as const, centre: dishes.pointing, frequency, limit: pblimit }
  return { isForced, depth: unblankedDepth(wholeBox(geometry), geometry, beam), beam }
}

/** The largest depth of a single pointing's unblanked pixels, in the plane at this frequency. An mfs image gives none. */
export const depthOfPlane = ({ beam }: WTermPlan, geometry: Geometry, frequency?: number): number =>
  unblankedDepth(wholeBox(geometry), geometry, beam && { ...beam, frequency: frequency ?? beam.frequency })
