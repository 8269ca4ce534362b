// The channels that a window is regridded to. They are tclean's planes, but keep the order of the old channels.
import { DataError } from '../errors.ts'
import type { FrequencyFrame } from '../spectral/axis.ts'
import { SLACK } from '../spectral/band.ts'
import { type AxisRequest, type Position, resolveAxis } from '../spectral/resolve.ts'
import { toVelocity } from '../spectral/velocity.ts'
import type { Window } from '../vis/meta.ts'
import type { Channels, Probes } from './taps.ts'

export interface GridRequest extends Pick<AxisRequest, 'start' | 'width' | 'nchan' | 'veltype' | 'restFrequency'> {
  readonly mode: Position['kind']
}

export interface Grid {
  readonly window: Window
  /** The width of the first new channel, in old channels. */
  readonly widening: number
}

const isFalling = ({ frequencies }: Channels): boolean => frequencies[0] > frequencies[frequencies.length - 1]

function checkOrder(window: Window): void {
  const { frequencies, widths } = window
  const sign = isFalling(window) ? -1 : 1
  const wrong = frequencies.findIndex(
    (frequency, at) => !(Math.abs(widths[at]) > 0 && (at === 0 || sign * (frequency - frequencies[at - 1]) > 0)),
  )
  if (wrong >= 0) {
    throw new DataError(`Its channel ${wrong} has no width, or is out of order. Select channels that are in order.`)
  }
}

/** The width of the lowest old channel, in the unit of the mode. */
function ownWidth({ mode, restFrequency = 0, veltype }: GridRequest, old: Window, factor: number): Position {
  const lowest = isFalling(old) ? old.frequencies.length - 1 : 0
  const [centre, width] = [old.frequencies[lowest] * factor, Math.abs(old.widths[lowest]) * factor]
  if (mode !== 'velocity') return { kind: mode, value: mode === 'channel' ? 1 : width }
  const [fast, slow] = [centre - width / 2, centre + width / 2].map((edge) => toVelocity(edge, restFrequency, veltype))
  return { kind: mode, value: fast - slow }
}

/** `factor` turns the old frequencies into `frame`, at the first time stamp. */
export function newGrid(request: GridRequest, old: Window, frame: FrequencyFrame, factor: number): Grid {
  checkOrder(old)
  const start = request.start ?? (request.mode === 'channel' ? { kind: request.mode, value: 0 } : undefined)
  const width = request.width ?? ownWidth(request, old, factor)
  const channels = [[0, old.frequencies.length - 1] as const]
  const band = { windows: [{ window: old, channels, firstFactor: factor, leastFactor: factor, mostFactor: factor }] }
  const axis = resolveAxis({ ...request, specmode: 'cube', start, width, outframe: frame }, band)
  const planes = axis.channels.toSorted((a, b) => (a.frequency - b.frequency) * (isFalling(old) ? -1 : 1))
  const frequencies = Float64Array.from(planes, (plane) => plane.frequency)
  const widths = Float64Array.from(planes, (plane) => Math.abs(plane.width) * Math.sign(old.widths[0]))
  const { reference, bandwidths, resolutions, ...kept } = old
  return { window: { ...kept, frame, frequencies, widths }, widening: widths[0] / (old.widths[0] * factor) }
}

export const isNarrower = ({ widening }: Grid): boolean => widening < 1 - SLACK

export const centreProbes = ({ frequencies }: Channels): Probes => ({
  points: frequencies,
  ends: Int32Array.from(frequencies, (_, channel) => channel + 1),
})

/**
 * CASA looks a new channel up at its centre, unless it is two or more old ones wide and two such would fit. Then it
 * spreads as many points as there were old channels evenly over the new band, from its lower edge, and averages them.
 */
export function probesFor({ window, widening }: Grid, oldChannels: number): Probes {
  const whole = Math.floor(widening + 0.001)
  const { frequencies, widths } = window
  const channels = frequencies.length
  if (whole < 2 || 2 * whole > oldChannels) return centreProbes(window)
  const count = Math.max(oldChannels, channels)
  const points: number[] = []
  const ends = Int32Array.from(frequencies, (centre, channel) => {
    const rank = isFalling(window) ? channels - 1 - channel : channel
    for (let point = Math.ceil((rank * count) / channels); point * channels < (rank + 1) * count; point++) {
      points.push(centre + ((point * channels) / count - rank - 0.5) * Math.abs(widths[channel]))
    }
    return points.length
  })
  return { points: Float64Array.from(points), ends }
}
