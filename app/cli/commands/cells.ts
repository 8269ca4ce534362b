// How the commands that look into the cache write times, values and figures.

import { isAbsolute, relative } from 'node:path'
import { inspect } from 'node:util'
import type { Figures } from '../../../src/image/figures.ts'
import { plural } from '../../../system/plural.ts'

/** In local time, to the second. */
export function localTime(iso: string): string {
  const time = new Date(iso)
  return new Date(time.getTime() - 60_000 * time.getTimezoneOffset()).toISOString().slice(0, 19).replace('T', ' ')
}

export const nearPath = (path: string): string =>
  isAbsolute(path) && path.startsWith(`${process.cwd()}/`) ? relative('.', path) : path

export const plainValue = (value: unknown): string =>
  typeof value === 'string' && /^[^\s\p{C}]+$/u.test(value)
    ? value
    : inspect(value, { breakLength: Infinity, compact: true, maxArrayLength: 12 })

export const settings = (values: Readonly<Record<string, unknown>>): string =>
  Object.entries(values)
    .map(([name, value]) => `${name}=${plainValue(value)}`)
    .join(' ')

export const countCell = (count: number, noun: string): string => plural(count, noun, count.toLocaleString('en-US'))

/** Lines up rows of cells, all to the left. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0))
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  )
}

const rounded = (value: number): number => Number(value.toPrecision(4))

export const FIGURES = ['peak', 'rms', 'flux', 'beam'] as const

/** '' where there is no such figure. */
export function figureCell(figures: Partial<Figures>, name: (typeof FIGURES)[number]): string {
  const value = figures[name]
  if (value === null || value === undefined) return ''
  if (typeof value === 'number') return `${rounded(value)} ${name === 'flux' ? figures.fluxUnit : figures.unit}`.trim()
  return `${rounded(value.major)}" x ${rounded(value.minor)}", ${value.pa.toFixed(1)} deg`
}
