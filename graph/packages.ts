// Identifies the code of installed packages by their files.
import { existsSync, readFileSync } from 'node:fs'
import { dirname, isAbsolute, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type Hash, Hasher } from '../cache/hash.ts'

export interface PackageFile {
  readonly hash: Hash
  /** Whether it imports a module that reaches files, programs or the network. */
  readonly looksOutside: boolean
}

const OWN_FOLDER = dirname(fileURLToPath(import.meta.url))
const OUTSIDE = /(\bfrom|\brequire\(|\bimport\(?)\s*['"](node:)?(fs|fs\/promises|child_process|https?|net)['"]/
const known = new Map<string, PackageFile | undefined>()

function identify(url: string): PackageFile | undefined {
  const path = url.startsWith('file:') ? fileURLToPath(url) : url
  const [, modules, name] = /^(.*[\\/]node_modules)[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(path) ?? []
  const isOwn = dirname(path) === OWN_FOLDER
  if (!isAbsolute(path) || !(modules || isOwn)) return undefined
  const code = readFileSync(path)
  const hasher = new Hasher().update(code)
  // The file's imports are covered by its package's version, and by npm's record of all that is installed.
  const records = isOwn ? [] : [join(modules, name, 'package.json'), join(modules, '.package-lock.json')]
  for (const record of records.filter(existsSync)) hasher.update(readFileSync(record))
  return { hash: hasher.digest(), looksOutside: !isOwn && OUTSIDE.test(code.toString()) }
}

/** Nothing, if the script at this address is the user's own. */
export function packageFileAt(url: string): PackageFile | undefined {
  if (!known.has(url)) known.set(url, identify(url))
  return known.get(url)
}
