const MAX_OPEN = 4

/** A thread keeps its few latest files of one kind open, by their stamps, and closes them with itself. */
export class OpenFiles<File extends { close(): void }> {
  readonly #files = new Map<string, File>()

  get(stamp: string, open: () => File): File {
    const file = this.#files.get(stamp) ?? open()
    this.#files.delete(stamp)
    this.#files.set(stamp, file)
    for (const [oldest, other] of this.#files) {
      if (this.#files.size <= MAX_OPEN) break
      other.close()
      this.#files.delete(oldest)
    }
    return file
  }
}
