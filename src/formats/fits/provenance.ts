// The HISTORY cards that say what made an image, and how they are read back.
import { historyCard, toAscii } from './write-header.ts'

export interface Provenance {
  /** The image's hash in the cache. */
  readonly hash: string
  /** The calls that made it, inputs first. */
  readonly calls: readonly string[]
}

const HEADING = 'Made by recube. Artifact '
const TEXT_CHARACTERS = 72
/** Starts a card that continues the one before. The bars keep a space at either end of a piece from being lost. */
const CONTINUED = '  |'

function wrap(call: string): string[] {
  const lines: string[] = []
  for (let rest = toAscii(call), lead = ''; rest !== ''; lead = CONTINUED) {
    const room = TEXT_CHARACTERS - lead.length - 1
    const comma = rest.lastIndexOf(', ', room - 2)
    const end = rest.length <= room ? rest.length : comma > 0 ? comma + 2 : room
    lines.push(`${lead}${rest.slice(0, end)}${end < rest.length ? '|' : ''}`)
    rest = rest.slice(end)
  }
  return lines
}

export function provenanceCards({ hash, calls }: Provenance): string[] {
  return [HEADING + hash, ...calls.flatMap(wrap)].map(historyCard)
}

/** From the texts of a header's HISTORY cards. Whatever other programs have added after ours is left out. */
export function readProvenance(history: readonly string[]): Provenance | undefined {
  const first = history.findIndex((text) => text.startsWith(HEADING))
  if (first < 0) return undefined
  const calls: string[] = []
  for (const text of history.slice(first + 1).map((line) => line.trimEnd())) {
    const last = calls.length - 1
    if (text.startsWith(CONTINUED) && calls[last]?.endsWith('|'))
      calls[last] = calls[last].slice(0, -1) + text.slice(CONTINUED.length)
    else if (/^[^(]+\(.*[)|]$/.test(text)) calls.push(text)
    else break
  }
  return { hash: history[first].slice(HEADING.length).trim(), calls }
}
