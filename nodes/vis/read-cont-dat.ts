import { isUtf8 } from 'node:buffer'
import { readFileSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Handle, Lazy } from '../../graph/handle.ts'
import { parameter } from '../../graph/parameters.ts'
import { defineTask } from '../../graph/task.ts'
import { type ContDat, parseContDat } from '../../src/contsub/cont-dat.ts'
import { DataError } from '../../src/errors.ts'
import { FilePath } from '../schemas.ts'

/** A survey's file has some hundred kilobytes. */
const MOST_BYTES = 16 * 1024 * 1024

function readText(path: string): string {
  const remedy = "Give the path of the pipeline's cont.dat."
  let bytes: Buffer | undefined
  try {
    const stats = statSync(path)
    if (stats.isFile() && stats.size <= MOST_BYTES) bytes = readFileSync(path)
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    throw new DataError(`${path} ${code === 'ENOENT' ? 'does not exist' : `cannot be read (${message})`}. ${remedy}`)
  }
  if (!bytes) throw new DataError(`${path} is not a text file of at most 16 MB. ${remedy}`)
  // UTF-16 shows by its mark, or by the zero in its first letter.
  const wide = bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : ''
  return new TextDecoder(wide || (isUtf8(bytes) ? 'utf-8' : 'windows-1252')).decode(bytes)
}

const readContDatTask = defineTask({
  name: 'readContDat',
  parameters: { path: parameter(FilePath) },
  cached: false,
  light: true,
  run(_: null, { path }, context): ContDat {
    const file = resolve(context.folder, path)
    // A file is known by its content, so a copy under another name must give the same exports.
    context.spell('path', '')
    return parseContDat(readText(file), file)
  },
})

/** The line-free frequencies in an ALMA pipeline's cont.dat. A relative path counts from the graph file's folder. */
export function readContDat(path: Lazy<string>): Handle<ContDat> {
  return readContDatTask(null, { path })
}
