// The order of a run that someone is watching: the plane in sight, the rest of its clean, all else, and last the exports.
import * as Effect from 'effect/Effect'
import * as Queue from 'effect/Queue'
import { type Handle, handlesIn, originOf } from '../../../graph/core/handle.ts'
import { taskOf } from '../../../graph/define-task.ts'
import { previewsAmong } from '../../../graph/preview.ts'
import { sourcesOf } from '../../../graph/report/products.ts'
import type { Need } from '../../../graph/run.ts'
import type { Setup } from '../../../nodes/tclean/types.ts'
import type { ImageHeader } from '../../../src/image/header.ts'
import type { Sight } from '../protocol.ts'
import { nearestChannel } from '../viewport.ts'
import type { DeclaredClean } from './declared.ts'

export interface EarlyPlane {
  readonly clean: string
  readonly channel: number
  /** The spectral axis of the whole cube. */
  readonly spectral: ImageHeader['spectral']
}

export class RunOrder {
  /** The handles of the planes that were asked for ahead of their cubes. Each gives one plane of several products. */
  readonly early = new Map<Handle, EarlyPlane>()
  /** The names of the cleans whose products are whole. */
  readonly #whole = new Set<string>()
  /** Holds only the latest. */
  readonly #sights = Effect.runSync(Queue.sliding<Sight>(1))
  #cleans: readonly DeclaredClean[] = []

  /** Says which plane is wanted next. It must be called once before the run. */
  look(sight: Sight): void {
    Queue.offerUnsafe(this.#sights, sight)
  }

  /** As on the page, the last clean is shown unless another is chosen. */
  #cleanIn({ clean }: Sight): DeclaredClean | undefined {
    return clean === undefined ? this.#cleans.at(-1) : this.#cleans.find(({ name }) => name === clean)
  }

  #plane(need: Need, sight: Sight): ReturnType<Need> {
    const clean = this.#cleanIn(sight)
    if (!clean?.isCleaned || this.#whole.has(clean.name)) return Effect.void
    return Effect.flatMap(need(clean.setup), (setup) => {
      const { spectral } = (setup as Setup).header
      if (spectral.channels.length < 2) return Effect.void
      const channel = nearestChannel(spectral.channels, sight.frequency)
      const [{ products }] = previewsAmong([clean.cleaned], channel)
      this.early.set(products, { clean: clean.name, channel, spectral })
      return need(products)
    })
  }

  #products(need: Need, clean: DeclaredClean): ReturnType<Need> {
    return Effect.flatMap(need([clean.setup, clean.own]), (values) => {
      this.#whole.add(clean.name)
      return (values as [Setup])[0].rules.length > 1 ? need(clean.maps) : Effect.void
    })
  }

  /** What the run is to do ahead of its targets. */
  ahead(targets: unknown, cleans: readonly DeclaredClean[]) {
    this.#cleans = cleans
    const isExport = (handle: Handle): boolean => originOf(handle).kind === 'task' && !!taskOf(handle).writes
    const unwritten = handlesIn(targets).flatMap((handle) => (isExport(handle) ? sourcesOf(handle) : handle))
    // A run that finds bytes to be lost starts again, with no new sight.
    let sight: Sight | undefined
    return (need: Need) =>
      Effect.gen({ self: this }, function* () {
        sight ??= yield* Queue.take(this.#sights)
        yield* this.#plane(need, sight)
        const next = Effect.flatMap(Queue.take(this.#sights), (later) => this.#plane(need, later))
        // A plane that fails here fails again in its cube, which reports it.
        yield* Effect.forkScoped(Effect.forever(Effect.ignore(next)))
        const shown = this.#cleanIn(sight)
        if (shown) yield* this.#products(need, shown)
        const rest = [need(unwritten), ...cleans.map((clean) => this.#products(need, clean))]
        yield* Effect.all(rest, { concurrency: 'unbounded' })
      })
  }
}
