// The kinds of file that several exports write.

import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import * as Effect from 'effect/Effect'
import { contentHash, fullHash } from '../../../graph/core/keys.ts'
import type { Artifact, Work } from '../../../graph/core/stage.ts'
import type { Contents, FileFormat } from '../../../graph/files/target.ts'
import type { CasaTable } from '../../../src/formats/casacore/table.ts'
import { markedPicture, pictureRecipe } from '../../../src/formats/marks/picture.ts'
import { filesWithin, otherContents, tableRecipe } from '../../../src/formats/marks/table-folder.ts'
import { preciousIn } from '../../../src/vis/look/listfile.ts'
import { writeWhole } from '../../../system/draft.ts'

const markOf = (path: string): string => join(dirname(path), `.${basename(path)}.recube`)

/** Text whose readers expect nothing but their data in it, so its mark is a hidden file beside it. */
export const TEXT_FILE: FileFormat = {
  markOf,
  precious: preciousIn,
  recipeOf(path) {
    if (!existsSync(markOf(path))) return undefined
    const recipe = contentHash(readFileSync(path))
    return readFileSync(markOf(path), 'utf8').split('\n').includes(recipe) ? recipe : undefined
  },
}

export function textContents(text: string): Contents {
  const bytes = Buffer.from(text)
  return {
    recipe: contentHash(bytes),
    write: (draft) => Effect.sync(() => writeFileSync(draft, bytes)),
    mark: (path, recipes) => Effect.sync(() => writeWhole(markOf(path), [...recipes, ''].join('\n'))),
  }
}

/** PNG, SVG or HTML. */
export const PICTURE_FILE: FileFormat = { recipeOf: (path) => pictureRecipe(contentHash, path), precious: preciousIn }

export function pictureContents(work: Work, plain: Artifact): Contents {
  const { bytes, recipe } = markedPicture(contentHash, work.readInto(plain, Buffer.alloc(plain.size)))
  return { recipe, write: (draft) => Effect.sync(() => writeFileSync(draft, bytes)) }
}

/** A casacore table. A folder that holds anything but a table of this `kind` is never replaced. */
export const tableFolder = (kind: string, isOfKind: (table: CasaTable) => boolean): FileFormat => ({
  filesWithin,
  recipeOf: (path) => tableRecipe(fullHash, path),
  precious: (path) => otherContents(path, kind, isOfKind),
})
