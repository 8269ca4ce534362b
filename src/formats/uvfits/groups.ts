import { DAY_SECONDS } from '../../sky/time.ts'
import { viewOf } from '../casacore/bits.ts'
import type { ByteFile } from '../casacore/byte-file.ts'
import { type FitsHeader, type HeaderDataUnit, numberReader } from '../fits/read-header.ts'
import { utcFromAtomic } from '../ms/atomic-time.ts'
import { type Calendar, calendarOf } from './dates.ts'
import type { GroupLayout } from './layout.ts'

/** BASELINE is 256 a + b, or from this value on, 2048 a + b plus this value. Its hundredths count subarrays. */
const LARGE_ARRAY = 65_536
/** Groups are read this many bytes at a time. */
const BATCH_BYTES = 1 << 18

/** A cursor over the random groups: one baseline at one time, with all its IFs. */
export class GroupCursor {
  private readonly file: ByteFile
  private readonly start: number
  private readonly layout: GroupLayout
  private readonly read: (view: DataView, offset: number) => number
  private readonly scale: number
  private readonly zero: number
  private readonly blank: number | undefined
  private readonly calendar: Calendar
  private readonly batch: Uint8Array
  private readonly view: DataView
  private firstHeld = 0
  private heldCount = 0
  private offset = 0

  /** `antennas` is the header of the first AN table. The cursor starts on the first group. */
  constructor(
    file: ByteFile,
    { header, bitpix, dataStart }: HeaderDataUnit,
    layout: GroupLayout,
    antennas: FitsHeader,
  ) {
    this.file = file
    this.start = dataStart
    this.layout = layout
    this.read = numberReader(bitpix)
    this.scale = header.number('BSCALE') ?? 1
    this.zero = header.number('BZERO') ?? 0
    this.blank = bitpix > 0 ? header.optionalNumber('BLANK') : undefined
    this.batch = new Uint8Array(Math.ceil(BATCH_BYTES / layout.groupBytes) * layout.groupBytes)
    this.view = viewOf(this.batch)
    this.moveTo(0)
    this.calendar = calendarOf(header, antennas, layout, this.parameter('DATE') as number)
  }

  moveTo(group: number): void {
    const { groupBytes, groupCount } = this.layout
    if (group < 0 || group >= groupCount) throw new RangeError(`There is no group ${group} among ${groupCount}`)
    if (group < this.firstHeld || group >= this.firstHeld + this.heldCount) {
      const count = Math.min(this.batch.length / groupBytes, groupCount - group)
      this.heldCount = 0
      this.file.readDirectly(this.start + group * groupBytes, this.batch.subarray(0, count * groupBytes))
      this.firstHeld = group
      this.heldCount = count
    }
    this.offset = (group - this.firstHeld) * groupBytes
  }

  /** `origin` is added first, so that a small second term is not lost beside a large first one. */
  parameter(name: string, origin = 0): number | undefined {
    const terms = this.layout.parameters.get(name)
    if (!terms) return undefined
    let sum = origin
    for (const { offset, scale, zero } of terms) sum += this.read(this.view, this.offset + offset) * scale + zero
    return sum
  }

  /** A number of the group's array, by its offset in bytes. */
  value(offset: number): number {
    const stored = this.read(this.view, this.offset + this.layout.parameterBytes + offset)
    if (stored === this.blank) return Number.NaN
    return this.zero === 0 ? stored * this.scale : stored * this.scale + this.zero
  }

  /** In UTC seconds since MJD 0. */
  time(): number {
    const seconds = (this.parameter('DATE', this.calendar.origin) as number) * DAY_SECONDS
    return this.calendar.isAtomic ? utcFromAtomic(seconds) : seconds
  }

  /** The time as AIPS's tables give it: in days from the reference day's start, on the file's own clock. */
  days(): number {
    return this.parameter('DATE', this.calendar.origin - this.calendar.referenceDay) as number
  }

  /** Counted from 0. */
  antennas(): [first: number, second: number] {
    const first = this.parameter('ANTENNA1')
    if (first !== undefined) return [Math.round(first) - 1, Math.round(this.parameter('ANTENNA2') as number) - 1]
    const baseline = Math.floor(this.parameter('BASELINE') as number)
    const [code, base] = baseline > LARGE_ARRAY ? [baseline - LARGE_ARRAY, 2048] : [baseline, 256]
    return [Math.floor(code / base) - 1, (code % base) - 1]
  }

  /** Counted from 0. */
  subarray(): number {
    const stated = this.parameter('SUBARRAY')
    if (stated !== undefined) return Math.max(Math.round(stated) - 1, 0)
    return Math.round(100 * ((this.parameter('BASELINE') ?? 0) % 1))
  }
}
