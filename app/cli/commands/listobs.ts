import { existsSync, statSync } from 'node:fs'
import { realPath } from '../../../graph/files/real-path.ts'
import { DataError } from '../../../src/errors.ts'
import { preciousIn, sealed, sealOf } from '../../../src/vis/look/listfile.ts'
import { type Listing, listingOf } from '../../../src/vis/look/listing.ts'
import { listingLines, printable } from '../../../src/vis/look/listing-text.ts'
import { lookAtFile } from '../../../src/vis/look/observed.ts'
import { writeWhole } from '../../../system/draft.ts'
import { answer } from '../exit.ts'
import type { CommonOptions } from '../options.ts'
import { computeFor, pathOf, writing } from './look.ts'

interface ListobsOptions extends CommonOptions {
  readonly listfile?: string
  readonly overwrite?: boolean
}

/** Why an existing file may not be replaced, if it may not. The rules are those of an export. */
function objectionTo(path: string, overwrite?: boolean): string | undefined {
  if (!statSync(path).isFile()) return 'is not an ordinary file. Choose'
  const precious = preciousIn(path)
  if (precious) return `holds ${precious}, which a listing never replaces. Choose`
  if (overwrite || sealOf(path)) return undefined
  return 'exists, and was not written by recube or has been changed since. Add --overwrite, or choose'
}

function save(typed: string, listing: Listing, overwrite?: boolean): string {
  const named = pathOf('--listfile', typed)
  const path = realPath(named)
  writing('--listfile', path, () => {
    const objection = existsSync(path) && objectionTo(path, overwrite)
    if (objection) throw new DataError(`${named} ${objection} another --listfile.`)
    writeWhole(path, sealed(listingLines(listing)).text)
  })
  return named
}

/** A whole file is listed without the engine or a cache, which would take longer to load than the file does. */
const listWhole = (vis: string): Listing => lookAtFile(pathOf('VIS', vis), listingOf)

export async function listobsCommand(vis: string, given: ListobsOptions): Promise<void> {
  const { cache: _, json: __, listfile, overwrite, ...selection } = given
  const listing =
    Object.keys(selection).length === 0
      ? listWhole(vis)
      : ((await computeFor(vis, given, ({ listobs }, read) => listobs(read, selection))).value as Listing)
  if (listfile === undefined) return answer(given, listing, listingLines)
  answer(given, { ...listing, listfile: save(listfile, listing, overwrite) }, () => [`wrote ${listfile}`])
}

interface VisheadOptions extends CommonOptions {
  readonly mode?: string
  readonly listitems?: string
  readonly hdkey?: string
  readonly hdindex?: string
}

export async function visheadCommand(vis: string, given: VisheadOptions): Promise<void> {
  const { listitems: items, hdkey, hdindex } = given
  const implied = hdkey !== undefined ? 'get' : items !== undefined ? 'list' : 'summary'
  const mode = given.mode?.trim().toLowerCase() ?? implied
  if (mode === 'summary' && implied === 'summary' && hdindex === undefined) {
    return answer(given, listWhole(vis), (listing) => listingLines(listing, false))
  }
  const listitems = items?.trim() === 'all' ? [] : items?.split(/[,\s]+/).filter(Boolean)
  const { value } = await computeFor(vis, given, ({ vishead }, read) =>
    vishead(read, { mode, listitems, hdkey, hdindex }),
  )
  const header = mode === 'get' ? { [String(hdkey).trim().toLowerCase()]: value } : (value as object)
  answer(given, header, () =>
    Object.entries(header).map(([keyword, values]) => `${keyword}: ${printable(JSON.stringify(values))}`),
  )
}
