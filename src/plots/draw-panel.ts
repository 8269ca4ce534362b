// One panel as SVG, with Observable Plot.
import * as Plot from '@observablehq/plot'
import { ticks as roundValues } from 'd3-array'
import { encode, type ImageData } from 'fast-png'
import { printable } from '../vis/look/listing-text.ts'
import { BLANK_LEVEL, type Colormap, channelsOf, colourise, INK, isLight } from './colours.ts'
import { DENSITY, type Panel, type PlotAxis, type PlotLayer, type PlotPoint, type Tick } from './figure.ts'
import { forEachPoint } from './scatter.ts'

/** Room on every side of a frame for its numbers. */
export const MARGIN = 120
export const FONT_SIZE = 12

const BLANK = '#d9d9d9'
/** More dots than this in a panel are drawn as pixels, to keep an SVG small. */
const MAX_DOTS = 3000
/** If a whole figure has more dots than this, every panel's are drawn as pixels. Each dot takes some kilobytes to draw. */
export const MAX_DOTS_IN_ALL = 10_000

export interface PanelFrame {
  readonly document: Document
  readonly size: readonly [width: number, height: number]
  readonly colormap: Colormap
  /** Whether the figure has more than `MAX_DOTS_IN_ALL`. */
  readonly isCrowded: boolean
  /** Which sides have numbers. */
  readonly numbered: { readonly x: boolean; readonly y: 'left' | 'right' | false }
}

type CloudLayer = Extract<PlotLayer, { kind: 'cloud' }>

export function element(document: Document, name: string, attributes: object, text?: string): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', name)
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value))
  if (text !== undefined) made.textContent = printable(text)
  return made
}

/** Numbers with a true minus sign, and the same decimals all along. */
export function ticksOf({ ticks, range }: PlotAxis, length: number, spacing: number): Tick[] {
  const [low, high] = [Math.min(...range), Math.max(...range)]
  if (ticks) return ticks.filter(({ at }) => at >= low && at <= high)
  const values = roundValues(low, high, Math.max(3, Math.round(length / spacing)))
  const greatest = Math.max(-low, high)
  const isPlain = greatest < 1e7 && greatest > 1e-4
  const decimals = Math.max(
    0,
    ...values.map((value) => value.toFixed(12).replace(/0+$/, '').split('.')[1]?.length ?? 0),
  )
  const format = (value: number): string =>
    isPlain || value === 0 ? value.toFixed(isPlain ? decimals : 0) : value.toExponential()
  return values.map((at) => ({ at, label: format(at).replace('e+', 'e').replaceAll('-', '\u2212') }))
}

/** An image between two corners, given in the axes' units: its top left and bottom right. */
function picture(document: Document, image: ImageData, corners: readonly PlotPoint[]): Plot.Markish {
  const png = encode(image)
  return (_, { x, y }) => {
    const [[left, top], [right, bottom]] = corners.map((corner) => [x?.(corner[0]), y?.(corner[1])])
    return element(document, 'image', {
      width: 1,
      height: 1,
      transform: `matrix(${right - left} 0 0 ${bottom - top} ${left} ${top})`,
      preserveAspectRatio: 'none',
      'image-rendering': 'optimizeSpeed',
      href: `data:image/png;base64,${Buffer.from(png).toString('base64')}`,
    })
  }
}

/** A byte for each pixel is a quarter as much to compress. fast-png needs the transparent colour first in the palette. */
function inPalette(levels: Uint8Array, width: number, colormap: Colormap): ImageData {
  const colours = colourise(
    new Uint8Array(256).map((_, index) => index + BLANK_LEVEL),
    256,
    colormap,
  )
  const palette = Array.from({ length: 256 }, (_, index) => [...colours.subarray(4 * index, 4 * index + 4)])
  const data = new Uint8Array(levels.length)
  for (let row = 0; row < levels.length; row += width) {
    for (let x = 0, to = levels.length - width - row; x < width; x++) data[to + x] = levels[row + x] - BLANK_LEVEL
  }
  return { width, height: levels.length / width, data, channels: 1, palette }
}

