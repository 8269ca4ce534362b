// Images as the page needs them: only the pixels that are seen, at the size that they are seen.

import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Store } from '../../../cache/local/store.ts'
import { contentHash } from '../../../graph/core/keys.ts'
import { OfflineReader } from '../../../graph/inspect/offline-reader.ts'
import { findItem } from '../../../graph/inspect/relations.ts'
import type { Image, Plane } from '../../../nodes/kit/planes/image.ts'
import { readPlane } from '../../../nodes/kit/planes/pixels.ts'
import { forgetPlane } from '../../../nodes/tclean/held.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { Geometry } from '../../../src/image/header.ts'
import { gridOf } from '../../../src/image/regrid-sky.ts'
import { skyText } from '../../../src/image/statistics-header.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { rangeOf } from '../../../src/plots/figure.ts'
import { beamOutline } from '../../../src/plots/image-figure.ts'
import { divergingRange, extremesOf, isSparse, type PixelBlocks, shrink } from '../../../src/plots/pixels.ts'
import type { AxisRange } from '../../../src/plots/scatter.ts'
import { type ColourStretch, levelsOf } from '../../../src/plots/stretch.ts'
import { channelName, spectralScale } from '../../../src/plots/ticks.ts'
import { ARCSEC } from '../../../src/units/quantity.ts'
import { imageIn, isImage } from '../../inspect/content.ts'
import { readPixel } from '../graph/one-pixel.ts'
import type { ColourSurvey, ImageInfo, PixelReading, TileInfo } from '../protocol.ts'

/**
 * Asks for a plane of the image `id`, regridded onto the image `grid`, at the frequency of `grid`'s channel `channel`.
 */
export interface PlaneQuery {
  readonly id: string
  readonly grid: string
  readonly channel: number
}

const KEPT_IMAGES = 8
const KEPT_BYTES = 256e6
const SURVEYED_PIXELS = 64e6
/** Long work gives way to other requests this often. */
const TURN_MILLISECONDS = 15

function recent<Value>(kept: Map<string, Value>, key: string, capacity: number, make: () => Value): Value {
  const value = kept.get(key) ?? make()
  kept.delete(key)
  kept.set(key, value)
  for (const old of [...kept.keys()].slice(0, -Math.max(2, Math.floor(capacity)))) kept.delete(old)
  return value
}

async function inTurns<Item, Value>(
  items: readonly Item[],
  signal: AbortSignal,
  one: (item: Item) => Value,
): Promise<Value[]> {
  const values: Value[] = []
  let since = performance.now()
  for (const item of items) {
    if (performance.now() - since > TURN_MILLISECONDS) {
      await nextTurn(undefined, { signal })
      since = performance.now()
    }
    values.push(one(item))
  }
  return values
}

export class Pictures {
  readonly #store: Store
  readonly #uncached: ReadonlyMap<string, Image>
  readonly #images = new Map<string, Image>()
  readonly #planes = new Map<string, Float32Array>()

  constructor(store: Store, uncached: ReadonlyMap<string, Image>) {
    this.#store = store
    this.#uncached = uncached
  }

