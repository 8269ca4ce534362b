// Maps between a cube's channels and uvcontsub's `fitspw`, which counts the data's channels in the data's own frame.
import type { Work } from '../../../graph/core/stage.ts'
import type { Vis } from '../../../nodes/kit/blocks/vis.ts'
import { ParameterError } from '../../../src/errors.ts'
import { formatInWindows } from '../../../src/image/lines/ranges.ts'
import { grouped } from '../../../src/lists.ts'
import { siteOf } from '../../../src/sky/sites.ts'
import type { Channel, FrequencyFrame, SpectralAxis } from '../../../src/sky/spectral/axis.ts'
import { bodyFactor, frameFactor } from '../../../src/sky/spectral/doppler.ts'
import { bodyAt, directionAt } from '../../../src/vis/field-direction.ts'
import type { Field, VisMeta } from '../../../src/vis/meta.ts'
import { mergeRanges } from '../../../src/vis/selection/ranges.ts'
import { selectWindows } from '../../../src/vis/selection/window.ts'

/** One window of one field in one execution, in the cube's frame. */
interface FittedWindow {
  readonly window: number
  readonly frequencies: Float64Array
  readonly width: number
  readonly isFitted: readonly boolean[]
}

/**
 * The factor from the data's frequencies to the cube's. REST is a moving body's frame if the field has an ephemeris.
 * Otherwise REST, like Undefined, means that the data's own frame was kept.
 */
function factorTo(frame: FrequencyFrame, meta: VisMeta, field: Field, own: FrequencyFrame, time: number): number {
  if (frame === own || frame === 'Undefined' || (frame === 'REST' && !field.ephemeris)) return 1
  return frame === 'REST'
    ? bodyFactor(own, time, siteOf(meta), bodyAt(field, time))
    : frameFactor(own, frame, time, siteOf(meta), directionAt(field, time))
}

function windowsOf(work: Work, { sets }: Vis, fitspw: string, { frame }: SpectralAxis): FittedWindow[] {
  return sets.flatMap((set) => {
    const meta = work.load(set.meta)
    const fitted = selectWindows(fitspw, meta)
    return grouped(work.load(set.blocks), ({ window, observation, field }) => `${window} ${observation} ${field}`).map(
      (blocks) => {
        const { window, field, times } = blocks[blocks.length >> 1]
        const own = meta.windows[window]
        const factor = factorTo(frame, meta, meta.fields[field], own.frame, times[0])
        const ranges = fitted.find((choice) => choice.window === window)?.channels ?? []
        const isFitted = Array.from(own.frequencies, (_, at) =>
          ranges.some(([first, last]) => at >= first && at <= last),
        )
        return {
          window,
          frequencies: own.frequencies.map((hertz) => factor * hertz),
          width: Math.abs(own.widths[0]),
          isFitted,
        }
      },
    )
  })
}

/** Edges are moved by this part of a channel, so that data which lie just on one fall on the same side of all. */
const NUDGE = 0.01

/**
 * The data channels that stand for one of the cube's: those whose centres it holds, or if it is too narrow to hold
 * any, the one that it lies in. The shade and a drag both use these, so that they agree.
 */
function channelsUnder({ frequencies, width: own }: FittedWindow, { frequency, width }: Channel): number[] {
  const middle = frequency - NUDGE * Math.min(own, Math.abs(width))
  const within = (reach: number): number[] => {
    const found: number[] = []
    for (let at = 0; at < frequencies.length; at++) {
      if (frequencies[at] >= middle - reach / 2 && frequencies[at] < middle + reach / 2) found.push(at)
    }
    return found
  }
  const held = within(Math.abs(width))
  return held.length > 0 ? held : within((1 + NUDGE) * own).slice(0, 1)
}

/** For each of the cube's channels, whether any of the data there are fitted. */
export function fittedPlanes(work: Work, vis: Vis, fitspw: string, spectral: SpectralAxis): boolean[] {
  const bands = windowsOf(work, vis, fitspw, spectral)
  return spectral.channels.map((plane) =>
    bands.some((band) => channelsUnder(band, plane).some((at) => band.isFitted[at])),
  )
}

/** `fitspw` with the data under some of the cube's channels put in, or left out. */
export function changedFit(
  work: Work,
  vis: Vis,
  fitspw: string,
  spectral: SpectralAxis,
  { first, last, isFitted }: { readonly first: number; readonly last: number; readonly isFitted: boolean },
): string {
  const dragged = spectral.channels.slice(first, last + 1)
  const windows = grouped(windowsOf(work, vis, fitspw, spectral), ({ window }) => window).map((bands) => {
    const before = bands[0].isFitted
    const under = bands.map((band) => new Set(dragged.flatMap((plane) => channelsUnder(band, plane))))
    // One fitspw serves every field and file. So a channel is added only if it is under the drag in all of them, and is
    // removed if it is under the drag in any.
    const after = before.map((was, at) =>
      isFitted ? was || under.every((some) => some.has(at)) : was && !under.some((some) => some.has(at)),
    )
    if (before.includes(true) && !after.includes(true)) {
      throw new ParameterError(`That would leave no channel of spw ${bands[0].window} to fit. Drag over fewer.`)
    }
    return [bands[0].window, mergeRanges(after.flatMap((is, at) => (is ? [[at, at] as const] : [])))] as const
  })
  return formatInWindows(windows.sort((a, b) => a[0] - b[0]).map(([window, ranges]) => [`${window}`, ranges]))
}
