// Which part of an image a canvas shows.

import type { Pair } from '../../../src/image/regions/raster.ts'
import type { PixelBlocks } from '../../../src/plots/pixels.ts'
import type { ImageInfo } from '../protocol.ts'

/**
 * `centre` is a fraction of the image's sides, and a `zoom` of 1 fits the image, so both survive a change of imsize.
 */
export interface PanZoom {
  readonly centre: Pair
  readonly zoom: number
}

export const WHOLE: PanZoom = { centre: [0.5, 0.5], zoom: 1 }

/** Tiles are aligned to this many blocks, and so reach past the canvas. A small pan then needs no new tile. */
const TILE_BLOCKS = 64

export class Viewport {
  readonly info: ImageInfo
  readonly size: Pair
  readonly view: PanZoom
  /** Canvas pixels for each of the image's, along x and y. */
  readonly scale: Pair

  constructor(info: ImageInfo, size: Pair, view: PanZoom) {
    const { nx, ny, cell } = info
    const perArcsec = view.zoom * Math.min(size[0] / (nx * cell[0]), size[1] / (ny * cell[1]))
    this.info = info
    this.size = size
    this.view = view
    this.scale = [perArcsec * cell[0], perArcsec * cell[1]]
  }

  toCanvas([x, y]: Pair): Pair {
    const { info, size, view, scale } = this
    return [
      size[0] / 2 + (x + 0.5 - view.centre[0] * info.nx) * scale[0],
      size[1] / 2 - (y + 0.5 - view.centre[1] * info.ny) * scale[1],
    ]
  }

  toImage([left, top]: Pair): Pair {
    const { info, size, view, scale } = this
    return [
      view.centre[0] * info.nx - 0.5 + (left - size[0] / 2) / scale[0],
      view.centre[1] * info.ny - 0.5 - (top - size[1] / 2) / scale[1],
    ]
  }

  /** The pixel that holds a point, if one does. */
  pixelAt(point: Pair): Pair | undefined {
    const [x, y] = point.map(Math.round)
    return x >= 0 && y >= 0 && x < this.info.nx && y < this.info.ny ? [x + 0, y + 0] : undefined
  }

  /** Moved by so many of the image's pixels. */
  panned(dx: number, dy: number): PanZoom {
    const { centre, zoom } = this.view
    const within = (share: number): number => Math.max(0, Math.min(1, share))
    return { zoom, centre: [within(centre[0] + dx / this.info.nx), within(centre[1] + dy / this.info.ny)] }
  }

  /** With the point `about`, of the image, kept in its place. */
  zoomed(factor: number, about: Pair): PanZoom {
    const zoom = Math.max(0.5, Math.min(Math.max(2, this.info.nx / 6), this.view.zoom * factor))
    const [x, y] = this.toImage([this.size[0] / 2, this.size[1] / 2])
    const share = 1 - this.view.zoom / zoom
    return { ...this.panned(share * (about[0] - x), share * (about[1] - y)), zoom }
  }

  /** The part of the image to request, binned so that each block covers about one pixel of the canvas or more. */
  get window(): PixelBlocks {
    const step = Math.max(1, Math.round(1 / Math.min(...this.scale)))
    const [low, high] = [this.toImage([0, this.size[1]]), this.toImage([this.size[0], 0])]
    const [[x, nx], [y, ny]] = [this.info.nx, this.info.ny].map((count, axis) => {
      const tile = TILE_BLOCKS * step
      const first = tile * Math.floor(Math.max(0, Math.min(count - 1, low[axis])) / tile)
      const end = Math.min(count, tile * Math.ceil((high[axis] + 1) / tile))
      return [first, Math.max(1, Math.min(4096, Math.ceil((end - first) / step)))]
    })
    return { x, y, nx, ny, step }
  }
}
