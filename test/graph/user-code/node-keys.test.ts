// What a user's node is keyed by, and what makes it run every time.
import assert from 'node:assert'
import { basename } from 'node:path'
import { pathToFileURL } from 'node:url'
import { format } from 'node:util'
import { runInThisContext } from 'node:vm'
import { afterEach, expect, test, vi } from 'vitest'
import { changesToJavaScript } from '../../../graph/user-code/builtins.ts'
import { defineNode } from '../../../graph/user-code/define-node.ts'
import { scratchFolder } from '../../support/scratch.ts'
import { ran } from '../core/ran.ts'
import { runToys } from '../core/toys.ts'

const node = (run, more = {}) => defineNode({ name: 'mine', run, ...more })
const undo = []
afterEach(() => {
  vi.unstubAllEnvs()
  for (const step of undo.splice(0).reverse()) step()
})

/** Sets a member of a built-in object until the test ends. */
function patch(holder, key, value) {
  const before = Object.getOwnPropertyDescriptor(holder, key)
  undo.push(() => (before ? Object.defineProperty(holder, key, before) : delete holder[key]))
  Object.defineProperty(holder, key, { value, configurable: true, writable: true })
}

/** Makes a function of `n` with this body. The cases are text, so that no compiler or linter rewrites them. */
function compile(body, strict = "'use strict';") {
  const made = runInThisContext(
    `${strict}(n, { patch, stubEnv, assert, basename, format, pathToFileURL }) => { ${body} }`,
  )
  return (n) => made(n, { patch, stubEnv: vi.stubEnv, assert, basename, format, pathToFileURL })
}

const make = (body) => compile(body)()

