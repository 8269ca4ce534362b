// Notices when a graph's files are saved. It polls, because that alone works through links, on network file systems,
// with editors that save by renaming, and for a file whose folder is not there yet; a graph has few files.
import { fileStamp, statsOf } from '../../system/stamp.ts'

/** An import may name a folder. That has no stamp here, since its times change with every file written into it. */
const stampOf = (path: string): string | undefined => (statsOf(path)?.isFile() ? fileStamp(path) : undefined)

export class Sources {
  readonly #stamps = new Map<string, string | undefined>()

  /** Call it before the file is read, so that no save falls between the two. The file need not exist. */
  add(path: string): void {
    if (!this.#stamps.has(path)) this.#stamps.set(path, stampOf(path))
  }

  /** The files that have changed since they were added, or since the last call. */
  takeChanged(): string[] {
    return [...this.#stamps].flatMap(([path, before]) => {
      const now = stampOf(path)
      this.#stamps.set(path, now)
      return now === before ? [] : [path]
    })
  }
}
