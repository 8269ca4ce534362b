// The list of the parts of Node that a cached node may use. A function counts as Node's if it is native, or is defined
// in one of Node's own scripts.
import assert from 'node:assert'
import path from 'node:path'
import timers from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { format, inspect, isDeepStrictEqual } from 'node:util'
import type { Builtin, BuiltinChange } from './builtins.ts'
import type { Inspector } from './inspector.ts'
import { sourceOf } from './realm.ts'

const builtins = new Map<unknown, Builtin>()

function list(owner: string, holder: object, members: string, relies?: readonly object[]): void {
  for (const member of members.split(/\s+/)) {
    builtins.set(Reflect.get(holder, member), { name: `${owner}.${member}`, relies })
  }
}

const PATH = 'basename dirname extname format isAbsolute join normalize parse'
const ASSERT = `ok fail ifError equal notEqual strictEqual notStrictEqual deepEqual notDeepEqual deepStrictEqual
  notDeepStrictEqual match doesNotMatch throws doesNotThrow rejects doesNotReject strict`
const TIMERS = 'setTimeout clearTimeout setInterval clearInterval setImmediate clearImmediate queueMicrotask'

list('global', globalThis, `structuredClone atob btoa ${TIMERS}`)
list('path.posix', path.posix, PATH)
list('path.win32', path.win32, PATH)
list('assert', assert, ASSERT)
list('timers', timers, 'setTimeout setImmediate setInterval')
list('node', { fileURLToPath, isDeepStrictEqual }, 'fileURLToPath isDeepStrictEqual')
list('util', { format, inspect }, 'format inspect', [inspect.defaultOptions])
list('Buffer', Buffer, 'alloc byteLength compare concat from isBuffer isEncoding of', [Buffer.prototype])
builtins.set(Buffer, { name: 'Buffer', only: ['test'] })
builtins.set(Buffer.prototype, { name: 'Buffer.prototype', holdsData: true, relies: [Buffer.prototype] })
builtins.set(URL.prototype, { name: 'URL.prototype', holdsData: true, relies: [URL.prototype] })
for (const [name, kind] of Object.entries({ URL, URLSearchParams, TextEncoder, TextDecoder })) {
  const relies = kind === URL ? [URL.prototype, URLSearchParams.prototype] : [kind.prototype]
  builtins.set(kind, { name, relies })
}
builtins.set(assert, { name: 'assert' })
builtins.delete(undefined)

const PRINTERS = /^(log|info|warn|error|debug|table|dir|trace|assert|count|group\w*|time\w*)$/
const PROCESS_FACTS = /^(env|argv|platform|arch|version|versions)$/

/** V8 gives a bound function this source, whoever made it. */
const BOUND = 'function () { [native code] }'

function isMadeByNode(code: object, inspector: Inspector): boolean {
  const source = sourceOf(code)
  if (source.endsWith('{ [native code] }')) return source !== BOUND || !inspector.hidden(code).slots.length
  return inspector.scriptOf(code).startsWith('node:')
}

export function nodeBuiltin(value: unknown, inspector: Inspector): Builtin | undefined {
  const builtin = builtins.get(value)
  return builtin && (typeof value !== 'function' || isMadeByNode(value, inspector)) ? builtin : undefined
}

/** The members of a built-in's `relies` objects that are not Node's own functions, and so may have been changed. */
export function changesToNode({ name, relies = [] }: Builtin, inspector: Inspector): BuiltinChange[] {
  return relies.flatMap((holder) =>
    Reflect.ownKeys(holder)
      .filter((key) => {
        const { value, get } = Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor
        const code = get ?? value
        return typeof code !== 'function' || !isMadeByNode(code, inspector)
      })
      .map((key) => ({ name: `${name.split('.')[0]}'s ${String(key)}`, holder, key })),
  )
}

/**
 * Whether a path names a function that prints. Printing cannot change a result, even if the function has been replaced.
 */
export function isPrinter([name, member, method]: readonly string[]): boolean {
  if (name === 'console') return PRINTERS.test(member)
  return name === 'process' && (member === 'stdout' || member === 'stderr') && method === 'write'
}

/** The members of `process` that are plain data, and stay as they are while a node runs. */
export const isProcessFact = (member: string): boolean => PROCESS_FACTS.test(member)