/** Each gives a function that returns `n`, which is 1 or 2, and that does not name `n` itself. */
const keyed = {
  'local hours': `stubEnv('TZ', 'Etc/GMT-' + n); return () => new Date(0).getHours()`,
  'a zone without a name': `stubEnv('TZ', 'XYZ-' + n); return () => new Date(0).getHours()`,
  'a local date': `stubEnv('TZ', 'Etc/GMT+' + n); return () => new Date(1970, 0, 1) / 36e5`,
  'a parsed local time': `stubEnv('TZ', 'Etc/GMT+' + n); return () => Date.parse('1970-01-01T00:00') / 36e5`,
  'a date as text': `stubEnv('TZ', 'Etc/GMT-' + n); const d = new Date(0); return () => +String(d).slice(16, 18)`,
  "a typed array's property": `const a = new Float32Array(2); a.scale = n; return () => [a][0].scale`,
  "a long typed array's property": `const a = new Float32Array(1e6); a.scale = n; return () => [a][0].scale`,
  "a long typed array's symbol": `const s = Symbol(), a = new Uint8Array(1e4); a[s] = n; return () => a[s]`,
  'bytes beyond a view': `const a = Uint8Array.of(0, n).subarray(0, 1); return () => new Uint8Array(a.buffer)[1]`,
  'bytes beyond a DataView': `const v = new DataView(Uint8Array.of(0, n).buffer, 0, 1)
    return () => new Uint8Array(v['buf' + 'fer'])[1]`,
  "a view's offset": `const a = new Uint8Array(4).subarray(n, n + 1); return () => a.byteOffset`,
  'a shared buffer': `const a = new Uint8Array(1), b = n === 1 ? a.subarray() : a.slice()
    return () => (a.buffer === b.buffer ? 1 : 2)`,
  'a Buffer': `const b = Buffer.from([n]); return () => b.readUInt8(0)`,
  "an array's property": `const a = Object.assign([], { scale: n }); return () => [a][0].scale`,
  "a Map's property": `const m = Object.assign(new Map(), { scale: n }); return () => [m][0].scale`,
  "a URL's property": `const u = Object.assign(new URL('file:///a'), { scale: n }); return () => [u][0].scale`,
  'a Map that hides its entries': `class M extends Map { *[Symbol.iterator]() {} }
    const m = new M([[0, n]]); return () => m.get(0)`,
  lastIndex: `const r = /./y; r.lastIndex = n; return () => [r][0].lastIndex`,
  'a boxed number': `const b = Object(n); return () => b + 0`,
  "an error's cause": `const e = new RangeError('a', { cause: n }); return () => [e][0].cause`,
  'a hole': `const a = n === 1 ? [, 0] : [undefined, 0]; return () => Object.keys(a).length`,
  'minus zero': `const z = [n === 1 ? -0 : 0]; return () => (1 / z.at(0) < 0 ? 1 : 2)`,
  'a hidden property': `const o = Object.defineProperty({ a: 0 }, 'b', { enumerable: n === 2, value: 0 })
    return () => Object.keys(o).length`,
  'being frozen': `const o = n === 1 ? Object.freeze({}) : {}; return () => (Object.isFrozen(o) ? 1 : 2)`,
  'which object is which': `const a = {}, b = n === 1 ? a : {}; return () => new Set([a, b]).size`,
  'which symbol is which': `const a = Symbol('s'), b = n === 1 ? a : Symbol('s'); return () => new Set([a, b]).size`,
  'a registered symbol': `const s = n === 1 ? Symbol.for('s') : Symbol('s')
    return () => (s === Symbol.for('s') ? 1 : 2)`,
  'how far a path leads': `const o = n === 1 ? { a: 1 } : 1; return () => o.a ?? 2`,
  'a method added to Array': `patch(Array.prototype, 'mine', () => n); return () => [].mine()`,
  'a method added to Object': `patch(Object.prototype, 'mine', () => n); return () => ({}).mine()`,
  'a method added to typed arrays': `patch(Object.getPrototypeOf(Int8Array).prototype, 'mine', () => n)
    return () => new Float32Array(1).mine()`,
  'a method added to iterators': `patch(Object.getPrototypeOf([].keys()), 'mine', () => n); return () => [].keys().mine()`,
  'a method added to Promise': `patch(Promise.prototype, 'mine', () => n); return () => (async () => {})().mine()`,
  'a method added to Buffer': `patch(Buffer.prototype, 'mine', () => n); return () => Buffer.alloc(1).mine()`,
  'a symbol added to Number': `patch(Number.prototype, Symbol.iterator, function* () { yield n }); return () => [...0][0]`,
  'a replaced method': `patch(Number.prototype, 'toExponential', () => n); return () => (0).toExponential()`,
  'one built-in in the place of another': `patch(String.prototype, 'big', n === 1 ? ''.trim : ''.trimEnd)
    return () => ' a'.big().length`,
  'a function added to Math': `patch(Math, 'mine', () => n); return () => Math.mine()`,
  'a replaced function of Math': `patch(Math, 'acosh', () => n); return () => Math.acosh(1)`,
  'a number added to a class': `patch(Float32Array, 'mine', n); return () => [Float32Array][0].mine`,
  'a replaced global': `patch(globalThis, 'decodeURI', () => n); return () => decodeURI()`,
  'a borrowed built-in method': `const o = { 0: n, length: 1, at: Array.prototype.at }; return () => o.at(0)`,
  'a method added to a class later': `class A {} A.prototype.get = () => n; return () => new A().get()`,
  "a method's computed name": `const k = 'm' + n; class A { [k]() {} } return () => ('m1' in new A() ? 1 : 2)`,
  "a static field's computed name": `const k = 'm' + n; class A { static [k] = 0 } return () => +Object.keys(A)[0][1]`,
  "a field's computed name inside the node": `const k = n; return () => +Object.keys(new (class { [k] = 0 })())[0]`,
  "a field's value": `const v = n; class A { a = v }; return () => new A().a`,
  'a static block': `class A { static #a; static { A.#a = n } static get() { return A.#a } } return () => A.get()`,
  'a private method': `const v = n; class A { #m() { return v } get a() { return this.#m() } }
    const a = new A(); return () => a.a`,
  'a private name that a subclass has too': `class A { #a; constructor(a) { this.#a = a } get() { return this.#a } }
    class B extends A { #a = 0 } const b = new B(n); return () => b.get()`,
  'super in a class': `class A {} A.prototype.get = () => n; class B extends A { get() { return super.get() } }
    return () => new B().get()`,
  'super in a static method': `class A { static a = n } class B extends A { static get() { return super.a } }
    return () => B.get()`,
  'a function that was replaced under its own name': `function f(again) { return again ? f() : 0 }
    const first = f; f = () => n; return () => first(true)`,
  "a function's text": `const f = n === 1 ? () => 0 : () =>  0; return () => String(f).length - 6`,
}

