// Boils a large array down to 64 bytes, in place and at the speed of memory, so that only those need be hashed.
//
// The method is that of XXH3's long-input loop (Collet), with keys of its own. Each 64-bit word is added to its
// neighbour's lane, and the product of its two halves, after mixing with a key for its place, to its own. After every
// 16 stripes of 64 bytes the lanes are scrambled, so the order of the words matters throughout.
import { Count } from './shared/types'

const STRIPES: usize = 16
const KEYS = memory.data(17 * 64, 64)

function makeKeys(): void {
  let state: u64 = 0
  for (let at = KEYS; at < KEYS + (STRIPES + 1) * 64; at += 8) {
    state = (state ^ (state >> 29)) * 6364136223846793005 + 1442695040888963407
    store<u64>(at, state ^ (state >> 32))
  }
}

function absorb(lanes: v128, words: v128, key: v128): v128 {
  const mixed = v128.xor(words, key)
  const product = i64x2.extmul_low_i32x4_u(
    v128.shuffle<i32>(mixed, mixed, 0, 2, 0, 2),
    v128.shuffle<i32>(mixed, mixed, 1, 3, 1, 3),
  )
  return i64x2.add(i64x2.add(lanes, v128.shuffle<i64>(words, words, 1, 0)), product)
}

function scramble(lanes: v128, key: v128): v128 {
  return i64x2.mul(v128.xor(v128.xor(lanes, i64x2.shr_u(lanes, 47)), key), i64x2.splat(0x9e3779b1))
}

/** Writes the 64-byte digest of `count` bytes. It zeroes the 64 bytes of slack after them. */
export function digestBytes(bytes: usize, count: Count, digest: usize): void {
  if (load<u64>(KEYS) == 0) makeKeys()
  const end = bytes + count
  memory.fill(end, 0, 64)
  const last = KEYS + STRIPES * 64
  let a = i64x2.splat(i64(count))
  let b = a
  let c = a
  let d = a
  while (bytes < end) {
    for (let key = KEYS; key < last && bytes < end; key += 64, bytes += 64) {
      a = inline.always(absorb(a, v128.load(bytes), v128.load(key)))
      b = inline.always(absorb(b, v128.load(bytes, 16), v128.load(key, 16)))
      c = inline.always(absorb(c, v128.load(bytes, 32), v128.load(key, 32)))
      d = inline.always(absorb(d, v128.load(bytes, 48), v128.load(key, 48)))
    }
    a = inline.always(scramble(a, v128.load(last)))
    b = inline.always(scramble(b, v128.load(last, 16)))
    c = inline.always(scramble(c, v128.load(last, 32)))
    d = inline.always(scramble(d, v128.load(last, 48)))
  }
  v128.store(digest, a)
  v128.store(digest, b, 16)
  v128.store(digest, c, 32)
  v128.store(digest, d, 48)
}
