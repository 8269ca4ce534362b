import type { NameUse } from './free-names.ts'
import { changedKeys, findIntrinsics, freshRealm, type Intrinsic, isObject, isOriginal } from './realm.ts'

export interface Builtin {
  readonly name: string
  /** If given, the only things that may be done with it. Its listed members are built-ins of their own. */
  readonly only?: readonly NameUse['kind'][]
  /** For a prototype: true if the whole state of its instances can be read, and so hashed. */
  readonly holdsData?: boolean
  /** For a part of Node: objects that decide what it does, and that a program may have changed. */
  readonly relies?: readonly object[]
}

const words = (text: string): string[] => text.split(/\s+/)

/** Classes whose objects hold nothing that `values.ts` does not read. */
const DATA_CLASSES = words(`Object Array Function Map Set RegExp Date Number String Boolean BigInt Symbol
  Error AggregateError EvalError RangeError ReferenceError SyntaxError TypeError URIError
  ArrayBuffer DataView Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array Uint32Array
  Float32Array Float64Array BigInt64Array BigUint64Array`)
/** A node may make and use objects of these classes, but one that was made outside it cannot be keyed. */
const OPAQUE_CLASSES = words('Promise WeakMap WeakSet Proxy')
const FUNCTIONS = words('parseInt parseFloat isNaN isFinite encodeURI decodeURI encodeURIComponent decodeURIComponent')
const NAMESPACES = words('Math JSON Reflect')
const GLOBALS = [...DATA_CLASSES, ...OPAQUE_CLASSES, ...FUNCTIONS, ...NAMESPACES]

/** Of these globals, only some members and some uses are allowed. Of the others, all are. */
const PARTLY_ALLOWED: ReadonlyMap<string, { members?: string[]; only: NameUse['kind'][] }> = new Map([
  ['Date', { members: ['UTC', 'parse'], only: ['test', 'build'] }],
  ['RegExp', { members: ['escape'], only: ['test', 'build', 'call'] }],
  ['Function', { members: [], only: ['test'] }],
  ['JSON', { only: ['test'] }],
  ['Reflect', { only: ['test'] }],
  [
    'Math',
    {
      members:
        words(`abs acos acosh asin asinh atan atan2 atanh cbrt ceil clz32 cos cosh exp expm1 f16round floor fround
        hypot imul log log10 log1p log2 max min pow round sign sin sinh sqrt sumPrecise tan tanh trunc`),
      only: ['test'],
    },
  ],
])
/** Changes to these are ignored: tools often set them, and they affect only an error's stack. */
const STACK_SETTINGS: readonly PropertyKey[] = ['prepareStackTrace', 'stackTraceLimit']

const intrinsics = findIntrinsics(GLOBALS)
const builtins = new Map<unknown, Builtin>()

const isListed = ({ name, fresh }: Intrinsic, key: PropertyKey): boolean =>
  Object.hasOwn(fresh, key) && (PARTLY_ALLOWED.get(name)?.members?.includes(String(key)) ?? true)

for (const { name, ours } of intrinsics) {
  const [owner] = name.split('.')
  // An async function or a generator function is a function, and the prototype that a generator function has is empty.
  const holdsData = name !== owner && (DATA_CLASSES.includes(owner) || /(Function|Generator)$/.test(owner))
  builtins.set(ours, { name, only: PARTLY_ALLOWED.get(name)?.only, holdsData })
}
for (const intrinsic of intrinsics) {
  for (const key of Reflect.ownKeys(intrinsic.fresh)) {
    const [ours, fresh] = [intrinsic.ours, intrinsic.fresh].map((at) => Object.getOwnPropertyDescriptor(at, key)?.value)
    const isMember = key !== 'constructor' && (isObject(ours) || typeof ours === 'symbol') && !builtins.has(ours)
    if (isMember && isListed(intrinsic, key) && isOriginal(ours, fresh)) {
      builtins.set(ours, { name: `${intrinsic.name}.${String(key)}` })
    }
  }
}

export const javaScriptBuiltin = (value: unknown): Builtin | undefined => builtins.get(value)

/** A member that a program has added, replaced or deleted. */
export interface BuiltinChange {
  readonly name: string
  readonly holder: object
  readonly key: PropertyKey
}

/**
 * The changes that a program has made to JavaScript's own objects, where code can reach them without naming them. A
 * member such as `Math.mine` or `Math.random` is left out: it is hashed, or refused, where the code names it.
 */
export function changesToJavaScript(): BuiltinChange[] {
  const replaced = GLOBALS.filter((name) => !isOriginal(Reflect.get(globalThis, name), Reflect.get(freshRealm, name)))
  const members = intrinsics.flatMap((intrinsic) => {
    const { name, ours } = intrinsic
    return changedKeys(intrinsic)
      .filter((key) => !PARTLY_ALLOWED.has(name) || isListed(intrinsic, key) || typeof key === 'symbol')
      .filter((key) => name !== 'Error' || !STACK_SETTINGS.includes(key))
      .map((key) => ({ name: `${name}.${String(key)}`, holder: ours, key }))
  })
  return [...replaced.map((name) => ({ name, holder: globalThis, key: name })), ...members]
}
