import { ParameterError } from '../../errors.ts'
import { listed, Scanner } from './scanner.ts'

/** Names in upper case, with commas, semicolons or spaces between them. */
export function parseCorrelations(text: string): string[] {
  const scanner = new Scanner(text, "'XX' or 'XX,YY'")
  const name = (): string => scanner.expect(/[a-z]+/i, "a correlation's name").toUpperCase()
  return scanner
    .all(',', () => {
      const names = [name()]
      while (scanner.take(';') || scanner.sees(/[a-z]/i)) names.push(name())
      return names
    })
    .flat()
}

/**
 * For each polarization, the places of the named correlations, in the order of the data. Every name must be in one
 * of the polarizations that are `used`.
 */
export function selectCorrelations(
  text: string,
  polarizations: readonly (readonly string[])[],
  used: readonly number[],
): number[][] {
  const names = parseCorrelations(text)
  const known = [...new Set(used.flatMap((id) => polarizations[id]))]
  const missing = names.find((name) => !known.some((other) => other.toUpperCase() === name))
  if (missing) throw new ParameterError(`No correlation matches '${missing}'. The correlations are ${listed(known)}.`)
  return polarizations.map((own) =>
    [...own.keys()].filter((place) => names.length === 0 || names.includes(own[place].toUpperCase())),
  )
}
