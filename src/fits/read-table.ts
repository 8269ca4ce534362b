import { viewOf } from '../casacore/bits.ts'
import { type ByteFile, damaged } from '../casacore/byte-file.ts'
import { type FitsHeader, type HeaderDataUnit, MOST_FIELDS, numberReader } from './read-header.ts'

interface TableColumn {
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
const BITPIX_BY_FORM: Record<string, number> = { B: 8, I: 16, J: 32, K: 64, E: -32, D: -64 }

/** A binary table, held in memory. Its columns of real numbers and of text can be read, by upper-case name. */
export class FitsTable {
  readonly header: FitsHeader
  readonly rowCount: number
  private readonly rowBytes: number
  private readonly bytes: Buffer
  private readonly columns = new Map<string, TableColumn>()

  constructor(file: ByteFile, { header, axes, dataStart, dataLength }: HeaderDataUnit) {
    this.header = header
    this.rowBytes = axes[0]
    this.rowCount = axes[1]
    if (!(this.rowBytes > 0 && this.rowBytes * this.rowCount <= dataLength)) this.fail('has an impossible size')
    let offset = 0
    for (let number = 1; number <= header.count('TFIELDS', undefined, MOST_FIELDS); number++) {
      const [, digits, form] =
        /^(\d*)([LXBIJKAEDCMPQ])/.exec(header.text(`TFORM${number}`) ?? '') ?? this.fail(`has no valid TFORM${number}`)
      const repeat = digits === '' ? 1 : Number(digits)
      this.columns.set(header.text(`TTYPE${number}`)?.toUpperCase() ?? '', { number, form, repeat, offset })
      offset += Math.ceil(repeat * WIDTHS[form])
    }
    if (offset > this.rowBytes) this.fail('has columns wider than its rows')
    this.bytes = file.read(dataStart, this.rowBytes * this.rowCount)
  }

  has(name: string): boolean {
    return (this.columns.get(name)?.repeat ?? 0) > 0
  }

  unit(name: string): string | undefined {
    return this.header.text(`TUNIT${this.column(name).number}`)
  }

  /** Each row's numbers, scaled. There must be at least `least` in a row. */
  arrays(name: string, least = 1): number[][] {
    const { number, form, repeat, offset } = this.column(name)
    if (!(form in BITPIX_BY_FORM) || repeat < least) this.fail(`does not have ${least} numbers for ${name}`)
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

  private column(name: string): TableColumn {
    return this.columns.get(name) ?? this.fail(`has no column ${name}`)
  }

  private mapRows<T>(read: (start: number) => T): T[] {
    return Array.from({ length: this.rowCount }, (_, row) => read(row * this.rowBytes))
  }
}

/** The first binary table of this EXTNAME, if there is one. A3DTABLE is AIPS's name from before the standard. */
export function findTable(file: ByteFile, units: readonly HeaderDataUnit[], name: string): FitsTable | undefined {
  const unit = units.find(
    ({ header }) => header.text('EXTNAME') === name && ['BINTABLE', 'A3DTABLE'].includes(header.text('XTENSION') ?? ''),
  )
  return unit && new FitsTable(file, unit)
}
