// Notices when a graph's files are saved. It polls, because that alone works through links, on network file systems,
// with editors that save by renaming, and for a file whose folder is not there yet; a graph has few files.
import { statSync } from 'node:fs'

function stampOf(path: string): string {
  try {
    const stats = statSync(path, { bigint: true })
    // An import may name a folder, whose times change with every file that is written into it.
    return stats.isFile() ? [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join() : 'no file'
  } catch {
    return 'no file'
  }
}

export class Sources {
  readonly #stamps = new Map<string, string>()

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
