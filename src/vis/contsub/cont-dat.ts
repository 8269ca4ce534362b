// The ALMA pipeline's cont.dat: for each field and window, the frequencies that are free of lines.
//
//   Field: Z_CMa
//
//   SpectralWindow: 25
//   230.1~230.4GHz LSRK
//
// Its older form has the field's name alone, then 'SPW25', then ranges with no frame.
// A name that would not read back as it stands, such as one with a line break, is written as a JSON string.

import { NOT_UTF8, UNREADABLE } from '../../../system/text.ts'
import { DataError, ParameterError } from '../../errors.ts'
import { parseQuantity, plainText } from '../../units/quantity.ts'

export const CONT_DAT_FRAMES = ['LSRK', 'LSRD', 'BARY', 'GEO', 'TOPO', 'REST', 'SOURCE'] as const

/** In Hz. */
export interface ContRange {
  readonly low: number
  readonly high: number
  readonly frame: (typeof CONT_DAT_FRAMES)[number]
}

export interface ContWindow {
  /** Its id in the data that the ranges were found in. */
  readonly spw: number
  readonly name?: string
  /** Whether it is marked as all continuum. That stands for every channel only if there are no ranges. */
  readonly all?: boolean
  /** With none, and without `all`, no continuum was found. */
  readonly ranges: readonly ContRange[]
}

/** Line-free frequencies, as plain data. */
export interface ContDat {
  readonly fields: readonly { readonly name: string; readonly windows: readonly ContWindow[] }[]
}

type OpenWindow = { spw: number; name?: string; all?: boolean; ranges: ContRange[] }

const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`
const RANGE = `^(${NUMBER}) ?([a-z]?hz)? ?~ ?(${NUMBER}) ?([a-z]?hz)(?: ?([a-z]+))?$`
const EXAMPLE = "Write 'Field: NAME', then 'SpectralWindow: 25', then ranges such as '230.1~230.4GHz LSRK'."

/** As in the pipeline, a range without a frame is in TOPO. */
function parseRange(line: string): ContRange {
  const parts = new RegExp(RANGE, 'i').exec(line)
  if (!parts) throw new ParameterError(/\d,\d/.test(line) ? 'Write decimals with a point.' : EXAMPLE)
  const [, first, firstUnit, second, unit, written = 'TOPO'] = parts
  const frame = CONT_DAT_FRAMES.find((known) => known === written.toUpperCase())
  if (!frame) throw new ParameterError(`The frame must be one of ${CONT_DAT_FRAMES.join(', ')}.`)
  const ends = [first + (firstUnit ?? unit), second + unit].map((end) => parseQuantity(end, ['frequency']).value)
  return { low: Math.min(...ends), high: Math.max(...ends), frame }
}

function findOrAdd<Item>(items: Item[], isIt: (item: Item) => boolean, fresh: Item): Item {
  return items.find(isIt) ?? items[items.push(fresh) - 1]
}

const FIELD = /^field ?: ?(.+)$/i
const WINDOW = /^(?:spectral ?window|spw) ?:? ?(\d{1,9})(?: (.+))?$/i
const MARK = /^(flags ?:|(all|allcont|none)$)/i

/** In the older form, a name is any line that is nothing else. A mistyped heading or range must not pass for one. */
const isBareName = (line: string): boolean =>
  !MARK.test(line) && !/~|[\d ][a-z]?hz\b|^(spw|spectral ?window)/i.test(line)

const QUOTED_NAME = /^(Field:|SpectralWindow: \d{1,9}) ("(?:[ !#-[\]-~]|\\["\\bfnrt]|\\u[\da-f]{4})*")$/

/** A line without its comment, and with plain spaces and dashes. A window's name holds '#' too, but never after a space. */
const tidied = (line: string): string => plainText(line.replaceAll('\x1a', '')).replace(/(^| )#.*/, '')

/** Whether a name reads back as itself when it is written bare. */
const isPlainName = (name: string): boolean =>
  name !== '' && tidied(`: ${name}`) === `: ${name}` && !/^["']|[\p{Cc}\p{Cs}]/u.test(name)

const quoteName = (name: string): string =>
  isPlainName(name)
    ? name
    : JSON.stringify(name).replace(/[^ -~]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`)

