// The channels of a file, from the frequency that it gives for each place along its spectral axis.
import type { Channel, SpectralAxis } from '../../sky/spectral/axis.ts'
import { unusable } from './image-file.ts'

/** Hz in each unit, by its name in lower case. */
export const HERTZ: ReadonlyMap<string, number> = new Map(
  Object.entries({ hz: 1, hertz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9, thz: 1e12 }),
)

/** `at` gives the channel at a pixel, counted from 0. */
export function channelsOf(path: string, count: number, at: (pixel: number) => Channel): Channel[] {
  const channels = Array.from({ length: count }, (_, pixel) => at(pixel))
  const sense = Math.sign(channels[count - 1].frequency - channels[0].frequency)
  const isSound = channels.every(
    ({ frequency, width }, pixel) =>
      Number.isFinite(frequency + width) && (pixel === 0 || sense * (frequency - channels[pixel - 1].frequency) > 0),
  )
  if (isSound) return channels
  throw unusable(path, 'its frequencies do not rise or fall from plane to plane', 'Correct its spectral axis.')
}

/** For a file that has no spectral axis. */
export function lackedAxis(frame: SpectralAxis['frame'], restFrequency: number | undefined): SpectralAxis {
  const channels = [{ frequency: restFrequency ?? 0, width: 0 }]
  return { frame, channels, ...(restFrequency && { restFrequency }), veltype: 'radio' }
}
