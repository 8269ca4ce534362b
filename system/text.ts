// The one place where the bytes of a user's file become text. Nothing is guessed: a file is UTF-8 unless its byte order
// mark says UTF-16. A byte that is not valid there, such as a Latin-1 letter, becomes UNREADABLE and spoils nothing
// around it. So it is harmless in a comment, and each reader refuses it where it would change a name or a number.

/** Unicode's replacement character. */
export const UNREADABLE = '\ufffd'

/** The cause and the remedy, for a message about a line that holds `UNREADABLE`. */
export const NOT_UTF8 = 'The file has a character that is not UTF-8. Save it as UTF-8.'

/** The other reason why `decodeText` may find no text. */
export const UNMARKED_UTF16 = 'UTF-16 with no byte order mark'

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be'

const ENCODING_OF_MARK: Readonly<Record<string, Encoding>> = { fffe: 'utf-16le', feff: 'utf-16be' }

export const encodingOf = (bytes: Buffer): Encoding => ENCODING_OF_MARK[bytes.toString('hex', 0, 2)] ?? 'utf-8'

/** The text without its mark. Undefined for binary data or a FITS file. */
export function decodeText(bytes: Buffer): string | undefined {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes)
  return text.includes('\0') || text.startsWith('SIMPLE  =') ? undefined : text
}
