import { ParameterError } from '../../errors.ts'
import { distinct } from '../../lists.ts'
import type { VisMeta } from '../meta.ts'
import { formatIds } from './ranges.ts'
import { listed, Scanner } from './scanner.ts'
import { EVERYTHING, type IdTerm, matchTerm, readTerm } from './terms.ts'

export function parseFields(text: string): (IdTerm & { text: string })[] {
  const scanner = new Scanner(text, "'0', '2~5', 'Z_CMa' or 'J07*,3'")
  return scanner.all(',', () => scanner.quoting(() => readTerm(scanner, ',')))
}

/** A mosaic's many fields share a name, and are listed together. */
function describeFields({ fields }: VisMeta): string {
  const idsByName = new Map<string, number[]>()
  for (const [id, { name }] of fields.entries()) idsByName.set(name, [...(idsByName.get(name) ?? []), id])
  return listed([...idsByName].map(([name, ids]) => `${formatIds(ids).join(',')} '${name}'`))
}

/** Sorted ids. A number is an id; it is a name if it is quoted, or if no field has that id. */
export function selectFields(text: string, meta: VisMeta): number[] {
  const names = meta.fields.map(({ name }) => [name])
  const terms = parseFields(text)
  if (terms.length === 0) return matchTerm(EVERYTHING, names)
  return distinct(
    terms.flatMap((term) => {
      const found = matchTerm(term, names)
      const ids = found.length > 0 ? found : matchTerm({ name: term.text }, names)
      if (ids.length > 0) return ids
      throw new ParameterError(`No field matches '${term.text}'. The fields are ${describeFields(meta)}.`)
    }),
  )
}
