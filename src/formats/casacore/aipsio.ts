import { unpackBits, viewOf } from './bits.ts'
import { damaged } from './byte-file.ts'
import {
  type AxisLengths,
  allocate,
  bytesOf,
  storedBytes,
  toNative,
  type ValueArray,
  type ValueType,
} from './values.ts'

export const MAGIC = 0xbebebebe
/** Far more than any real array has. */
export const MAX_AXES = 32
/** Far deeper than any real record nests, and shallow enough for the stack. */
const MAX_DEPTH = 200

/**
 * Reads AipsIO, casacore's serial format. An object is its length, its type's name, a version and its fields; the
 * outermost is preceded by a magic number. Every count is checked against the bytes left before it is believed.
 */
export class AipsReader {
  readonly path: string
  position = 0
  private readonly bytes: Buffer
  private readonly view: DataView
  private readonly little: boolean
  private depth: number

  constructor(path: string, bytes: Buffer, bigEndian = true, depth = 0) {
    this.path = path
    this.bytes = bytes
    this.view = viewOf(bytes)
    this.little = !bigEndian
    this.depth = depth
  }

  fail(problem: string): never {
    throw damaged(this.path, problem)
  }

  /** Returns where the skipped bytes start. */
  skip(length: number): number {
    const start = this.position
    if (!(length >= 0 && start + length <= this.bytes.length)) this.fail('it ends in the middle of an entry')
    this.position += length
    return start
  }

  take(length: number): Buffer {
    return this.bytes.subarray(this.skip(length), this.position)
  }

  bool(): boolean {
    return (this.bytes[this.skip(1)] & 1) === 1
  }

  int(): number {
    return this.view.getInt32(this.skip(4), this.little)
  }

  uint(): number {
    return this.view.getUint32(this.skip(4), this.little)
  }

  int64(): number {
    return Number(this.view.getBigInt64(this.skip(8), this.little))
  }

  /** A count that later versions of an object widened to 64 bits. */
  count(wide: boolean): number {
    const count = wide ? this.int64() : this.uint()
    return count >= 0 && Number.isSafeInteger(count) ? count : this.fail(`it holds the impossible count ${count}`)
  }

  string(): string {
    return this.bytes.toString('utf8', this.skip(this.uint()), this.position)
  }

  list<T>(count: number, item: (index: number) => T): T[] {
    if (count < 0 || count > this.bytes.length - this.position) this.fail(`it has no room for a list of ${count}`)
    const items: T[] = []
    for (let index = 0; index < count; index++) items.push(item(index))
    return items
  }

  values(type: ValueType, count: number): ValueArray {
    if (type === 'string') return this.list(count, () => this.string())
    const stored = this.take(storedBytes(type, count))
    const values = allocate(type, count)
    const bytes = bytesOf(type, values, 0, count)
    if (type === 'bool') unpackBits(stored, 0, bytes)
    else bytes.set(stored)
    toNative(type, bytes, !this.little)
    return values
  }

  /** Reads an object of a type whose name starts with `type`. Fields that `body` leaves unread are skipped. */
  object<T>(type: string, body: (version: number) => T): T {
    if (this.depth === 0 && this.uint() !== MAGIC) this.fail(`it lacks casacore's mark before its ${type}`)
    const end = this.position + this.uint()
    if (end > this.bytes.length) this.fail(`it ends in the middle of its ${type}`)
    if (!this.string().startsWith(type)) this.fail(`it has no ${type} where one belongs`)
    if (++this.depth > MAX_DEPTH) this.fail('its entries nest without end')
    const result = body(this.uint())
    this.depth--
    if (this.position > end) this.fail(`its ${type} is longer than it says`)
    this.position = end
    return result
  }

  /** Steps over an inner object, and returns a way to read it later. */
  defer(): () => AipsReader {
    const start = this.position
    this.skip(this.uint() - 4)
    const end = this.position
    return () => new AipsReader(this.path, this.bytes.subarray(start, end), !this.little, 1)
  }

  shape(): AxisLengths {
    return this.object('IPosition', (version) => {
      const axes = this.uint()
      if (axes > MAX_AXES) this.fail(`it has an array of ${axes} axes`)
      return this.list(axes, () => (version > 1 ? this.int64() : this.int()))
    })
  }

  block(type: 'uint' | 'int64' = 'uint'): Uint32Array | Float64Array {
    return this.object('Block', () => this.values(type, this.uint()) as Uint32Array | Float64Array)
  }
}
