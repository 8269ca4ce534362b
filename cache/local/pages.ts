// LMDB trusts its file, and takes the process down if a page is not what it expects. So the file's structure is checked
// with plain reads first. The layout is that of LMDB's data version 2, on a 64-bit little-endian machine.
import { fstatSync, readSync } from 'node:fs'

const MAGIC = 0xbeefc0de
const DATA_VERSION = 2
/** A page starts with its number, its transaction, its kind, and the bounds of its free space. */
const PAGE = { kind: 18, lower: 20, upper: 22, overflowPages: 20, header: 24 } as const
const KIND = { branch: 1, leaf: 2, overflow: 4, meta: 8, mask: 0x6f } as const
/**
 * Offsets in a meta page. Pages 0 and 1 are meta pages, each pointing to the tree of free pages and the tree of tables.
 * The one with the later transaction is current.
 */
const META = { magic: 24, version: 28, free: 48, tables: 96, transaction: 152, bytes: 168 } as const
const TREE = { depth: 6, root: 40, bytes: 48 } as const
const NODE = { flags: 4, keyBytes: 6, header: 8, isOverflow: 1, isTable: 2, overflowBytes: 24 } as const

class PageFault extends Error {}

const readUint64 = (bytes: Buffer, at: number): number =>
  bytes.readUInt32LE(at) + 0x100000000 * bytes.readUInt32LE(at + 4)

function read(file: number, position: number, into: Buffer): Buffer {
  if (readSync(file, into, 0, into.length, position) < into.length) throw new PageFault('it is cut short')
  return into
}

function latestMeta(file: number): Buffer {
  const metaAt = (position: number): Buffer => {
    const meta = read(file, position, Buffer.alloc(META.bytes))
    const pageBytes = meta.readUInt32LE(META.free)
    const isMeta =
      (meta.readUInt16LE(PAGE.kind) & KIND.meta) !== 0 &&
      meta.readUInt32LE(META.magic) === MAGIC &&
      meta.readUInt16LE(META.version) === DATA_VERSION &&
      pageBytes >= 512 &&
      pageBytes <= 65536 &&
      (pageBytes & (pageBytes - 1)) === 0
    if (!isMeta) throw new PageFault("its header is not a database's")
    return meta
  }
  const first = metaAt(0)
  const second = metaAt(first.readUInt32LE(META.free))
  return readUint64(first, META.transaction) >= readUint64(second, META.transaction) ? first : second
}

function walk(file: number): void {
  const meta = latestMeta(file)
  const pageBytes = meta.readUInt32LE(META.free)
  const pageCount = Math.floor(fstatSync(file).size / pageBytes)
  const overflowHeader = Buffer.alloc(PAGE.header)
  const damaged = (number: number): PageFault => new PageFault(`its page ${number} is damaged`)

  const load = (number: number, kind: number, into: Buffer): Buffer => {
    if (number >= pageCount) throw new PageFault('it is cut short')
    read(file, number * pageBytes, into)
    if (readUint64(into, 0) !== number || (into.readUInt16LE(PAGE.kind) & KIND.mask) !== kind) throw damaged(number)
    return into
  }

  const checkOverflow = (number: number, size: number): void => {
    const pages = load(number, KIND.overflow, overflowHeader).readUInt32LE(PAGE.overflowPages)
    if (pages * pageBytes < PAGE.header + size) throw damaged(number)
    if (number + pages > pageCount) throw new PageFault('it is cut short')
  }

  /** @param levels A buffer for this page, and one for each level below it. */
  const checkPage = (number: number, [page, ...below]: Buffer[], holdsTables: boolean): void => {
    load(number, below.length > 0 ? KIND.branch : KIND.leaf, page)
    const [lower, upper] = [page.readUInt16LE(PAGE.lower), page.readUInt16LE(PAGE.upper)]
    if (lower === 0 || lower > upper || PAGE.header + upper > pageBytes) throw damaged(number)
    for (let slot = 0; slot < lower; slot += 2) {
      const node = PAGE.header + page.readUInt16LE(PAGE.header + slot)
      if (node < PAGE.header + upper || node + NODE.header > pageBytes) throw damaged(number)
      const [size, flags] = [page.readUInt32LE(node), page.readUInt16LE(node + NODE.flags)]
      const keyBytes = page.readUInt16LE(node + NODE.keyBytes)
      const data = node + NODE.header + keyBytes
      const dataBytes = below.length > 0 ? 0 : flags === NODE.isOverflow ? NODE.overflowBytes : size
      if (data + dataBytes > pageBytes) throw damaged(number)
      // In a branch, the size and the flags together are the number of a child.
      if (below.length > 0) checkPage(size + 0x100000000 * flags, below, holdsTables)
      else if (holdsTables && flags === NODE.isTable && size === TREE.bytes) checkTree(page.subarray(data), false)
      else if (flags === NODE.isOverflow) checkOverflow(readUint64(page, data), size)
      else if (holdsTables || flags !== 0 || keyBytes === 0) throw damaged(number)
    }
  }

  const checkTree = (tree: Buffer, holdsTables: boolean): void => {
    if (tree.readBigInt64LE(TREE.root) === -1n) return
    const [root, depth] = [readUint64(tree, TREE.root), tree.readUInt16LE(TREE.depth)]
    if (depth < 1 || depth > 32) throw damaged(root)
    const levels = Array.from({ length: depth }, () => Buffer.alloc(pageBytes))
    checkPage(root, levels, holdsTables)
  }

  checkTree(meta.subarray(META.free), false)
  checkTree(meta.subarray(META.tables), true)
}

function faultOf(check: () => unknown): string | undefined {
  try {
    check()
    return undefined
  } catch (error) {
    if (error instanceof PageFault) return error.message
    throw error
  }
}

/** What is wrong with the start of the file, which LMDB reads on opening. An empty file is a new database. */
export function headerFault(file: number): string | undefined {
  return fstatSync(file).size === 0 ? undefined : faultOf(() => latestMeta(file))
}

/** What is wrong with the pages in use. Hold a read transaction meanwhile, so that no writer reuses them. */
export function pageFault(file: number): string | undefined {
  return faultOf(() => walk(file))
}
