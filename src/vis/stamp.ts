import { statSync } from 'node:fs'

/** A file system's clock ticks this coarsely: every few milliseconds, or every second or two if it keeps no fraction. */
const FINE_TICK_MS = 25
const COARSE_TICK_MS = 2100

export interface Stamp {
  /** Changes whenever any of the files does. It holds the inode's change time, which a program cannot put back. */
  readonly text: string
  /** How long until a further change would be sure to alter it. */
  readonly unsettledMs: number
}

export function stampOf(files: readonly string[]): Stamp {
  let unsettledMs = 0
  const lines = files.map((file) => {
    const stat = statSync(file, { bigint: true, throwIfNoEntry: false })
    if (!stat) return `${file} is missing`
    const tick = stat.ctimeNs % 1_000_000_000n === 0n ? COARSE_TICK_MS : FINE_TICK_MS
    unsettledMs = Math.max(unsettledMs, Math.min(tick, Number(stat.ctimeMs) + tick - Date.now()))
    return [file, stat.size, stat.mtimeNs, stat.ctimeNs, stat.ino].join()
  })
  return { text: lines.join('\n'), unsettledMs }
}
