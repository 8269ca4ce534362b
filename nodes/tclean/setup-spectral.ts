// The image's frame and planes, and the Doppler factors that bring the data to them.

import type { Work } from '../../graph/core/stage.ts'
import { ParameterError } from '../../src/errors.ts'
import type { MappedBlock } from '../../src/imaging/regrid/input-mapping.ts'
import type { PlaneRule } from '../../src/imaging/regrid/taps.ts'
import type { Direction } from '../../src/sky/direction.ts'
import type { FrequencyFrame, SpectralAxis } from '../../src/sky/spectral/axis.ts'
import { frameFactor } from '../../src/sky/spectral/doppler.ts'
import { resolveAxis } from '../../src/sky/spectral/resolve.ts'
import type { Block } from '../kit/blocks/vis.ts'
import { sightLine, sourceFactor } from './moving.ts'
import type { Options, Piece } from './setup-pieces.ts'

/** A block's Doppler factors, as in `Tuning`. The frame 'REST' is the moving body's. */
export function runsOf(piece: Piece, block: Block, frame: FrequencyFrame | undefined): Float64Array {
  const own = piece.selected.meta.windows[block.window].frame
  const direction = sightLine(piece, block)
  const factorAt = (time: number): number =>
    frame === 'REST'
      ? sourceFactor(piece, block.field, own, time)
      : frameFactor(own, frame ? 'LSRK' : own, time, piece.site, direction)
  const runs: number[] = []
  for (let run = 0; run < block.times.length; run += 2) {
    const factor = factorAt(block.times[run])
    if (runs[runs.length - 2] === factor) runs[runs.length - 1] += block.times[run + 1]
    else runs.push(factor, block.times[run + 1])
  }
  return Float64Array.from(runs)
}

export function restFrequencyIn({ selected, window, blocks }: Piece): number | undefined {
  const { source } = selected.meta.fields[blocks[0].field]
  const listed = selected.meta.restFrequencies.filter((line) => line.source === source && line.frequency > 0)
  return listed.find((line) => line.window === window || line.window === -1)?.frequency
}

/**
 * As in CASA, the data are always gridded in LSRK, converted for each time stamp. A cube in another frame has that
 * frame's frequencies at the first time stamp, so a line stays in its plane even in a TOPO cube. Only a cube in a
 * body's frame is gridded in its own.
 */
export function toLsrk(frame: FrequencyFrame | undefined, { selected, site }: Piece, centre: Direction): number {
  return frame && frame !== 'REST' ? frameFactor(frame, 'LSRK', selected.blocks[0].times[0], site, centre) : 1
}

export function axisOf(
  options: Options,
  pieces: readonly Piece[],
  feeds: readonly MappedBlock[][],
  frame: FrequencyFrame | undefined,
  centre: Direction,
): SpectralAxis {
  const [first] = pieces
  const [
    {
      field,
      times: [time],
    },
  ] = first.selected.blocks
  const windows = pieces.map(({ selected, window: id, channels }, index) => {
    const window = selected.meta.windows[id]
    const factors = feeds[index].flatMap(({ runs }) => [...runs].filter((_, at) => at % 2 === 0))
    const fromLsrk = 1 / toLsrk(frame, first, centre)
    return {
      window,
      channels,
      firstFactor:
        frame === 'REST'
          ? sourceFactor(first, field, window.frame, time)
          : frameFactor(window.frame, frame ?? window.frame, time, first.site, centre),
      minFactor: factors.reduce((a, b) => Math.min(a, b)) * fromLsrk,
      maxFactor: factors.reduce((a, b) => Math.max(a, b)) * fromLsrk,
    }
  })
  const { specmode, start, width, nchan, veltype, reffreq, restfreq: restFrequency } = options
  const outframe = frame ?? (specmode === 'cubedata' ? 'Undefined' : windows[0].window.frame)
  return resolveAxis({ specmode, start, width, nchan, veltype, reffreq, restFrequency, outframe }, { windows })
}

/** The frame that the data are brought to, or nothing if they stay in their own. */
export function frameOf(
  work: Work,
  { specmode, outframe }: Options,
  pieces: readonly Piece[],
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
  const frames = new Set(pieces.map(({ selected, window }) => selected.meta.windows[window].frame))
  const [own] = frames
  if (frames.size > 1 || (own !== 'REST' && own !== 'Undefined'))
    return specmode === 'cubesource' ? 'REST' : outframe || 'LSRK'
  work.warn(
    `The frequencies of ${pieces[0].name} are in the frame ${own}, which cannot be converted, so the image keeps it.`,
  )
  return undefined
}

export function rulesOf({ specmode, interpolation }: Options, { channels }: SpectralAxis, factor: number): PlaneRule[] {
  if (specmode === 'mfs') return [{ take: 'all' }]
  // CASA never interpolates to a lone plane.
  const method = channels.length === 1 && interpolation !== 'sinc' ? 'nearest' : interpolation
  const how = method === 'cubic' ? ({ take: 'linear', isCubic: true } as const) : { take: method }
  return channels.map(({ frequency, width }) => ({ ...how, frequency: frequency * factor, width: width * factor }))
}
