import { adjoiningRuns, type ChannelRun, isAdjoining, type WindowChannels } from '../../sky/spectral/adjoining.ts'

/**
 * A window's channels, cut at the gaps that a selection or a combination left. Unless `mustTouch`, channels that are
 * evenly spaced with room between them, as after a selection with a stride, count as one stretch.
 */
export function stretchesOf({ frequencies, widths }: WindowChannels, { mustTouch = false } = {}): ChannelRun[] {
  const steps = frequencies.subarray(1).map((frequency, before) => Math.abs(frequency - frequencies[before]))
  const closest = steps.reduce((a, b) => Math.min(a, b), Infinity)
  return adjoiningRuns(frequencies.length, (channel) => {
    const width = (Math.abs(widths[channel - 1]) + Math.abs(widths[channel])) / 2
    return isAdjoining(steps[channel - 1], mustTouch && width > 0 ? width : Math.max(closest, width))
  })
}
