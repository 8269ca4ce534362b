import { homedir } from 'node:os'
import { dirname } from 'node:path'
import { GraphError } from '../graph/errors.ts'
import type { PromiseRunOptions } from '../nodes/run.ts'

/** The options of every subcommand that takes a graph file, as they were typed. */
export interface GraphOptions {
  readonly set?: readonly string[]
  readonly cache?: string
  readonly threads?: string
  readonly memory?: string
  readonly json?: boolean
}

function readSetting(text: string): [name: string, value: string] {
  const equals = text.indexOf('=')
  const name = text.slice(0, Math.max(0, equals)).trim()
  if (name === '') throw new GraphError(`--set ${text} is not name=value. Write it like --set threshold=10mJy.`)
  return [name, text.slice(equals + 1)]
}

/** @param path The graph file's absolute path. */
export function runOptions(path: string, { set = [], cache, threads, memory }: GraphOptions): PromiseRunOptions {
  if (threads !== undefined && !/^\s*\d+\s*$/.test(threads)) {
    throw new GraphError(`--threads is '${threads}'. It must be a whole number, such as 4.`)
  }
  if (cache?.trim() === '') throw new GraphError("--cache is empty. Give a folder's path.")
  return {
    set: Object.fromEntries(set.map(readSetting)),
    // A shell leaves the tilde of --cache=~/folder as it is.
    cache: cache?.replace(/^~(?=\/|$)/, () => homedir()),
    threads: threads === undefined ? undefined : Number(threads),
    memory,
    folder: dirname(path),
    graph: path,
  }
}
