// All that imregrid can decide from two headers.

import { ParameterError } from '../errors.ts'
import type { Channel, SpectralAxis } from '../sky/spectral/axis.ts'
import { requireUnitArea, unitArea } from '../units/pixel-unit.ts'
import { formatQuantity } from '../units/quantity.ts'
import { axesOf, axisError, namedAxes } from './axis-numbers.ts'
import type { ImageHeader, SkyGrid } from './header.ts'
import { regriddedHeader, type SkyChange } from './regrid-change.ts'
import { gridInFrame, gridsOverlap } from './regrid-frames.ts'
import { channelSpans, type SincSpan } from './regrid-sinc.ts'
import { gridOf, type Interpolation, isSameGrid } from './regrid-sky.ts'
import { averagingShares, type ChannelShare, channelPositions, interpolationShares, WIDER } from './regrid-spectral.ts'

export type RegridTemplate = { readonly frame: string } | { readonly header: ImageHeader }

/** imregrid's parameters. */
export interface RegridSettings {
  readonly asvelocity: boolean
  readonly axes: readonly number[] | undefined
  readonly shape: { readonly nx: number; readonly ny: number; readonly channels: number | undefined } | undefined
  readonly interpolation: Interpolation | 'auto'
  readonly replicate: boolean
  readonly decimate: number
}

const MAX_PIXELS = 1 << 28

const MAX_CHANNELS = 1 << 20

/** The shape that a list of lengths asks for. The list may hold a Stokes axis, before or after the channels. */
export function regridShapeOf(list: readonly number[]): RegridSettings['shape'] {
  const [nx, ny, ...rest] = list
  const isWhole = list.every((length) => Number.isInteger(length) && length > 0)
  if (!isWhole || !ny || rest.length > 2 || (rest.length === 2 && !rest.includes(1))) {
    throw new Error('Give [nx, ny] or [nx, ny, nchan] in whole numbers. A Stokes axis must have the length 1.')
  }
  const channels = rest.length > 0 ? Math.max(...rest) : undefined
  if (nx * ny > MAX_PIXELS || (channels ?? 1) > MAX_CHANNELS) {
    throw new Error('An image may have up to 2^28 pixels in a plane, and 2^20 channels.')
  }
  return { nx, ny, channels }
}

export interface RegridPlan {
  readonly header: ImageHeader
  /** Absent if the pixels stay where they are. */
  readonly sky?: SkyChange
  /** For each new channel, how many channels along the old cube it lies. */
  readonly positions: readonly number[]
  /** For each new channel that is the mean of several old ones, those. */
  readonly means?: readonly (ChannelShare[] | null)[]
  /** For each new channel that is resampled as a band-limited spectrum, where its edges lie. */
  readonly spans?: readonly (SincSpan | null)[]
}

function refuse(message: string): never {
  throw new ParameterError(`imregrid: ${message}`)
}

const samePositions = ({ spectral }: ImageHeader): number[] => spectral.channels.map((_, index) => index)

const pixelArea = ({ geometry }: SkyGrid): number => geometry.cellX * geometry.cellY

/** How the pixels are found on a new grid. The unit need not be understood if they keep their size. */
function samplingOf(own: ImageHeader, to: SkyGrid, settings: RegridSettings): Pick<SkyChange, 'method' | 'sharesFlux'> {
  if (settings.interpolation !== 'auto') return { method: settings.interpolation }
  const keepsSize = Math.abs(pixelArea(to) / pixelArea(own) - 1) < WIDER - 1
  const area = keepsSize ? unitArea(own.unit) : requireUnitArea('imregrid', own.unit)
  return area === 'pixel' ? { method: 'nearest', sharesFlux: true } : { method: 'lagrange' }
}

function planFrame(own: ImageHeader, frame: string, settings: RegridSettings): RegridPlan {
  const stray = (['axes', 'shape', 'replicate'] as const).find((name) => settings[name])
  if (stray) refuse(`template = '${frame}' turns the whole sky, and has no use for ${stray}. Leave it out.`)
  const positions = samePositions(own)
  if (frame === own.centre.frame) return { header: own, positions }
  const [from, sampling] = [gridOf(own), samplingOf(own, own, settings)]
  const to = gridInFrame(from, frame, sampling.method)
  return { header: regriddedHeader(own, to, own), sky: { from, to, ...sampling }, positions }
}

/** The first `count` channels. More are added as the others are spaced: evenly in frequency, or else in wavelength. */
function firstChannels(channels: readonly Channel[], count: number): Channel[] {
  const [first, last] = [channels[0], channels[channels.length - 1]]
  const isEven = Math.abs(last.width / first.width - 1) < 1e-9
  return Array.from({ length: count }, (_, index) => {
    if (index < channels.length) return channels[index]
    if (isEven) return { frequency: first.frequency + index * first.width, width: first.width }
    const ratio = 1 / (1 + ((first.frequency / last.frequency - 1) * index) / (channels.length - 1))
    return { frequency: first.frequency * ratio, width: first.width * ratio * ratio }
  })
}

