// Tracks the files that a script would have made by each of its lines. Any other name is taken for an input on disk.
import { posix } from 'node:path'
import type { GraphText } from './graph-text.ts'
import { ScriptSet } from './measurement-set.ts'
import { NotConvertible } from './python/limits.ts'
import { quote } from './python/values.ts'

/** An image or a calibration table that the script made. */
export interface ScriptProduct {
  readonly kind: 'image' | 'table'
  readonly code: string
  /** Whether to export it at the end. It is cleared if the script itself exports the file, or uses it as a table. */
  isWanted: boolean
  /** For a model or a mask: whether its clean took any components. */
  readonly isCleaned?: boolean
}

/** A copy of an input, of a kind that is not known yet. */
interface Copy {
  readonly kind: 'copy'
  readonly path: string
}

type ScriptFile = ScriptSet | ScriptProduct | Copy

const keyOf = (name: string): string => posix.normalize(name).replace(/(.)\/$/, '$1')

function matcher(pattern: string): RegExp {
  const [first, ...afterStars] = keyOf(pattern)
    .replace(/[.+^${}()|\\]/g, '\\$&')
    .replaceAll('?', '[^/]')
    .replaceAll('[!', '[^')
    .split(/\*+/)
  // Each star but the last matches as little as it can and never backtracks. Otherwise many stars would take for ever.
  const rest = afterStars.map((part, at) =>
    at === afterStars.length - 1 ? `[^/]*${part}` : `(?=([^/]*?${part}))\\${at + 1}`,
  )
  try {
    return new RegExp(`^${first}${rest.join('')}$`)
  } catch {
    throw new NotConvertible(`${pattern} is not a pattern of names`)
  }
}

export class ScriptFiles {
  readonly #graph: GraphText
  readonly #entries = new Map<string, ScriptFile>()
  /** The sets that were read from disk. */
  readonly #inputs = new Set<ScriptFile>()

  constructor(graph: GraphText) {
    this.#graph = graph
  }

  has(name: string): boolean {
    return this.#entries.has(keyOf(name))
  }

  set(name: string, entry: ScriptFile): void {
    this.#entries.set(keyOf(name), entry)
  }

  product(name: string): ScriptProduct | undefined {
    const entry = this.#entries.get(keyOf(name))
    return entry instanceof ScriptSet || entry?.kind === 'copy' ? undefined : entry
  }

  #read(task: string, name: string): string {
    const entry = this.#entries.get(keyOf(name))
    if (entry && (entry instanceof ScriptSet || entry.kind !== 'copy'))
      throw new NotConvertible(`${name} is not the kind of file that it takes`)
    return this.#graph.constant(name, this.#graph.call(task, [quote(entry?.path ?? name)]))
  }

  vis(name: string): ScriptSet {
    const entry = this.#entries.get(keyOf(name))
    if (entry instanceof ScriptSet) return entry
    const set = new ScriptSet(this.#graph, name, this.#read('readVis', name), true)
    if (!entry) this.#inputs.add(set)
    this.set(name, set)
    return set
  }

  image(name: string): string {
    return this.product(name)?.code ?? this.#read('readImage', name)
  }

  table(name: string): string {
    const product = this.product(name)
    if (product) product.isWanted = false
    return product?.code ?? this.#read('readCal', name)
  }

  copy(from: string, to: string): void {
    const entry = this.#entries.get(keyOf(from)) ?? { kind: 'copy', path: from }
    this.set(to, entry instanceof ScriptSet ? entry.copy(to) : { ...entry })
  }

  matching(pattern: string): string[] {
    const wanted = matcher(pattern)
    return [...this.#entries.keys()].filter((name) => wanted.test(name)).sort()
  }

  remove(pattern: string): void {
    const wanted = matcher(pattern)
    const isGone = (name: string): boolean =>
      name.split('/').some((_, at, parts) => wanted.test(parts.slice(0, at + 1).join('/')))
    for (const name of this.#entries.keys()) if (isGone(name)) this.#entries.delete(name)
    for (const name of this.#graph.targets.keys()) if (isGone(keyOf(name))) this.#graph.targets.delete(name)
  }

  /** Exports what the script leaves behind and does nothing more with, since a graph computes only its targets. */
  exportLeftovers(): void {
    const graph = this.#graph
    const add = (task: string, code: string, parameter: string, path: string): void => {
      if (!graph.targets.has(path))
        graph.targets.set(path, graph.call(task, [code], new Map([[parameter, quote(path)]])))
    }
    for (const [name, entry] of this.#entries) {
      if (entry instanceof ScriptSet) {
        const isInput = this.#inputs.has(entry)
        // Inputs are never written to, so a changed one gets a new name.
        if (!entry.isUsed && (entry.isChanged || !isInput))
          add('exportms', entry.code(), 'outputvis', isInput ? `${name}.changed` : name)
      } else if (entry.kind === 'table' && entry.isWanted) add('exportcal', entry.code, 'caltable', name)
      else if (entry.kind === 'image' && entry.isWanted) add('exportfits', entry.code, 'fitsimage', `${name}.fits`)
    }
  }
}
