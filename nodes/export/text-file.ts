// Small text files, whose readers expect nothing but their data in them. A hidden file beside each holds its hash.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import * as Effect from 'effect/Effect'
import { contentHash } from '../../graph/core/keys.ts'
import { preciousIn } from '../../src/vis/look/listfile.ts'
import { writeWhole } from '../../system/draft.ts'
import type { Contents, Format } from '../kit/exports/target.ts'

const markOf = (path: string): string => join(dirname(path), `.${basename(path)}.recube`)

function recipeOf(path: string): string | undefined {
  const vouched = existsSync(markOf(path)) ? readFileSync(markOf(path), 'utf8').split('\n') : []
  const recipe = vouched.length > 0 ? contentHash(readFileSync(path)) : undefined
  return vouched.find((line) => line === recipe)
}

/** `parameter` is the one of `task` that names the file. */
export function textFormat(task: string, parameter: string): Format {
  return { task, parameter, markOf, recipeOf, precious: preciousIn }
}

export function textContents(text: string): Contents {
  const bytes = Buffer.from(text)
  return {
    recipe: contentHash(bytes),
    write: (draft) => Effect.sync(() => writeFileSync(draft, bytes)),
    mark: (path, recipes) => Effect.sync(() => writeWhole(markOf(path), [...recipes, ''].join('\n'))),
  }
}
