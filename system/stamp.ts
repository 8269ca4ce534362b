// A stamp is a short text that changes whenever a file does, and is made without reading the file. It holds the inode's
// change time, which a program cannot put back. Caches store stamps, so their form must not change.
import { type BigIntStats, statSync } from 'node:fs'

type StampField = 'size' | 'mtimeNs' | 'ctimeNs' | 'ino'

const ALL_FIELDS: readonly StampField[] = ['size', 'mtimeNs', 'ctimeNs', 'ino']

/** A file system's clock ticks this coarsely: every few milliseconds, or every second or two if it keeps no fraction. */
const FINE_TICK_MS = 25
const COARSE_TICK_MS = 2100

/** Undefined if the path leads nowhere, for whatever reason. */
export function statsOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false })
  } catch {
    return undefined
  }
}

const stampFrom = (stats: BigIntStats, fields = ALL_FIELDS): string => fields.map((field) => stats[field]).join()

/** Undefined if there is no such file. Give `fields` only to match the stamps in a stored record. */
export function fileStamp(path: string, fields?: readonly StampField[]): string | undefined {
  const stats = statsOf(path)
  return stats && stampFrom(stats, fields)
}

export interface InputStamp {
  /** Changes whenever any of the files does. */
  readonly text: string
  /** How long until a further change would be sure to alter it. */
  readonly unsettledMs: number
}

/** One stamp for all the files of an input. */
export function stampOf(files: readonly string[]): InputStamp {
  let unsettledMs = 0
  const lines = files.map((file) => {
    const stats = statsOf(file)
    if (!stats) return `${file} is missing`
    const tick = stats.ctimeNs % 1_000_000_000n === 0n ? COARSE_TICK_MS : FINE_TICK_MS
    unsettledMs = Math.max(unsettledMs, Math.min(tick, Number(stats.ctimeMs) + tick - Date.now()))
    return `${file},${stampFrom(stats)}`
  })
  return { text: lines.join('\n'), unsettledMs }
}

/** An export's stamp, as a run's record holds it. Undefined if there is no such file. */
export const exportStamp = (path: string): string | undefined => fileStamp(path, ['size', 'mtimeNs', 'ctimeNs'])
