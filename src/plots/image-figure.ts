// Pictures of images: a plane, channel maps, and a position-velocity diagram.
import { contours } from 'd3-contour'
import type { Beam, ImageHeader } from '../image/header.ts'
import type { SliceHeader } from '../image/slice.ts'
import { cos, sin } from '../kernels/math.ts'
import { ARCSEC, parseQuantity } from '../units/quantity.ts'
import { INK, isLight } from './colours.ts'
import type { ColourScale, Panel, PlotAxis, PlotFigure, PlotLayer, PlotPoint } from './figure.ts'
import type { PixelBlocks } from './pixels.ts'
import type { AxisRange } from './scatter.ts'
import { levelsOf } from './stretch.ts'
import { handyUnit, offsetAxes, scaledTicks, spectralScale, worldAxes } from './ticks.ts'

/** What one panel shows. The arrays hold the blocks of the picture's window. */
export interface PanelPixels {
  readonly name?: string
  readonly pixels: Float32Array
  readonly contoured: Float32Array
  readonly beam?: Beam | null
}

export interface ImageStyle extends ColourScale {
  readonly window: PixelBlocks
  /** In the unit of `contoured`. */
  readonly levels: readonly number[]
  readonly contourColour: string
}

const ELLIPSE_POINTS = 64

/** The beam's ellipse in pixels, centred on (x, y). */
export function beamOutline({ major, minor, angle }: Beam, header: ImageHeader, [x, y]: PlotPoint): PlotPoint[] {
  const [a, b, c, d] = header.rotation ?? [1, 0, 0, 1]
  const { cellX, cellY } = header.geometry
  return Array.from({ length: ELLIPSE_POINTS + 1 }, (_, at): PlotPoint => {
    const turn = (2 * Math.PI * at) / ELLIPSE_POINTS
    const [along, across] = [(major / 2) * cos(turn), (minor / 2) * sin(turn)]
    const [west, north] = [across * cos(angle) - along * sin(angle), along * cos(angle) + across * sin(angle)]
    return [x + (d * west - b * north) / (a * d - b * c) / cellX, y + (a * north - c * west) / (a * d - b * c) / cellY]
  })
}

function beamLayer(beam: Beam, header: ImageHeader): PlotLayer {
  const { nx, ny, cellX, cellY } = header.geometry
  const corner: PlotPoint = [0.04 * nx + beam.major / cellX / 2, 0.04 * ny + beam.major / cellY / 2]
  return { kind: 'paths', paths: [beamOutline(beam, header, corner)], colour: '#ffffff', style: 'filled' }
}

/** The lines of one level, in the image's pixels. A point of NaN breaks a line at a blank or the edge, where d3 would close it. */
export function contourPaths(
  blocks: Float32Array,
  { x: left, y: bottom, nx, ny, step }: PixelBlocks,
  level: number,
): PlotPoint[][] {
  const isBlank = (x: number, y: number): boolean => Number.isNaN(blocks[Math.floor(y) * nx + Math.floor(x)])
  const isOpen = ([x, y]: number[]): boolean =>
    x <= 0 || y <= 0 || x >= nx || y >= ny || [-0.5, 0.499].some((by) => isBlank(x + by, y) || isBlank(x, y + by))
  const place = (point: number[]): PlotPoint =>
    isOpen(point) ? [Number.NaN, Number.NaN] : [left + point[0] * step - 0.5, bottom + point[1] * step - 0.5]
  const rings = contours()
    .size([nx, ny])
    .contour(blocks as unknown as number[], level)
    .coordinates.flat()
  return rings.map((ring) => ring.map(place))
}

function contourLayers(pixels: Float32Array, { window, levels, contourColour }: ImageStyle): PlotLayer[] {
  return levels.map((level) => {
    const paths = contourPaths(pixels, window, level)
    return { kind: 'paths', paths, colour: contourColour, style: level < 0 ? 'dashed' : 'thin' }
  })
}

function layersOf({ pixels, contoured }: PanelPixels, look: ImageStyle): PlotLayer[] {
  const { nx, step } = look.window
  const levels = levelsOf(pixels, look.range, look.stretch)
  return [{ kind: 'raster', nx, step, levels }, ...contourLayers(contoured, look)]
}

function barOf(imageUnit: string, { range, stretch, colormap }: ColourScale): PlotFigure['bar'] {
  const { unit, factor } = handyUnit(imageUnit, range)
  return { label: unit, range: [range[0] * factor, range[1] * factor], stretch, colormap }
}

export const contourColourFor = ({ colormap }: Pick<ColourScale, 'colormap'>): string =>
  isLight(colormap) ? INK : colormap === 'grey' ? '#ff8c00' : '#ffffff'

/** `columns` of 0 makes a grid that is a little wider than high. Only the bottom left panel has its beam drawn. */
export function skyFigure(
  header: ImageHeader,
  shown: readonly PanelPixels[],
  look: ImageStyle,
  { axes, columns: wanted }: { readonly axes: 'world' | 'offset'; readonly columns: number },
): PlotFigure {
  const columns = Math.min(shown.length, wanted || Math.ceil(Math.sqrt(shown.length)))
  const { nx, ny, cellX, cellY } = header.geometry
  const side = shown.length === 1 ? 460 : Math.max(130, Math.min(320, Math.round(860 / columns)))
  const longest = Math.max(nx * cellX, ny * cellY)
  const [width, height] = [nx * cellX, ny * cellY].map((extent) => Math.max(40, Math.round((side * extent) / longest)))
  const [x, y] = (axes === 'world' ? worldAxes : offsetAxes)(header, width)
  const withBeam = columns * Math.floor((shown.length - 1) / columns)
  const panels = shown.map((one, at): Panel => {
    const beam = one.beam && at === withBeam ? [beamLayer(one.beam, header)] : []
    return { name: one.name, x, y, layers: [...layersOf(one, look), ...beam] }
  })
  const { object } = header.observation
  return { title: object, panels, columns, size: [width, height], isShared: true, bar: barOf(header.unit, look) }
}

/** The spectral axis rises upwards, whichever way the channels run. */
export function sliceFigure(header: SliceHeader, shown: PanelPixels, look: ImageStyle): PlotFigure {
  const { offset, spectral, observation, path } = header
  const across: AxisRange = [-0.5, offset.count - 0.5]
  const unit = offset.unit || 'arcsec'
  const step = offset.step / (offset.unit ? parseQuantity(1, ['angle'], unit).value : ARCSEC)
  const x: PlotAxis = {
    label: `Offset (${unit})`,
    range: across,
    ticks: scaledTicks(across, offset.reference, step, 7),
  }
  const { label, valueOf: at } = spectralScale(spectral)
  const [first] = spectral.channels
  const count = spectral.channels.length
  const last = count > 1 ? spectral.channels[count - 1] : { frequency: first.frequency + first.width }
  const rise = (at(last) - at(first)) / Math.max(1, count - 1) || 1
  const up: AxisRange = rise > 0 ? [-0.5, count - 0.5] : [count - 0.5, -0.5]
  const y: PlotAxis = { label, range: up, ticks: scaledTicks(up, -at(first) / rise, rise, 7) }
  const degrees = Math.round((((path.angle * 180) / Math.PI + 360) % 360) * 10) / 10
  return {
    title: [observation.object, `position angle ${degrees}°`].filter(Boolean).join(', '),
    panels: [{ x, y, layers: layersOf(shown, look) }],
    columns: 1,
    size: [520, 400],
    isShared: true,
    bar: barOf(header.unit, look),
  }
}
