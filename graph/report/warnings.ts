// Merges warnings, so that each is shown once. A merged warning names every cube or set that it applies to. Texts that
// differ only in the name of an input file are merged too.
import type { WarningSubject } from './subjects.ts'

const MAX_NAMES = 6
/** Stands for the file's name in a text. */
const SLOT = '\0'

interface MergedWarning {
  readonly files: Set<string>
  readonly names: Set<string>
}

function listed(names: ReadonlySet<string>): string {
  const sorted = [...names].sort()
  const shown =
    sorted.length > MAX_NAMES ? [...sorted.slice(0, MAX_NAMES - 1), `${sorted.length - MAX_NAMES + 1} more`] : sorted
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join()
}

/** The text with SLOT in place of the file's name. Undefined unless the name occurs exactly once, as a whole word. */
function withSlot(text: string, file: string): string | undefined {
  const [before, after, ...more] = text.split(file)
  const isWord = after !== undefined && /(^| )$/.test(before) && /^[.,:]?( |$)/.test(after)
  return isWord && more.length === 0 ? before + SLOT + after : undefined
}

function formatWarning(pattern: string, { files, names }: MergedWarning): string {
  const text = files.size > 0 ? pattern.replace(SLOT, () => listed(files)) : pattern
  return names.size > 0 ? `${text} (For ${listed(names)}.)` : text
}

export class Warnings {
  /** Keyed by their texts, with SLOT in place of any file's name. */
  readonly #all = new Map<string, MergedWarning>()
  readonly #said = new Set<string>()

  add(text: string, { names, files }: WarningSubject = { names: [], files: [] }): void {
    const mentioned = files.filter((file) => withSlot(text, file))
    const pattern = mentioned.length === 1 ? (withSlot(text, mentioned[0]) as string) : text
    const warning = this.#all.get(pattern) ?? { files: new Set<string>(), names: new Set<string>() }
    this.#all.set(pattern, warning)
    if (mentioned.length === 1) warning.files.add(mentioned[0])
    if (!names.some((name) => text.includes(name))) for (const name of names) warning.names.add(name)
  }

  get texts(): string[] {
    return [...this.#all].map(([pattern, warning]) => formatWarning(pattern, warning))
  }

  /** The warnings that no earlier call has returned. */
  takeNew(): string[] {
    const texts = this.texts.filter((text) => !this.#said.has(text))
    for (const text of texts) this.#said.add(text)
    return texts
  }
}
