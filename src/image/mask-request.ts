// Whether makemask's parameters fit each other, and the image.

import { ParameterError } from '../errors.ts'
import type { Geometry, ImageHeader } from './header.ts'
import { maskChannels } from './mask-channels.ts'
import { isNoiseGiven } from './noise/given.ts'
import { type DilationRadius, maskLevelOf } from './threshold-mask.ts'

/** makemask's parameters. */
export interface MaskRequest {
  readonly mode: 'threshold' | 'signal' | 'copy' | 'expand'
  readonly threshold: string | number
  readonly lowthreshold: string | number
  readonly minbeamfrac: number
  /** 0 stands for the mode's default. */
  readonly minchans: number
  readonly lowminchans: number
  readonly smooth: DilationRadius
  readonly smoothchans: number
  /** Levels, or an image. */
  readonly noise: object
  readonly dilate: DilationRadius
  readonly inpfreqs: string
  readonly outfreqs: string
  /** The items of `inpmask`. */
  readonly members: readonly unknown[]
}

const DRAWING = ['threshold', 'signal']

/** A wider Gaussian, as a share of the image, leaves too few independent pixels for a level in sigma to mean anything. */
const MAX_SMOOTHING = 0.25

export const isSmoothed = ({ smooth, smoothchans }: MaskRequest): boolean => smooth.value > 0 || smoothchans > 1

/** A signal mask's defaults are those of PHANGS (Leroy et al. 2021, ApJS 255, 19). */
export function withDefaults({ spectral }: ImageHeader, settings: MaskRequest): MaskRequest {
  if (settings.mode !== 'signal') return { ...settings, minchans: settings.minchans || 1 }
  const minchans = settings.minchans || Math.min(2, spectral.channels.length)
  return {
    ...settings,
    threshold: settings.threshold === '' ? '4sigma' : settings.threshold,
    lowthreshold: settings.lowthreshold === '' ? '2sigma' : settings.lowthreshold,
    minchans,
    lowminchans: settings.lowminchans || minchans,
  }
}

/** Throws if the Gaussian of `smooth`, whose full widths along x and y are in pixels, is too wide for the image. */
export function requireNarrowSmoothing([alongX, alongY]: readonly [number, number], { nx, ny }: Geometry): void {
  if (alongX <= MAX_SMOOTHING * nx && alongY <= MAX_SMOOTHING * ny) return
  throw new ParameterError(
    `makemask: smooth is ${Number(alongX.toPrecision(3))} pixels, in an image of ${nx} x ${ny}. Give at most a quarter of its side.`,
  )
}

function refuseOtherModes(settings: MaskRequest): void {
  const uses: [name: string, isGiven: boolean, modes: string[]][] = [
    ['threshold', settings.threshold !== '', DRAWING],
    ['lowthreshold', settings.lowthreshold !== '', DRAWING],
    ['minbeamfrac', settings.minbeamfrac > 0, DRAWING],
    ['minchans', settings.minchans > 1, DRAWING],
    ['lowminchans', settings.lowminchans > 0, ['signal']],
    ['smooth', settings.smooth.value > 0, DRAWING],
    ['smoothchans', settings.smoothchans > 1, DRAWING],
    ['noise', isNoiseGiven(settings.noise), DRAWING],
    ['dilate', settings.dilate.value > 0, DRAWING],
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
export function checkMaskSettings(header: ImageHeader, given: MaskRequest): void {
  const { unit, spectral } = header
  refuseOtherModes(given)
  const settings = withDefaults(header, given)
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
  if (isNoiseGiven(settings.noise) && !high?.inSigma && !low?.inSigma) {
    throw new ParameterError("makemask: noise serves only levels in sigma. Leave it out, or give threshold: '4sigma'.")
  }
  for (const name of ['minchans', 'lowminchans', 'smoothchans'] as const) {
    if (settings[name] <= count) continue
    throw new ParameterError(`makemask: ${name} = ${settings[name]}, but the image has ${count}. Give no more.`)
  }
  maskChannels('outfreqs', settings.outfreqs, header)
}
