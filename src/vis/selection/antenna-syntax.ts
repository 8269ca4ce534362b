import { readLengths } from './lengths.ts'
import { Scanner } from './scanner.ts'
import { type IdSpan, readSpan } from './terms.ts'

/** Numbers, or patterns for names and for pads. A name without '@' may also be a pad. */
export type AntennaTerm = (IdSpan | { readonly names?: readonly string[]; readonly pads?: readonly string[] }) & {
  readonly text: string
}

interface Pairs {
  readonly first: readonly AntennaTerm[]
  /** If it is absent, any antenna will do. */
  readonly second?: readonly AntennaTerm[]
  readonly takes: 'cross' | 'auto' | 'both'
}

/** What stands between two semicolons: pairs of antennas, or distances between them, in metres. */
export type BaselineTerm = (Pairs | { readonly lengths: readonly { low: number; high: number }[] }) & {
  readonly isNegated: boolean
}

const NAME = /"[^"]*"|'[^']*'|(?:[^ ,;&@!~<>()"'/^{}[\]]|\[[^\]]+\])+/
const STARTS_NUMBERS = /\d+ ?(?:[~,;&]|$)/
/** What tells a length from an id is a bound, a decimal point or a unit. */
const STARTS_LENGTH = /[<>]|\d*\.\d* ?(?:~|k?m\b)|[\d.]+ ?(?:k?m ?~|~ ?(?:\d*\.|\d+ ?k?m\b))/

function readNames(scanner: Scanner, wanted: string): string[] {
  const name = (): string => scanner.expect(NAME, wanted).replace(/^(["'])(.*)\1$/, '$2')
  if (!scanner.take('(')) return [name()]
  const names = scanner.list(',', name)
  scanner.expect(')', "a ')'")
  return names
}

function readAntennas(scanner: Scanner): AntennaTerm[] {
  return scanner.list(',', () =>
    scanner.quoting(() => {
      if (scanner.sees(STARTS_NUMBERS)) return readSpan(scanner)
      const names = scanner.sees('@') ? undefined : readNames(scanner, "an antenna's id or name")
      return { names, pads: scanner.take('@') ? readNames(scanner, "a pad's name") : undefined }
    }),
  )
}

function readBaselines(scanner: Scanner): BaselineTerm {
  const isNegated = scanner.take('!') !== undefined
  if (scanner.sees(STARTS_LENGTH)) return { isNegated, lengths: scanner.list(',', () => readLengths(scanner, false)) }
  const first = readAntennas(scanner)
  const joint = scanner.take(/&{1,3}/)
  if (!joint) return { isNegated, first, takes: 'cross' }
  if (joint === '&&&') return { isNegated, first, second: first, takes: 'auto' }
  const second = scanner.sees(/[^;]/) ? readAntennas(scanner) : first
  return { isNegated, first, second, takes: joint === '&' ? 'cross' : 'both' }
}

export function parseBaselines(text: string): BaselineTerm[] {
  const scanner = new Scanner(text, "'DA41', 'DA41&DV*', '0~5&', '*&&&' or '!DV03;!DA41&DA42'")
  return scanner.all(';', () => readBaselines(scanner), 'a semicolon or the end')
}
