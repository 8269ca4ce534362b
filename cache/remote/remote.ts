import { closeSync, openSync, readSync } from 'node:fs'
import { readdir } from 'node:fs/promises'
import { CacheError } from '../errors.ts'
import { type Hash, hashBytes } from '../hash.ts'
import { unpackChecked, withChecksum } from '../local/checksum.ts'
import { write } from '../local/database.ts'
import type { Store } from '../local/store.ts'
import { pack, unpack } from '../pack.ts'
import { packsFolder, type RemoteInfo } from './folder.ts'
import { type EntryKind, type IndexRow, type PackEntry, packName, packPath, readIndex, writePack } from './pack-file.ts'

type EntryLocation = readonly [offset: number, length: number, content: Hash]

const HASH_DIGITS = 32
const PACKS_AT_ONCE = 32
/** In a key of the table `remote`, this marks a pack whose index has been copied into that table. */
const INDEXED = 'p'

/**
 * One thread's access to a shared store. The location of each entry is kept in the local cache's table `remote`, keyed
 * by the store's id, the entry's kind and key, and the pack's name. So all threads share the locations, and each pack's
 * index is read once.
 */
export class Remote {
  readonly info: RemoteInfo
  /**
   * The keys of locations that were found damaged or gone. The next commit removes them, so the entries get pushed
   * again.
   */
  readonly damaged = new Set<string>()
  readonly #store: Store
  readonly #folder: string
  #open: { readonly name: Hash; readonly descriptor: number } | undefined
  #lastScan: Promise<unknown> = Promise.resolve()
  #nextScan: Promise<unknown> | undefined
  readonly #announced = new Set<Hash>()

  constructor(store: Store, place: RemoteInfo) {
    this.#store = store
    this.info = place
    this.#folder = packsFolder(place)
  }

