// One selection for several files. A time, a scan or an antenna may well be in only some of them, and each file is
// flagged by the part of the selection that it has.
import type { Work } from '../../graph/core/stage.ts'
import { ParameterError } from '../../src/errors.ts'
import { selectWindows } from '../../src/vis/selection/window.ts'
import { pick, type SelectionTexts, type SetInTask } from '../kit/blocks/selection.ts'

/** The parameters in which a name or an id that matches nothing is an error. */
const NAMING = ['field', 'spw', 'scan', 'intent', 'antenna', 'observation', 'array', 'correlation'] as const
type Name = (typeof NAMING)[number]

/** What `run` gives, or the ParameterError that it throws. */
export function orMisfit<Value>(run: () => Value): Value | ParameterError {
  try {
    return run()
  } catch (error) {
    if (error instanceof ParameterError) return error
    throw error
  }
}

/** The items of which a text is the union, and what joins them. */
function itemsOf(name: Name, text: string): { items: string[]; joint: string } {
  const joint = name === 'antenna' && /[&!;]/.test(text) ? ';' : ','
  return { items: text.split(joint), joint }
}

/** Whether an item that does not fit a file may still mean some of its rows. */
function mayFitInPart(work: Work, { set }: SetInTask, name: Name, item: string): boolean {
  if (name !== 'spw') return /[!,]/.test(item)
  const meta = work.load(set.meta)
  const observed = new Set(work.load(set.blocks).map(({ window }) => window))
  const [windows, channels] = item.split(':')
  return (channels?.split(';') ?? []).some((range) => {
    const found = orMisfit(() => selectWindows(`${windows}:${range}`, meta))
    return Array.isArray(found) && found.some(({ window }) => observed.has(window))
  })
}

/** For each file, the selection without the items that only other files have. One that has none keeps them all. */
export function textsByFile(work: Work, places: readonly SetInTask[], texts: SelectionTexts): SelectionTexts[] {
  const own: SelectionTexts[] = places.map(() => ({ ...texts }))
  for (const name of NAMING) {
    const text = texts[name]
    if (typeof text !== 'string' || text === '') continue
    const misfitOf = (place: SetInTask, item: string): ParameterError | undefined => {
      const picked = orMisfit(() => pick(work, place, { [name]: item }))
      return picked instanceof ParameterError ? picked : undefined
    }
    const { items, joint } = itemsOf(name, text)
    for (const place of places.filter((one) => misfitOf(one, text))) {
      const kept = items.filter((item) => {
        const misfit = misfitOf(place, item)
        if (!misfit) return true
        if (mayFitInPart(work, place, name, item) || places.every((other) => misfitOf(other, item))) {
          throw new ParameterError(`${misfit.message} Give only what the file has, or flag each file by itself.`)
        }
        return false
      })
      // An exclusion that came first would start from every baseline.
      if (kept.length > 0 && !kept[0].trim().startsWith('!')) own[place.index][name] = kept.join(joint)
      else if (kept.some((item) => !item.trim().startsWith('!'))) throw misfitOf(place, text)
    }
  }
  return own
}
