import { ParameterError } from '../../errors.ts'

export interface Token {
  readonly kind: 'number' | 'name' | 'path' | 'symbol' | 'end'
  /** A path is without its quotes. */
  readonly text: string
  /** Its first character, from 0. */
  readonly at: number
}

const MAX_CHARACTERS = 4000
/** How much of the text is shown on either side of a mistake. */
const SHOWN = 40

const TOKEN =
  /(?<number>(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?)|(?<name>[a-z_][\w.]*)|(?<path>"[^"]*"|'[^']*'|[“”][^“”]*[“”]|[‘’][^‘’]*[‘’])|(?<symbol>\*\*|&&|\|\||[=!<>]=|[-+*/%^<>!()[\],])/iy

const HINTS: Readonly<Record<string, string>> = {
  '=': 'To compare, write ==.',
  '&': 'Write && for "and".',
  '|': 'Write || for "or".',
  '"': 'It has no closing quote.',
  "'": 'It has no closing quote.',
  '?': 'To choose, write iif(condition, a, b).',
  ':': 'Choose channels and pixels with chans and box.',
}

/** An error that shows the text, with a mark under one character. */
export function mistakeAt(text: string, at: number, what: string): ParameterError {
  const from = Math.max(0, at - SHOWN)
  const shown = text.slice(from, at + SHOWN).replace(/[\s\p{Cc}]/gu, ' ')
  return new ParameterError(`At character ${at + 1}: ${what}\n  ${shown}\n  ${' '.repeat(at - from)}^`)
}

export function tokensOf(given: string): Token[] {
  if (given.length > MAX_CHARACTERS) {
    throw new ParameterError(
      `It has ${given.length} characters, and the limit is ${MAX_CHARACTERS}. Split it between calls of immath.`,
    )
  }
  // Text that is pasted from a paper has a true minus sign.
  const text = given.replaceAll('−', '-')
  const tokens: Token[] = []
  for (let at = 0; at < text.length; ) {
    if (/\s/.test(text[at])) {
      at++
      continue
    }
    TOKEN.lastIndex = at
    const match = TOKEN.exec(text)
    if (!match) throw mistakeAt(given, at, `${text[at]} has no meaning here. ${HINTS[text[at]] ?? ''}`.trim())
    const kind = (['number', 'name', 'path'] as const).find((group) => match.groups?.[group]) ?? 'symbol'
    tokens.push({ kind, at, text: kind === 'path' ? given.slice(at + 1, TOKEN.lastIndex - 1) : match[0] })
    at = TOKEN.lastIndex
  }
  return [...tokens, { kind: 'end', text: '', at: text.trimEnd().length }]
}
