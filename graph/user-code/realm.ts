// Detects changes that a program has made to JavaScript's own objects. It may make them before recube is loaded, so the
// objects are compared with those of a new realm, which no program has touched.
import { runInNewContext, runInThisContext } from 'node:vm'

export const freshRealm: typeof globalThis = runInNewContext('globalThis')

export const isObject = (value: unknown): value is object => Object(value) === value
export const sourceOf = (code: object): string => freshRealm.Function.prototype.toString.call(code)
export const isNative = (code: object): boolean => /\{\s*\[native code\]\s*\}$/.test(sourceOf(code))

/** An expression for the objects that code can reach but that no global names. */
const UNNAMED = `({
  TypedArray: Object.getPrototypeOf(Int8Array),
  'AsyncFunction.prototype': Object.getPrototypeOf(async () => {}),
  'GeneratorFunction.prototype': Object.getPrototypeOf(function* () {}),
  'AsyncGeneratorFunction.prototype': Object.getPrototypeOf(async function* () {}),
  'Generator.prototype': Object.getPrototypeOf(function* () {}).prototype,
  'AsyncGenerator.prototype': Object.getPrototypeOf(async function* () {}).prototype,
  'Iterator.prototype': Object.getPrototypeOf(Object.getPrototypeOf([].keys())),
  'AsyncIterator.prototype': Object.getPrototypeOf(Object.getPrototypeOf(async function* () {}).prototype),
  'ArrayIterator.prototype': Object.getPrototypeOf([].keys()),
  'MapIterator.prototype': Object.getPrototypeOf(new Map().keys()),
  'SetIterator.prototype': Object.getPrototypeOf(new Set().keys()),
  'StringIterator.prototype': Object.getPrototypeOf(''[Symbol.iterator]()),
  'RegExpStringIterator.prototype': Object.getPrototypeOf(''.matchAll(/./g)),
})`

/** One of JavaScript's own objects, and the same object in the new realm. */
export interface Intrinsic {
  readonly name: string
  readonly ours: object
  readonly fresh: object
}

/** For each of JavaScript's own objects and functions in this realm, the same in the new one. */
const twins = new Map<unknown, unknown>()

function pair(ours: unknown, fresh: unknown): void {
  if (!isObject(ours) || typeof ours !== typeof fresh || twins.has(ours)) return
  if (typeof ours !== 'function' || sourceOf(ours) === sourceOf(fresh as object)) twins.set(ours, fresh)
}

export const isOriginal = (ours: unknown, fresh: unknown): boolean =>
  isObject(ours) ? twins.has(ours) && twins.get(ours) === fresh : Object.is(ours, fresh)

const PARTS = ['value', 'get', 'set'] as const

/** The globals of these names that have not been replaced, the unnamed objects, and the prototypes of both. */
export function findIntrinsics(globals: readonly string[]): Intrinsic[] {
  const unnamed = runInThisContext(UNNAMED)
  const roots: Intrinsic[] = [
    ...globals.map((name) => ({ name, ours: Reflect.get(globalThis, name), fresh: Reflect.get(freshRealm, name) })),
    ...Object.entries<object>(freshRealm.eval(UNNAMED)).map(([name, fresh]) => ({ name, ours: unnamed[name], fresh })),
  ]
  for (const { ours, fresh } of roots) pair(ours, fresh)
  const intrinsics = roots
    .filter(({ ours, fresh }) => isOriginal(ours, fresh))
    .flatMap((root) => {
      const [ours, fresh] = [root.ours, root.fresh].map((holder) => Reflect.get(holder, 'prototype'))
      return typeof root.ours === 'function' && fresh ? [root, { name: `${root.name}.prototype`, ours, fresh }] : [root]
    })
  for (const { ours, fresh } of intrinsics) {
    for (const key of Reflect.ownKeys(fresh)) {
      const [now, original] = [ours, fresh].map((holder) => Object.getOwnPropertyDescriptor(holder, key))
      for (const part of PARTS) pair(now?.[part], original?.[part])
    }
  }
  return intrinsics
}

/** The members that have been added, replaced or deleted. `__proto__` stands for the object's prototype. */
export function changedKeys({ ours, fresh }: Intrinsic): PropertyKey[] {
  const changed = [...new Set([...Reflect.ownKeys(ours), ...Reflect.ownKeys(fresh)])].filter((key) => {
    const now = Object.getOwnPropertyDescriptor(ours, key)
    const original = Object.getOwnPropertyDescriptor(fresh, key)
    if (!now || !original || now.enumerable !== original.enumerable) return true
    return !PARTS.every((part) => isOriginal(now[part], original[part]))
  })
  return isOriginal(Object.getPrototypeOf(ours), Object.getPrototypeOf(fresh)) ? changed : [...changed, '__proto__']
}