// Each run has a script of its own. They are compiled first, because a script that the inspector has not seen is slow to find.
const keyedScripts = Object.entries(keyed).map(([name, body]) => [name, [body, body, body].map((one) => compile(one))])

test.each(keyedScripts)('%s is in the key', async (_, scripts) => {
  const cache = scratchFolder()
  for (const [n, expected] of [
    [1, { mine: 1 }],
    [2, { mine: 1 }],
    [1, {}],
  ]) {
    const result = await runToys(node(scripts.pop()(n))(), cache)
    expect([result.values, result.notes, ran(result)]).toEqual([n, [], expected])
  }
})

/** Each gives a function that returns `n`, and the words that the note must hold. */
const refused = [
  ['a class field with a computed name', `const k = n; class A { [k] = 0 } return () => +Object.keys(new A())[0]`],
  ['super outside a class', `const o = { __proto__: { a: n }, get() { return super.a } }, f = o.get; return () => f()`],
  [
    'super outside a class',
    `const o = { __proto__: { a: n }, get() { return super.a } }
    class A {} A.prototype.get = o.get; return () => new A().get()`,
  ],
  [
    'super outside a class',
    `class A { static { Object.assign(this, { __proto__: { a: n }, get() { return super.a } }) } } return () => A.get()`,
  ],
  ['super inside an arrow function', `return { __proto__: { a: n }, make() { return () => super.a } }.make()`],
  ['new.target inside an arrow function', `function F() { return () => new.target.a } F.a = n; return new F()`],
  ['Intl.NumberFormat, which', `return () => +new Intl.NumberFormat('en').format(n)`],
  ['Date, which', `return () => new Date(...[]) && n`],
  ['a date and a constructor', `const d = new Date(0); return () => new d.constructor() && n`],
  ["a value's constructor", `return () => (() => {}).constructor('return Date.now()')() && n`],
  ["an error's stack", `return () => new Error().stack && n`],
  ["an error's stack", `const e = new Error(); return () => [e][0].stack && n`],
  ['RegExp.$1, which', `return () => { RegExp.$1; return n }`],
  ['process.stdout.columns, which', `return () => [process.stdout.columns, n][1]`],
  ['process.pid, which', `return () => process.pid && n`],
  ['process.env.TZ, which it changes', `stubEnv('TZ', 'UTC'); return () => { process.env.TZ = 'UTC'; return n }`],
  ['console.mine, which', `patch(console, 'mine', Math.random); return () => [console.mine(), n][1]`],
  ['globalThis, which', `return () => globalThis['Ma' + 'th'] && n`],
  ['pathToFileURL, which', `return () => pathToFileURL('a') && n`],
  ['Buffer.allocUnsafe, which', `return () => Buffer.allocUnsafe(n).length`],
  [
    'the buffer behind a small array',
    `const b = Buffer.from([n]); return () => new Uint8Array(b.buffer)[b.byteOffset]`,
  ],
  ['a, which is in memory that', `const a = new Int8Array(new SharedArrayBuffer(n)); return () => [...a].length`],
  ['i.next, which cannot be looked into', `const i = [].keys(); return () => i.next() && n`],
  ['r.deref, which', `const r = new WeakRef(Math); return () => r.deref() && n`],
  [
    'p, which cannot be looked into',
    `const p = new Proxy({}, { has: () => true, get: () => n }); return () => +[p][0].a`,
  ],
  ['Math.random, which', `patch(Array.prototype, 'mine', () => Math.random()); return () => [[].mine(), n][1]`],
  ['the with statement', `return () => { with ({ a: n }) return a }`, ''],
  ['f, which', `function f() { return this.Math } return () => f() && n`, ''],
]

