// Identifies the code of installed packages by their files.
import { existsSync, readFileSync } from 'node:fs'
import { dirname, isAbsolute, join, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type Hash, Hasher } from '../../cache/hash.ts'

export interface PackageFile {
  readonly hash: Hash
  readonly isRecube: boolean
  /** Whether it imports a module that reaches files, programs or the network. */
  readonly looksOutside: boolean
}

const OUTSIDE = /(\bfrom|\brequire\(|\bimport\(?)\s*['"](node:)?(fs|fs\/promises|child_process|https?|net)['"]/
const known = new Map<string, PackageFile | undefined>()

const pathOf = (url: string): string => (url.startsWith('file:') ? fileURLToPath(url) : url)

const SOURCE_FOLDERS = ['app', 'cache', 'graph', 'nodes', 'src', 'system']

/** The folders of recube's code: that of its bundle, or several if it runs from its source. */
function foldersBeside(recubePath: string): string[] {
  const folder = dirname(recubePath)
  return recubePath.endsWith('.ts') ? SOURCE_FOLDERS.map((name) => join(folder, '..', name)) : [folder]
}

function identify(path: string, recubeFolders: readonly string[]): PackageFile | undefined {
  const [, modules, name] = /^(.*[\\/]node_modules)[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(path) ?? []
  const isRecube = recubeFolders.some((folder) => path.startsWith(folder + sep))
  if (!isAbsolute(path) || !(modules || isRecube)) return undefined
  const code = readFileSync(path)
  const hasher = new Hasher().update(code)
  // The file's imports are covered by its package's version, and by npm's record of all that is installed.
  const records = isRecube ? [] : [join(modules, name, 'package.json'), join(modules, '.package-lock.json')]
  for (const record of records.filter(existsSync)) hasher.update(readFileSync(record))
  return { hash: hasher.digest(), isRecube, looksOutside: !isRecube && OUTSIDE.test(code.toString()) }
}

/**
 * The package file at this address, or undefined if the script is the user's own.
 * @param recubeUrl The address of one of recube's scripts, which need not be in `node_modules`.
 */
export function packageFileAt(url: string, recubeUrl: string): PackageFile | undefined {
  if (!known.has(url)) known.set(url, identify(pathOf(url), foldersBeside(pathOf(recubeUrl))))
  return known.get(url)
}
