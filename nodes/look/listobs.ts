import { writeFileSync } from 'node:fs'
import * as Effect from 'effect/Effect'
import * as Schema from 'effect/Schema'
import type { Handle } from '../../graph/core/handle.ts'
import { preciousIn, sealed, sealOf } from '../../src/vis/look/listfile.ts'
import { type Listing, listingOf } from '../../src/vis/look/listing.ts'
import { listingLines } from '../../src/vis/look/listing-text.ts'
import { oneOrEach, selectedSet } from '../kit/blocks/observed.ts'
import { selectionParameters } from '../kit/blocks/selection.ts'
import { writerTask } from '../kit/exports/export-task.ts'
import { Flag, only, parameter } from '../kit/index.ts'
import { defineVisTask, publicVisTask, visEntry } from '../kit/vis-task.ts'

const listed = {
  feed: only([''], 'recube does not select by feed.'),
  ...selectionParameters,
  selectdata: only([true], 'To list everything, leave the selection out.'),
  listunfl: only([false], "flagdata with mode: 'summary' counts the flags."),
  cachesize: only([50], 'recube needs no such setting.'),
}

const saved = {
  /** A file for the listing as text. Default: none. */
  listfile: parameter(Schema.String.annotate({ description: "a file's path, as text" }), ''),
  /** Whether the text has the scans and the antennas' positions. Default: true. */
  verbose: parameter(Flag, true),
  /** Whether to replace a `listfile` that recube did not write, or that has been edited. Default: false. */
  overwrite: parameter(Flag, false),
}

const entry = visEntry({ name: 'listobs', selection: [], parameters: { ...listed, ...saved } })

const listingTask = defineVisTask(entry, {
  reportRow: 'listobs',
  reads: Object.keys(listed),
  describe: (places, texts, { work }) => oneOrEach(places.map((place) => listingOf(selectedSet(work, place, texts)))),
})

const save = writerTask<Listing | Listing[], typeof saved, Listing | Listing[]>({
  name: 'listobs.file',
  format: { recipeOf: sealOf, precious: preciousIn },
  fileParameter: 'listfile',
  input: 'listings',
  parameters: saved,
  isExtra: true,
  contents(listings, { verbose }) {
    const lines = [listings].flat().flatMap((one, at) => [...(at > 0 ? [''] : []), ...listingLines(one, verbose)])
    const { text, checksum } = sealed(lines)
    return { recipe: checksum, write: (draft) => Effect.sync(() => writeFileSync(draft, text)) }
  },
})

/** The scans, fields, windows and antennas of visibilities. For several files it is a list, with one for each. */
export const listobs = publicVisTask(entry, (vis, options): Handle<Listing | Listing[]> => {
  const listings = listingTask(vis, options)
  const { listfile, verbose, overwrite } = options ?? {}
  return listfile === undefined ? listings : save(listings, { listfile, verbose, overwrite })
})
