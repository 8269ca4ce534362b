// Reads the headers of a FITS file, and finds where the data of each lie.
import { DataError } from '../../errors.ts'
import { type ByteFile, damaged } from '../casacore/byte-file.ts'

export type CardValue = string | number | boolean

export const BLOCK_BYTES = 2880
export const CARD_BYTES = 80
/** The standard's limit on axes and on a table's columns. */
export const MAX_FIELDS = 999

/** The keywords of one header. Where a keyword is repeated, the first holds. */
export class FitsHeader {
  readonly path: string
  readonly cards = new Map<string, CardValue>()
  /** The keywords that are repeated with another value. */
  readonly contradicted = new Set<string>()
  /** The HISTORY cards, in order. */
  readonly history: string[] = []

  constructor(path: string) {
    this.path = path
  }

  /** Undefined if the keyword is absent or blank. */
  text(keyword: string): string | undefined {
    const value = this.cards.get(keyword)
    return value === undefined ? undefined : String(value).trim() || undefined
  }

  /** Undefined if the keyword is absent, or is neither true nor false. */
  flag(keyword: string): boolean | undefined {
    const text = this.text(keyword) ?? ''
    return /^(t|true|1)$/i.test(text) ? true : /^(f|false|0)$/i.test(text) ? false : undefined
  }

  /** An optional number, quoted or not. Undefined if the keyword is absent or holds anything else. */
  optionalNumber(keyword: string): number | undefined {
    const value = this.cards.get(keyword)
    return typeof value === 'number' ? value : parseNumber(this.text(keyword) ?? '')
  }

  /** Undefined if the keyword is absent or blank; a DataError if it is there but is no number. */
  number(keyword: string): number | undefined {
    const [number, text] = [this.optionalNumber(keyword), this.text(keyword)]
    if (number !== undefined || text === undefined) return number
    throw new DataError(`${this.path} has ${keyword} = '${text}', where a number belongs. Correct that keyword.`)
  }

  required(keyword: string): number {
    const value = this.number(keyword)
    if (value === undefined) throw new DataError(`${this.path} has no ${keyword}. Add that keyword to its header.`)
    return value
  }

  /** A whole number from 0 to `max`, on which the file's structure depends. */
  count(keyword: string, fallback?: number, max = Number.MAX_SAFE_INTEGER): number {
    const text = this.text(keyword)
    const value = text === undefined ? fallback : this.optionalNumber(keyword)
    if (value !== undefined && Number.isInteger(value) && value >= 0 && value <= max) return value
    throw damaged(this.path, text ? `its ${keyword} is ${text}, which is impossible` : `its header lacks ${keyword}`)
  }
}

/** A header, and where its data lie. */
export interface HeaderDataUnit {
  readonly header: FitsHeader
  readonly bitpix: number
  /** NAXIS1, NAXIS2 and so on. */
  readonly axes: readonly number[]
  readonly dataStart: number
  /** In bytes, without padding. */
  readonly dataLength: number
}

/** The number that starts a text, with Fortran's exponent or C's, and what follows it. */
export function splitNumber(text: string): { value: number; unit: string } | undefined {
  const [, digits, exponent = '0', unit] = /^\s*([+-]?(?:\d+\.?\d*|\.\d+))(?: ?[ED]([+-]?\d+))?(.*)$/i.exec(text) ?? []
  const value = Number(`${digits}e${exponent}`)
  return Number.isFinite(value) ? { value, unit: unit.trim() } : undefined
}

function parseNumber(text: string): number | undefined {
  const found = splitNumber(text)
  return found?.unit === '' ? found.value : undefined
}

function parseValue(field: string): CardValue {
  const quoted = /^\s*(?:'((?:[^']|'')*)|"([^"]*))/.exec(field)
  if (quoted) return (quoted[1]?.replaceAll("''", "'") ?? quoted[2]).trimEnd()
  const text = field.split('/')[0].trim()
  return text === 'T' || text === 'F' ? text === 'T' : (parseNumber(text) ?? text)
}

