// What the commands that take a file of visibilities share. The engine is loaded only by those that need it.
import { existsSync, mkdirSync, realpathSync } from 'node:fs'
import { homedir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import type { Handle } from '../../../graph/core/handle.ts'
import { DataError, ParameterError } from '../../../src/errors.ts'
import type * as Library from '../../library.ts'
import { type CommonOptions, cacheOption } from '../options.ts'

/** An absolute path. A shell leaves the tilde of --out=~/file as it is. */
export function pathOf(name: string, typed: string): string {
  if (typed.trim() === '') throw new ParameterError(`${name} is empty. Give a path.`)
  return resolve(typed.replace(/^~(?=\/|$)/, () => homedir()))
}

/** Computes one task of a file, and prints the run's notes and warnings. */
export async function computeFor<Value>(
  vis: string,
  given: CommonOptions,
  task: (library: typeof Library, vis: Handle<Library.Vis>) => Handle<Value>,
): Promise<{ value: Value; notes: readonly string[]; warnings: readonly string[] }> {
  const library = await import('../../library.ts')
  const target = task(library, library.readVis(pathOf('VIS', vis)))
  const { values, notes, warnings } = await library.run([target], { cache: cacheOption(given) })
  for (const note of notes) process.stderr.write(`note: ${note}\n`)
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`)
  return { value: values[0] as Value, notes, warnings }
}

function checkOutsideTables(option: string, path: string): void {
  let folder = dirname(path)
  while (!existsSync(folder)) folder = dirname(folder)
  if (!existsSync(join(realpathSync(folder), 'table.dat'))) return
  throw new DataError(`Cannot write ${path}: ${folder} is a MeasurementSet or another table. Choose another ${option}.`)
}

/** Makes the file's folder and runs `write`, and turns the file system's errors into messages. */
export function writing(option: string, path: string, write: () => void): void {
  try {
    checkOutsideTables(option, path)
    mkdirSync(dirname(path), { recursive: true })
    write()
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException
    if (!code) throw cause
    const reason = message.replace(/^\w+: |, \w+( '.*)?$/gs, '')
    throw new DataError(`Cannot write ${path}: ${reason}. Choose another ${option}.`, { cause })
  }
}
