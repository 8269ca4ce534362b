// Drawing one panel, and what lies over it, on a canvas.
import type { Pair } from '../../../src/image/regions/raster.ts'
import { type Colormap, colourise } from '../../../src/plots/colours.ts'
import type { PixelBlocks } from '../../../src/plots/pixels.ts'
import type { Line, PanelPicture } from '../protocol.ts'
import type { Viewport } from '../viewport.ts'
import { figure } from './format.ts'

const STYLES: Readonly<Record<Line['style'], { colour: string; isDashed?: true; isClosed?: true }>> = {
  contour: { colour: '#fff' },
  negative: { colour: '#fff', isDashed: true },
  mask: { colour: '#5eead4' },
  region: { colour: '#5eead4', isDashed: true, isClosed: true },
  cut: { colour: '#ff8a80', isDashed: true, isClosed: true },
  measured: { colour: '#7dd3fc', isClosed: true },
  draft: { colour: '#fff', isDashed: true, isClosed: true },
}

/** A panel, or with `isOther` the one that it is blinked with. */
export const sideOf = (panel: PanelPicture, isOther: boolean): PanelPicture =>
  isOther && panel.other ? { ...panel, id: undefined, beam: undefined, statistics: undefined, ...panel.other } : panel

/** Colour levels, `width` to a row, as a picture. */
export function bitmapOf(base64: string, width: number, colormap: Colormap): HTMLCanvasElement {
  const text = atob(base64)
  const levels = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at))
  const canvas = Object.assign(document.createElement('canvas'), { width, height: levels.length / width })
  canvas.getContext('2d')?.putImageData(new ImageData(colourise(levels, width, colormap), width), 0, 0)
  return canvas
}

/** A dark line under a light one shows on any colour. */
function stroke(
  pen: CanvasRenderingContext2D,
  paths: readonly (readonly Pair[])[],
  colour: string,
  isDashed = false,
): void {
  pen.beginPath()
  for (const path of paths) for (const [at, point] of path.entries()) pen[at === 0 ? 'moveTo' : 'lineTo'](...point)
  pen.setLineDash(isDashed ? [5, 4] : [])
  for (const pass of [
    { strokeStyle: '#0009', lineWidth: 2.6 },
    { strokeStyle: colour, lineWidth: 1.2 },
  ])
    Object.assign(pen, pass).stroke()
}

function label(pen: CanvasRenderingContext2D, text: string, [x, y]: Pair): void {
  pen.setLineDash([])
  Object.assign(pen, {
    font: '13px system-ui, sans-serif',
    textAlign: 'right',
    strokeStyle: '#000c',
    fillStyle: '#fff',
    lineWidth: 3,
  })
  pen.strokeText(text, x, y)
  pen.fillText(text, x, y)
}

/** The beam and a bar of a round length, in the corners of what is seen of the image. */
function paintKeys(pen: CanvasRenderingContext2D, port: Viewport, beam: readonly Pair[] = []): void {
  const { scale, grid, seen } = port
  const [left, right, bottom] = [seen[0][0] + 12, seen[1][0] - 12, seen[1][1] - 12]
  if (right <= left) return
  const reach = Math.max(0, ...beam.flatMap(([x, y]) => [x * scale[0], y * scale[1]]))
  stroke(pen, [beam.map(([x, y]) => [left + reach + x * scale[0], bottom - reach - y * scale[1]])], '#fff')
  const wanted = (((right - left) / 5) * grid.cell[0]) / scale[0]
  const decade = 10 ** Math.floor(Math.log10(wanted))
  const arcsec = decade * ([5, 2, 1].find((lead) => lead * decade <= wanted) ?? 1)
  const ends = [right, right - (arcsec * scale[0]) / grid.cell[0]].map((x): Pair => [x, bottom])
  stroke(pen, [ends], '#fff')
  label(pen, `${figure(arcsec)}″`, [right, bottom - 7])
}

export interface Painting {
  readonly port: Viewport
  readonly window: PixelBlocks
  readonly bitmap?: HTMLCanvasElement
  readonly beam?: readonly Pair[]
  readonly lines: readonly Line[]
  /** `probe` is the pixel whose spectrum is shown. `cursor` is the keyboard's, or the pointer's place in another panel. */
  readonly probe?: Pair
  readonly cursor?: Pair
}

function paintCross(pen: CanvasRenderingContext2D, [x, y]: Pair, colour: string): void {
  const arm = (dx: number, dy: number): Pair[] => [4, 11].map((by) => [x + by * dx, y + by * dy])
  stroke(pen, [arm(1, 0), arm(-1, 0), arm(0, 1), arm(0, -1)], colour)
}

export function paint(canvas: HTMLCanvasElement, { port, window, bitmap, beam, lines, probe, cursor }: Painting): void {
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D
  const { size, scale, seen } = port
  Object.assign(canvas, { width: size[0] * devicePixelRatio, height: size[1] * devicePixelRatio })
  pen.scale(devicePixelRatio, devicePixelRatio)
  pen.save()
  // On whole pixels, so that the grey of blanks does not show along an edge.
  const [[left, top], [right, bottom]] = [seen[0].map(Math.ceil), seen[1].map(Math.floor)]
  pen.rect(left, top, right - left, bottom - top)
  pen.fillStyle = '#9a9a9a'
  pen.fill()
  pen.clip()
  const { x, y, nx, ny, step } = window
  pen.imageSmoothingEnabled = false
  if (bitmap)
    pen.drawImage(bitmap, ...port.toCanvas([x - 0.5, y + ny * step - 0.5]), nx * step * scale[0], ny * step * scale[1])
  pen.restore()
  for (const [style, { colour, isDashed, isClosed }] of Object.entries(STYLES)) {
    const own = lines.filter((line) => line.style === style).map(({ points }) => points.map((at) => port.toCanvas(at)))
    stroke(pen, isClosed ? own.map((path) => [...path, ...path.slice(0, 1)]) : own, colour, isDashed)
  }
  if (probe) paintCross(pen, port.toCanvas(probe), '#7dd3fc')
  if (cursor) paintCross(pen, port.toCanvas(cursor), '#fff')
  paintKeys(pen, port, beam)
}
