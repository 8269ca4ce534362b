// Renames a large draft over a file with little waiting.
//
// At such a rename, ext4 and Btrfs send the whole draft to the disk and then free the old file, and the cache's next
// commit waits behind both. So the draft is sent while it is being written, and the old file is freed afterwards.
import { statfsSync, statSync } from 'node:fs'
import { open, rename } from 'node:fs/promises'
import { setTimeout as sleep } from 'node:timers/promises'

/** The types of ext4 and Btrfs. */
const SENDS_AT_RENAME = [0xef53, 0x9123683e]
/** Less than this is not worth sending early. */
const LARGE_BYTES = 16 * 1024 * 1024
const LOOK_MILLISECONDS = 10

const bytesHeld = (path: string): number => 512 * (statSync(path, { throwIfNoEntry: false })?.blocks ?? 0)

const isSlowToReplace = (path: string): boolean =>
  bytesHeld(path) >= LARGE_BYTES && SENDS_AT_RENAME.includes(statfsSync(path).type)

async function sendAsWritten(draft: string, signal: AbortSignal): Promise<void> {
  const file = await open(draft, 'r+')
  try {
    for (let sent = 0; !signal.aborted; ) {
      const held = bytesHeld(draft)
      if (held - sent < LARGE_BYTES) await sleep(LOOK_MILLISECONDS, undefined, { signal }).catch(() => {})
      else {
        await file.datasync()
        sent = held
      }
    }
  } finally {
    await file.close()
  }
}

export interface Replacement {
  /** Call it once the draft is whole. It fails, and leaves the old file, if the disk did not take the draft. */
  finish(): Promise<void>
  abandon(): void
}

/** Call it before the draft is written. There need be nothing at `path`, and the draft may then be a folder. */
export function beginReplacing(path: string, draft: string): Replacement {
  const stop = new AbortController()
  const abandon = (): void => stop.abort()
  if (!isSlowToReplace(path)) return { finish: () => rename(draft, path), abandon }
  const sending = sendAsWritten(draft, stop.signal)
  // Only `finish` needs to hear of a failure.
  sending.catch(() => {})
  async function finish(): Promise<void> {
    stop.abort()
    await sending
    // A file is freed when it is last closed.
    const old = await open(path).catch(() => undefined)
    await rename(draft, path).finally(() => void old?.close().catch(() => {}))
  }
  return { finish, abandon }
}
