// The image's frame and planes, and the Doppler factors that bring the data to them.

import { ParameterError } from '../../errors.ts'
import type { Direction, Vector } from '../../sky/direction.ts'
import type { FrequencyFrame, SpectralAxis } from '../../sky/spectral/axis.ts'
import { bodyFactor, frameFactor } from '../../sky/spectral/doppler.ts'
import { resolveAxis } from '../../sky/spectral/resolve.ts'
import { bodyAt, directionAt } from '../../vis/field-direction.ts'
import type { Field, VisMeta } from '../../vis/meta.ts'
import type { Warn } from '../../warn.ts'
import type { MappedBlock } from '../regrid/input-mapping.ts'
import type { PlaneRule } from '../regrid/taps.ts'
import type { ImagedBlock, ImagedWindow, SetupOptions } from './types.ts'

/** Turns a frequency in the frame `own` into the frame of the body that a field follows. */
const bodyFrameFactor = (field: Field, site: Vector, own: FrequencyFrame, time: number): number =>
  own === 'REST' ? 1 : bodyFactor(own, time, site, bodyAt(field, time))

/** A block's Doppler factors, as in `Tuning`. The frame 'REST' is the moving body's. */
export function dopplerRunsOf(
  meta: VisMeta,
  site: Vector,
  block: ImagedBlock,
  frame: FrequencyFrame | undefined,
): Float64Array {
  const [field, own, { times }] = [meta.fields[block.field], meta.windows[block.window].frame, block]
  // The line of sight is the field's, midway between the block's first and last rows.
  const direction = directionAt(field, (times[0] + times[times.length - 2]) / 2)
  const factorAt = (time: number): number =>
    frame === 'REST'
      ? bodyFrameFactor(field, site, own, time)
      : frameFactor(own, frame ? 'LSRK' : own, time, site, direction)
  const runs: number[] = []
  for (let run = 0; run < times.length; run += 2) {
    const factor = factorAt(times[run])
    if (runs[runs.length - 2] === factor) runs[runs.length - 1] += times[run + 1]
    else runs.push(factor, times[run + 1])
  }
  return Float64Array.from(runs)
}

export function restFrequencyIn({ selected, window, blocks }: ImagedWindow): number | undefined {
  const { source } = selected.meta.fields[blocks[0].field]
  const listed = selected.meta.restFrequencies.filter((line) => line.source === source && line.frequency > 0)
  return listed.find((line) => line.window === window || line.window === -1)?.frequency
}

/**
 * As in CASA, the data are always gridded in LSRK, converted for each time stamp. A cube in another frame has that
 * frame's frequencies at the first time stamp, so a line stays in its plane even in a TOPO cube. Only a cube in a
 * body's frame is gridded in its own.
 */
export function toLsrk(frame: FrequencyFrame | undefined, { selected, site }: ImagedWindow, centre: Direction): number {
  return frame && frame !== 'REST' ? frameFactor(frame, 'LSRK', selected.blocks[0].times[0], site, centre) : 1
}

export function axisOf(
  options: SetupOptions,
  windows: readonly ImagedWindow[],
  mapped: readonly MappedBlock[][],
  frame: FrequencyFrame | undefined,
  centre: Direction,
): SpectralAxis {
  const [first] = windows
  const [{ field, times }] = first.selected.blocks
  const [time] = times
  const shifted = windows.map(({ selected, window: id, channels }, index) => {
    const window = selected.meta.windows[id]
    const factors = mapped[index].flatMap(({ runs }) => [...runs].filter((_, at) => at % 2 === 0))
    const fromLsrk = 1 / toLsrk(frame, first, centre)
    return {
      window,
      channels,
      firstFactor:
        frame === 'REST'
          ? bodyFrameFactor(first.selected.meta.fields[field], first.site, window.frame, time)
          : frameFactor(window.frame, frame ?? window.frame, time, first.site, centre),
      minFactor: factors.reduce((a, b) => Math.min(a, b)) * fromLsrk,
      maxFactor: factors.reduce((a, b) => Math.max(a, b)) * fromLsrk,
    }
  })
  const { specmode, start, width, nchan, veltype, reffreq, restfreq: restFrequency } = options
  const outframe = frame ?? (specmode === 'cubedata' ? 'Undefined' : shifted[0].window.frame)
  return resolveAxis({ specmode, start, width, nchan, veltype, reffreq, restFrequency, outframe }, { windows: shifted })
}

/** The frame that the data are brought to, or nothing if they stay in their own. */
export function griddingFrame(
  warn: Warn,
  { specmode, outframe }: SetupOptions,
  windows: readonly ImagedWindow[],
): FrequencyFrame | undefined {
  if (outframe === 'REST' && specmode !== 'cubesource') {
    throw new ParameterError(
      "tclean: outframe = 'REST' is the frame of a moving body. Give it with specmode: 'cubesource'.",
    )
  }
  if (specmode === 'cubesource' && !['', 'REST', 'LSRK'].includes(outframe)) {
    throw new ParameterError(
      `tclean: specmode = 'cubesource' makes a cube in the body's own frame, not in outframe = '${outframe}'. Give outframe: ''.`,
    )
  }
  if (specmode === 'cubedata') return undefined
  const frames = new Set(windows.map(({ selected, window }) => selected.meta.windows[window].frame))
  const [own] = frames
  if (frames.size > 1 || (own !== 'REST' && own !== 'Undefined'))
    return specmode === 'cubesource' ? 'REST' : outframe || 'LSRK'
  warn(
    `The frequencies of ${windows[0].name} are in the frame ${own}, which cannot be converted, so the image keeps it.`,
  )
  return undefined
}

export function rulesOf(
  { specmode, interpolation }: SetupOptions,
  { channels }: SpectralAxis,
  factor: number,
): PlaneRule[] {
  if (specmode === 'mfs') return [{ take: 'all' }]
  // CASA never interpolates to a lone plane.
  const method = channels.length === 1 && interpolation !== 'sinc' ? 'nearest' : interpolation
  const how = method === 'cubic' ? ({ take: 'linear', isCubic: true } as const) : { take: method }
  return channels.map(({ frequency, width }) => ({ ...how, frequency: frequency * factor, width: width * factor }))
}
