// Reads the files that a parameter of regions names. It does so on every run, so an edit is never missed.

import { existsSync } from 'node:fs'
import { basename } from 'node:path'
import * as Effect from 'effect/Effect'
import type { Handle, Lazy } from '../../../graph/core/handle.ts'
import { fullHash, isRecord } from '../../../graph/core/keys.ts'
import type { Context } from '../../../graph/core/task.ts'
import { defineTask } from '../../../graph/define-task.ts'
import { ParameterError } from '../../../src/errors.ts'
import type { RegionSet } from '../../../src/image/regions/region.ts'
import { readImage } from '../../image/read-image.ts'
import type { Image } from '../planes/image.ts'
import { type RegionItem, regionsParameter, type WrittenRegions } from './parameter.ts'

/** One item of the parameter, as it was read. */
export type Member = (RegionSet & { readonly isFile?: true }) | Image

export const isRegionSet = (member: Member): member is Exclude<Member, Image> => 'regions' in member

/** A path may hold brackets too, but then it ends in an extension. */
const looksLikeRegion = (text: string): boolean =>
  /\[\s*\[|\n/.test(text) || (/[[(;]/.test(text) && !/\.[a-z]\w*[/\\]?$/i.test(text))

/** What the pixels depend on: not the file's name, its comments or its colours. */
const contentOf = ({ format, regions }: RegionSet): unknown => [format, regions.map(({ line: _, ...region }) => region)]

/** Gives the member, and its canonical value for HISTORY. */
const readItem = Effect.fnUntraced(function* (item: RegionItem, label: string, context: Context) {
  if (typeof item !== 'string') return [item, 'image'] as const
  const [{ readRegionText }, { parseRegions }] = yield* Effect.promise(() =>
    Promise.all([import('../../../src/image/regions/file.ts'), import('../../../src/image/regions/parse.ts')]),
  )
  const written = item.trim()
  const path = context.files.input(written)
  if (looksLikeRegion(written) && !existsSync(path)) return [parseRegions(item, label), written] as const
  const text = readRegionText(path)
  if (text === null) return [yield* context.need(readImage(path)), basename(path)] as const
  const regions = parseRegions(text, written)
  const hash = fullHash(contentOf(regions))
  context.files.fingerprint({ file: path, hash: fullHash(text) })
  context.files.fingerprint({ file: path, part: 'regions', hash })
  return [{ ...regions, isFile: true }, `${basename(path)} (regions ${hash})`] as const
})

/** The whole result of tclean is a likely mistake, which is refused without computing all of it. */
const declared = (given: unknown): unknown =>
  Array.isArray(given) ? given.map(declared) : isRecord(given) && 'image' in given ? { image: '...' } : given

/**
 * Makes the task that reads the parameter `name` of `task`.
 *
 * @param whyNoImages The remedy for an image, if the parameter takes none.
 */
export function regionReader(
  task: string,
  name: string,
  whyNoImages?: string,
): (given: Lazy<WrittenRegions> | undefined) => Handle<readonly Member[]> {
  const read = defineTask({
    name: `${task}.read-${name}`,
    parameters: { [name]: regionsParameter },
    readsFiles: true,
    cached: false,
    describe: (_: null, { [name]: items }, context) =>
      Effect.gen(function* () {
        const labelOf = (index: number): string => (items.length > 1 ? `${name}[${index}]` : name)
        const found = yield* Effect.forEach(items, (item, index) => readItem(item, labelOf(index), context))
        const image = found.findIndex(([member]) => !isRegionSet(member))
        if (whyNoImages && image >= 0)
          return yield* Effect.fail(new ParameterError(`${task}: ${labelOf(image)} is an image. ${whyNoImages}`))
        context.canonical(name, found.length > 1 ? found.map(([, canonical]) => canonical) : (found[0]?.[1] ?? ''))
        return found.map(([member]) => member)
      }),
  })
  return (given) => read(null, { [name]: declared(given) as typeof given })
}
