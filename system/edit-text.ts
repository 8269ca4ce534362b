// Changes parts of a user's text file, and keeps its encoding and every other byte, also those that cannot be decoded.
import { encodingOf } from './text.ts'

/** `start` and `end` count characters of what `decodeText` gives. */
export interface TextEdit {
  readonly start: number
  readonly end: number
  readonly text: string
}

const UTF8 = new TextDecoder()
const UTF8_MARK = 'efbbbf'

/** The most bytes that decode to no more than so many characters. A part of a character decodes to a whole one. */
function utf8Offset(bytes: Buffer, characters: number): number {
  let low = bytes.toString('hex', 0, 3) === UTF8_MARK ? 3 : 0
  for (let high = bytes.length; low < high; ) {
    const middle = (low + high + 1) >> 1
    if (UTF8.decode(bytes.subarray(0, middle)).length <= characters) low = middle
    else high = middle - 1
  }
  return low
}

/** The edits must not overlap. */
export function editText(bytes: Buffer, edits: readonly TextEdit[]): Buffer {
  const encoding = encodingOf(bytes)
  const offsetOf = (at: number): number => (encoding === 'utf-8' ? utf8Offset(bytes, at) : 2 + 2 * at)
  const encode = (text: string): Buffer =>
    encoding === 'utf-16be' ? Buffer.from(text, 'utf-16le').swap16() : Buffer.from(text, encoding)
  const parts: Buffer[] = []
  let kept = 0
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    parts.push(bytes.subarray(kept, offsetOf(start)), encode(text))
    kept = offsetOf(end)
  }
  return Buffer.concat([...parts, bytes.subarray(kept)])
}
