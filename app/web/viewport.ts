// Which part of an image a canvas shows. The page and the server both use it.

import type { Pair } from '../../src/image/regions/raster.ts'
import type { PixelBlocks } from '../../src/plots/pixels.ts'
import type { PanZoom, PixelGrid } from './protocol.ts'

export const WHOLE: PanZoom = { centre: [0.5, 0.5], zoom: 1 }

/** A window is aligned to this many blocks, and so reaches past the canvas. A small pan then shows no bare edge. */
const TILE_BLOCKS = 64

export class Viewport {
  readonly grid: PixelGrid
  readonly size: Pair
  readonly view: PanZoom
  /** Canvas pixels for each of the image's, along x and y. */
  readonly scale: Pair

  constructor(grid: PixelGrid, size: Pair, view: PanZoom) {
    const { nx, ny, cell } = grid
    const perArcsec = view.zoom * Math.min(size[0] / (nx * cell[0]), size[1] / (ny * cell[1]))
    this.grid = grid
    this.size = size
    this.view = view
    this.scale = [perArcsec * cell[0], perArcsec * cell[1]]
  }

  toCanvas([x, y]: Pair): Pair {
    const { grid, size, view, scale } = this
    return [
      size[0] / 2 + (x + 0.5 - view.centre[0] * grid.nx) * scale[0],
      size[1] / 2 - (y + 0.5 - view.centre[1] * grid.ny) * scale[1],
    ]
  }

  toImage([left, top]: Pair): Pair {
    const { grid, size, view, scale } = this
    return [
      view.centre[0] * grid.nx - 0.5 + (left - size[0] / 2) / scale[0],
      view.centre[1] * grid.ny - 0.5 - (top - size[1] / 2) / scale[1],
    ]
  }

  /** The pixel that holds a point, if one does. */
  pixelAt(point: Pair): Pair | undefined {
    const [x, y] = point.map(Math.round)
    return x >= 0 && y >= 0 && x < this.grid.nx && y < this.grid.ny ? [x + 0, y + 0] : undefined
  }

  /** Moved by so many of the image's pixels. */
  panned(dx: number, dy: number): PanZoom {
    const { centre, zoom } = this.view
    const within = (share: number): number => Math.max(0, Math.min(1, share))
    return { zoom, centre: [within(centre[0] + dx / this.grid.nx), within(centre[1] + dy / this.grid.ny)] }
  }

  /** With the point `about`, of the image, kept in its place. */
  zoomed(factor: number, about: Pair): PanZoom {
    const zoom = Math.max(0.5, Math.min(Math.max(2, this.grid.nx / 6), this.view.zoom * factor))
    const [x, y] = this.toImage([this.size[0] / 2, this.size[1] / 2])
    const share = 1 - this.view.zoom / zoom
    return { ...this.panned(share * (about[0] - x), share * (about[1] - y)), zoom }
  }

  /** The top left and bottom right corners of what is seen of the image, on the canvas. */
  get seen(): [Pair, Pair] {
    const corners = [this.toCanvas([-0.5, this.grid.ny - 0.5]), this.toCanvas([this.grid.nx - 0.5, -0.5])]
    const within = (part: number, axis: number): number => Math.max(0, Math.min(this.size[axis], part))
    return corners.map(([x, y]): Pair => [within(x, 0), within(y, 1)]) as [Pair, Pair]
  }

  /** The part of the image to send, binned so that each block covers about one pixel of the canvas or more. */
  get window(): PixelBlocks {
    const step = Math.max(1, Math.round(1 / Math.min(...this.scale)))
    const [low, high] = [this.toImage([0, this.size[1]]), this.toImage([this.size[0], 0])]
    const [[x, nx], [y, ny]] = [this.grid.nx, this.grid.ny].map((count, axis) => {
      const tile = TILE_BLOCKS * step
      const first = tile * Math.floor(Math.max(0, Math.min(count - 1, low[axis])) / tile)
      const end = Math.min(count, tile * Math.ceil((high[axis] + 1) / tile))
      return [first, Math.max(1, Math.min(4096, Math.ceil((end - first) / step)))]
    })
    return { x, y, nx, ny, step }
  }
}

/** A channel is known by its frequency, so that it stays in place when the spectral axis changes. */
export function nearestChannel(channels: readonly { readonly frequency: number }[], frequency?: number): number {
  if (frequency === undefined) return channels.length >> 1
  const distance = (at: number): number => Math.abs(channels[at].frequency - frequency)
  return channels.reduce((best, _, at) => (distance(at) < distance(best) ? at : best), 0)
}
