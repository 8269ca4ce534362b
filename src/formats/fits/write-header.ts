import { BLOCK_BYTES, CARD_BYTES } from './read-header.ts'
import { addChecksums, checksumOf, checksumText, ZERO_CHECKSUM } from './write-data.ts'

/** Between the quotes of one card, leaving room for the & that continues it. */
const TEXT_BYTES = 67

export const paddedSize = (bytes: number): number => Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES

const GREEK =
  'alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega'

/** FITS allows only printable ASCII. Accents go, Greek letters are spelt, and the rest are escaped as in JSON. */
export function toAscii(text: string): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`
  return text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[\u03b1-\u03c9]/g, (letter) => GREEK.split(' ')[letter.charCodeAt(0) - 0x3b1])
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/[\u2018\u2019]/g, "'")
    .replace(/\s/g, ' ')
    .replace(/[^ -~]/g, escaped)
}

function card(keyword: string, value: string, comment?: string): string {
  const text = `${keyword.padEnd(8)}= ${value}${comment ? ` / ${comment}` : ''}`
  return text.slice(0, CARD_BYTES).padEnd(CARD_BYTES)
}

export const flagCard = (keyword: string, value: boolean, comment?: string): string =>
  card(keyword, (value ? 'T' : 'F').padStart(20), comment)

export const integerCard = (keyword: string, value: number, comment?: string): string =>
  card(keyword, String(value).padStart(20), comment)

/** Written with the fewest digits that read back as the same double. */
export function realCard(keyword: string, value: number, comment?: string): string {
  if (!Number.isFinite(value)) throw new Error(`The FITS keyword ${keyword} cannot hold ${value}.`)
  const [digits, exponent] = String(value).split('e')
  const text = `${digits.includes('.') ? digits : `${digits}.0`}${exponent ? `E${exponent}` : ''}`
  return card(keyword, text.padStart(20), comment)
}

/** Long text runs on through CONTINUE cards. */
export function textCard(keyword: string, value: string, comment?: string): string {
  const parts = ['']
  for (const letter of toAscii(value)) {
    const written = letter === "'" ? "''" : letter
    if (parts[parts.length - 1].length + written.length > TEXT_BYTES) parts.push('')
    parts[parts.length - 1] += written
  }
  if (parts.length === 1) return card(keyword, `'${parts[0].padEnd(8)}'`.padEnd(20), comment)
  return parts
    .map((part, index) => {
      const quoted = `'${part}${index < parts.length - 1 ? '&' : ''}'`
      return index === 0 ? card(keyword, quoted) : `CONTINUE  ${quoted}`.padEnd(CARD_BYTES)
    })
    .join('')
}

export const historyCard = (text: string): string => `HISTORY ${toAscii(text)}`.slice(0, CARD_BYTES).padEnd(CARD_BYTES)

/** A whole header: the cards, then the checksums for data whose own sum is `dataSum`. */
export function headerBytes(cards: readonly string[], dataSum: number): Buffer {
  const continues = cards.some((text) => text.length > CARD_BYTES)
  const withChecksum = (checksum: string): Buffer => {
    const text = [
      ...cards,
      ...(continues ? [textCard('LONGSTRN', 'OGIP 1.0')] : []),
      textCard('DATASUM', String(dataSum)),
      textCard('CHECKSUM', checksum),
      'END',
    ].join('')
    return Buffer.from(text.padEnd(paddedSize(text.length)), 'latin1')
  }
  return withChecksum(checksumText(addChecksums(checksumOf(withChecksum(ZERO_CHECKSUM)), dataSum)))
}