const refusedScripts = refused.map(([words, body, strict]) => [
  words,
  [body, body, body].map((one) => compile(one, strict)),
])

test.each(refusedScripts)('a node runs every time, with a note that it uses %s (%#)', async (words, scripts) => {
  const cache = scratchFolder()
  for (const n of [1, 1, 2]) {
    const result = await runToys(node(scripts.pop()(n))(), cache)
    const note = expect.stringContaining(`mine is not cached, because it uses ${words}`)
    expect([result.values, result.notes, ran(result)]).toEqual([n, [note], { mine: 1 }])
  }
})

/** Each gives a function that returns 1. */
const ordinary = {
  'Math and text': `const { hypot, PI } = Math
    return () => +(hypot(3, 4) * Math.cos(2 * PI) / 5).toFixed(2).toString().replace(new RegExp('x'), '')`,
  'JSON and objects': `const o = { a: 1, unused: 0 }
    return () => Object.values(JSON.parse(JSON.stringify(structuredClone(o))))[0]`,
  'typed arrays': `const a = Float64Array.of(3, 1, 2)
    return () => new a.constructor(new Float64Array(a.buffer)).sort()[0]`,
  'a stack of spectra, and a check': `const o = { stack: [1] }
    return () => { if (!o.stack.length) throw new RangeError('empty'); return o.stack[0] }`,
  classes: `class Shape { static of(a) { return new this(a) } #a; constructor(a) { this.#a = a } get a() { return this.#a } }
    class Beam extends Shape { [Symbol.toStringTag] = 'Beam'; get a() { return super.a } copy() { return new this.constructor(this.a) }
      *[Symbol.iterator]() { yield this.a } }
    class BadBeam extends Error {}
    const beam = Beam.of(1); return () => { if (!(beam instanceof Shape)) throw new BadBeam(); return [...beam.copy()][0] }`,
  'recursion and generators': `function f(k) { return k ? f(k - 1) : 1 } function* g() { yield f(3) }
    return async () => (await Promise.all([...g()]))[0]`,
  printing: `return () => { console.assert(true); [].forEach(console.log); process.stderr.write(''); return 1 }`,
  "Node's helpers": `return () => { assert.ok(true); assert(1)
    return +basename(new URL('file:///a/' + format('%d', new TextDecoder().decode(Buffer.from('1')))).pathname) }`,
}

test.each(Object.entries(ordinary))('a node that uses %s is reused, even in another time zone', async (_, body) => {
  const cache = scratchFolder()
  const cold = await runToys(node(make(body))(), cache)
  vi.stubEnv('TZ', 'America/Santiago')
  patch(Math, 'unused', Math.random)
  const warm = await runToys(node(make(body))(), cache)
  expect([cold.values, cold.notes, ran(cold), warm.values, ran(warm)]).toEqual([1, [], { mine: 1 }, 1, {}])
})

test('a program that has changed nothing in JavaScript has only what Node adds in its keys', () => {
  const names = changesToJavaScript().map(({ name }) => name)
  expect(names.filter((name) => !/^Symbol\.(asyncD|d)ispose$/.test(name))).toEqual([])
})

test.each([
  ['under another name', `const a = { v: 0 }, b = a; return [() => { a.v = 7 }, () => b.v]`, {}],
  ['after an obstacle', `let late = 0; return [() => { late = 7 }, () => Date.now() && late]`, {}],
  ['without being cached', `let kept = 0; return [() => { kept = 7 }, () => kept]`, { cached: false }],
])('a node runs every time if it changes what another reads %s', async (_, body, more) => {
  const cache = scratchFolder()
  for (let attempt = 0; attempt < 2; attempt++) {
    const [write, read] = make(body)
    const result = await runToys(node(read, more)(node(write, { name: 'writer' })()), cache)
    expect([result.values, ran(result).writer]).toEqual([7, 1])
  }
})
