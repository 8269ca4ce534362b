// Planes are read in any order, which gzip does not allow, so a gzipped file is unpacked when its pixels are first
// needed. The copy serves every thread, and lasts as long as the process.
import { closeSync, constants, existsSync, mkdirSync, openSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { isMainThread } from 'node:worker_threads'
import { writeAt } from '../../../system/file.ts'
import { isRunning } from '../../../system/process.ts'
import { DataError } from '../../errors.ts'
import { ByteFile, damaged } from '../casacore/byte-file.ts'

/** Compressed data are read in pieces this small, because a piece of blank planes expands a thousandfold in memory. */
const PIECE_BYTES = 1 << 16

export const isGzipped = (file: ByteFile): boolean => file.size >= 2 && file.peek(0, 2).readUInt16BE() === 0x1f8b

function removeCopies(folder: string, isUnwanted: (pid: number) => boolean): void {
  for (const name of existsSync(folder) ? readdirSync(folder) : []) {
    const pid = /^unpacked-(\d+)-/.exec(name)?.[1]
    if (pid && isUnwanted(Number(pid))) rmSync(join(folder, name), { force: true })
  }
}

const folders = new Set<string>()

/** Call it on the main thread, for any folder in which a thread may unpack. */
export function removeCopiesAtExit(folder: string): void {
  if (folders.size === 0) {
    process.once('exit', () => {
      for (const one of folders) removeCopies(one, (pid) => pid === process.pid)
    })
  }
  folders.add(folder)
}

/** Several threads may unpack at once. They write the same bytes at the same offsets, so they need no lock. */
function unpack(file: ByteFile, copy: string): void {
  // Stages cannot wait for an import, and zlib takes milliseconds to load that most runs need not spend.
  const { Gunzip } = require('minizlib') as typeof import('minizlib')
  const descriptor = openSync(copy, constants.O_WRONLY | constants.O_CREAT)
  const gunzip = new Gunzip({})
  let position = 0
  let failure: Error | undefined
  gunzip.on('error', (error) => {
    failure ??= error as Error
  })
  gunzip.on('data', (bytes: Buffer) => {
    writeAt(descriptor, bytes, position)
    position += bytes.length
  })
  try {
    for (let at = 0; at < file.size && !failure; at += PIECE_BYTES) {
      gunzip.write(file.read(at, Math.min(PIECE_BYTES, file.size - at)))
    }
    if (!failure) gunzip.end()
  } finally {
    gunzip.close()
    closeSync(descriptor)
  }
  if (failure) throw damaged(file.path, `it cannot be unpacked (${failure.message})`)
}

/**
 * Opens the unpacked contents of a gzipped file, which messages still call by the original's name. It closes `file`.
 */
export function unpacked(file: ByteFile, folder: string, stamp: string): ByteFile {
  const copy = join(folder, `unpacked-${process.pid}-${stamp}`)
  if (isMainThread) removeCopiesAtExit(folder)
  try {
    if (!existsSync(`${copy}.whole`)) {
      mkdirSync(folder, { recursive: true })
      removeCopies(folder, (pid) => !isRunning(pid))
      unpack(file, copy)
      writeFileSync(`${copy}.whole`, '')
    }
  } catch (cause) {
    if (cause instanceof DataError) throw cause
    throw new DataError(
      `${file.path} could not be unpacked into ${folder} (${(cause as Error).message}). ` +
        'Free some disk, or choose another folder with --cache.',
    )
  } finally {
    file.close()
  }
  return new ByteFile(file.path, copy)
}