function paintedClouds(clouds: readonly CloudLayer[], { x, y }: Panel, { document, size }: PanelFrame): Plot.Markish {
  const [width, height] = size.map((side) => DENSITY * side)
  const pixels = new Uint32Array(width * height)
  // Where colours overlap, a pixel takes one of them at pseudo-random, so that the last does not hide the rest.
  const lots = new Uint8Array(width * height)
  const [perX, perY] = [width / (x.range[1] - x.range[0]), height / (y.range[0] - y.range[1])]
  for (const { cloud, colour } of clouds) {
    const [ink] = new Uint32Array(Uint8Array.of(...channelsOf(colour), 255).buffer)
    forEachPoint(cloud, (across, up) => {
      const column = Math.floor((across - x.range[0]) * perX)
      const row = Math.floor((up - y.range[1]) * perY)
      if (column < 1 || row < 1 || column > width - 2 || row > height - 2) return
      const lot = Math.imul(Math.imul((row >> 2) * width + (column >> 2), 0x9e3779b1) ^ ink, 0x85ebca6b) >>> 24
      for (let at = (row - 1) * width + column; at <= (row + 1) * width + column; at += width) {
        for (let pixel = at - 1; pixel <= at + 1; pixel++) {
          if (lot < lots[pixel]) continue
          lots[pixel] = lot
          pixels[pixel] = ink
        }
      }
    })
  }
  const corners = [0, 1].map((end): PlotPoint => [x.range[end], y.range[1 - end]])
  return picture(document, { width, height, data: new Uint8Array(pixels.buffer), channels: 4 }, corners)
}

const PATH_STYLES: Readonly<Record<string, Plot.LineOptions>> = {
  steps: { curve: 'step', strokeWidth: 1.2 },
  dashed: { strokeDasharray: '4 3', strokeWidth: 0.9 },
  thin: { strokeWidth: 0.8 },
  thick: { strokeWidth: 1.5 },
}

function marksOf(layer: PlotLayer, panel: Panel, frame: PanelFrame): Plot.Markish {
  switch (layer.kind) {
    case 'dots':
      return Plot.dot([...layer.points], {
        fill: layer.colour,
        r: frame.size[0] > 500 && layer.points.length < 200 ? 3 : 1.8,
      })
    case 'crosses':
      return Plot.dot([...layer.points], { stroke: layer.colour, symbol: 'times', r: 2.5, strokeWidth: 1.2 })
    case 'cloud': {
      const points: PlotPoint[] = []
      forEachPoint(layer.cloud, (x, y) => points.push([x, y]))
      return Plot.dot(points, { fill: layer.colour, r: 1.8 })
    }
    case 'paths': {
      const { colour, style = 'thin' } = layer
      const look = style === 'filled' ? { fill: colour, stroke: INK, strokeWidth: 0.8 } : { stroke: colour }
      const points = layer.paths.flatMap((path): PlotPoint[] => [...path, [Number.NaN, Number.NaN]])
      return Plot.line(points, { ...look, ...PATH_STYLES[style] })
    }
    case 'bands': {
      const [y1, y2] = panel.y.range
      return Plot.rect([...layer.spans], { x1: '0', x2: '1', y1, y2, fill: layer.colour })
    }
    case 'errorBand':
      return Plot.areaY([...layer.ranges], { x: '0', y1: '1', y2: '2', fill: layer.colour })
    case 'errorBars':
      return Plot.ruleX([...layer.ranges], { x: '0', y1: '1', y2: '2', stroke: layer.colour })
    case 'labels':
      return Plot.text([...layer.points], { text: layer.texts.map(printable), dy: -9, fontSize: 9 })
    case 'raster': {
      const image = inPalette(layer.levels, layer.nx, frame.colormap)
      return [Plot.frame({ fill: BLANK }), picture(frame.document, image, cornersOf(layer))]
    }
  }
}

const cornersOf = ({ levels, nx, step }: Extract<PlotLayer, { kind: 'raster' }>): PlotPoint[] => [
  [-0.5, (levels.length / nx) * step - 0.5],
  [nx * step - 0.5, -0.5],
]

/** In points: how far the frame's line reaches beyond a panel, and how far the largest symbol reaches from its place. */
const [FRAME_REACH, SYMBOL_REACH] = [0.5, 4]

