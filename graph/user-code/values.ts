// The list of the kinds of object that can be keyed, and what each holds besides its prototype and its properties.
// A program can override an object's methods and getters, so objects are read with those of the new realm.
import { types } from 'node:util'
import { hashBytes } from '../../cache/hash.ts'
import { RESULTS } from '../core/handle.ts'
import { type Builtin, javaScriptBuiltin } from './builtins.ts'
import type { Inspector } from './inspector.ts'
import { nodeBuiltin } from './node-builtins.ts'
import { freshRealm } from './realm.ts'
import { Unkeyable } from './unkeyable.ts'

/** Listing the indices of a longer typed array takes more time than asking the inspector for its other keys. */
const MAX_LISTED_BYTES = 2048

export const builtinOf = (value: unknown, inspector: Inspector): Builtin | undefined =>
  javaScriptBuiltin(value) ?? nodeBuiltin(value, inspector)

interface ByteRange {
  readonly buffer: ArrayBuffer
  readonly byteOffset: number
  readonly byteLength: number
}

function byteRangeOf(view: ArrayBufferView): ByteRange {
  const { prototype } = types.isDataView(view) ? freshRealm.DataView : freshRealm.Int8Array
  const [buffer, byteOffset, byteLength] = ['buffer', 'byteOffset', 'byteLength'].map((name) =>
    Reflect.get(prototype, name, view),
  )
  return { buffer, byteOffset, byteLength }
}

/** Node cuts small Buffers from one pool, whose other bytes differ from run to run. This may be part of that pool. */
export function isPooled(value: object): boolean {
  if (!ArrayBuffer.isView(value)) return false
  const { buffer, byteLength } = byteRangeOf(value)
  return types.isArrayBuffer(buffer) && buffer.byteLength === Buffer.poolSize && byteLength < Buffer.poolSize
}

function contentsOfView(view: ArrayBufferView): unknown[] {
  const { buffer, byteOffset, byteLength } = byteRangeOf(view)
  const kind = Reflect.get(freshRealm.Int8Array.prototype, Symbol.toStringTag, view)
  if (isPooled(view)) return [kind, hashBytes(new Uint8Array(buffer, byteOffset, byteLength))]
  return [kind, byteOffset, byteLength, buffer]
}

/** Throws unless the first built-in among an object's prototypes is one whose objects can be read. */
export function requireKnownKind(value: object, inspector: Inspector): void {
  let isKnown = !types.isGeneratorObject(value) && value !== globalThis && value !== process
  for (let at: object | null = value; at && at !== RESULTS && isKnown; at = Object.getPrototypeOf(at)) {
    const builtin = builtinOf(at, inspector)
    isKnown = !types.isProxy(at) && (!builtin || typeof at === 'function' || !!builtin.holdsData)
    if (builtin) break
  }
  if (!isKnown) throw new Unkeyable('cannot be looked into')
}

/** What the engine holds for an object that is not a function. */
export function contentsOf(value: object, inspector: Inspector): unknown[] {
  const prototype = Object.getPrototypeOf(value)
  // Only an object of a program's own class has private fields.
  const hasSlots = types.isBoxedPrimitive(value) || (prototype !== null && !builtinOf(prototype, inspector))
  const slots = hasSlots ? inspector.hidden(value).slots.flat(1) : []
  if (Array.isArray(value)) return ['Array', ...slots]
  if (ArrayBuffer.isView(value)) return [...contentsOfView(value), ...slots]
  if (types.isMap(value)) return ['Map', ...freshRealm.Map.prototype.entries.call(value)].flat(1).concat(slots)
  if (types.isSet(value)) return ['Set', ...freshRealm.Set.prototype.values.call(value), ...slots]
  if (types.isDate(value)) return ['Date', freshRealm.Date.prototype.getTime.call(value), ...slots]
  if (types.isRegExp(value)) return ['RegExp', String(new freshRealm.RegExp(value)), ...slots]
  if (prototype === URL.prototype) return [Reflect.get(prototype, 'href', value)]
  if (!types.isAnyArrayBuffer(value)) return slots
  if (types.isSharedArrayBuffer(value)) throw new Unkeyable('is in memory that other threads can change')
  if (Reflect.get(freshRealm.ArrayBuffer.prototype, 'resizable', value))
    throw new Unkeyable('is in a buffer that can be resized')
  return ['ArrayBuffer', hashBytes(new Uint8Array(value)), ...slots]
}

/** An object's own keys, but for those that its contents cover, and an error's stack, which `traits.ts` watches for. */
export function keysOf(value: object, inspector: Inspector): PropertyKey[] {
  if (types.isNativeError(value)) return Reflect.ownKeys(value).filter((key) => key !== 'stack')
  if (!types.isTypedArray(value)) return Reflect.ownKeys(value)
  const isShort = byteRangeOf(value).byteLength <= MAX_LISTED_BYTES
  if (isShort) return Reflect.ownKeys(value).slice(Reflect.get(freshRealm.Int8Array.prototype, 'length', value))
  return [...inspector.namesBesideIndices(value), ...Object.getOwnPropertySymbols(value)]
}
