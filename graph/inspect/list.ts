// `recube cache ls`: filters and sorts the catalogue of results.
import type { Hash } from '../../cache/hash.ts'
import { entryOf, scanCatalogue } from '../../cache/local/catalogue.ts'
import { findRun } from '../../cache/local/lookup.ts'
import { keysOfRun } from '../../cache/local/reachable.ts'
import type { CatalogueEntry } from '../../cache/records.ts'
import { GraphError, showValue, suggest } from '../core/errors.ts'
import { parseAge, parseSize } from '../parameters/sizes.ts'
import { type CacheOptions, withStore } from '../store/with-store.ts'
import { type LimitOption, limitOf } from './limit.ts'

export interface LsOptions extends CacheOptions, LimitOption {
  /** Only the results of these stages. `'tclean'` stands for all of its tasks, such as `tclean.image`. */
  readonly stage?: string | readonly string[]
  /** Only what this run computed or reused: its id, `'last'` or `'last~1'`. */
  readonly run?: string
  /** In bytes, or like `'1MB'`. */
  readonly minSize?: number | string
  readonly maxSize?: number | string
  /** Like `'30d'`, counted from when a result was computed. */
  readonly olderThan?: string
  readonly newerThan?: string
  /** `'age'` (the newest first, and the default), `'size'` (the largest first) or `'time'` (the slowest first). */
  readonly sort?: string
  readonly reverse?: boolean
}

export interface ListedResult {
  readonly hash: Hash
  readonly stage: string
  readonly bytes: number
  readonly seconds: number
  /** In ISO 8601. */
  readonly made: string
}

export interface CacheListing {
  /** How many results match, and their size, whatever the limit. */
  readonly matched: number
  readonly bytes: number
  readonly results: ListedResult[]
}

const DEFAULT_ROWS = 30
const SORTS = new Map<string, 'made' | 'bytes' | 'seconds'>([
  ['age', 'made'],
  ['size', 'bytes'],
  ['time', 'seconds'],
])

function bytesOf(size: number | string | undefined, name: string, otherwise: number): number {
  const bytes = typeof size === 'string' ? parseSize(size, name) : (size ?? otherwise)
  if (bytes >= 0) return bytes
  throw new GraphError(`${name} is ${showValue(size)}. Write it like 10MB.`)
}

function sizeAndAgeFilter({ minSize, maxSize, olderThan, newerThan }: LsOptions): (entry: CatalogueEntry) => boolean {
  const [min, max] = [bytesOf(minSize, 'min-size', 0), bytesOf(maxSize, 'max-size', Infinity)]
  const latest = olderThan === undefined ? Infinity : Date.now() - parseAge(olderThan, 'older-than')
  const earliest = newerThan === undefined ? -Infinity : Date.now() - parseAge(newerThan, 'newer-than')
  return ({ bytes, made }) => bytes >= min && bytes <= max && made >= earliest && made <= latest
}

/** Keeps the highest ranks of a stream, without holding or sorting all of it. */
class TopRanked<Item> {
  readonly #limit: number
  #held: { readonly rank: number; readonly item: Item }[] = []
  #floor = -Infinity

  constructor(max: number) {
    this.#limit = max
  }

  offer(rank: number, item: Item): void {
    if (rank <= this.#floor || this.#held.push({ rank, item }) < 2 * this.#limit) return
    this.#trim()
    this.#floor = this.#held[this.#limit - 1].rank
  }

  #trim(): void {
    this.#held = this.#held.sort((a, b) => b.rank - a.rank).slice(0, this.#limit)
  }

  get items(): Item[] {
    this.#trim()
    return this.#held.map(({ item }) => item)
  }
}

const isOfStage = (stage: string, name: string): boolean => stage === name || stage.startsWith(`${name}.`)

/** Lists the cache's results. */
export async function cacheLs(options: LsOptions = {}): Promise<CacheListing> {
  const { sort = 'age', reverse, run } = options
  const field = SORTS.get(sort.trim().toLowerCase())
  if (!field) throw new GraphError(`sort is '${sort}'. ${suggest(sort, [...SORTS.keys()])}`)
  const names = [options.stage ?? []].flat().map((name) => name.trim())
  const passes = sizeAndAgeFilter(options)
  const top = new TopRanked<[Hash, CatalogueEntry]>(limitOf(options.limit, DEFAULT_ROWS))
  return withStore(options, (store) => {
    const { catalogue } = store.tables
    const isWanted = new Map<string, boolean>()
    let [matched, bytes] = [0, 0]
    const visit = (key: Hash, entry: CatalogueEntry | undefined): void => {
      if (!entry) return
      if (!isWanted.has(entry.stage))
        isWanted.set(entry.stage, names.length === 0 || names.some((name) => isOfStage(entry.stage, name)))
      if (!isWanted.get(entry.stage) || !passes(entry)) return
      matched++
      bytes += entry.bytes
      top.offer(reverse ? -entry[field] : entry[field], [key, entry])
    }
    if (run === undefined) scanCatalogue(store.tables, visit)
    else for (const key of keysOfRun(store, findRun(store, run))) visit(key, entryOf(catalogue, key))
    const known = [...isWanted.keys()].sort()
    const stray = names.find((name) => !known.some((stage) => isOfStage(stage, name)))
    if (stray !== undefined) {
      const place = run === undefined ? 'The cache' : `The run ${run}`
      throw new GraphError(`${place} has no result of a stage named '${stray}'. ${suggest(stray, known)}`)
    }
    const results = top.items.map(([hash, entry]) => ({ hash, ...entry, made: new Date(entry.made).toISOString() }))
    return { matched, bytes, results }
  })
}
