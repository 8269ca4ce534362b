// One selection for several files. A time, a scan or an antenna may well be in only some of them, and each file is
// flagged by the part of the selection that it has.

import { ParameterError } from '../../errors.ts'
import type { Warn } from '../../warn.ts'
import type { BlockSet } from '../block-rows.ts'
import type { SelectionTerm } from '../selection/pick.ts'
import { selectWindows } from '../selection/window.ts'

/** The parameters in which a name or an id that matches nothing is an error. */
const NAMING = ['field', 'spw', 'scan', 'intent', 'antenna', 'observation', 'array', 'correlation'] as const
type NamingTerm = (typeof NAMING)[number]

/** What `run` gives, or the ParameterError that it throws. */
function orMisfit<Value>(run: () => Value): Value | ParameterError {
  try {
    return run()
  } catch (error) {
    if (error instanceof ParameterError) return error
    throw error
  }
}

/** The items of which a text is the union, and what joins them. */
function itemsOf(name: NamingTerm, text: string): { items: string[]; joint: string } {
  const joint = name === 'antenna' && /[&!;]/.test(text) ? ';' : ','
  return { items: text.split(joint), joint }
}

/** Whether an item that does not fit a file may still mean some of its rows. */
function mayFitInPart({ meta, blocks }: BlockSet, name: NamingTerm, item: string): boolean {
  if (name !== 'spw') return /[!,]/.test(item)
  const observed = new Set(blocks.map(({ window }) => window))
  const [windows, channels] = item.split(':')
  return (channels?.split(';') ?? []).some((range) => {
    const found = orMisfit(() => selectWindows(`${windows}:${range}`, meta))
    return Array.isArray(found) && found.some(({ window }) => observed.has(window))
  })
}

/** A file that a selection can be tried on. */
export interface FlaggedFile {
  load(): BlockSet
  /** Throws a ParameterError if the text does not fit the file. */
  check(term: SelectionTerm, text: string): void
}

/** For each file, the selection without the items that only other files have. One that has none keeps them all. */
function textsByFile<Texts extends Partial<Record<SelectionTerm, unknown>>>(
  files: readonly FlaggedFile[],
  texts: Texts,
): Texts[] {
  const own = new Map(files.map((file) => [file, { ...texts }]))
  for (const name of NAMING) {
    const text = texts[name]
    if (typeof text !== 'string' || text === '') continue
    const misfitOf = (file: FlaggedFile, item: string): ParameterError | undefined => {
      const picked = orMisfit(() => file.check(name, item))
      return picked instanceof ParameterError ? picked : undefined
    }
    const { items, joint } = itemsOf(name, text)
    for (const file of files.filter((one) => misfitOf(one, text))) {
      const kept = items.filter((item) => {
        const misfit = misfitOf(file, item)
        if (!misfit) return true
        if (mayFitInPart(file.load(), name, item) || files.every((other) => misfitOf(other, item))) {
          throw new ParameterError(`${misfit.message} Give only what the file has, or flag each file by itself.`)
        }
        return false
      })
      // An exclusion that came first would start from every baseline.
      if (kept.length > 0 && !kept[0].trim().startsWith('!'))
        Object.assign(own.get(file) as Texts, { [name]: kept.join(joint) })
      else if (kept.some((item) => !item.trim().startsWith('!'))) throw misfitOf(file, text)
    }
  }
  return [...own.values()]
}

/** Flags each file by its part of a selection. One that has no part gives undefined and a warning, unless none has any. */
export function flagEachFile<Texts extends Partial<Record<SelectionTerm, unknown>>, Flagged>(
  files: readonly FlaggedFile[],
  texts: Texts,
  flag: (index: number, texts: Texts) => Flagged,
  warn: Warn,
): (Flagged | undefined)[] {
  const outcomes = textsByFile(files, texts).map((own, index) => orMisfit(() => flag(index, own)))
  const misfits = outcomes.filter((outcome) => outcome instanceof ParameterError)
  if (misfits.length === files.length) throw misfits[0]
  for (const { message } of misfits) warn(`${message} That file's flags stay as they are.`)
  return outcomes.map((outcome) => (outcome instanceof ParameterError ? undefined : outcome))
}
