// The values that params have in place of their defaults. The cache keeps them for the next start.
import { basename } from 'node:path'
import type { Store } from '../../../cache/local/store.ts'
import { ParameterError } from '../../../src/errors.ts'
import { compileGraph } from '../../cli/compile-graph.ts'
import { withDefaults } from '../../cli/param-defaults.ts'
import type { ParamRow } from '../protocol.ts'
import type { Change } from './changes.ts'
import type { RunRequest, TunedValue } from './messages.ts'
import { UserFile } from './user-file.ts'

const shown = (value: string): string => value || "''"

export class Tuning {
  readonly #store: Store
  readonly #memo: string
  readonly #tuned: Map<string, TunedValue>
  /** As the last run found them. */
  #defaults: ReadonlyMap<string, string> = new Map()
  #kept: Promise<unknown> = Promise.resolve()

  /** @param set The values of --set. */
  constructor(store: Store, graph: string, set: Readonly<Record<string, string>>) {
    this.#store = store
    this.#memo = `tuned ${graph}`
    const given = Object.entries(set).map(([name, value]) => [name, { value }] as const)
    this.#tuned = new Map([...(store.memo<[string, TunedValue][]>(this.#memo) ?? []), ...given])
  }

  get tuned(): RunRequest['tuned'] {
    return Object.fromEntries(this.#tuned)
  }

  get params(): ParamRow[] {
    return [...this.#defaults].map(([name, usual]) => ({ name, value: this.valueOf(name), default: usual }))
  }

  #defaultOf(name: string): string {
    const usual = this.#defaults.get(name)
    if (usual === undefined) throw new ParameterError(`The graph has no param named ${name}.`)
    return usual
  }

  valueOf(name: string): string {
    return this.#tuned.get(name)?.value ?? this.#defaultOf(name)
  }

  /** A value that is the default is not kept, so that the param follows a new default. */
  #put(name: string, value: string, over = this.#defaultOf(name)): void {
    if (value === over) this.#tuned.delete(name)
    else this.#tuned.set(name, { value, over })
    const entries = [...this.#tuned].filter(([, { over }]) => over !== undefined)
    // A cache that cannot be written fails the run too, which reports it.
    this.#kept = this.#store.setMemo(this.#memo, entries).catch(() => {})
  }

  #change(name: string, from: string, to: string, how = ''): Change {
    const text = `${name}: ${shown(from)} → ${shown(to)}${how}`
    return { text, undo: () => this.#put(name, from), redo: () => this.#put(name, to) }
  }

  /** Undefined if it has that value already. */
  set(name: string, value: string): Change | undefined {
    const before = this.valueOf(name)
    if (value.trim() === '' && /Jy/.test(this.#defaultOf(name))) {
      throw new ParameterError(`${name} is empty. Give a level such as ${this.#defaultOf(name)}, or 0Jy for none.`)
    }
    if (value === before) return undefined
    this.#put(name, value)
    return this.#change(name, before, value)
  }

  /** Takes in the params as a run found them. Gives a change for each tuned value that a new default has replaced. */
  declare(params: readonly ParamRow[]): Change[] {
    this.#defaults = new Map(params.map(({ name, default: usual }) => [name, usual]))
    return params.flatMap(({ name, value, default: usual }) => {
      const tuned = this.#tuned.get(name)
      if (!tuned || tuned.over === usual) return []
      this.#put(name, value)
      return tuned.value === value ? [] : this.#change(name, tuned.value, value, ', its new default')
    })
  }

  /** Writes the tuned values into the graph file as defaults. `refusal` tells of any that have no place there. */
  async save(path: string): Promise<{ change: Change; refusal: string }> {
    const rows = this.params.filter(({ value, default: usual }) => value !== usual)
    if (rows.length === 0) throw new ParameterError('Every param has its default, so there is nothing to save.')
    const [file, values] = [
      new UserFile(path, basename(path)),
      Object.fromEntries(rows.map((row) => [row.name, row.value])),
    ]
    let [saved, refusal, takeBack] = [rows, '', (): void => {}]
    const redo = async (): Promise<void> => {
      const graph = await compileGraph(path)
      takeBack = file.edit((bytes) => {
        const written = withDefaults(graph, bytes, values)
        saved = rows.filter(({ name }) => written.saved.includes(name))
        refusal = written.refused.map(({ reason }) => reason).join(' ')
        if (saved.length === 0) throw new ParameterError(refusal)
        return written.bytes
      })
      for (const { name, value } of saved) this.#put(name, value, value)
      this.#defaults = new Map([...this.#defaults, ...saved.map(({ name, value }) => [name, value] as const)])
    }
    const undo = (): void => {
      takeBack()
      for (const { name, value, default: usual } of saved) this.#put(name, this.#tuned.get(name)?.value ?? value, usual)
    }
    await redo()
    return {
      change: { text: `${basename(path)}: saved ${saved.map(({ name }) => name).join(', ')}`, undo, redo },
      refusal,
    }
  }

  /** Waits until the cache has the values. */
  async close(): Promise<void> {
    await this.#kept
  }
}
