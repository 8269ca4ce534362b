// The key of a user's code: the function's syntax, and the present value of everything that it names, followed
// through helpers, objects and classes in whatever file they are. Values, not files, are hashed, so a node from a
// loop or a factory has its own key, and an edit to something that it does not use leaves the key alone.
// Whatever cannot be followed makes the code unknown, and the node is then not cached.
import { types } from 'node:util'
import { hashBytes, hashText } from '../cache/hash.ts'
import { addedMethods, builtins, isNative, isPrinter } from './builtins.ts'
import { readFunction, type Use } from './free-names.ts'
import { packageFileAt } from './packages.ts'
import { type CapturedScope, Probe } from './probe.ts'
import { type Identity, isBuiltInTask } from './task.ts'

const MOST_VALUES = 2_000_000

/** Variables that some node reads. Writing to one of these is not a side effect that can be skipped. */
const namesRead = new Set<string>()

class Obstacle extends Error {}

const sourceOf = (code: object): string => Function.prototype.toString.call(code)
const isObject = (value: unknown): value is object => Object(value) === value
const isNamespace = (value: object): boolean =>
  value === globalThis ||
  value === process ||
  Reflect.get(value, Symbol.toStringTag) === 'Module' ||
  '__esModule' in value

/** Follows a path as far as it leads through plain properties, and gives the value there and the object that holds it. */
function follow(start: unknown, path: readonly string[]): { value: unknown; holder?: object } {
  let found: { value: unknown; holder?: object } = { value: start }
  for (const name of path) {
    const holder = found.value
    if (!isObject(holder) || types.isProxy(holder)) break
    const property = Object.getOwnPropertyDescriptor(holder, name)
    if (property ? !('value' in property) && !isNamespace(holder) : name in holder) break
    found = { value: Reflect.get(holder, name), holder }
  }
  return found
}

class Fingerprint {
  readonly parts: unknown[] = []
  readonly written = new Set<string>()
  /** The name, in the user's code, of what is being looked at. */
  subject = 'a function'
  readonly #seen = new Map<object, number>()
  readonly #probe: Probe

  constructor(probe: Probe) {
    this.#probe = probe
  }

  add(value: unknown): void {
    if (this.parts.length > MOST_VALUES) throw new Obstacle('is too large to check (a typed array would not be)')
    if (!isObject(value)) {
      const text = typeof value === 'string' ? JSON.stringify(value) : Object.is(value, -0) ? '-0' : String(value)
      this.parts.push(`${typeof value} ${text}`)
    } else if (builtins.has(value) || this.#seen.has(value)) {
      this.parts.push(builtins.get(value) ?? this.#seen.get(value))
    } else if (isBuiltInTask(value)) {
      this.add([value.name, value.version])
    } else {
      this.#seen.set(value, this.#seen.size)
      this.parts.push('(')
      this.#addObject(value)
      this.parts.push(')')
    }
  }

  #addObject(value: object): void {
    if (types.isProxy(value) || types.isGeneratorObject(value)) throw new Obstacle('cannot be looked into')
    const prototype = Object.getPrototypeOf(value)
    if (typeof value === 'function') this.#addFunction(value)
    else if (ArrayBuffer.isView(value)) this.parts.push(hashBytes(value))
    else if (types.isArrayBuffer(value)) this.parts.push(hashBytes(new Uint8Array(value)))
    else if (types.isMap(value) || types.isSet(value)) this.add([...value])
    else if (types.isDate(value)) this.add(value.getTime())
    else if (types.isRegExp(value) || value instanceof URL) this.add(String(value))
    const isPlain = prototype === null || prototype === Object.prototype || prototype === Array.prototype
    if (!isPlain && typeof value !== 'function' && !builtins.has(prototype)) this.add(this.#probe.hidden(value).slots)
    else if (types.isBoxedPrimitive(value)) this.add(value.valueOf())
    this.add(prototype)
    if (ArrayBuffer.isView(value) || value instanceof URL) return
    for (const key of Reflect.ownKeys(value)) {
      if (key === 'stack' && types.isNativeError(value)) continue
      const property = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor
      this.add(key)
      this.add('value' in property ? property.value : [property.get, property.set])
    }
  }

  #addFunction(code: object): void {
    const { slots, scopes, url } = this.#probe.hidden(code)
    this.add(slots)
    if (slots.has('[[TargetFunction]]')) return
    const file = packageFileAt(url)
    if (isNative(code) || url.startsWith('node:') || file?.looksOutside) {
      throw new Obstacle('may depend on more than the graph')
    }
    const source = sourceOf(code)
    const { syntax, uses, usesImportMeta, obstacle } = readFunction(source)
    if (obstacle) {
      if (!file) this.subject = obstacle
      throw new Obstacle('cannot be followed')
    }
    this.parts.push(syntax, file?.hash, usesImportMeta && !file && url)
    const local = scopes.filter(({ description }) => description !== 'Global')
    // A loader of TypeScript wraps each file in a function and a block.
    const topLevel = local.length - (url.endsWith('.ts') && local.at(-1)?.description.startsWith('Closure') ? 2 : 1)
    for (const use of uses) {
      const scope = local.find(({ object }) => Object.hasOwn(object, use.path[0]))
      if (file) {
        // A package's file stands for its top level. What its function captured when it was made may be the user's.
        if (scope && local.indexOf(scope) < topLevel) this.#addUse(scope.object, { ...use, kind: 'read' })
      } else {
        this.#addUsersUse(use, scope, /^class\b/.test(source))
      }
    }
  }

  #addUsersUse(use: Use, scope: CapturedScope | undefined, isClass: boolean): void {
    const [name] = use.path
    const outer = this.subject
    this.subject = use.path.join('.')
    if (scope) {
      this.#addUse(scope.object, use)
    } else if (name in globalThis) {
      if (!isPrinter(use.path)) this.#addUse(globalThis, use)
    } else if (!isClass && use.kind !== 'type') {
      // A class also names what was used once, to define it, and that is in its properties by now.
      throw new Obstacle('cannot be found')
    }
    this.subject = outer
  }

  #addUse(scope: object, { path, kind }: Use): void {
    const { value, holder } = follow(Reflect.get(scope, path[0]), path.slice(1))
    if ((kind === 'write' && !isObject(value)) || (kind === 'push' && Array.isArray(value))) {
      this.written.add(path[0])
      return
    }
    namesRead.add(path[0])
    if (value === Date && kind === 'type') return
    this.add(value)
    const isMethod = typeof value === 'function' && holder && !builtins.has(value) && !isNamespace(holder)
    if (isMethod && !isNative(value) && readFunction(sourceOf(value)).usesThis) this.add(holder)
  }
}

export function fingerprint(code: object): Identity {
  const probe = new Probe()
  const print = new Fingerprint(probe)
  try {
    print.add([code, addedMethods()])
    const shared = [...print.written].find((name) => namesRead.has(name))
    if (shared) return { reason: `it changes ${shared}, which lies outside it and which a node reads` }
    return { code: hashText(print.parts.join('\n')) }
  } catch (error) {
    const problem = error instanceof Obstacle ? error.message : `cannot be followed (${(error as Error).message})`
    return { reason: `it uses ${print.subject}, which ${problem}` }
  } finally {
    probe.close()
  }
}
