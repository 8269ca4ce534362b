// The images that the page can ask for, by their ids, and their planes.
import type { Store } from '../../../cache/local/store.ts'
import { fullHash } from '../../../graph/core/keys.ts'
import type { Work } from '../../../graph/core/stage.ts'
import { OfflineReader } from '../../../graph/inspect/offline-reader.ts'
import { findItem } from '../../../graph/inspect/relations.ts'
import type { Image, Plane } from '../../../nodes/kit/planes/image.ts'
import { planeBytes, readPlane } from '../../../nodes/kit/planes/pixels.ts'
import { forgetPlane } from '../../../nodes/tclean/held.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { ImageHeader } from '../../../src/image/header.ts'
import { gridOf, isSameGrid } from '../../../src/image/regrid-sky.ts'
import { scoped } from '../../../src/kernels/heap.ts'
import { Recent } from '../../../system/recent.ts'
import { imageIn, isImage } from '../../inspect/content.ts'
import { nearestChannel } from '../viewport.ts'

export interface HeldImage extends Image {
  /** If only some of its planes have been computed, which. */
  readonly only?: readonly number[]
}

export interface PlaneOfImage {
  readonly id: string
  readonly channel: number
}

const KEPT_IMAGES = 16
/** Of the images that only this server holds, this many outlast their use. A tab may still be asking for them. */
const KEPT_UNUSED = 100
const KEPT_PLANES = 32
const KEPT_BYTES = 256e6

export class Images {
  readonly store: Store
  /** The images that the cache does not hold. */
  readonly #own = new Map<string, HeldImage>()
  readonly #loaded = new Recent<HeldImage>(KEPT_IMAGES, () => {})
  readonly #planes = new Recent<Float32Array>(KEPT_PLANES, () => {})

  constructor(store: Store) {
    this.store = store
  }

  /** Gives the image's id. `key` is that of its task, if the cache may have its result. */
  add(image: HeldImage, key?: string): string {
    if (key && this.store.tables.results.doesExist(key)) return key
    const id = fullHash(image)
    this.#own.delete(id)
    this.#own.set(id, image)
    return id
  }

  forgetUnused(used: ReadonlySet<string>): void {
    for (const id of [...this.#own.keys()].filter((id) => !used.has(id)).slice(0, -KEPT_UNUSED)) this.#own.delete(id)
  }

  /** An id may also be the hash of a stage's result, or of an artifact. */
  get(id: string): HeldImage {
    return this.#loaded.get(id, () => {
      const known = this.#own.get(id) ?? this.store.result(id)?.output
      if (isImage(known)) return known
      const item = findItem(this.store, id)
      const found = item.kind === 'run' ? undefined : imageIn(new OfflineReader(this.store), item)
      if (found) return found.image
      throw new ParameterError(`${id} is not an image.`)
    })
  }

  /**
   * The plane at a frequency, of the first of these images that has one. An image of one plane serves every frequency.
   * Unless `isExact`, the nearest plane will do.
   */
  find(ids: readonly string[], frequency: number | undefined, isExact: boolean): PlaneOfImage | undefined {
    for (const id of ids) {
      const { header, only } = this.get(id)
      const { channels } = header.spectral
      const channel = nearestChannel(channels, frequency)
      const { frequency: own, width } = channels[channel]
      const isNear = !isExact || channels.length === 1 || Math.abs(own - (frequency ?? own)) <= 0.501 * Math.abs(width)
      if (isNear && (only?.includes(channel) ?? true)) return { id, channel }
    }
    return undefined
  }

  /** Whatever `use` takes of the kernels' memory is given back afterwards. */
  reading<Value>(use: (work: Work) => Value): Value {
    try {
      return scoped(() => use(new OfflineReader(this.store).work))
    } finally {
      forgetPlane()
    }
  }

  /** A plane on its own pixels, or on those of another image. */
  pixels({ id, channel }: PlaneOfImage, onto?: ImageHeader): Float32Array {
    const { planes, header } = this.get(id)
    const to = onto && !isSameGrid(header, onto) ? gridOf(onto) : undefined
    const of = planes[channel]
    const plane: Plane = to ? { kind: 'regridded', of, from: gridOf(header), to, method: 'nearest' } : of
    const { geometry } = to ?? header
    this.#planes.keepOnly(Math.max(1, Math.floor(KEPT_BYTES / planeBytes(geometry))))
    // A plane that came ahead of its cube is not read again when the cube comes.
    return this.#planes.get(fullHash([plane, geometry]), () =>
      this.reading((work) => readPlane(work, plane, geometry).slice()),
    )
  }
}
