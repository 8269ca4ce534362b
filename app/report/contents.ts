// The figures that a report states, declared as handles from what the graph's run gave.
import * as Effect from 'effect/Effect'
import { declaredHandles, type Handle, handlesIn, type Lazy } from '../../graph/core/handle.ts'
import type { Context } from '../../graph/core/task.ts'
import { defineTask, taskNameOf } from '../../graph/define-task.ts'
import { decodeParameter } from '../../graph/parameters/parameters.ts'
import { exportsAmong } from '../../graph/report/products.ts'
import type { Vis } from '../../nodes/kit/blocks/vis.ts'
import { figuresOf } from '../../nodes/kit/planes/figures.ts'
import type { Image } from '../../nodes/kit/planes/image.ts'
import { channelNoise, knownLevels } from '../../nodes/kit/planes/noise.ts'
import { listobs } from '../../nodes/look/listobs.ts'
import type { Clean, Cleans } from '../../nodes/tclean/cleans.ts'
import { parameters } from '../../nodes/tclean/parameters.ts'
import type { Figures } from '../../src/image/figures.ts'
import type { Summary } from '../../src/imaging/clean/summary.ts'
import { median } from '../../src/lists.ts'
import type { Listing } from '../../src/vis/look/listing.ts'
import { isImage } from '../inspect/content.ts'
import { type GraphCalls, swapped } from './calls.ts'
import type { CleanFacts } from './methods.ts'
import type { NamedResult } from './pictures.ts'
import { preparationOf } from './preparation.ts'

/** What is measured in the second run. Each list follows the one that it was declared from. */
export interface Measured {
  readonly listings: readonly (Listing | Listing[])[]
  readonly images: readonly { figures: Figures; noise: number | null }[]
  readonly summaries: readonly (Summary | null)[]
  readonly results: readonly (Pick<CleanFacts, 'beams' | 'noise'> | null)[]
}

const measure = defineTask({
  name: 'report.figures',
  version: 2,
  run: (image: Image, _, { work }): Figures => figuresOf(work, image),
})

/** The median of the planes' noise, where there is no emission, and before any division by a clean's primary beam. */
const noiseOf = defineTask({
  name: 'report.noise',
  run: Effect.fnUntraced(function* ({ header: { unit, geometry }, planes }: Image, _: unknown, context: Context) {
    if (!/^(\w?Jy\/beam|\w?K)$/.test(unit)) return null
    const even = planes.map((plane) => ({ plane, levels: knownLevels(plane) }))
    const { sigmas, isHidden } = yield* channelNoise(context, { planes: even, geometry, chosen: [...planes.keys()] })
    return isHidden ? null : median(sigmas.filter((sigma) => sigma > 0)) || null
  }),
})

const beamsOf = defineTask({ name: 'report.beams', run: (image: Image) => image.beams ?? [] })

/** The sets and images that the graph starts from. */
export const inputsOf = (calls: GraphCalls): Handle[] =>
  calls.all
    .filter(({ name }) => /^(readVis|simulate|readImage)$/.test(name))
    .flatMap(({ name, handles }) => handles.findLast((one) => taskNameOf(one) === name && calls.resolve(one)) ?? [])

/** The image whose beam and noise the methods give, unless the clean only serves another step, as a model may. */
function resultOf(calls: GraphCalls, cleans: Cleans, clean: Clean): Handle<Image> | undefined {
  const { targets, params } = calls.run
  const files = exportsAmong(calls.handles, params).map(([, file]) => file)
  const isEnd = [...files, ...handlesIn(targets), ...calls.requested].some((end) => cleans.of(end) === clean)
  if (!isEnd) return undefined
  if (clean.isCleaned) return clean.cube.image
  return declaredHandles(calls.handles).includes(clean.cube.dirty) ? clean.cube.dirty : undefined
}

export function measuresOf(calls: GraphCalls, cleans: Cleans, images: readonly NamedResult[]): Lazy<Measured> {
  const isMap = (handle: Handle): boolean => calls.of(handle)?.name === 'immoments'
  return {
    listings: inputsOf(calls).map((input) => (isImage(calls.resolve(input)) ? [] : listobs(input as Handle<Vis>))),
    images: images.map(({ handle }) => ({
      figures: measure(handle as Handle<Image>),
      noise: isMap(handle) ? null : noiseOf(handle as Handle<Image>),
    })),
    summaries: cleans.all.map(({ isCleaned, cube }) => (isCleaned ? cube.summary : null)),
    results: cleans.all.map((clean) => {
      const image = resultOf(calls, cleans, clean)
      return image ? { beams: beamsOf(image), noise: noiseOf(image) } : null
    }),
  }
}

export function factsOf(calls: GraphCalls, cleans: Cleans, { summaries, results }: Measured): CleanFacts[] {
  return cleans.all.flatMap(({ name, vis, options, setup, automasking }, at) => {
    const result = results[at]
    if (!result) return []
    const written = swapped({ name: 'tclean', options })
    // A dirty image reads none of the cycles' parameters, so what computes those has not run.
    const given = (key: string): unknown =>
      handlesIn(written[key]).every((handle) => calls.resolve(handle) !== undefined)
        ? calls.resolve(written[key])
        : undefined
    const decoded = Object.entries(parameters).map(([key, one]) => [
      key,
      decodeParameter('tclean', key, one, given(key)),
    ])
    const found = calls.resolve({ setup, automasking }) as Pick<CleanFacts, 'setup' | 'automasking'>
    const [preparation, summary] = [preparationOf(calls, vis), summaries[at] ?? undefined]
    return { name, preparation, options: Object.fromEntries(decoded), ...found, summary, ...result }
  })
}
