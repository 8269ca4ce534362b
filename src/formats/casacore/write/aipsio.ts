import { MAGIC } from '../aipsio.ts'
import { type AxisLengths, type Numbers, TYPES, type ValueArray, type ValueType } from '../values.ts'
import { packBits } from './bits.ts'

/** Numbers as a little-endian file holds them. */
export function storedForm(type: ValueType, values: ArrayLike<number>): Uint8Array {
  if (type === 'bool') return packBits(values, 0)
  if (type === 'int64') return new Uint8Array(BigInt64Array.from(Array.from(values, BigInt)).buffer)
  const Typed = TYPES[type].array as new (values: ArrayLike<number>) => Numbers
  const { buffer, byteOffset, byteLength } = values instanceof Typed ? values : new Typed(values)
  return new Uint8Array(buffer, byteOffset, byteLength)
}

/** Writes AipsIO, casacore's serial format, which AipsReader describes. */
export class AipsWriter {
  private buffer = Buffer.alloc(256)
  private length = 0
  private depth = 0
  private readonly bigEndian: boolean

  constructor(bigEndian = true) {
    this.bigEndian = bigEndian
  }

  get bytes(): Buffer {
    return this.buffer.subarray(0, this.length)
  }

  raw(bytes: Uint8Array): this {
    const start = this.reserve(bytes.length)
    this.buffer.set(bytes, start)
    return this
  }

  bool(value: boolean): this {
    return this.raw(Uint8Array.of(Number(value)))
  }

  /** Writes each value in 32 bits, signed or not. */
  int(...values: number[]): this {
    for (const value of values) this.setInt(this.reserve(4), value)
    return this
  }

  int64(value: number): this {
    return this.values('int64', Float64Array.of(value))
  }

  string(...texts: string[]): this {
    for (const text of texts) this.withLength(Buffer.from(text))
    return this
  }

  /** Writes the length of `bytes`, and then the bytes. */
  withLength(bytes: Uint8Array): this {
    return this.int(bytes.length).raw(bytes)
  }

  values(type: ValueType, values: ValueArray): this {
    if (Array.isArray(values)) {
      for (const text of values) this.string(text)
      return this
    }
    const bytes = Buffer.from(storedForm(type, values))
    const width = this.bigEndian ? TYPES[type].bytes / TYPES[type].parts : 0
    return this.raw(width === 8 ? bytes.swap64() : width === 4 ? bytes.swap32() : width === 2 ? bytes.swap16() : bytes)
  }

  object(type: string, version: number, body: () => unknown): this {
    if (this.depth++ === 0) this.int(MAGIC)
    const start = this.reserve(4)
    this.string(type).int(version)
    body()
    this.setInt(start, this.length - start)
    this.depth--
    return this
  }

  shape(shape: AxisLengths): this {
    return this.object('IPosition', 1, () => this.int(shape.length, ...shape))
  }

  block(values: readonly number[]): this {
    return this.object('Block', 1, () => this.int(values.length).values('uint', Uint32Array.from(values)))
  }

  private reserve(length: number): number {
    const start = this.length
    this.length += length
    if (this.length > this.buffer.length) this.buffer = Buffer.concat([this.buffer], 2 * this.length)
    return start
  }

  private setInt(position: number, value: number): void {
    if (this.bigEndian) this.buffer.writeInt32BE(value | 0, position)
    else this.buffer.writeInt32LE(value | 0, position)
  }
}
