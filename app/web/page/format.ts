// Numbers and times as the page writes them.
import type { RunEntry } from '../protocol.ts'

export const figure = (value: number, digits = 4): string =>
  String(Number(value.toPrecision(digits))).replace(/^-/, '\u2212')

export function size(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3))
  return `${figure(bytes / 1000 ** power, 3)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`
}

export const duration = (seconds: number): string =>
  seconds < 0.0005 ? '0 ms' : seconds < 1 ? `${Math.round(1000 * seconds)} ms` : `${figure(seconds, 2)} s`

function formatTime(milliseconds: number): string {
  const date = new Date(milliseconds)
  return date.toDateString() === new Date().toDateString() ? date.toLocaleTimeString() : date.toLocaleString()
}

export const runOptions = (runs: readonly RunEntry[]): [id: string, name: string][] =>
  runs.map(({ id, started, label }) => [id, [label, formatTime(started)].filter(Boolean).join(', ')])
