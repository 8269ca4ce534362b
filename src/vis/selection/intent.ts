import { ParameterError } from '../../errors.ts'
import { distinct } from '../../lists.ts'
import type { VisMeta } from '../meta.ts'
import { listed, Scanner } from './scanner.ts'
import { EVERYTHING, type IdTerm, matchTerm, readTerm } from './terms.ts'

export function parseIntents(text: string): (IdTerm & { text: string })[] {
  const scanner = new Scanner(text, "'OBSERVE_TARGET#ON_SOURCE' or '*PHASE*,*FLUX*'")
  return scanner.all(',', () => scanner.quoting(() => readTerm(scanner, ',')))
}

/** The sorted ids of the states that have any of the intents. */
export function selectStates(text: string, meta: VisMeta): number[] {
  const intents = meta.states.map((mode) => mode.split(','))
  const terms = parseIntents(text)
  if (terms.length === 0) return matchTerm(EVERYTHING, intents)
  return distinct(
    terms.flatMap((term) => {
      const ids = matchTerm(term, intents)
      if (ids.length > 0) return ids
      const known = [...new Set(intents.flat())].filter((intent) => intent !== '')
      const remedy =
        known.length > 0
          ? `The intents are ${listed(known)}. Use * for part of a name, as in '*TARGET*'.`
          : 'The data record no intents: select by field or scan.'
      throw new ParameterError(`No intent matches '${term.text}'. ${remedy}`)
    }),
  )
}
