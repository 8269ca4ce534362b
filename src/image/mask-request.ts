// Whether makemask's parameters fit each other, and the image.

import { ParameterError } from '../errors.ts'
import type { ImageHeader } from './header.ts'
import { maskChannels } from './mask-channels.ts'
import { type DilationRadius, maskLevelOf } from './threshold-mask.ts'

/** makemask's parameters. */
export interface MaskRequest {
  readonly mode: 'threshold' | 'copy' | 'expand'
  readonly threshold: string | number
  readonly lowthreshold: string | number
  readonly minbeamfrac: number
  readonly minchans: number
  readonly dilate: DilationRadius
  readonly inpfreqs: string
  readonly outfreqs: string
  /** The items of `inpmask`. */
  readonly members: readonly unknown[]
}

function refuseOtherModes(settings: MaskRequest): void {
  const uses: [name: string, isGiven: boolean, modes: string[]][] = [
    ['threshold', settings.threshold !== '', ['threshold']],
    ['lowthreshold', settings.lowthreshold !== '', ['threshold']],
    ['minbeamfrac', settings.minbeamfrac > 0, ['threshold']],
    ['minchans', settings.minchans > 1, ['threshold']],
    ['dilate', settings.dilate.value > 0, ['threshold']],
    ['inpfreqs', settings.inpfreqs !== '', ['expand']],
    ['outfreqs', settings.outfreqs !== '', ['expand']],
    ['inpmask', settings.members.length > 0, ['copy', 'expand']],
  ]
  for (const [name, isGiven, modes] of uses) {
    if (!isGiven || modes.includes(settings.mode)) continue
    throw new ParameterError(
      `makemask: ${name} does nothing in mode '${settings.mode}'. Leave it out, or set mode to '${modes.join("' or '")}'.`,
    )
  }
}

/** Checks all that a header can show. */
export function checkMaskSettings(header: ImageHeader, settings: MaskRequest): void {
  const { unit, spectral } = header
  refuseOtherModes(settings)
  const [high, low] = (['threshold', 'lowthreshold'] as const).map((name) => maskLevelOf(name, settings[name], unit))
  const count = spectral.channels.length
  if (!high && settings.members.length === 0) {
    const needed =
      settings.mode === 'threshold' ? "threshold, such as '5mJy' or '4sigma'" : 'inpmask: regions or images'
    throw new ParameterError(`makemask needs the parameter ${needed}.`)
  }
  if (high && low?.inSigma === high.inSigma && low.value > high.value) {
    throw new ParameterError(`makemask: lowthreshold = ${settings.lowthreshold} is above threshold. Give a lower one.`)
  }
  if (settings.minchans > count) {
    throw new ParameterError(`makemask: minchans = ${settings.minchans}, but the image has ${count}. Give no more.`)
  }
  maskChannels('outfreqs', settings.outfreqs, header)
}
