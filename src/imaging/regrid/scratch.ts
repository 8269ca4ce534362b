import { readSync, writeSync } from 'node:fs'
import { DataError } from '../../errors.ts'

/** Bytes that all threads can write and read for a while: shared memory, or a file that has no name. */
export type Scratch = { readonly memory: SharedArrayBuffer } | { readonly descriptor: number; readonly folder: string }

/** A Buffer's `fill` copies shared memory at full speed, which `set` and `copy` do not. */
export const bytesOf = (array: ArrayBufferView): Buffer => Buffer.from(array.buffer, array.byteOffset, array.byteLength)

export function writeScratch(scratch: Scratch, offset: number, array: ArrayBufferView): void {
  const bytes = bytesOf(array)
  if ('memory' in scratch) {
    if (bytes.length > 0) Buffer.from(scratch.memory, offset, bytes.length).fill(bytes)
    return
  }
  try {
    for (let done = 0; done < bytes.length; )
      done += writeSync(scratch.descriptor, bytes, done, bytes.length - done, offset + done)
  } catch (cause) {
    throw new DataError(
      `Regridded visibilities that do not fit in memory could not be written to ${scratch.folder} (${(cause as Error).message}). ` +
        'Free some disk, raise --memory, or choose another folder with --cache.',
    )
  }
}

export function readScratch<Into extends ArrayBufferView>(scratch: Scratch, offset: number, into: Into): Into {
  const bytes = bytesOf(into)
  if (bytes.length === 0) return into
  if ('memory' in scratch) bytes.fill(new Uint8Array(scratch.memory, offset, bytes.length))
  else {
    for (let done = 0; done < bytes.length; ) {
      const read = readSync(scratch.descriptor, bytes, done, bytes.length - done, offset + done)
      if (read === 0) throw new Error('A scratch file ended early.')
      done += read
    }
  }
  return into
}
