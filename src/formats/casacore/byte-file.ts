import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs'
import { DataError } from '../../errors.ts'
import { copyFew, viewOf } from './bits.ts'

/** A small read fetches this much, since the next read usually follows it in the file. */
const READ_AHEAD_BYTES = 1 << 16
/**
 * A read of at least this length bypasses the read-ahead buffer, since a system call then costs less than a second
 * copy.
 */
const MIN_DIRECT_BYTES = 1 << 12
/** Node reads less than 2 GB in one call. */
const MAX_READ_BYTES = 1 << 30

export const damaged = (path: string, problem: string): DataError =>
  new DataError(`${path} is damaged or incomplete: ${problem}. Copy, unpack or download it again.`)

export function unreadable(path: string, cause: unknown): DataError {
  const { code, message } = cause as NodeJS.ErrnoException
  if (code === 'ENOENT') return new DataError(`${path} is missing. Check the path, and that it was copied whole.`)
  return new DataError(`${path} cannot be read (${message}). Check the path and its permissions.`, { cause })
}

/** A file that is only read, at any position. Reading beyond its end is a DataError. */
export class ByteFile {
  readonly path: string
  readonly size: number
  private readonly source: string
  private descriptor: number | undefined
  private window = Buffer.alloc(0)
  private view = viewOf(this.window)
  private windowStart = 0
  private windowEnd = 0

  /** `path` is the name used in messages. `source` is the file to read, if that differs, as for an unpacked copy. */
  constructor(path: string, source: string = path) {
    this.path = path
    this.source = source
    const status = fstatSync(this.open())
    // A multi-MS has thousands of files, so none is held open until it is read.
    this.close()
    if (!status.isFile()) throw damaged(path, 'it is not an ordinary file')
    this.size = status.size
  }

  /** Fails unless the file holds these bytes. */
  require(position: number, length: number): void {
    if (position >= 0 && length >= 0 && position + length <= this.size) return
    throw damaged(this.path, `it has ${this.size} bytes, but should have at least ${position + length}`)
  }

  /** Reads into a new buffer, which the caller may keep. */
  read(position: number, length: number): Buffer {
    this.require(position, length)
    const bytes = Buffer.allocUnsafeSlow(length)
    this.readDirectly(position, bytes)
    return bytes
  }

  /** Bytes that stay valid only until the next read. */
  peek(position: number, length: number): Buffer {
    const start = this.fetch(position, length)
    return this.window.subarray(start, start + length)
  }

  uintAt(position: number, bigEndian: boolean): number {
    const start = this.fetch(position, 4)
    return this.view.getUint32(start, !bigEndian)
  }

  /** Fills `length` bytes of `into`, from `at` on. */
  readInto(position: number, into: Uint8Array, at = 0, length: number = into.length): void {
    if (length >= MIN_DIRECT_BYTES) this.readDirectly(position, into.subarray(at, at + length))
    else {
      const start = this.fetch(position, length)
      copyFew(this.window, start, length, into, at)
    }
  }

  /** Brings bytes into the read-ahead buffer, and gives their place there. */
  private fetch(position: number, length: number): number {
    if (position < this.windowStart || position + length > this.windowEnd || length < 0) {
      this.require(position, length)
      const wanted = Math.min(Math.max(length, READ_AHEAD_BYTES), this.size - position)
      if (wanted > this.window.length) {
        this.window = Buffer.allocUnsafeSlow(wanted)
        this.view = viewOf(this.window)
      }
      this.windowEnd = this.windowStart = position
      this.readDirectly(position, this.window.subarray(0, wanted))
      this.windowEnd = position + wanted
    }
    return position - this.windowStart
  }

  /** For reads that are scattered, so that reading ahead would be wasted. */
  readDirectly(position: number, into: Uint8Array): void {
    this.require(position, into.length)
    const descriptor = this.open()
    for (let done = 0, count = 0; done < into.length; done += count) {
      try {
        count = readSync(descriptor, into, done, Math.min(into.length - done, MAX_READ_BYTES), position + done)
      } catch (cause) {
        throw unreadable(this.path, cause)
      }
      if (count === 0) throw damaged(this.path, 'it grew shorter while it was being read')
    }
    if (this.size <= READ_AHEAD_BYTES) this.close()
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor)
    this.descriptor = undefined
  }

  private open(): number {
    try {
      // Without O_NONBLOCK, opening a named pipe would wait for ever.
      this.descriptor ??= openSync(this.source, constants.O_RDONLY | constants.O_NONBLOCK)
      return this.descriptor
    } catch (cause) {
      throw unreadable(this.path, cause)
    }
  }
}

export function readWhole(path: string): Buffer {
  const file = new ByteFile(path)
  try {
    return file.read(0, file.size)
  } finally {
    file.close()
  }
}