/** Whether a layer may show beyond the frame. Clipping takes resvg longer than all the rest of a picture. */
function needsClipping(layer: PlotLayer, { x, y }: Panel, { size }: PanelFrame): boolean {
  const isOutside = (reach: number) => (point: PlotPoint) =>
    [x, y].some(({ range: [from, to] }, axis) => {
      const place = (size[axis] * (point[axis] - from)) / (to - from)
      return place - reach < -FRAME_REACH || place + reach > size[axis] + FRAME_REACH
    })
  switch (layer.kind) {
    case 'dots':
    case 'crosses':
      return layer.points.some(isOutside(SYMBOL_REACH))
    case 'cloud':
      return [0, 1].some((end) => isOutside(SYMBOL_REACH)([layer.cloud.x[end], layer.cloud.y[end]]))
    case 'paths':
      return layer.paths.some((path) => path.some(isOutside(FRAME_REACH)))
    case 'bands':
      return layer.spans.flat().some((end) => isOutside(0)([end, y.range[0]]))
    case 'errorBand':
    case 'errorBars':
      return layer.ranges.some(([at, ...ends]) => ends.some((end) => isOutside(FRAME_REACH)([at, end])))
    case 'labels':
      return true
    case 'raster':
      return cornersOf(layer).some(isOutside(0))
  }
}

function axisMarks({ x, y }: Panel, { size, numbered }: PanelFrame): Plot.Markish[] {
  const [across, up] = [ticksOf(x, size[0], 90), ticksOf(y, size[1], 50)]
  const options = (ticks: Tick[], isNumbered: boolean): Plot.AxisOptions => ({
    label: null,
    tickSize: isNumbered ? 5 : 3,
    tickFormat: (_: number, index: number) => (isNumbered ? ticks[index].label : ''),
  })
  const places = (ticks: Tick[]): number[] => ticks.map(({ at }) => at)
  return [
    Plot.axisX(places(across), options(across, numbered.x)),
    Plot.axisY(places(up), { ...options(up, numbered.y !== false), anchor: numbered.y || 'left' }),
  ]
}

/** Plot's own style sheet and clip paths are left out: resvg cannot read the one, and the other's ids would vary. */
function plotted(panel: Panel, { document, size }: PanelFrame, margin: number, marks: Plot.Markish[]): Element {
  const scale = ({ range }: PlotAxis): Plot.ScaleOptions => ({ type: 'linear', domain: range, axis: null })
  const [width, height] = size.map((side) => side + 2 * margin)
  const svg = Plot.plot({ document, width, height, margin, x: scale(panel.x), y: scale(panel.y), marks })
  svg.querySelector('style')?.remove()
  for (const name of ['class', 'font-family', 'font-size']) svg.removeAttribute(name)
  for (const name of ['x', 'y']) svg.setAttribute(name, String(-margin))
  return svg
}

export const dotsIn = ({ layers }: Panel): number =>
  layers.reduce((sum, layer) => sum + (layer.kind === 'cloud' ? layer.cloud.count : 0), 0)

/** With its frame's top left corner at the origin. The data have an `svg` of their own, which clips them if need be. */
export function drawPanel(panel: Panel, frame: PanelFrame): Element[] {
  const clouds = panel.layers.filter((layer) => layer.kind === 'cloud')
  const isDense = dotsIn(panel) > (frame.isCrowded ? 0 : MAX_DOTS)
  const layers = panel.layers.filter((layer) => !isDense || layer.kind !== 'cloud')
  const marks = layers.map((layer) => marksOf(layer, panel, frame))
  if (isDense) marks.push(paintedClouds(clouds, panel, frame))
  const name = Plot.text([printable(panel.name ?? '')], {
    frameAnchor: 'top-left',
    dx: 6,
    dy: 6,
    fontSize: 11,
    ...(panel.layers[0]?.kind === 'raster' && !isLight(frame.colormap)
      ? { fill: 'white', stroke: INK }
      : { fill: INK, stroke: 'white' }),
    strokeWidth: 5,
  })
  const dress = [Plot.frame(), ...axisMarks(panel, frame), ...(panel.name ? [name] : [])]
  const [data, axes] = [plotted(panel, frame, 0, marks), plotted(panel, frame, MARGIN, dress)]
  axes.setAttribute('overflow', 'visible')
  if (!layers.some((layer) => needsClipping(layer, panel, frame))) data.setAttribute('overflow', 'visible')
  return [data, axes]
}
