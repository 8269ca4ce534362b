// Names what a warning is about, in terms that the user knows: a cube by its name, and a data set by its file.
import { basename } from 'node:path'
import { declaredHandles, type Handle } from '../core/handle.ts'
import { publicName } from '../core/task.ts'
import { taskOf } from '../define-task.ts'
import type { History } from '../history/history.ts'
import { declaredFile, exportsAmong, givenName, productOf, sourcesOf, startsProduct } from './products.ts'
import { namedTargets } from './targets.ts'

export interface WarningSubject {
  /** Empty if the subject has no name, and the graph holds nothing else that could be meant. */
  readonly names: readonly string[]
  /** The names of the input files that it comes from. */
  readonly files: readonly string[]
}

/** The name of the first export, or else target, that is of each product, and of the first that each handle leads to. */
interface EndNames {
  readonly byProduct: Map<Handle | undefined, string>
  readonly byHandle: Map<Handle, string>
}

function nameByEnds(ends: readonly [name: string, handle: Handle][]): EndNames {
  const names: EndNames = { byProduct: new Map(), byHandle: new Map() }
  for (const [name, end] of ends.toReversed()) {
    names.byProduct.set(productOf(end), name)
    for (const handle of declaredHandles(end)) names.byHandle.set(handle, name)
  }
  return names
}

export class WarningSubjects {
  readonly #targets: unknown
  readonly #params: ReadonlyMap<string, unknown>
  readonly #history: History
  /** It is made when the first warning comes. */
  #names: EndNames | undefined

  constructor(targets: unknown, params: ReadonlyMap<string, unknown>, history: History) {
    this.#targets = targets
    this.#params = params
    this.#history = history
  }

  of(handle: Handle): WarningSubject {
    const files = this.#filesBehind(handle, true)
    const exported = declaredFile(handle, this.#params)
    if (exported) return { names: [basename(exported)], files }
    const product = productOf(handle)
    const own = product ? [] : this.#filesBehind(handle, false)
    if (own.length > 0) return { names: own, files }
    // A map or a plot that is made from a cube is named by its own export, not by the cube's.
    const isOwn = product && publicName(taskOf(product)) === publicName(taskOf(handle))
    const given = isOwn && givenName(product, this.#params)
    if (given) return { names: [given], files }
    this.#names ??= nameByEnds(this.#listEnds())
    const first = (isOwn ? this.#names.byProduct.get(product) : undefined) ?? this.#names.byHandle.get(handle)
    return { names: first === undefined ? [] : [first], files }
  }

  #listEnds(): [string, Handle][] {
    const handles = declaredHandles(this.#targets)
    const exports = exportsAmong(handles, this.#params)
    return handles.filter(startsProduct).length > 1 ? [...exports, ...namedTargets(this.#targets)] : exports
  }

  #filesBehind(handle: Handle, crossesProducts: boolean): string[] {
    const behind = new Set([handle])
    for (const one of behind) {
      if (crossesProducts || !startsProduct(one)) for (const source of sourcesOf(one)) behind.add(source)
    }
    return [...new Set([...behind].flatMap((one) => this.#history.filesReadBy(one)))]
  }
}
