import { ParameterError } from '../../errors.ts'
import { distinct } from '../../lists.ts'
import type { Antenna, VisMeta } from '../meta.ts'
import { type AntennaTerm, type BaselineTerm, parseBaselines } from './antenna-syntax.ts'
import { listed } from './scanner.ts'
import { fitsPattern, type IdSpan, inSpan } from './terms.ts'

export interface BaselineSelection {
  /** The order of the two antennas does not matter. */
  has(antenna1: number, antenna2: number): boolean
  /** The sorted ids that CASA's split keeps: those named, or all if some term takes any antenna. */
  readonly antennas: readonly number[]
}

/** As in CASA, a number is the antenna of that name, as at the VLA, and is an id only if there is none. */
function matchNumbers(span: IdSpan, antennas: readonly Antenna[]): number[] {
  const numbers = antennas.map(({ name }) => (/^(?:0|[1-9]\d*)$/.test(name) ? Number(name) : -1))
  return [...antennas.keys()].filter((id) => inSpan(span, numbers[id]) || (inSpan(span, id) && !numbers.includes(id)))
}

function matchAntennas(term: AntennaTerm, antennas: readonly Antenna[]): number[] {
  if ('first' in term) return matchNumbers(term, antennas)
  const fits = (patterns: readonly string[] | undefined, name: string): boolean =>
    patterns?.some((pattern) => fitsPattern(pattern, name)) ?? true
  const matching = (names?: readonly string[], pads?: readonly string[]): number[] =>
    [...antennas.keys()].filter((id) => fits(names, antennas[id].name) && fits(pads, antennas[id].station))
  const found = matching(term.names, term.pads)
  return found.length > 0 || term.pads ? found : matching(undefined, term.names)
}

function resolve(terms: readonly AntennaTerm[], antennas: readonly Antenna[]): Set<number> {
  return new Set(
    terms.flatMap((term) => {
      const ids = matchAntennas(term, antennas)
      if (ids.length > 0) return ids
      const known = antennas.map(({ name, station }, id) => `${id} ${name}${station && `@${station}`}`)
      throw new ParameterError(`No antenna matches '${term.text}'. The antennas are ${listed(known)}.`)
    }),
  )
}

function separation(one?: Antenna, other?: Antenna): number {
  if (!one || !other) return Number.NaN
  const [x, y, z] = one.position.map((value, axis) => value - other.position[axis])
  return Math.sqrt(x * x + y * y + z * z)
}

function baselinesOf(term: BaselineTerm, antennas: readonly Antenna[]): BaselineSelection {
  const all = [...antennas.keys()]
  if ('lengths' in term) {
    const isInside = (length: number): boolean => term.lengths.some(({ low, high }) => length >= low && length <= high)
    return { has: (one, other) => isInside(separation(antennas[one], antennas[other])), antennas: all }
  }
  const first = resolve(term.first, antennas)
  const second = term.second ? resolve(term.second, antennas) : new Set(all)
  return {
    has: (one, other) =>
      term.takes !== (one === other ? 'cross' : 'auto') &&
      ((first.has(one) && second.has(other)) || (first.has(other) && second.has(one))),
    antennas: term.isNegated ? all : [...first, ...second],
  }
}

/** CASA's `antenna`. From left to right, a term adds its baselines, or with '!' takes them away. */
export function selectBaselines(text: string, { antennas }: VisMeta): BaselineSelection {
  const terms = parseBaselines(text).map((term) => ({ ...baselinesOf(term, antennas), isNegated: term.isNegated }))
  if (terms.length === 0) return { has: () => true, antennas: [...antennas.keys()] }
  const count = antennas.length
  const decide = (one: number, other: number): boolean =>
    terms.reduce((isIn, { has, isNegated }) => (has(one, other) ? !isNegated : isIn), terms[0].isNegated)
  // It is asked for every row, so each baseline is decided once: 1 is in, and -1 out.
  const decided = new Int8Array(count * count)
  return {
    has(one, other) {
      decided[one * count + other] ||= decide(one, other) ? 1 : -1
      return decided[one * count + other] > 0
    },
    antennas: distinct(terms.flatMap((term) => term.antennas)),
  }
}
