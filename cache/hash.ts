import { bytesOf, copyBytes } from './bytes.ts'
import { xxh } from './xxhash.ts'

const { create64, h64Raw } = xxh

/** 32 hex digits: xxh64 under two seeds. Not cryptographic, so a cache is for people who trust each other. */
export type Hash = string

const SEEDS = [0n, 0x9e3779b97f4a7c15n] as const
/**
 * Data are hashed in slices of this size, so that the second seed finds the slice still in the processor's cache, and
 * xxhash's own memory stays small.
 */
const SLICE_BYTES = 128 * 1024

const hex = (half: bigint): string => half.toString(16).padStart(16, '0')

/**
 * AMD's Zen 3 copies five times more slowly to a place just after the source's within a page. Slices are staged at each of
 * these many offsets in turn, so that no thread is unlucky with them all.
 */
const [STAGING_OFFSETS, OFFSET_BYTES] = [16, 256]
const staging = new ArrayBuffer(SLICE_BYTES + STAGING_OFFSETS * OFFSET_BYTES)
let slices = 0

/** Hashes a stream. How the bytes are divided between calls makes no difference. */
export class Hasher {
  readonly #halves = SEEDS.map((seed) => create64(seed))

  update(array: ArrayBufferView): this {
    const bytes = bytesOf(array)
    for (let start = 0; start < bytes.length; start += SLICE_BYTES) {
      const slice = bytes.subarray(start, start + SLICE_BYTES)
      const staged = new Uint8Array(staging, (slices++ % STAGING_OFFSETS) * OFFSET_BYTES, slice.length)
      copyBytes(slice, staged)
      for (const half of this.#halves) half.update(staged)
    }
    return this
  }

  digest(): Hash {
    return hex(this.#halves[0].digest()) + hex(this.#halves[1].digest())
  }
}

export function hashBytes(array: ArrayBufferView): Hash {
  if (array.byteLength > SLICE_BYTES) return new Hasher().update(array).digest()
  const bytes = array instanceof Uint8Array ? array : bytesOf(array)
  return hex(h64Raw(bytes, SEEDS[0])) + hex(h64Raw(bytes, SEEDS[1]))
}

/** A run hashes the same few parameters for each of its calls. */
const shortTexts = new Map<string, Hash>()
const [MAX_SHORT_LENGTH, MAX_SHORT_TEXTS] = [64, 1024]

export function hashText(text: string): Hash {
  if (text.length > MAX_SHORT_LENGTH) return hashBytes(Buffer.from(text))
  if (shortTexts.size >= MAX_SHORT_TEXTS) shortTexts.clear()
  const hash = shortTexts.get(text) ?? hashBytes(Buffer.from(text))
  shortTexts.set(text, hash)
  return hash
}

/**
 * Gives the `hashText` of all the pieces joined, without holding them all. A piece must not end inside a surrogate
 * pair.
 */
export class TextHasher {
  #text = ''
  #hasher: Hasher | undefined

  add(piece: string): void {
    this.#text += piece
    if (this.#text.length < SLICE_BYTES / 4) return
    this.#hasher = (this.#hasher ?? new Hasher()).update(Buffer.from(this.#text))
    this.#text = ''
  }

  digest(): Hash {
    return this.#hasher ? this.#hasher.update(Buffer.from(this.#text)).digest() : hashText(this.#text)
  }
}

/** Splits a list of hashes that was stored as one string, with no separator. */
export const splitHashes = (joined: string): Hash[] => joined.match(/.{32}/g) ?? []
