// The channels that a window is regridded to. They are tclean's planes, but keep the order of the old channels.
import { DataError } from '../../errors.ts'
import type { WindowChannels } from '../../sky/spectral/adjoining.ts'
import type { FrequencyFrame } from '../../sky/spectral/axis.ts'
import { NEGLIGIBLE_OVERLAP } from '../../sky/spectral/data-channels.ts'
import { type AxisRequest, resolveAxis, type SpectralValue } from '../../sky/spectral/resolve.ts'
import { toVelocity } from '../../sky/spectral/velocity.ts'
import type { Window } from '../meta.ts'

export interface GridRequest extends Pick<AxisRequest, 'start' | 'width' | 'nchan' | 'veltype' | 'restFrequency'> {
  readonly mode: SpectralValue['kind']
}

export interface OutputGrid {
  readonly window: Window
  /** The width of the first new channel, in old channels. */
  readonly widening: number
}

const isFalling = ({ frequencies }: WindowChannels): boolean => frequencies[0] > frequencies[frequencies.length - 1]

export function checkOrder(window: Window): void {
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
function ownWidth({ mode, restFrequency = 0, veltype }: GridRequest, old: Window, factor: number): SpectralValue {
  const lowest = isFalling(old) ? old.frequencies.length - 1 : 0
  const [centre, width] = [old.frequencies[lowest] * factor, Math.abs(old.widths[lowest]) * factor]
  if (mode !== 'velocity') return { kind: mode, value: mode === 'channel' ? 1 : width }
  const [fast, slow] = [centre - width / 2, centre + width / 2].map((edge) => toVelocity(edge, restFrequency, veltype))
  return { kind: mode, value: fast - slow }
}

/** `factor` turns the old frequencies into `frame`, at the first time stamp. */
export function newGrid(request: GridRequest, old: Window, frame: FrequencyFrame, factor: number): OutputGrid {
  checkOrder(old)
  const start = request.start ?? (request.mode === 'channel' ? { kind: request.mode, value: 0 } : undefined)
  const width = request.width ?? ownWidth(request, old, factor)
  const channels = [[0, old.frequencies.length - 1] as const]
  const band = { windows: [{ window: old, channels, firstFactor: factor, minFactor: factor, maxFactor: factor }] }
  const axis = resolveAxis({ ...request, specmode: 'cube', start, width, outframe: frame }, band)
  const planes = axis.channels.toSorted((a, b) => (a.frequency - b.frequency) * (isFalling(old) ? -1 : 1))
  const frequencies = Float64Array.from(planes, (plane) => plane.frequency)
  const widths = Float64Array.from(planes, (plane) => Math.abs(plane.width) * Math.sign(old.widths[0]))
  const { reference, bandwidths, resolutions, ...kept } = old
  return { window: { ...kept, frame, frequencies, widths }, widening: widths[0] / (old.widths[0] * factor) }
}

export const isNarrower = ({ widening }: OutputGrid): boolean => widening < 1 - NEGLIGIBLE_OVERLAP

export const isWider = ({ widening }: OutputGrid): boolean => widening > 1 + NEGLIGIBLE_OVERLAP

/**
 * CASA looks a new channel up at one point, unless it is two or more old ones wide and two such would fit. Then there
 * are enough points to leave no old channel out.
 */
export function pointsFor({ widening }: OutputGrid, oldChannels: number): number {
  const whole = Math.floor(widening + 0.001)
  return whole < 2 || 2 * whole > oldChannels ? 1 : Math.ceil(widening - 0.001)
}
