// A view is a named, versioned change that is made on reading, so a task that only selects or rescales copies nothing.
// Data refer to a view by its name and version, which therefore are in every key downstream.
import { declareVersion } from './stage.ts'

export interface View {
  readonly name: string
  /** Raise it whenever what is read changes for some input. */
  readonly version: number
}

/** The views of one kind of data, such as planes, that this thread knows. */
export class Views<Kind extends View> {
  readonly #kind: string
  readonly #byName = new Map<string, Kind>()

  constructor(kind: string) {
    this.#kind = kind
  }

  add(view: Kind): void {
    this.#byName.set(view.name, view)
    declareVersion(`${this.#kind} ${view.name}`, view.version)
  }

  named(name: string): Kind {
    return this.#byName.get(name) as Kind
  }
}
