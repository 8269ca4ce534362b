// A file of the user's that the page edits, and that an editor may change at any time too.
import { readFileSync, realpathSync, statSync } from 'node:fs'
import { ParameterError } from '../../../src/errors.ts'
import { requireText } from '../../../src/formats/text-file.ts'
import { writeWhole } from '../../../system/draft.ts'

const NEWLINE = 10

/** The lines in which two versions differ, in each of them, from the line ending before. */
function differingLines(before: Buffer, after: Buffer): [Buffer, Buffer] {
  const shorter = Math.min(before.length, after.length)
  let [head, tail] = [0, 0]
  while (head < shorter && before[head] === after[head]) head++
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++
  while (tail > 0 && [before, after].some((bytes) => bytes.at(-1 - tail) !== NEWLINE)) tail--
  const start = Math.max(0, after.subarray(0, head).lastIndexOf(NEWLINE))
  return [before.subarray(start, before.length - tail), after.subarray(start, after.length - tail)]
}

/** `now` without the edit from `before` to `after`. Undefined if the lines that the edit wrote have since changed. */
export function withoutEdit(now: Buffer, before: Buffer, after: Buffer): Buffer | undefined {
  if (now.equals(after)) return before
  const [old, written] = differingLines(before, after)
  const at = now.lastIndexOf(written)
  if (at < 0 || (at > 0 && written[0] !== NEWLINE)) return undefined
  // The edit may have ended the file's last line, and others may follow by now.
  const ending = written.at(-1) === NEWLINE && old.at(-1) !== NEWLINE ? [Buffer.of(NEWLINE)] : []
  return Buffer.concat([now.subarray(0, at), old, ...ending, now.subarray(at + written.length)])
}

export class UserFile {
  readonly #path: string
  readonly #name: string

  constructor(path: string, name: string) {
    this.#path = path
    this.#name = name
  }

  read(): Buffer {
    requireText(this.#path, 'Nothing was changed.')
    return readFileSync(this.#path)
  }

  /** Rewrites the file, and gives a function that takes the edit back and keeps any made since. */
  edit(change: (bytes: Buffer) => Buffer): () => void {
    const before = this.read()
    const [after, file] = [change(before), realpathSync(this.#path)]
    writeWhole(file, after, { mode: statSync(file).mode })
    const refuse = (): never => {
      throw new ParameterError(
        `Those lines of ${this.#name} have been changed or deleted since, so nothing was undone.`,
      )
    }
    return () => void this.edit((now) => withoutEdit(now, before, after) ?? refuse())
  }
}
