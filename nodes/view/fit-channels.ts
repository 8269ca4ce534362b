// Between a cube's spectrum and uvcontsub's `fitspw`, which counts the channels of the data in their own frame.
import type { Work } from '../../graph/stage.ts'
import { ParameterError } from '../../src/errors.ts'
import { spellInWindows } from '../../src/lines/ranges.ts'
import { grouped } from '../../src/lists.ts'
import { mergeRanges } from '../../src/selection/ranges.ts'
import { selectWindows } from '../../src/selection/window.ts'
import { siteOf } from '../../src/sky/sites.ts'
import type { SpectralAxis } from '../../src/spectral/axis.ts'
import { frameFactor } from '../../src/spectral/doppler.ts'
import type { Vis } from '../vis/vis.ts'

/** One window of one field in one execution, in the cube's frame. */
interface Band {
  readonly window: number
  readonly frequencies: Float64Array
  readonly width: number
  readonly isFitted: readonly boolean[]
}

function bandsOf(work: Work, { sets }: Vis, fitspw: string, { frame }: SpectralAxis): Band[] {
  return sets.flatMap((set) => {
    const meta = work.load(set.meta)
    const fitted = selectWindows(fitspw, meta)
    return grouped(work.load(set.blocks), ({ window, observation, field }) => `${window} ${observation} ${field}`).map(
      (blocks) => {
        const { window, field, times } = blocks[blocks.length >> 1]
        const own = meta.windows[window]
        // A cube in the frame REST or Undefined has the data's own frequencies.
        const to = frame === 'REST' || frame === 'Undefined' ? own.frame : frame
        const factor =
          to === own.frame ? 1 : frameFactor(own.frame, to, times[0], siteOf(meta), meta.fields[field].direction)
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

/** For each of the cube's channels, whether any of the data there are fitted. */
export function fittedPlanes(work: Work, vis: Vis, fitspw: string, spectral: SpectralAxis): boolean[] {
  const bands = bandsOf(work, vis, fitspw, spectral)
  return spectral.channels.map(({ frequency }) =>
    bands.some(({ frequencies, width, isFitted }) =>
      frequencies.some((hertz, at) => isFitted[at] && Math.abs(hertz - frequency) <= 0.5001 * width),
    ),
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
  const edges = [first, last].flatMap((at) =>
    [-0.5, 0.5].map((side) => spectral.channels[at].frequency + side * spectral.channels[at].width),
  )
  const isUnder = (hertz: number): boolean => hertz >= Math.min(...edges) && hertz <= Math.max(...edges)
  const windows = grouped(bandsOf(work, vis, fitspw, spectral), ({ window }) => window).map((bands) => {
    const before = bands[0].isFitted
    // One text serves every field and file, so a channel is put in if it is under the drag in all, and left out if in any.
    const after = before.map((was, at) =>
      isFitted
        ? was || bands.every(({ frequencies }) => isUnder(frequencies[at]))
        : was && !bands.some(({ frequencies }) => isUnder(frequencies[at])),
    )
    if (before.includes(true) && !after.includes(true)) {
      throw new ParameterError(`That would leave no channel of spw ${bands[0].window} to fit. Drag over fewer.`)
    }
    return [bands[0].window, mergeRanges(after.flatMap((is, at) => (is ? [[at, at] as const] : [])))] as const
  })
  return spellInWindows(windows.sort((a, b) => a[0] - b[0]).map(([window, ranges]) => [`${window}`, ranges]))
}
