// Formats values, and counts of work, for explanations.

import { inspect } from 'node:util'
import { plural } from '../../system/plural.ts'
import type { HistoryEntry } from '../history/history.ts'

const MAX_VALUE_CHARACTERS = 80

/** Text on one line, with nothing in it that a terminal would act on. */
export const oneLine = (text: string): string =>
  text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu,
    (letter) => `\\u{${letter.charCodeAt(0).toString(16)}}`,
  )

/** A value as the user would type it after --set. */
export function formatValue(value: unknown): string {
  const text =
    typeof value === 'string' && value !== '' && value === value.trim()
      ? value
      : inspect(value, { breakLength: Infinity, compact: true }).replace(/^\[ (.*) \]$/s, '[$1]')
  return oneLine(text.length > MAX_VALUE_CHARACTERS ? `${text.slice(0, MAX_VALUE_CHARACTERS)}...` : text)
}

const firstFew = (items: readonly string[], limit: number, separator: string): string =>
  items.length > limit
    ? `${items.slice(0, limit).join(separator)}${separator}and ${items.length - limit} more`
    : items.join(separator)

/** How many stage calls these tasks computed, by stage. Stages are ordered by the last task that ran each. */
export function computedBy(entries: readonly HistoryEntry[]): Map<string, number> {
  const counts = new Map<string, number>()
  for (const [stage, count] of entries.flatMap(({ record }) => Object.entries(record.computed))) {
    const before = counts.get(stage) ?? 0
    counts.delete(stage)
    counts.set(stage, before + count)
  }
  return counts
}

const MAX_STAGES = 10

/**
 * As in "41 minor cycles in 27 planes, then restore, pbcor, moments, export".
 * @param counts By stage, in order.
 */
export function formatWork(counts: ReadonlyMap<string, number>, entries: readonly HistoryEntry[]): string {
  if (counts.size === 0) return 'nothing ran'
  const list = (stages: string[]): string => firstFew(stages, MAX_STAGES, ', ')
  const leads = entries.filter(({ task, parts }) => task.headline && parts > 0)
  const headline = leads[0]?.task.headline
  if (!headline) return list([...counts.keys()])
  const stages = [...counts.keys()].filter((stage) => !headline.implies.includes(stage))
  const place = stages.indexOf(headline.stage)
  const parts = leads.reduce((sum, lead) => sum + lead.parts, 0)
  const lead = `${plural(counts.get(headline.stage) ?? 0, headline.noun)} in ${plural(parts, headline.part)}`
  return [list(stages.slice(0, place)), lead, list(stages.slice(place + 1))].filter(Boolean).join(', then ')
}