/** The name in a heading that `quoteName` has quoted, and the heading with a stand-in for it. */
function unquoted(written: string): { readonly line: string; readonly exact?: string } {
  const [, heading, quoted] = QUOTED_NAME.exec(written) ?? []
  return quoted ? { line: `${heading} name`, exact: JSON.parse(quoted) } : { line: tidied(written) }
}

/** A field or a window that is listed twice gets the ranges of both entries. `file` is for messages. */
export function parseContDat(text: string, file: string): ContDat {
  const lines = text.split(/\r\n?|\n/).map(unquoted)
  const hasBareNames = !lines.some(({ line }) => FIELD.test(line))
  const fields: { name: string; windows: OpenWindow[] }[] = []
  let windows: OpenWindow[] | undefined
  let window: OpenWindow | undefined
  const readLine = (line: string, exact: string | undefined, previous = ''): void => {
    if (line.includes(UNREADABLE)) throw new ParameterError(NOT_UTF8)
    const isName = hasBareNames && isBareName(line) && !WINDOW.test(previous)
    const written = (isName ? line : FIELD.exec(line)?.[1])?.replace(/^(["'])(.+)\1$/, '$2')
    const heading = WINDOW.exec(line)
    if (written) {
      const name = exact ?? written
      windows = findOrAdd(fields, (field) => field.name === name, { name, windows: [] }).windows
      window = undefined
    } else if (heading && windows) {
      const spw = Number(heading[1])
      window = findOrAdd(windows, (other) => other.spw === spw, { spw, ranges: [] })
      if (heading[2]) window.name = exact ?? heading[2]
    } else if (!window) throw new ParameterError(EXAMPLE)
    else if (MARK.test(line)) {
      if (/\ball(cont)?\b/i.test(line)) window.all = true
    } else window.ranges.push(...line.split(/ ?; ?/).filter(Boolean).map(withLastFrame(line)).map(parseRange))
  }
  for (const [index, { line, exact }] of lines.entries()) {
    try {
      if (line !== '') readLine(line, exact, lines[index - 1]?.line)
    } catch (error) {
      if (!(error instanceof ParameterError)) throw error
      throw new DataError(`${file}, line ${index + 1}: cannot read '${line.slice(0, 80)}'. ${error.message}`)
    }
  }
  if (fields.every((field) => field.windows.length === 0)) throw new DataError(`${file} lists no window. ${EXAMPLE}`)
  return { fields }
}

/** In '1~2GHz;3~4GHz LSRK' the frame holds for both ranges. */
function withLastFrame(line: string): (range: string) => string {
  const frame = /hz ?([a-z]+)[ ;]*$/i.exec(line)?.[1]
  return (range) => (frame && /hz$/i.test(range) ? `${range} ${frame}` : range)
}

/** Moves the point in the digits, since dividing would round and the file would not read back the same. */
function inGigahertz(hertz: number): string {
  const [whole, fraction = ''] = String(hertz).split('.')
  const digits = whole.padStart(10, '0')
  return `${digits.slice(0, -9)}.${digits.slice(-9)}${fraction}`.replace(/\.?0*$/, '')
}

/** The text of a cont.dat, which `parseContDat` reads back exactly. */
export function formatContDat({ fields }: ContDat): string {
  const linesOf = ({ spw, name, all, ranges }: ContWindow): string[] => [
    `SpectralWindow: ${spw}${name ? ` ${quoteName(name)}` : ''}`,
    ...(all ? ['ALL'] : ranges.length === 0 ? ['NONE'] : []),
    ...ranges.map(({ low, high, frame }) => `${inGigahertz(low)}~${inGigahertz(high)}GHz ${frame}`),
    '',
  ]
  return fields
    .flatMap(({ name, windows }) => [`Field: ${quoteName(name)}`, '', ...windows.flatMap(linesOf)])
    .join('\n')
}

export const isContDat = (value: unknown): value is ContDat => Array.isArray((value as ContDat | undefined)?.fields)
