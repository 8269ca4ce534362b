// Reads the binary tables of a FITS file.
import { viewOf } from '../casacore/bits.ts'
import { type ByteFile, damaged } from '../casacore/byte-file.ts'
import { type FitsHeader, type HeaderDataUnit, MAX_FIELDS, numberReader } from './read-header.ts'

interface ColumnLayout {
  /** As in TTYPEn. */
  readonly number: number
  readonly form: string
  readonly repeat: number
  readonly offset: number
}

/** The bytes of one element, by the letter of its TFORM. */
const WIDTHS: Record<string, number> = {
  L: 1,
  X: 1 / 8,
  B: 1,
  I: 2,
  J: 4,
  K: 8,
  A: 1,
  E: 4,
  D: 8,
  C: 8,
  M: 16,
  P: 8,
  Q: 16,
}
const TRUE_BYTE = 'T'.charCodeAt(0)
const BITPIX_BY_FORM: Record<string, number> = { B: 8, I: 16, J: 32, K: 64, E: -32, D: -64 }

/** Programs differ in the case and the punctuation of names, as in 'ID. NO.' and 'ID_NO'. */
export const plainName = (name = ''): string => name.toUpperCase().replace(/[^A-Z0-9]/g, '')

/** A binary table, held in memory. Its columns of real numbers, of bits and of text can be read, by name. */
export class FitsTable {
  readonly header: FitsHeader
  readonly rowCount: number
  private readonly rowBytes: number
  private readonly bytes: Buffer
  private readonly columns = new Map<string, ColumnLayout>()

  constructor(file: ByteFile, { header, axes, dataStart, dataLength }: HeaderDataUnit) {
    this.header = header
    this.rowBytes = axes[0]
    this.rowCount = axes[1]
    if (!(this.rowBytes > 0 && this.rowBytes * this.rowCount <= dataLength)) this.fail('has an impossible size')
    let offset = 0
    for (let number = 1; number <= header.count('TFIELDS', undefined, MAX_FIELDS); number++) {
      const [, digits, form] =
        /^(\d*)([LXBIJKAEDCMPQ])/.exec(header.text(`TFORM${number}`)?.toUpperCase() ?? '') ??
        this.fail(`has no valid TFORM${number}`)
      const repeat = digits === '' ? 1 : Number(digits)
      this.columns.set(plainName(header.text(`TTYPE${number}`)), { number, form, repeat, offset })
      offset += Math.ceil(repeat * WIDTHS[form])
    }
    if (offset > this.rowBytes) this.fail('has columns wider than its rows')
    this.bytes = file.read(dataStart, this.rowBytes * this.rowCount)
  }

  /** The columns' names, as `plainName` gives them. */
  get names(): string[] {
    return [...this.columns.keys()]
  }

  has(name: string): boolean {
    return (this.columns.get(plainName(name))?.repeat ?? 0) > 0
  }

  unit(name: string): string | undefined {
    return this.header.text(`TUNIT${this.column(name).number}`)
  }

  /** Each row's numbers, scaled by TSCAL and TZERO. A row must have at least `minLength`. */
  arrays(name: string, minLength = 1): number[][] {
    const { number, form, repeat, offset } = this.column(name)
    if (!(form in BITPIX_BY_FORM) || repeat < minLength) this.fail(`does not have ${minLength} numbers for ${name}`)
    const read = numberReader(BITPIX_BY_FORM[form])
    const scale = this.header.number(`TSCAL${number}`) ?? 1
    const zero = this.header.number(`TZERO${number}`) ?? 0
    const view = viewOf(this.bytes)
    return this.mapRows((start) =>
      Array.from({ length: repeat }, (_, index) => read(view, start + offset + index * WIDTHS[form]) * scale + zero),
    )
  }

  /** Each row's first number. */
  numbers(name: string): number[] {
    return this.arrays(name).map(([first]) => first)
  }

  /** Each row's truth values, whether they are bits, logicals or numbers. */
  flags(name: string): boolean[][] {
    const { form, repeat, offset } = this.column(name)
    if (form !== 'X' && form !== 'L') return this.arrays(name).map((row) => row.map(Boolean))
    const isSet = (at: number, index: number): boolean =>
      form === 'L' ? this.bytes[at + index] === TRUE_BYTE : (this.bytes[at + (index >> 3)] & (0x80 >> (index & 7))) > 0
    return this.mapRows((start) => Array.from({ length: repeat }, (_, index) => isSet(start + offset, index)))
  }

  strings(name: string): string[] {
    const { form, repeat, offset } = this.column(name)
    if (form !== 'A') this.fail(`has no text for ${name}`)
    return this.mapRows((start) =>
      this.bytes
        .toString('latin1', start + offset, start + offset + repeat)
        .split('\0')[0]
        .trimEnd(),
    )
  }

  fail(problem: string): never {
    throw damaged(this.header.path, `its ${this.header.text('EXTNAME') ?? 'binary'} table ${problem}`)
  }

  private column(name: string): ColumnLayout {
    return this.columns.get(plainName(name)) ?? this.fail(`has no column ${name}`)
  }

  private mapRows<T>(read: (start: number) => T): T[] {
    return Array.from({ length: this.rowCount }, (_, row) => read(row * this.rowBytes))
  }
}

export const versionOf = ({ header }: { header: FitsHeader }): number => header.optionalNumber('EXTVER') ?? 1

/** The extensions of this EXTNAME, by rising version. */
export const unitsNamed = (units: readonly HeaderDataUnit[], name: string): HeaderDataUnit[] =>
  units
    .filter(({ header }) => plainName(header.text('EXTNAME')) === plainName(name))
    .sort((a, b) => versionOf(a) - versionOf(b))

/** A3DTABLE and 3DTABLE are AIPS's names from before the standard. */
export const isBinaryTable = ({ header }: HeaderDataUnit): boolean =>
  /^(BIN|A?3D)TABLE$/i.test(header.text('XTENSION') ?? '')

/** The binary tables of this EXTNAME, by rising version. */
export const findTables = (file: ByteFile, units: readonly HeaderDataUnit[], name: string): FitsTable[] =>
  unitsNamed(units, name)
    .filter(isBinaryTable)
    .map((unit) => new FitsTable(file, unit))
