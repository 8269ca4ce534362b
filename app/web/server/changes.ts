// The undo history, which parameters, masks and saves share.
import { ParameterError } from '../../../src/errors.ts'
import type { ChangeRow } from '../protocol.ts'

/** Either function may throw, and has then changed nothing. */
export interface Change {
  readonly text: string
  undo(): unknown
  redo(): unknown
}

const MAX_CHANGES = 200

export class Changes {
  /** The latest first. */
  #entries: { row: ChangeRow; readonly change: Change }[] = []

  get rows(): ChangeRow[] {
    return this.#entries.map(({ row }) => row)
  }

  /** Lists a change that has been made. */
  add(change: Change): void {
    const row = { id: crypto.randomUUID(), text: change.text, isUndone: false }
    this.#entries = [{ row, change }, ...this.#entries].slice(0, MAX_CHANGES)
  }

  /** A change that is refused stays in the history, with the reason, and so do all the others. */
  async take(step: 'undo' | 'redo', id: string): Promise<void> {
    const entry = this.#entries.find(({ row }) => row.id === id)
    if (!entry) throw new ParameterError('That change is no longer in the history.')
    if (entry.row.isUndone === (step === 'undo')) return
    try {
      await entry.change[step]()
      entry.row = { ...entry.row, isUndone: step === 'undo', refusal: undefined }
    } catch (error) {
      entry.row = { ...entry.row, refusal: (error as Error).message }
      throw error
    }
  }
}
