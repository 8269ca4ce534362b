// The channels that makemask's `inpfreqs` and `outfreqs` name.

import { ParameterError } from '../errors.ts'
import { toVelocity } from '../sky/spectral/velocity.ts'
import { parseQuantity } from '../units/quantity.ts'
import { selectChannels } from '../vis/selection/channels.ts'
import type { ImageHeader } from './header.ts'

/** The channels whose centres lie in a range of frequency or radio velocity. */
function channelsBetween(text: string, { spectral: { channels, restFrequency } }: ImageHeader): number[] {
  const ends = text.split('~')
  if (ends.length !== 2) throw new Error("Give two ends, such as '230.5GHz~230.6GHz'.")
  const { kind, value } = parseQuantity(ends[1], ['frequency', 'velocity'])
  const other = parseQuantity(ends[0], [kind], /[a-z][a-z/ ]*$/i.exec(ends[1])?.[0]).value
  if (kind === 'velocity' && !restFrequency) throw new Error('The image has no rest frequency: give channels.')
  const found = channels.flatMap(({ frequency }, at) => {
    const place = kind === 'velocity' ? toVelocity(frequency, restFrequency as number, 'radio') : frequency
    // A channel whose centre is typed as an end must not be lost to rounding.
    const slack = kind === 'velocity' ? 1e-3 : 1e-2
    return place >= Math.min(value, other) - slack && place <= Math.max(value, other) + slack ? [at] : []
  })
  if (found.length === 0) throw new Error('No channel lies in that range.')
  return found
}

export function maskChannels(name: 'inpfreqs' | 'outfreqs', text: string, header: ImageHeader): number[] {
  try {
    return /[a-z]/i.test(text) ? channelsBetween(text, header) : selectChannels(text, header.spectral.channels.length)
  } catch (error) {
    throw new ParameterError(`makemask: ${name} = '${text}' is not valid. ${(error as Error).message}`)
  }
}

/** For each channel of `onto`, the nearest in frequency of the channels of `from` that are in `inpfreqs`. */
export function nearestChannels(from: ImageHeader, onto: ImageHeader, inpfreqs: string): number[] {
  const offered = maskChannels('inpfreqs', inpfreqs, from)
  const [own, wanted] = [from.spectral, onto.spectral]
  if (offered.length > 1 && own.frame !== wanted.frame) {
    throw new ParameterError(
      `makemask: inpmask's channels are in ${own.frame} and the image's in ${wanted.frame}. Use mode 'copy' first, or give one channel as inpfreqs.`,
    )
  }
  return wanted.channels.map(({ frequency }) => {
    const distance = (at: number): number => Math.abs(own.channels[at].frequency - frequency)
    return offered.reduce((best, at) => (distance(at) < distance(best) ? at : best))
  })
}
