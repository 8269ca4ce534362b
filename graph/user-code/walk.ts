// Visits a function and everything that it refers to, and writes each down as the parts of a text to hash.
import { isHandle, originOf, RESULTS } from '../core/handle.ts'
import { defineTask, isBuiltInTask, publicFunctions } from '../define-task.ts'
import { analyseFunction } from './analysis.ts'
import type { Builtin, BuiltinChange } from './builtins.ts'
import type { NameUse } from './free-names.ts'
import { isHomeOf } from './home-object.ts'
import type { CapturedScope, Inspector } from './inspector.ts'
import { changesToNode, isPrinter } from './node-builtins.ts'
import { type PackageFile, packageFileAt } from './packages.ts'
import { follow, isNamespace } from './paths.ts'
import { freshRealm, isNative, isObject, sourceOf } from './realm.ts'
import { blindWrite, markObjectRead, markRead, type Write } from './side-effects.ts'
import { type Trait, traitOfName } from './traits.ts'
import { Unkeyable } from './unkeyable.ts'
import { builtinOf, contentsOf, isPooled, keysOf, requireKnownKind } from './values.ts'

const MAX_PARTS = 2_000_000
const KNOWN_SCOPES = /^(Block|Catch|Closure|Eval|Local|Module|Script)\b/
const OUTSIDE = 'may depend on more than the graph'

export class FingerprintWalk {
  readonly parts: unknown[] = []
  readonly traits = new Set<Trait>()
  readonly writes: Write[] = []
  readonly #inspector: Inspector
  /**
   * Numbers each object and symbol when first met, so that one object met twice hashes differently from two equal ones.
   */
  readonly #seen = new Map<unknown, number>()
  readonly #classes: object[] = []
  /** Methods that use something of their class, and what that is. */
  readonly #methods = new Map<object, string>()
  #refusal: string | undefined

  constructor(inspector: Inspector) {
    this.#inspector = inspector
  }

