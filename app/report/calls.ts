// Each call of a graph, once, with the values that its run gave it.
import { declaredHandles, type Handle, handlesIn, mapHandles, originOf } from '../../graph/core/handle.ts'
import { fullHash } from '../../graph/core/keys.ts'
import { taskOf } from '../../graph/define-task.ts'
import type { History } from '../../graph/history/history.ts'
import { type PublicCall, publicCallOf } from '../../graph/public-call.ts'
import { registry } from '../../graph/registry.ts'

/** What a finished run knows of its graph. */
export interface FinishedRun {
  readonly targets: unknown
  readonly params: ReadonlyMap<string, unknown>
  readonly values: ReadonlyMap<Handle, unknown>
  readonly history: History
}

export interface NumberedCall extends PublicCall {
  /** From 1. A call comes after those that it needs. */
  readonly number: number
  /** The tasks that it unfolds into. */
  readonly handles: Handle[]
}

export class GraphCalls {
  readonly run: FinishedRun
  /** What the user's own nodes asked for while they ran. What a built-in task asks for is its own affair. */
  readonly requested: readonly Handle[]
  /** Those that were declared or requested, inputs first. */
  readonly handles: readonly Handle[]
  readonly all: NumberedCall[] = []
  readonly #numbered = new Map<PublicCall | undefined, NumberedCall>()

  constructor(run: FinishedRun) {
    this.run = run
    const reached = new Set(declaredHandles(run.targets))
    for (const handle of reached) for (const other of declaredHandles(this.requestsOf(handle))) reached.add(other)
    this.handles = [...reached]
    this.requested = this.handles.flatMap((handle) => this.requestsOf(handle))
    const members = new Map<PublicCall | undefined, Handle[]>()
    for (const handle of reached) {
      const call = publicCallOf(handle)
      if (call && !members.get(call)?.push(handle)) members.set(call, [handle])
    }
    const bySignature = new Map<string, NumberedCall>()
    const visit = (given: Handle): void => {
      const call = publicCallOf(given)
      const handles = members.get(call)
      if (!call || !handles) return
      members.delete(call)
      const options = swapped(call)
      handlesIn([call.inputs, options, handles.map((handle) => this.requestsOf(handle))]).forEach(visit)
      const signature = this.#signature({ ...call, options }, handles) ?? `${this.all.length}`
      const same = bySignature.get(signature) ?? { ...call, options, number: this.all.length + 1, handles: [] }
      if (same.handles.length === 0) this.all.push(same)
      same.handles.push(...handles)
      bySignature.set(signature, same)
      this.#numbered.set(call, same)
    }
    handlesIn([run.targets, this.handles]).forEach(visit)
  }

  /** Equal for calls that a graph makes twice. Undefined if that cannot be told. */
  #signature({ name, inputs, options }: PublicCall, [first]: readonly Handle[]): string | undefined {
    const { history } = this.run
    const identify = (handle: Handle): unknown =>
      originOf(handle).kind === 'param' ? this.resolve(handle) : history.keyOf(handle)
    if (taskOf(first).identity) return history.keyOf(first)
    if (handlesIn([inputs, options]).some((handle) => identify(handle) === undefined)) return undefined
    return fullHash([name, mapHandles([inputs, options], identify)])
  }

  requestsOf(handle: Handle): Handle[] {
    return originOf(handle).kind === 'task' && taskOf(handle).identity ? this.run.history.requestsOf(handle) : []
  }

  /** The call that a handle is a result of. */
  of(handle: Handle): NumberedCall | undefined {
    return this.#numbered.get(publicCallOf(handle))
  }

  /** `written` with each handle replaced by its value, or by undefined if nothing read it. */
  resolve(written: unknown): unknown {
    return mapHandles(written, (handle) => {
      const origin = originOf(handle)
      return origin.kind === 'param' ? this.run.params.get(origin.name) : this.run.values.get(handle)
    })
  }

  /** The value that a call had for a parameter, be that its default. */
  setting({ name, options }: PublicCall, parameter: string): unknown {
    return this.resolve(options[parameter]) ?? registry.get(name)?.parameters[parameter]?.default
  }
}

/** A call's parameters as its tasks have them: a figure of imstat, for one, is given with its unit. */
export function swapped({ name, options }: Pick<PublicCall, 'name' | 'options'>): Record<string, unknown> {
  const table = registry.get(name)?.parameters ?? {}
  const entries = Object.entries(options).filter(([, value]) => value !== undefined)
  return Object.fromEntries(
    entries.map(([key, value]) => [key, mapHandles(value, table[key]?.swapHandle ?? ((handle) => handle))]),
  )
}
