// Names what a warning is about, in terms that the user knows: a cube by its first export, and a data set by its file.
import { basename } from 'node:path'
import { declaredHandles, type Handle, handlesIn, mapHandles, originOf } from '../core/handle.ts'
import { publicName } from '../core/task.ts'
import { type AnyTask, taskOf } from '../define-task.ts'
import type { History } from '../history/history.ts'
import { namedTargets } from './targets.ts'

export interface WarningSubject {
  /** Empty if the subject has no name, and the graph holds nothing else that could be meant. */
  readonly names: readonly string[]
  /** The names of the input files that it comes from. */
  readonly files: readonly string[]
}

function taskIn(handle: Handle): AnyTask | undefined {
  const origin = originOf(handle)
  return origin.kind === 'task' ? (origin.task as AnyTask) : undefined
}

const sourcesOf = (handle: Handle): Handle[] => handlesIn(Reflect.get(originOf(handle), 'input'))

/** The file that an export is declared to write, unless a task computes its name. */
export function declaredFile(handle: Handle, params: ReadonlyMap<string, unknown>): string | undefined {
  const task = taskIn(handle)
  if (!task?.writes) return undefined
  const written = Object(Reflect.get(originOf(handle), 'parameters'))[task.writes]
  const file = mapHandles(written ?? task.parameters?.[task.writes].default, (other) => {
    const origin = originOf(other)
    return origin.kind === 'param' ? (params.get(origin.name) ?? origin.default) : undefined
  })
  return typeof file === 'string' && file.trim() !== '' ? file : undefined
}

/** Follows main inputs upstream to the task that starts a product, such as a clean. */
function productOf(handle: Handle | undefined): Handle | undefined {
  let at = handle
  while (at && !taskIn(at)?.startsProduct) [at] = sourcesOf(at)
  return at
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
    this.#names ??= nameByEnds(this.#listEnds())
    // A map or a plot that is made from a cube is named by its own export, not by the cube's.
    const isOwn = product && publicName(taskOf(product)) === publicName(taskOf(handle))
    const first = (isOwn ? this.#names.byProduct.get(product) : undefined) ?? this.#names.byHandle.get(handle)
    return { names: first === undefined ? [] : [first], files }
  }

  #listEnds(): [string, Handle][] {
    const handles = declaredHandles(this.#targets)
    const exports = handles.flatMap((handle): [string, Handle][] => {
      const file = declaredFile(handle, this.#params)
      return file ? [[basename(file), handle]] : []
    })
    const products = handles.filter((handle) => taskIn(handle)?.startsProduct)
    return products.length > 1 ? [...exports, ...namedTargets(this.#targets)] : exports
  }

  #filesBehind(handle: Handle, crossesProducts: boolean): string[] {
    const behind = new Set([handle])
    for (const one of behind) {
      if (crossesProducts || !taskIn(one)?.startsProduct) for (const source of sourcesOf(one)) behind.add(source)
    }
    return [...new Set([...behind].flatMap((one) => this.#history.filesReadBy(one)))]
  }
}
