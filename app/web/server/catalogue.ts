// The graph's cleans and their products. Each product keeps its last image until a run replaces it.
import { BLANK_PLANE } from '../../../nodes/kit/planes/image.ts'
import type { CleanEntry, Product, ProductImage } from '../protocol.ts'
import type { Images } from './images.ts'
import type { ListedClean, RunnerMessage } from './messages.ts'

type Told<Type> = Extract<RunnerMessage, { type: Type }>

export class Catalogue {
  readonly #images: Images
  #cleans: readonly CleanEntry[] = []
  /** The cleans that tasks such as selfcal asked for in the last run that finished. */
  #requested: readonly CleanEntry[] = []

  constructor(images: Images) {
    this.#images = images
  }

  /** A product is listed once it has an image. */
  get cleans(): CleanEntry[] {
    const requested = this.#requested.filter(({ name }) => !this.#cleans.some((clean) => clean.name === name))
    const all = [...this.#cleans.slice(0, 1), ...requested, ...this.#cleans.slice(1)]
    return all.map((clean) => ({ ...clean, products: clean.products.filter(({ images }) => images.length > 0) }))
  }

  get declared(): string[] {
    return this.#cleans.map(({ name }) => name)
  }

  declare(cleans: readonly ListedClean[]): void {
    this.#cleans = cleans.map((clean) => {
      const old = this.#cleans.find(({ name }) => name === clean.name)
      const imagesOf = (product: string) => old?.products.find(({ name }) => name === product)?.images ?? []
      const products = clean.products.map((product) => ({ ...product, images: imagesOf(product.name) }))
      return { ...clean, products, outcome: old?.outcome }
    })
  }

  #update(change: (clean: string, product: Product) => readonly ProductImage[]): void {
    this.#cleans = this.#cleans.map((clean) => ({
      ...clean,
      products: clean.products.map((product) => ({ ...product, images: change(clean.name, product) })),
    }))
    const used = this.#cleans.flatMap(({ products }) => products.flatMap(({ images }) => images.map(({ id }) => id)))
    this.#images.forgetUnused(new Set(used))
  }

  addImage({ clean, product, key, image }: Told<'image'>, run: number): void {
    const whole = [{ id: this.#images.add(image, key), run, planes: image.planes.length, unit: image.header.unit }]
    this.#update((its, { name, images }) => (its === clean && name === product ? whole : images))
  }

  /** Adds a plane to those that this run has made ahead of their cube. */
  addPlane({ clean, channel, spectral, images: made }: Told<'plane'>, run: number): void {
    this.#update((its, { name, images }) => {
      const own = images.find((image) => image.run === run)
      if (its !== clean || !Object.hasOwn(made, name) || (own && !own.isPartial)) return images
      const [{ header, planes, beams }, before] = [made[name], own && this.#images.get(own.id)]
      const id = this.#images.add({
        header: { ...header, spectral },
        planes: (before?.planes ?? spectral.channels.map(() => BLANK_PLANE)).with(channel, planes[0]),
        beams: beams && (before?.beams ?? spectral.channels.map(() => null)).with(channel, beams[0]),
        only: [...(before?.only ?? []), channel],
      })
      const partial = { id, run, planes: spectral.channels.length, unit: header.unit, isPartial: true } as const
      return [partial, ...images.filter(({ isPartial }) => !isPartial)]
    })
  }

  addOutcome({ clean, key: id }: Told<'cleaned'>, run: number): void {
    this.#cleans = this.#cleans.map((one) => (one.name === clean ? { ...one, outcome: { id, run } } : one))
  }

  /** Drops what a run that went to its end did not make. `recorded` are the cleans in its record. */
  finish(run: number, recorded: readonly CleanEntry[]): void {
    const params = this.#cleans[0]?.params ?? []
    this.#requested = recorded.map((clean) => ({ ...clean, params }))
    this.#update((_, { images }) => images.filter((image) => image.run === run && !image.isPartial))
    this.#cleans = this.#cleans.map((one) => (one.outcome?.run === run ? one : { ...one, outcome: undefined }))
  }
}
