// The parts of JavaScript and Node that a cached node may use, because their results follow from their arguments.
// Whatever is not listed, such as files, the clock and random numbers, makes a node run every time.
import assert from 'node:assert'
import path from 'node:path'
import timers from 'node:timers/promises'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { format, inspect, isDeepStrictEqual } from 'node:util'

/** Classes whose objects hold nothing that a fingerprint does not read. */
const DATA_CLASSES = `Object Array Function Map Set RegExp ArrayBuffer DataView Buffer Number String Boolean URL
  Error RangeError TypeError Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array
  Float32Array Float64Array BigInt64Array BigUint64Array Date`.split(/\s+/)
const OTHER_GLOBALS = `Math JSON Reflect Symbol BigInt Promise WeakMap WeakSet Proxy TextEncoder TextDecoder
  parseInt parseFloat isNaN isFinite encodeURIComponent decodeURIComponent structuredClone atob btoa
  setTimeout clearTimeout setInterval clearInterval setImmediate queueMicrotask`.split(/\s+/)

export const isNative = (code: object): boolean =>
  /\{\s*\[native code\]\s*\}$/.test(Function.prototype.toString.call(code))

/** The name of each. */
export const builtins = new Map<unknown, string>()

function addFunctions(name: string, holder: object): void {
  for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
    // Anything else in JavaScript's own objects was put there by the user.
    const isOriginal = typeof value === 'function' && (isNative(value) || !/^[A-Z]/.test(name) || name === 'Buffer')
    if (isOriginal) builtins.set(value, `${name}.${key}`)
  }
}

for (const name of [...DATA_CLASSES, ...OTHER_GLOBALS]) {
  const value = Reflect.get(globalThis, name)
  builtins.set(value, name)
  addFunctions(name, value)
  if (DATA_CLASSES.includes(name)) builtins.set(value.prototype, `${name}.prototype`)
}
for (const example of [async () => {}, function* () {}, async function* () {}]) {
  const kind = Object.getPrototypeOf(example)
  builtins.set(kind, kind[Symbol.toStringTag])
  if (kind.prototype) builtins.set(kind.prototype, kind.prototype[Symbol.toStringTag])
}
addFunctions('path', path)
addFunctions('assert', assert)
addFunctions('timers', timers)
addFunctions('node', { assert, fileURLToPath, pathToFileURL, format, inspect, isDeepStrictEqual })
for (const impure of [Math, Math.random, Date, Date.now, Function, path.resolve, path.relative]) builtins.delete(impure)

/** Printing does not change a result, whatever has been put in the place of these. */
export const isPrinter = ([name, member]: readonly string[]): boolean =>
  name === 'console' || (name === 'process' && (member === 'stdout' || member === 'stderr'))

/** Methods that a user has added to JavaScript's own classes. A function calls them without naming their owner. */
export function addedMethods(): unknown[] {
  return DATA_CLASSES.filter((name) => name !== 'Buffer' && name !== 'URL').flatMap((name) =>
    Object.entries(Reflect.get(globalThis, name).prototype),
  )
}
