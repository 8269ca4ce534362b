import { viewOf } from '../casacore/bits.ts'
import type { ByteFile } from '../casacore/byte-file.ts'
import { type HeaderDataUnit, numberReader } from '../fits/read-header.ts'
import { utcFromAtomic } from '../ms/atomic-time.ts'
import type { Layout } from './layout.ts'

export const JULIAN_DAY_OF_MJD_0 = 2_400_000.5
/** BASELINE is 256 a + b, or from this value on, 2048 a + b plus this value. Its hundredths count subarrays. */
const LARGE_ARRAY = 65_536
/** Groups are read this many bytes at a time. */
const BATCH_BYTES = 1 << 18

/** A cursor over the random groups: one baseline at one time, with all its IFs. */
export class Groups {
  private readonly file: ByteFile
  private readonly start: number
  private readonly layout: Layout
  private readonly read: (view: DataView, offset: number) => number
  private readonly scale: number
  private readonly zero: number
  private readonly isAtomic: boolean
  private readonly batch: Uint8Array
  private readonly view: DataView
  private firstHeld = 0
  private heldCount = 0
  private offset = 0

  constructor(file: ByteFile, { header, bitpix, dataStart }: HeaderDataUnit, layout: Layout, isAtomic: boolean) {
    this.file = file
    this.start = dataStart
    this.layout = layout
    this.read = numberReader(bitpix)
    this.scale = header.number('BSCALE') ?? 1
    this.zero = header.number('BZERO') ?? 0
    this.isAtomic = isAtomic
    this.batch = new Uint8Array(Math.ceil(BATCH_BYTES / layout.groupBytes) * layout.groupBytes)
    this.view = viewOf(this.batch)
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
    return this.zero === 0 ? stored * this.scale : stored * this.scale + this.zero
  }

  /** In UTC seconds since MJD 0. */
  time(): number {
    const seconds = (this.parameter('DATE', -JULIAN_DAY_OF_MJD_0) as number) * 86_400
    return this.isAtomic ? utcFromAtomic(seconds) : seconds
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