function newSpectralAxis(
  own: SpectralAxis,
  template: ImageHeader,
  { asvelocity, shape }: RegridSettings,
): SpectralAxis {
  const { spectral } = template
  if (template.absent?.includes('spectral')) refuse('the template has no spectral axis. Set axes: [0, 1].')
  const channels = firstChannels(spectral.channels, shape?.channels ?? spectral.channels.length)
  if (!asvelocity || own.channels.length === 1) return { ...own, ...spectral, channels }
  if (!own.restFrequency || !spectral.restFrequency) {
    refuse(
      `the ${own.restFrequency ? 'template' : 'image'} has no rest frequency, so channels cannot be matched by ` +
        'velocity. Give it a restfreq, or set asvelocity: false.',
    )
  }
  // In any convention, a velocity depends only on the ratio of a frequency to the rest frequency.
  const ratio = own.restFrequency / spectral.restFrequency
  return {
    ...spectral,
    restFrequency: own.restFrequency,
    channels: channels.map(({ frequency, width }) => ({ frequency: frequency * ratio, width: width * ratio })),
  }
}

function newPositions(own: ImageHeader, onto: ImageHeader, replicate: boolean): number[] {
  const [old, channels] = [own.spectral.channels, onto.spectral.channels]
  if (old.length === 1) return channels.map(() => 0)
  if (replicate) return channels.map((_, index) => ((index + 0.5) * old.length) / channels.length - 0.5)
  const positions = channelPositions(own, onto)
  if (positions.some((position) => interpolationShares(position, old.length - 1, 'nearest').length > 0)) {
    return positions
  }
  const [has, wanted] = [old, channels].map((list) =>
    [list[0], list[list.length - 1]].map(({ frequency }) => formatQuantity(frequency, 'frequency')).join(' to '),
  )
  return refuse(
    `the image has channels from ${has}, and none of the new ones, from ${wanted}, lies among them. ` +
      'Check asvelocity and the rest frequencies, or keep the channels with axes: [0, 1].',
  )
}

function newSpans(own: ImageHeader, onto: ImageHeader, positions: number[], replicate: boolean): (SincSpan | null)[] {
  if (!replicate) return channelSpans(own, onto)
  return positions.map((low) => ({ low, high: low + 1, first: 0, end: own.spectral.channels.length }))
}

function skyChange(own: ImageHeader, to: SkyGrid, settings: RegridSettings): SkyChange | undefined {
  const [from, { replicate }] = [gridOf(own), settings]
  if (isSameGrid(from, to)) return undefined
  if (!replicate && !gridsOverlap(from, to)) {
    refuse('the image and the template do not overlap on the sky. Check their centres with imhead.')
  }
  return { from, to, ...samplingOf(own, to, settings), extrapolates: true, stretches: replicate }
}

function chosenAxes(own: ImageHeader, numbers: readonly number[]): { sky: boolean; spectral: boolean } {
  const setting = `imregrid: axes = [${numbers.join(', ')}]`
  const named = namedAxes(own, setting, numbers)
  const [sky, spectral] = [named.includes('x') || named.includes('y'), named.includes('spectral')]
  if (!sky && !spectral) throw axisError(own, setting, 'has neither a sky axis nor the spectral one')
  return { sky, spectral }
}

export function planRegrid(own: ImageHeader, template: RegridTemplate, settings: RegridSettings): RegridPlan {
  if ('frame' in template) return planFrame(own, template.frame, settings)
  const { header } = template
  const { shape } = settings
  const areCubes = [own, header].every(({ spectral }) => spectral.channels.length > 1)
  const axes = settings.axes ? chosenAxes(own, settings.axes) : { sky: true, spectral: areCubes }
  if (shape && axesOf(own).slice(0, 2).join() !== 'x,y') {
    refuse(
      'shape needs an image whose first axes are longitude and latitude. Leave it out, and cut the template with imsubimage.',
    )
  }
  const { nx, ny } = own.geometry
  const count = own.spectral.channels.length
  if (shape && !axes.sky && (shape.nx !== nx || shape.ny !== ny)) {
    refuse(`the sky is not regridded, so shape must start with the image's ${nx}, ${ny}. Or add 0 and 1 to axes.`)
  }
  if (shape?.channels && !axes.spectral && shape.channels !== count) {
    refuse(
      `the spectral axis is not regridded, so shape must have the image's ${count} channels. Or add that axis to axes.`,
    )
  }
  const grid = gridOf(axes.sky ? header : own)
  const to = shape ? { ...grid, geometry: { ...grid.geometry, nx: shape.nx, ny: shape.ny } } : grid
  const made = regriddedHeader(
    own,
    to,
    axes.spectral ? { spectral: newSpectralAxis(own.spectral, header, settings) } : own,
  )
  // Frequencies in a frame that moves with the Earth are those of the template's date.
  const onto = { ...made, observation: header.observation }
  const sky = skyChange(own, to, settings)
  if (!axes.spectral) return { header: made, sky, positions: samePositions(own) }
  const positions = newPositions(own, onto, settings.replicate)
  const isAuto = count > 1 && settings.interpolation === 'auto'
  return {
    header: made,
    sky,
    positions,
    ...(isAuto && !settings.replicate && { means: averagingShares(own, onto) }),
    // A model's components are not band-limited, and would ring.
    ...(isAuto && unitArea(own.unit) !== 'pixel' && { spans: newSpans(own, onto, positions, settings.replicate) }),
  }
}
