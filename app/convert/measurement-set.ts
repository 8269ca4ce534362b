// A MeasurementSet as a script sees it. CASA changes a set in place, and can undo some changes. Here a set is the
// handle that it started as, and a list of the changes made since.
import type { GraphText } from './graph-text.ts'
import { NotConvertible } from './python/limits.ts'

interface SetChange {
  readonly task: string
  readonly parameters: ReadonlyMap<string, string>
  /** Whether this change's flags, and what it wrote in CORRECTED_DATA, are still in effect. */
  flags: boolean
  corrects: boolean
}

export interface SavedModel {
  readonly code: string
  /** The fields that it was saved for, as they were selected. */
  readonly field: string
  /** True if it is in MODEL_DATA, which delmod leaves unless told otherwise. */
  readonly isColumn: boolean
}

export class ScriptSet {
  models: SavedModel[] = []
  /** Whether any task has taken it as its input since it last changed. */
  isUsed = false
  #changes: SetChange[] = []
  #versions = new Map<string, ReadonlySet<number>>()

  /** @param mayHaveCorrected False for one that is known to have DATA alone. */
  constructor(
    readonly graph: GraphText,
    readonly name: string,
    private origin: string,
    private mayHaveCorrected: boolean,
  ) {}

  get isChanged(): boolean {
    return this.#changes.some(({ flags, corrects }) => flags || corrects)
  }

  copy(name: string): ScriptSet {
    const copy = new ScriptSet(this.graph, name, this.origin, this.mayHaveCorrected)
    copy.models = [...this.models]
    copy.#changes = this.#changes.map((change) => ({ ...change }))
    return copy
  }

  /** The handle of the set as it now is. */
  code(): string {
    return this.#changes.reduce((before, { task, parameters, flags, corrects }) => {
      if (!flags && !corrects) return before
      const mode =
        task === 'applycal' && !(flags && corrects) && !isCalonly(parameters) && (flags ? "'flagonly'" : "'calonly'")
      const code = this.graph.call(task, [before], mode ? new Map([...parameters, ['applymode', mode]]) : parameters)
      return this.graph.constant(`${this.name} ${task}`, code)
    }, this.origin)
  }

  change(task: string, parameters: ReadonlyMap<string, string>): void {
    const flags = task === 'flagdata' || (task === 'applycal' && !isCalonly(parameters))
    this.#changes.push({ task, parameters, flags, corrects: task !== 'flagdata' })
    this.isUsed = false
    this.code()
  }

  /** Backs the flags up as CASA's `flagbackup` does, under the names flagdata_1, flagdata_2 and so on. */
  backUp(task: string): void {
    let count = 1
    while (this.#versions.has(`${task}_${count}`)) count++
    this.save(`${task}_${count}`)
  }

  save(version: string): void {
    this.#versions.set(version, new Set(this.#changes.flatMap(({ flags }, at) => (flags ? [at] : []))))
  }

  restore(version: string): void {
    const saved = this.#versions.get(version)
    if (!saved) throw new NotConvertible(`the flags '${version}' were not saved by this script`)
    for (const [at, change] of this.#changes.entries()) change.flags = saved.has(at)
  }

  /** CORRECTED_DATA goes back to DATA, and the flags stay. */
  clearcal(): void {
    for (const change of this.#changes)
      if (change.task === 'applycal' || change.task === 'uvsub') change.corrects = false
    this.models = []
    if (!this.mayHaveCorrected) return
    this.origin = this.graph.constant(
      `${this.name} data`,
      this.graph.call('split', [this.origin], new Map([['datacolumn', "'data'"]])),
    )
    this.mayHaveCorrected = false
  }

  saveModel(model: SavedModel): void {
    this.models = [...this.models.filter(({ field }) => model.field !== '' && field !== model.field), model]
  }

  modelFor(field: string): string | undefined {
    if (this.models.length <= 1) return this.models[0]?.code
    const own = this.models.find((model) => model.field === field && field !== '')
    if (own) return own.code
    throw new NotConvertible('it needs the models of several fields at once. Give each field a call of its own')
  }
}

const isCalonly = (parameters: ReadonlyMap<string, string>): boolean =>
  /^'calonly'$/i.test(parameters.get('applymode') ?? '')