  /** The first thing that could not be keyed, and why. */
  refusal(): string | undefined {
    const stray = [...this.#methods].find(([method]) => !this.#classes.some((kind) => isHomeOf(kind, method)))
    return this.#refusal ?? (stray && `${stray[1]} outside a class, which cannot be followed`)
  }

  /**
   * Runs `step`, and records its error as the refusal. The walk goes on, since an uncached node's reads must still be
   * marked.
   */
  attempt(subject: string, step: () => void): void {
    try {
      step()
    } catch (error) {
      this.#refusal ??=
        error instanceof Unkeyable
          ? `${subject}, which ${error.message}`
          : `${subject}, which cannot be followed (${(error as Error).message})`
    }
  }

  add(value: unknown): void {
    if (this.parts.length > MAX_PARTS) throw new Unkeyable('is too large to check (a typed array would not be)')
    if (typeof value === 'string') {
      this.#addTrait(traitOfName(value))
      this.parts.push(freshRealm.JSON.stringify(value))
    } else if (!isObject(value) && typeof value !== 'symbol') {
      this.parts.push(`${typeof value} ${Object.is(value, -0) ? '-0' : value}`)
    } else if (this.#seen.has(value)) {
      this.parts.push(this.#seen.get(value))
    } else {
      const builtin = builtinOf(value, this.#inspector)
      if (builtin?.only) throw new Unkeyable(OUTSIDE)
      this.#seen.set(value, this.#seen.size)
      this.parts.push('(')
      if (builtin) this.#addBuiltin(builtin)
      else if (typeof value === 'symbol') this.#addAll(['symbol', value.description, Symbol.keyFor(value)])
      else if (isHandle(value)) this.#addHandle(originOf(value))
      else if (value === RESULTS) this.parts.push('results')
      else if (isBuiltInTask(value)) this.#addAll(['task', value.name, value.version])
      else if (publicFunctions.has(value)) this.#addAll([publicFunctions.get(value), this.#packageOf(defineTask)?.hash])
      else this.#addObject(value)
      this.parts.push(')')
    }
  }

  addChanges(changes: readonly BuiltinChange[]): void {
    for (const { name, holder, key } of changes) {
      this.parts.push(name)
      this.attempt(name, () => {
        if (key === '__proto__') this.add(Object.getPrototypeOf(holder))
        this.#addProperty(holder, key)
      })
    }
  }

  #addAll(values: readonly unknown[]): void {
    this.parts.push(`list ${values.length}`)
    for (const value of values) this.add(value)
  }

  #addTrait(trait: Trait | undefined): void {
    if (trait) this.traits.add(trait)
  }

  #addBuiltin(builtin: Builtin): void {
    this.#addTrait(traitOfName(builtin.name))
    this.parts.push(builtin.name)
    this.addChanges(changesToNode(builtin, this.#inspector))
  }

  #addHandle(origin: { readonly kind: string } | undefined): void {
    // A program's own Proxy can claim to have any property, and so pass for a handle.
    if (origin?.kind !== 'task' && origin?.kind !== 'param') throw new Unkeyable('cannot be looked into')
    this.#addAll(['handle', origin])
  }

  #addObject(value: object): void {
    requireKnownKind(value, this.#inspector)
    markObjectRead(value)
    if (isPooled(value)) this.#addTrait('pooled bytes')
    if (typeof value === 'function') this.#addFunction(value)
    else this.#addAll(contentsOf(value, this.#inspector))
    this.#addAll([Object.getPrototypeOf(value), Object.isExtensible(value)])
    for (const key of keysOf(value, this.#inspector)) this.#addProperty(value, key)
  }

  #addProperty(holder: object, key: PropertyKey): void {
    const property = Object.getOwnPropertyDescriptor(holder, key)
    if (typeof key === 'symbol') this.add(key)
    const label = typeof key === 'string' ? freshRealm.JSON.stringify(key) : ''
    this.parts.push(`${label} ${property?.enumerable} ${property?.writable} ${property?.configurable}`)
    if (property?.writable === undefined) this.#addAll([property?.get, property?.set])
    else this.add(property.value)
  }

  #addFunction(code: object): void {
    const { slots, scopes } = this.#inspector.hidden(code)
    this.#addAll(slots.flat(1))
    if (slots.some(([name]) => name === '[[TargetFunction]]')) return
    const url = this.#inspector.scriptOf(code)
    const file = this.#packageOf(code)
    if (isNative(code) || url.startsWith('node:') || file?.looksOutside) throw new Unkeyable(OUTSIDE)
    const { hash, uses, traits, usesOfClass, members, usesImportMeta, hidden, unknown } = analyseFunction(
      sourceOf(code),
    )
    const local = scopes.filter(({ description }) => description !== 'Global')
    this.parts.push(hash)
    if (members) this.#classes.push(code)
    if (file) {
      if (hidden) throw new Unkeyable('cannot be followed')
      // A loader of TypeScript wraps each file in a function and a block.
      const isWrapped = url.endsWith('.ts') && local.at(-1)?.description.startsWith('Closure')
      this.#addPackageCode(file, uses, local.slice(0, isWrapped ? -2 : -1))
      return
    }
    if (hidden ?? unknown) this.#refusal ??= `${hidden ?? unknown}, which cannot be followed`
    for (const use of uses) this.attempt(use.path.join('.'), () => this.#addUsersUse(use, local))
    for (const trait of traits) this.#addTrait(trait)
    if (usesOfClass && !members) this.#methods.set(code, usesOfClass)
    if (usesImportMeta) this.add(url)
    if (!local.every(({ description }) => KNOWN_SCOPES.test(description))) throw new Unkeyable('cannot be followed')
  }

  /**
   * The hash of a package's file covers its top level. Variables captured from inner scopes may be the user's, so they
   * are added.
   */
  #addPackageCode(file: PackageFile, uses: readonly NameUse[], inner: readonly CapturedScope[]): void {
    this.parts.push(file.hash)
    if (!file.isRecube) this.#addTrait('locale')
    for (const { path } of uses) {
      const scope = inner.find(({ object }) => Object.hasOwn(object, path[0]))
      if (scope) this.#addUse(scope.object, { path, kind: 'read' })
    }
  }

  #addUsersUse(use: NameUse, scopes: readonly CapturedScope[]): void {
    const [name] = use.path
    const scope = scopes.find(({ object }) => Object.hasOwn(object, name))
    if (scope) this.#addUse(scope.object, use)
    else if (use.isOwnName || isPrinter(use.path)) this.parts.push('none')
    else if (name in globalThis || use.kind === 'test') this.#addUse(globalThis, use)
    else throw new Unkeyable('cannot be found')
  }

  #addUse(scope: object, use: NameUse): void {
    const found = follow(scope, use.path)
    const write = blindWrite(use, found)
    if (write) {
      this.writes.push(write)
      this.parts.push('written')
      return
    }
    markRead(use, found)
    const { value, holders } = found
    // The depth is hashed too. Otherwise `{ a: 1 }` and `1` would hash alike for a path that ends in `.a`.
    this.parts.push(`depth ${holders.length}`)
    const isWhole = holders.length === use.path.length - 1
    const builtin = builtinOf(value, this.#inspector)
    if (builtin && isWhole && builtin.only?.includes(use.kind)) this.#addBuiltin(builtin)
    else this.add(value)
    if (typeof value !== 'function' || !isWhole || use.kind === 'test' || use.kind === 'build') return
    if (use.kind === 'text') this.add(sourceOf(value))
    const holder = holders.at(-1)
    if (!this.#usesThis(value)) return
    if (holder && !(isNamespace(holder) && this.#packageOf(value))) this.add(holder)
    // Outside strict mode, which is where a function has a `caller`, a plain call makes `this` the global object.
    if (!holder && use.kind === 'call' && Object.hasOwn(value, 'caller')) throw new Unkeyable(OUTSIDE)
  }

  #usesThis(code: object): boolean {
    const builtin = builtinOf(code, this.#inspector)
    if (builtin) return builtin.name.includes('.prototype.')
    return !isNative(code) && analyseFunction(sourceOf(code)).usesThis
  }

  #packageOf(code: object): PackageFile | undefined {
    return packageFileAt(this.#inspector.scriptOf(code), this.#inspector.scriptOf(defineTask))
  }
}