  /** Finds an image by its task's key, or by the hash of a stage's result or artifact. */
  image(id: string): Image {
    return recent(this.#images, id, KEPT_IMAGES, () => {
      const known = this.#uncached.get(id) ?? this.#store.result(id)?.output
      if (isImage(known)) return known
      const item = findItem(this.#store, id)
      const found = item.kind === 'run' ? undefined : imageIn(new OfflineReader(this.#store), item)
      if (found) return found.image
      throw new ParameterError(`${id} is not an image.`)
    })
  }

  info(id: string): ImageInfo {
    const { geometry, unit, observation, centre, spectral, rotation } = this.image(id).header
    const { label, valueOf: at } = spectralScale(spectral)
    return {
      id,
      nx: geometry.nx,
      ny: geometry.ny,
      cell: [geometry.cellX / ARCSEC, geometry.cellY / ARCSEC],
      unit,
      object: observation.object,
      frame: centre.frame,
      isUpright: !rotation,
      spectralLabel: label,
      channels: spectral.channels.map((one) => ({
        name: channelName(spectral, one),
        value: at(one),
        frequency: one.frequency,
      })),
    }
  }

  #read<Value>(plane: Plane, geometry: Geometry, use: (pixels: Float32Array) => Value): Value {
    try {
      return scoped(() => use(readPlane(new OfflineReader(this.#store).work, plane, geometry)))
    } finally {
      forgetPlane()
    }
  }

  /** The channel of the image `id` at the frequency that the query asks for, or -1 if it has none there. */
  #channelOf({ id, grid, channel }: PlaneQuery): number {
    const wanted = this.image(grid).header.spectral.channels[channel]
    if (!wanted) throw new ParameterError(`The image has no channel ${channel}.`)
    const { channels } = this.image(id).header.spectral
    if (id === grid || channels.length === 1) return id === grid ? channel : 0
    return channels.findIndex(
      ({ frequency, width }) => Math.abs(frequency - wanted.frequency) <= 0.501 * Math.abs(width),
    )
  }

  #pixels(query: PlaneQuery): Float32Array {
    const { planes, header } = this.image(query.id)
    const [from, to] = [header, this.image(query.grid).header].map(gridOf)
    const own = planes[this.#channelOf(query)] ?? { kind: 'constant', value: Number.NaN }
    const plane: Plane =
      contentHash(from) === contentHash(to) ? own : { kind: 'regridded', of: own, from, to, method: 'nearest' }
    const capacity = Math.min(32, KEPT_BYTES / (4 * to.geometry.nx * to.geometry.ny))
    return recent(this.#planes, `${query.id} ${query.grid} ${query.channel}`, capacity, () =>
      this.#read(plane, to.geometry, (pixels) => pixels.slice()),
    )
  }

  /** A colour level for each block of the window. Unless a range is given, the levels span this plane's own values. */
  tile(
    query: PlaneQuery,
    window: PixelBlocks,
    stretch: ColourStretch,
    given?: AxisRange,
  ): { levels: Uint8Array; info: TileInfo } {
    const [{ header, beams }, grid, pixels] = [this.image(query.id), this.image(query.grid).header, this.#pixels(query)]
    const range =
      given ??
      rangeOf(
        Object.values(extremesOf(pixels)).map((end) => end ?? Number.NaN),
        0,
      )
    const beam = beams?.[this.#channelOf(query)]
    const outline = beam
      ? beamOutline(beam, grid, [0, 0]).map(([x, y]) => [Number(x.toPrecision(4)), Number(y.toPrecision(4))] as const)
      : undefined
    const levels = levelsOf(shrink(pixels, grid.geometry.nx, window, isSparse(header.unit)), range, stretch)
    return { levels, info: { range, beam: outline } }
  }

  #check(id: string, x: number, y: number): void {
    const { nx, ny } = this.image(id).header.geometry
    if (x >= nx || y >= ny) throw new ParameterError(`The pixel ${x}, ${y} is outside the image.`)
  }

  reading(query: PlaneQuery, x: number, y: number): PixelReading {
    this.#check(query.grid, x, y)
    const { header } = this.image(query.grid)
    return { value: this.#pixels(query)[y * header.geometry.nx + x], position: skyText(header, x, y) }
  }

  spectrum(id: string, x: number, y: number, signal: AbortSignal): Promise<number[]> {
    this.#check(id, x, y)
    const { planes, header } = this.image(id)
    return inTurns(planes, signal, (plane) => readPixel(new OfflineReader(this.#store), plane, header.geometry, x, y))
  }

  async survey(id: string, diverges: boolean, signal: AbortSignal): Promise<ColourSurvey> {
    const { planes, header } = this.image(id)
    const { geometry } = header
    if (diverges) return { range: this.#read(planes[0], geometry, divergingRange), brightest: 0 }
    const stride = Math.ceil((planes.length * geometry.nx * geometry.ny) / SURVEYED_PIXELS)
    const channels = [...planes.keys()].filter((at) => (at - (planes.length >> 1)) % stride === 0)
    const found = await inTurns(channels, signal, (at) => this.#read(planes[at], geometry, extremesOf))
    const range = rangeOf(
      found.flatMap(({ min, max }) => [min ?? Number.NaN, max ?? Number.NaN]),
      0,
    )
    return {
      range,
      brightest:
        channels[
          Math.max(
            0,
            found.findIndex(({ max }) => max === range[1]),
          )
        ],
    }
  }
}
