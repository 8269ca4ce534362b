// Smoothing along the spectral axis: a running window, and then one of every few results ('copy') or their mean
// ('mean'). Either way a new channel is a weighted sum of old ones, and has the frequency of their middle.
import { ParameterError } from '../errors.ts'
import type { Channel } from '../sky/spectral/axis.ts'

export interface SpectralSmoothing {
  readonly function: 'boxcar' | 'hanning'
  /** Of a boxcar, in channels. */
  readonly width: number
  readonly dmethod: '' | 'copy' | 'mean'
}

/** A new channel: the sum by `weights` of the old ones from `first` on. */
export interface SmoothedChannel {
  readonly channel: Channel
  readonly first: number
  readonly weights: readonly number[]
}

const HANNING = [0.25, 0.5, 0.25]

/** The mean of `count` windows, each a channel on from the last. */
function meanOfWindows(window: readonly number[], count: number): number[] {
  const weights = new Array<number>(window.length + count - 1).fill(0)
  for (let shift = 0; shift < count; shift++) {
    for (const [at, weight] of window.entries()) weights[at + shift] += weight / count
  }
  return weights
}

/** The weights of each new channel, and how many old channels apart the new ones lie. */
export function smoothingWindow(smoothing: SpectralSmoothing): { weights: readonly number[]; step: number } {
  const { width, dmethod } = smoothing
  const isBox = smoothing.function === 'boxcar'
  const window = isBox ? new Array<number>(width).fill(1 / width) : HANNING
  const step = dmethod === '' ? 1 : isBox ? width : 2
  return { weights: dmethod === 'mean' ? meanOfWindows(window, step) : window, step }
}

/** There must be at least as many channels as the window has weights. */
export function smoothedChannels(channels: readonly Channel[], smoothing: SpectralSmoothing): SmoothedChannel[] {
  const { weights, step } = smoothingWindow(smoothing)
  const smoothed: SmoothedChannel[] = []
  for (let first = 0; first + weights.length <= channels.length; first += step) {
    const middle = first + (weights.length - 1) / 2
    const [below, above] = [channels[Math.floor(middle)], channels[Math.ceil(middle)]]
    const channel = {
      frequency: (below.frequency + above.frequency) / 2,
      width: (step * (below.width + above.width)) / 2,
    }
    smoothed.push({ channel, first, weights })
  }
  if (smoothing.function === 'boxcar' || smoothing.dmethod !== '') return smoothed
  // An end channel keeps the quarter that it would give to a neighbour beyond the end, so no flux is lost or made.
  const last = channels.length - 1
  return [
    { channel: channels[0], first: 0, weights: [0.75, 0.25] },
    ...smoothed,
    { channel: channels[last], first: last - 1, weights: [0.25, 0.75] },
  ]
}

/** Throws unless the window fits the chosen channels. */
export function requireSmoothable(isChosen: readonly boolean[], smoothing: SpectralSmoothing): void {
  const { width } = smoothing
  const isBox = smoothing.function === 'boxcar'
  if (!isBox && width !== 2 && width !== 3) {
    throw new ParameterError(
      `specsmooth: width = ${width}, but Hanning's window is always 3 channels wide. Leave it out, or give function: 'boxcar'.`,
    )
  }
  if (isChosen.includes(false)) {
    throw new ParameterError('specsmooth: the chosen channels have a gap. Give chans or region one range of channels.')
  }
  const needed = isBox && width > isChosen.length ? width : smoothingWindow(smoothing).weights.length
  if (isChosen.length < needed) {
    throw new ParameterError(
      `specsmooth: ${isBox ? `width = ${width}` : 'Hanning'} needs at least ${needed} channels, and there are ${isChosen.length}. Give more channels${isBox ? ', or a smaller width' : ''}.`,
    )
  }
}
