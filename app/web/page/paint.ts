// Drawing a tile, and what lies over it, on the canvas.

import type { Pair } from '../../../src/image/regions/raster.ts'
import { type Colormap, colourise } from '../../../src/plots/colours.ts'
import type { PixelBlocks } from '../../../src/plots/pixels.ts'
import type { TileInfo } from '../protocol.ts'
import { addressOf, checked } from './api.ts'
import { figure } from './format.ts'
import type { Viewport } from './viewport.ts'

export interface TileRequest {
  readonly id: string
  readonly grid: string
  readonly channel: number
  readonly window: PixelBlocks
  readonly stretch: string
  readonly range?: Pair
}

export interface Tile extends TileInfo {
  readonly question: TileRequest
  readonly levels: Uint8Array
}

export interface Outlined {
  readonly points: readonly Pair[]
  readonly style: 'mask' | 'cut' | 'draft'
}

export async function fetchTile(question: TileRequest): Promise<Tile> {
  const response = await checked(fetch(addressOf('tile', question)))
  return {
    ...JSON.parse(response.headers.get('X-Tile') as string),
    question,
    levels: new Uint8Array(await response.arrayBuffer()),
  }
}

export function bitmapOf({ levels, question: { window } }: Tile, colormap: Colormap): HTMLCanvasElement {
  const canvas = Object.assign(document.createElement('canvas'), { width: window.nx, height: window.ny })
  canvas.getContext('2d')?.putImageData(new ImageData(colourise(levels, window.nx, colormap), window.nx), 0, 0)
  return canvas
}

/** A dark line under a light one shows on any colour. */
function stroke(pen: CanvasRenderingContext2D, points: readonly Pair[], colour: string, dashes: number[] = []): void {
  pen.beginPath()
  for (const point of points) pen.lineTo(...point)
  pen.closePath()
  for (const [style, width] of [
    ['#000a', 3.2],
    [colour, 1.4],
  ] as const) {
    pen.setLineDash(dashes)
    Object.assign(pen, { strokeStyle: style, lineWidth: width })
    pen.stroke()
  }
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
  const { size, scale, info } = port
  const [low, high] = [port.toCanvas([-0.5, -0.5]), port.toCanvas([info.nx - 0.5, info.ny - 0.5])]
  const [left, right, bottom] = [
    Math.max(0, low[0]) + 12,
    Math.min(size[0], high[0]) - 12,
    Math.min(size[1], low[1]) - 12,
  ]
  const reach = Math.max(0, ...beam.flatMap(([x, y]) => [x * scale[0], y * scale[1]]))
  stroke(
    pen,
    beam.map(([x, y]) => [left + reach + x * scale[0], bottom - reach - y * scale[1]]),
    '#fff',
  )
  const wanted = (((right - left) / 5) * info.cell[0]) / scale[0]
  const decade = 10 ** Math.floor(Math.log10(wanted))
  const arcsec = decade * ([5, 2, 1].find((lead) => lead * decade <= wanted) ?? 1)
  stroke(
    pen,
    [
      [right, bottom],
      [right - (arcsec * scale[0]) / info.cell[0], bottom],
    ],
    '#fff',
  )
  label(pen, `${figure(arcsec)}″`, [right, bottom - 7])
}

export interface CanvasScene {
  readonly port: Viewport
  readonly tile?: Tile
  readonly bitmap?: HTMLCanvasElement
  readonly outlines: readonly Outlined[]
  /** `probe` is the pixel whose spectrum is shown, and `cursor` is the keyboard's cursor. */
  readonly probe?: Pair
  readonly cursor?: Pair
}

export function paint(canvas: HTMLCanvasElement, { port, tile, bitmap, outlines, probe, cursor }: CanvasScene): void {
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D
  const { size, scale, info } = port
  Object.assign(canvas, { width: size[0] * devicePixelRatio, height: size[1] * devicePixelRatio })
  pen.scale(devicePixelRatio, devicePixelRatio)
  const corner = port.toCanvas([-0.5, info.ny - 0.5])
  pen.save()
  pen.rect(...corner, info.nx * scale[0], info.ny * scale[1])
  pen.fillStyle = '#9a9a9a'
  pen.fill()
  pen.clip()
  if (tile && bitmap) {
    const { x, y, nx, ny, step } = tile.question.window
    pen.imageSmoothingEnabled = false
    pen.drawImage(bitmap, ...port.toCanvas([x - 0.5, y + ny * step - 0.5]), nx * step * scale[0], ny * step * scale[1])
  }
  pen.restore()
  for (const { points, style } of outlines) {
    stroke(
      pen,
      points.map((point) => port.toCanvas(point)),
      style === 'cut' ? '#ff8a80' : style === 'mask' ? '#5eead4' : '#fff',
      style === 'mask' ? [] : [5, 4],
    )
  }
  for (const [pixel, colour] of [
    [probe, '#7dd3fc'],
    [cursor, '#fff'],
  ] as const) {
    if (!pixel) continue
    const [x, y] = port.toCanvas(pixel)
    for (const [dx, dy] of [
      [1, 0],
      [-1, 0],
      [0, 1],
      [0, -1],
    ])
      stroke(
        pen,
        [4, 11].map((by) => [x + by * dx, y + by * dy]),
        colour,
      )
  }
  paintKeys(pen, port, tile?.beam)
}