  #keys(start: string): string[] {
    const prefix = this.info.id + start
    return this.#store.reading(({ remote }) => [...remote.getKeys({ start: prefix, end: `${prefix}~` })])
  }

  has(kind: EntryKind, key: Hash): boolean {
    return this.#keys(kind + key).some((found) => !this.damaged.has(found))
  }

  /** The keys of all the entries of one kind. */
  list(kind: EntryKind): Hash[] {
    return [...new Set(this.#keys(kind).map((key) => key.slice(-2 * HASH_DIGITS, -HASH_DIGITS)))]
  }

  /** An entry's bytes, checked against their hash. Each copy is tried in turn. */
  read(kind: EntryKind, key: Hash, into?: Uint8Array): Uint8Array | undefined {
    for (const found of this.#keys(kind + key)) {
      if (this.damaged.has(found)) continue
      const bytes = this.#readAt(found, into)
      if (bytes) return bytes
      // Damage usually affects more than one entry, so the pack's other entries are checked too. Any machine that has
      // an entry which is marked as damaged pushes it again.
      const others = this.#keys('').filter(
        (other) => other.endsWith(found.slice(-HASH_DIGITS)) && other.length === found.length,
      )
      for (const other of others) if (other === found || !this.#readAt(other)) this.damaged.add(other)
      this.close()
    }
    return undefined
  }

  #readAt(found: string, into?: Uint8Array): Uint8Array | undefined {
    const stored = this.#store.reading(({ remote }) => remote.getBinary(found))
    const location = stored && unpackChecked<EntryLocation>(found, stored)
    if (!location) return undefined
    const [offset, length, content] = location
    const bytes = into?.length === length ? into : new Uint8Array(length)
    return this.#fill(found.slice(-HASH_DIGITS), offset, bytes) && hashBytes(bytes) === content ? bytes : undefined
  }

  record<Value>(kind: 'r' | 'a', key: Hash): Value | undefined {
    const packed = this.read(kind, key)
    return packed && unpack<Value>(packed)
  }

  /** Reads part of a pack into `into`. False if the pack cannot be read, as when it has been collected. */
  #fill(name: Hash, offset: number, into: Uint8Array): boolean {
    try {
      if (this.#open?.name !== name) this.close()
      this.#open ??= { name, descriptor: openSync(packPath(this.#folder, name), 'r') }
      for (let done = 0, read = 1; done < into.length && read > 0; done += read) {
        read = readSync(this.#open.descriptor, into, done, into.length - done, offset + done)
      }
      return true
    } catch {
      return false
    }
  }

  close(): void {
    if (this.#open) closeSync(this.#open.descriptor)
    this.#open = undefined
  }

  /**
   * Indexes the packs that are new in the folder, and forgets those that are gone. Returns the names of damaged packs.
   * @param announced Packs to index whatever the listing says. It can lag on NFS, and a pack may have replaced a damaged
   *   one of the same name.
   */
  async scan(announced: readonly Hash[] = []): Promise<Hash[]> {
    const known = new Set(this.#keys(INDEXED).map((key) => key.slice(-HASH_DIGITS)))
    const files = await readdir(this.#folder).catch((cause: Error) => {
      throw new CacheError(`The shared store ${this.info.folder} cannot be read (${cause.message}). Check --remote.`)
    })
    const added = files.flatMap((file) => packName(file) ?? []).filter((name) => !known.delete(name))
    for (const name of announced) known.delete(name)
    if (known.size > 0) {
      const stale = this.#keys('').filter((key) => known.has(key.slice(-HASH_DIGITS)))
      await this.#write(() => stale.map((key) => this.#store.tables.remote.remove(key)))
    }
    return this.#indexPacks([...new Set([...added, ...announced])])
  }

  /** Waits for a scan that starts after this call. All callers during one scan share the next one. */
  catchUp(announced: readonly Hash[] = []): Promise<unknown> {
    for (const name of announced) this.#announced.add(name)
    this.#nextScan ??= this.#lastScan.then(() => {
      this.#nextScan = undefined
      const scan = this.scan([...this.#announced])
      this.#announced.clear()
      this.#lastScan = scan.catch(() => {})
      return scan
    })
    return this.#nextScan
  }

  /** Returns the names of those that are damaged. */
  async #indexPacks(names: readonly Hash[]): Promise<Hash[]> {
    const damaged: Hash[] = []
    for (let at = 0; at < names.length; at += PACKS_AT_ONCE) {
      const some = names.slice(at, at + PACKS_AT_ONCE)
      const indexes = await Promise.all(some.map((name) => readIndex(this.#folder, name).catch(() => null)))
      damaged.push(...some.filter((_, index) => indexes[index] === undefined))
      await this.#write(() => {
        for (const [index, rows] of indexes.entries()) if (rows) this.#putRows(some[index], rows)
      })
    }
    return damaged
  }

  #putRows(name: Hash, rows: readonly IndexRow[]): void {
    const { remote: table } = this.#store.tables
    let offset = 0
    for (const [kind, key, length, content] of rows) {
      const found = this.info.id + kind + key + name
      table.put(found, withChecksum(found, pack([offset, length, content])))
      offset += length
    }
    table.put(this.info.id + INDEXED + name, new Uint8Array(1))
  }

  async #write(writes: () => void): Promise<void> {
    await write(this.#store.folder, this.#store.tables, writes)
    this.#store.refresh()
  }

  /** Writes the entries as packs. */
  async add(entries: Iterator<PackEntry>): Promise<{ packs: Hash[]; bytes: number }> {
    const added = { packs: [] as Hash[], bytes: 0 }
    for (let next = entries.next(); !next.done; next = entries.next()) {
      const { name, rows } = await writePack(this.#folder, next.value, entries).catch((cause: Error) => {
        throw new CacheError(
          `The shared store ${this.info.folder} cannot be written (${cause.message}). ` +
            'Free some disk, for instance with recube cache gc --remote, or give --read-only.',
        )
      })
      await this.#write(() => this.#putRows(name, rows))
      added.packs.push(name)
      added.bytes += rows.reduce((sum, row) => sum + row[2], 0)
    }
    return added
  }
}
