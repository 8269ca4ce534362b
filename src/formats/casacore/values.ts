// The types of value that casacore stores, and the arrays that hold them here.
import { viewOf, WORD } from './bits.ts'

/** The lengths of an array's axes, the fastest first. A scalar has none. */
export type AxisLengths = readonly number[]

export type Numbers = Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array

/** Booleans are bytes of 0 or 1, a complex value is two numbers, and 64-bit integers become doubles. */
export type ValueArray = Numbers | string[]

/** casacore's code for each type, the bytes of a stored value (0 for bits and text), and how it is held here. */
export const TYPES = {
  bool: { code: 0, bytes: 0, parts: 1, array: Uint8Array },
  uchar: { code: 2, bytes: 1, parts: 1, array: Uint8Array },
  short: { code: 3, bytes: 2, parts: 1, array: Int16Array },
  ushort: { code: 4, bytes: 2, parts: 1, array: Uint16Array },
  int: { code: 5, bytes: 4, parts: 1, array: Int32Array },
  uint: { code: 6, bytes: 4, parts: 1, array: Uint32Array },
  float: { code: 7, bytes: 4, parts: 1, array: Float32Array },
  double: { code: 8, bytes: 8, parts: 1, array: Float64Array },
  complex: { code: 9, bytes: 8, parts: 2, array: Float32Array },
  dcomplex: { code: 10, bytes: 16, parts: 2, array: Float64Array },
  string: { code: 11, bytes: 0, parts: 1, array: Array },
  int64: { code: 29, bytes: 8, parts: 1, array: Float64Array },
} as const

export type ValueType = keyof typeof TYPES

const TYPE_BY_CODE = new Map(Object.entries(TYPES).map(([name, { code }]) => [code as number, name as ValueType]))

export const typeOfCode = (code: number): ValueType | undefined => TYPE_BY_CODE.get(code)

export const sizeOf = (shape: AxisLengths): number => shape.reduce((product, length) => product * length, 1)

export const sameShape = (a: AxisLengths | undefined, b: AxisLengths | undefined): boolean =>
  a === b || (a !== undefined && a.length === b?.length && a.every((length, axis) => length === b[axis]))

/** The bytes that `count` values take in a file, text aside. */
export const storedBytes = (type: ValueType, count: number): number =>
  type === 'bool' ? Math.ceil(count / 8) : count * TYPES[type].bytes

export function allocate(type: ValueType, count: number): ValueArray {
  if (type === 'string') return new Array<string>(count).fill('')
  return new TYPES[type].array(count * TYPES[type].parts)
}

/** The memory of `count` values, from value `at` on. */
export function bytesOf(type: ValueType, values: ValueArray, at: number, count: number): Buffer {
  const { buffer, byteOffset } = values as Numbers
  const width = TYPES[type].bytes || 1
  return Buffer.from(buffer, byteOffset + at * width, count * width)
}

/** Turns numbers as they are stored into numbers as they are held, in place. Node's hosts are little-endian. */
export function toNative(type: ValueType, bytes: Buffer, bigEndian: boolean): void {
  if (bigEndian) {
    const width = TYPES[type].bytes / TYPES[type].parts
    if (width === 2) bytes.swap16()
    else if (width === 4) bytes.swap32()
    else if (width === 8) bytes.swap64()
  }
  if (type !== 'int64') return
  const view = viewOf(bytes)
  for (let at = 0; at < bytes.length; at += 8)
    view.setFloat64(at, view.getInt32(at + 4, true) * WORD + view.getUint32(at, true), true)
}
