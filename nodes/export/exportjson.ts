import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import * as Effect from 'effect/Effect'
import { GraphError } from '../../graph/errors.ts'
import type { Handle } from '../../graph/handle.ts'
import { contentHash, isRecord } from '../../graph/keys.ts'
import { parameter, type Written } from '../../graph/parameters.ts'
import { defineTask } from '../../graph/task.ts'
import { isOutline } from '../image/input.ts'
import { FilePath, Flag } from '../schemas.ts'
import { draftBeside } from './draft.ts'
import { type Contents, type Format, findTarget, publish, type Target } from './target.ts'

const parameters = { file: parameter(FilePath), overwrite: parameter(Flag, false) }

/** JSON has no room for a mark, so a hidden file beside it holds the hash of what recube wrote. */
const markOf = (path: string): string => join(dirname(path), `.${basename(path)}.recube`)

const JSON_FILE: Format = {
  task: 'exportjson',
  parameter: 'file',
  markOf,
  recipeOf(path) {
    if (!existsSync(markOf(path))) return undefined
    const recipe = contentHash(readFileSync(path))
    return readFileSync(markOf(path), 'utf8').split('\n').includes(recipe) ? recipe : undefined
  },
}

const mark: Contents['mark'] = (path, recipes) =>
  Effect.map(draftBeside(path), (draft) => {
    writeFileSync(draft, `${recipes.join('\n')}\n`)
    renameSync(draft, markOf(path))
  })

/** Names are sorted, since equal values must give equal bytes. NaN and the infinities become null. */
function toJson(value: unknown): string {
  if (value === undefined) throw new GraphError('exportjson was given undefined. Check the spelling of its name.')
  const plain = (_: string, item: unknown): unknown => {
    if (typeof item === 'bigint') return Number.isSafeInteger(Number(item)) ? Number(item) : String(item)
    if (ArrayBuffer.isView(item)) return Array.from(item as Uint8Array)
    if (isOutline(item)) {
      throw new GraphError('exportjson was given an image. Write that with exportfits; of a clean, give its .summary.')
    }
    if (!isRecord(item)) return item
    return Object.fromEntries(Object.entries(item).sort(([first], [second]) => (first < second ? -1 : 1)))
  }
  return `${JSON.stringify(value, plain, 2)}\n`
}

const jsonTarget = defineTask<null, typeof parameters, Target>({
  name: 'exportjson.target',
  unspoken: true,
  parameters,
  cached: false,
  light: true,
  run: (_, { file, overwrite }, context) => findTarget(JSON_FILE, file, overwrite, context),
})

const jsonFile = defineTask<{ value: unknown; target: Target }, Record<never, never>, string>({
  name: 'exportjson',
  counted: 'export',
  cached: false,
  outline({ value, target }: { value: unknown; target: Target }, _, context) {
    toJson(value)
    context.claimPath(target.path)
    return target.path
  },
  run({ value, target }, _, context) {
    const bytes = Buffer.from(toJson(value))
    const write = (draft: string): Effect.Effect<void> => Effect.sync(() => writeFileSync(draft, bytes))
    return publish(JSON_FILE, target, { recipe: contentHash(bytes), write, mark }, context)
  },
})

/** Writes a value, which may be or hold handles, as JSON. The handle's value is the file's absolute path. */
export function exportjson(value: unknown, settings: Written<typeof parameters>): Handle<string> {
  return jsonFile({ value, target: jsonTarget(null, settings) })
}