/** The standard has the keyword in capitals and the sign in column 9, but cards that were typed by hand may not. */
const ASSIGNMENT = /^(?!COMMENT|HISTORY)([\w-]{1,8}) *=(.*)$/is

/** Returns the header and the start of the block after it. */
function readCards(file: ByteFile, start: number): [FitsHeader, number] {
  const header = new FitsHeader(file.path)
  let previous = ''
  for (let position = start; ; position += BLOCK_BYTES) {
    const block = file.peek(position, BLOCK_BYTES).toString('latin1')
    for (let at = 0; at < BLOCK_BYTES; at += CARD_BYTES) {
      const card = block.slice(at, at + CARD_BYTES).replaceAll('\0', ' ')
      const [keyword, rest] = [block.slice(at, at + 8).trim(), card.slice(8)]
      if (keyword === 'END') return [header, position + BLOCK_BYTES]
      if (/[^ -~]/.test(keyword)) throw damaged(file.path, 'a header runs into data without an END card')
      const unfinished = header.cards.get(previous)
      if (keyword === 'CONTINUE' && typeof unfinished === 'string' && unfinished.endsWith('&')) {
        header.cards.set(previous, unfinished.slice(0, -1) + parseValue(rest))
        continue
      }
      if (keyword === 'HISTORY') header.history.push(rest.trimEnd())
      const [, name = '', field] = ASSIGNMENT.exec(card) ?? []
      previous = name.toUpperCase()
      if (field === undefined) continue
      const value = parseValue(field)
      if (!header.cards.has(previous)) header.cards.set(previous, value)
      else if (header.cards.get(previous) !== value) header.contradicted.add(previous)
    }
  }
}

function readUnit(file: ByteFile, start: number): HeaderDataUnit {
  const [header, dataStart] = readCards(file, start)
  const bitpix = header.optionalNumber('BITPIX') ?? 0
  if (![8, 16, 32, 64, -32, -64].includes(bitpix))
    throw damaged(file.path, `its BITPIX is ${header.text('BITPIX') ?? 'missing'}`)
  const length = header.count('NAXIS', undefined, MAX_FIELDS)
  const axes = Array.from({ length }, (_, axis) => header.count(`NAXIS${axis + 1}`))
  // Random groups are marked by a first axis of length 0, which does not count.
  const dataAxes = header.flag('GROUPS') && axes[0] === 0 ? axes.slice(1) : axes
  const size = axes.length === 0 ? 0 : dataAxes.reduce((product, axis) => product * axis, 1)
  const dataLength = (Math.abs(bitpix) / 8) * header.count('GCOUNT', 1) * (header.count('PCOUNT', 0) + size)
  file.require(dataStart, dataLength)
  return { header, bitpix, axes, dataStart, dataLength }
}

const textAt = (file: ByteFile, position: number, length: number): string =>
  position < file.size ? file.peek(position, Math.min(length, file.size - position)).toString('latin1') : ''

export const isFits = (file: ByteFile): boolean => textAt(file, 0, 9) === 'SIMPLE  ='

/** The primary unit and every extension, each checked to lie within the file. Other trailing bytes are ignored. */
export function readUnits(file: ByteFile): HeaderDataUnit[] {
  const units: HeaderDataUnit[] = []
  for (let start = 0; ; ) {
    const unit = readUnit(file, start)
    units.push(unit)
    start = unit.dataStart + Math.ceil(unit.dataLength / BLOCK_BYTES) * BLOCK_BYTES
    const next = textAt(file, start, 8)
    if (next === '' || !'XTENSION'.startsWith(next)) return units
  }
}

/** Reads one big-endian number of the type that a BITPIX names. */
export function numberReader(bitpix: number): (view: DataView, offset: number) => number {
  if (bitpix === -32) return (view, offset) => view.getFloat32(offset)
  if (bitpix === -64) return (view, offset) => view.getFloat64(offset)
  if (bitpix === 8) return (view, offset) => view.getUint8(offset)
  if (bitpix === 16) return (view, offset) => view.getInt16(offset)
  if (bitpix === 32) return (view, offset) => view.getInt32(offset)
  return (view, offset) => Number(view.getBigInt64(offset))
}
