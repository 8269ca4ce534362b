// A model that a clean starts from: whether it suits the clean, and its flux on the clean's grid.

import { DataError, ParameterError } from '../../errors.ts'
import type { ImageHeader, SkyGrid } from '../../image/header.ts'
import { depositFlux, isSameGrid } from '../../image/regrid-sky.ts'
import { channelShares } from '../../image/regrid-spectral.ts'
import { floats, integers, scoped, zeroed } from '../../kernels/heap.ts'
import { kernel } from '../../kernels/instance.ts'
import { listRanges } from '../../lists.ts'
import { unitRatio } from '../../units/pixel-unit.ts'
import { formatQuantity } from '../../units/quantity.ts'
import type { Warn } from '../../warn.ts'
import type { Components } from './components.ts'

/** The Stokes parameters that are all one for an unpolarised source. */
const INTENSITIES = ['I', 'pseudoI', 'XX', 'YY', 'RR', 'LL']

/** Less than this part of a flux, a channel or a frequency is not worth a word. */
const SLIGHT = 1e-3

/** Refuses a model that does not suit the clean. Gives the factor that turns its pixels into janskys. */
export function checkStartModel(
  own: ImageHeader,
  term: number,
  header: ImageHeader,
  reffreqOf: (hertz: number) => unknown,
): number {
  const name = term > 0 ? `tclean: startmodel[${term}]` : 'tclean: startmodel'
  const toJansky = unitRatio(own.unit, 'Jy/pixel')
  if (toJansky === undefined) {
    throw new ParameterError(
      `${name} ${own.unit ? `is in ${own.unit}` : 'has no unit (BUNIT)'}, and must be in Jy/pixel. Give a clean's model, not its image; or convert it, ` +
        'which from Jy/beam is to divide by the area of the beam in pixels.',
    )
  }
  if (own.stokes !== header.stokes && ![own, header].every(({ stokes }) => INTENSITIES.includes(stokes))) {
    throw new ParameterError(
      `${name} is of Stokes ${own.stokes}, and the clean of ${header.stokes}. Give a model of ${header.stokes}.`,
    )
  }
  const [[{ frequency }], [{ frequency: wanted }]] = [own.spectral.channels, header.spectral.channels]
  if (term > 0 && !own.absent?.includes('spectral') && Math.abs(frequency / wanted - 1) > SLIGHT) {
    throw new ParameterError(
      `${name} is a Taylor term about ${formatQuantity(frequency, 'frequency')}, and the clean's are about ` +
        `${formatQuantity(wanted, 'frequency')}. Set reffreq: '${reffreqOf(frequency)}'.`,
    )
  }
  return toJansky
}

export function warnOfLoss(warn: Warn, planes: readonly PlacedFlux[]): void {
  const cut = [...planes.keys()].filter(
    (index) => Math.abs(planes[index].lost) > SLIGHT * Math.abs(planes[index].flux) + 1e-9,
  )
  if (cut.length === 0) return
  const most = cut.reduce((largest, index) => Math.max(largest, Math.abs(planes[index].lost)), 0)
  warn(
    `tclean: up to ${formatQuantity(most, 'flux')} of startmodel lies outside the image in planes ${listRanges(cut)}, ` +
      'and is left out. Check phasecenter, or raise imsize.',
  )
}

/** For each plane of the clean, the model's planes that overlap it, and by how much. */
export function startShares(own: ImageHeader, header: ImageHeader, warn: Warn): ReturnType<typeof channelShares> {
  const shares = channelShares(own, header)
  const uncovered = [...shares.keys()].filter(
    (plane) => shares[plane].reduce((sum, { share }) => sum + share, 0) < 1 - 5 * SLIGHT,
  )
  if (uncovered.length > 0) {
    warn(
      `tclean: the channels of startmodel do not cover all of planes ${listRanges(uncovered)}. Beyond them it is zero.`,
    )
  }
  return shares
}

/** A model's sum, and the part of it that lies off the grid, in Jy. */
export interface PlacedFlux {
  readonly flux: number
  readonly lost: number
}

const sumOf = (pixels: Float32Array): number => pixels.reduce((total, flux) => total + flux, 0)

/** Adds up shares of planes on the grid `from`, and puts their flux on the grid `to`. It belongs to the caller's scope. */
export function placeStartModel<Part extends { readonly share: number }>(
  parts: readonly Part[],
  read: (part: Part) => Float32Array,
  from: SkyGrid,
  to: SkyGrid,
): PlacedFlux & { readonly components: Components } {
  const model = zeroed(floats(from.geometry.nx * from.geometry.ny))
  for (const part of parts) {
    scoped(() => {
      const pixels = read(part)
      for (let at = 0; at < pixels.length; at++) if (pixels[at]) model[at] += part.share * pixels[at]
    })
  }
  const flux = sumOf(model)
  if (!Number.isFinite(flux))
    throw new DataError('tclean: startmodel has infinite pixels. Blank them, or set them to zero.')
  const fluxes = isSameGrid(from, to) ? model : depositFlux(model, from, to)
  const lost = flux - sumOf(fluxes)
  const pixels = integers(fluxes.length)
  const count = kernel('gatherPixels')(fluxes, fluxes.length, pixels, 0)
  return { components: { pixels: pixels.subarray(0, count), fluxes: fluxes.subarray(0, count) }, flux, lost }
}
