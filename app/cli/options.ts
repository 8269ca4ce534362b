import { homedir } from 'node:os'
import { dirname } from 'node:path'
import type { ClusterOptions } from '../../graph/cluster/options.ts'
import { GraphError } from '../../graph/core/errors.ts'
import type { PromiseRunOptions } from '../run.ts'

/** The options of every subcommand, as they were typed. */
export interface CommonOptions {
  readonly cache?: string
  readonly json?: boolean
}

/** Those of the subcommands that take a graph file. */
export interface GraphOptions extends CommonOptions {
  readonly set?: readonly string[]
  readonly threads?: string
  readonly memory?: string
}

export interface RunCommandOptions extends GraphOptions, ClusterOptions {
  readonly sweep?: readonly string[]
  readonly trace?: string
  readonly firstPlane?: string
}

function folderOption(option: string, folder: string | undefined): string | undefined {
  if (folder?.trim() === '') throw new GraphError(`${option} is empty. Give a folder's path.`)
  // A shell leaves the tilde of --cache=~/folder as it is.
  return folder?.replace(/^~(?=\/|$)/, () => homedir())
}

export const cacheOption = ({ cache }: CommonOptions): string | undefined => folderOption('--cache', cache)
export const remoteOption = ({ remote }: ClusterOptions): string | undefined => folderOption('--remote', remote)

function wholeOption(option: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined
  if (/^\s*\d+\s*$/.test(text)) return Number(text)
  throw new GraphError(`${option} is '${text}'. It must be a whole number, such as 4.`)
}

export const threadsOption = ({ threads }: GraphOptions): number | undefined => wholeOption('--threads', threads)

function readSetting(text: string, option: string, example: string): [name: string, value: string] {
  const equals = text.indexOf('=')
  const name = text.slice(0, Math.max(0, equals)).trim()
  if (name === '') throw new GraphError(`${option} ${text} is not name=value. Write it like ${option} ${example}.`)
  return [name, text.slice(equals + 1)]
}

/** The name and the text of each --sweep. */
export const sweepOptions = ({ sweep = [] }: RunCommandOptions): [string, string][] =>
  sweep.map((text) => readSetting(text, '--sweep', 'robust=-0.5,0.5,2'))

/** @param path The graph file's absolute path. */
export function runOptions(path: string, given: RunCommandOptions): PromiseRunOptions {
  const { set = [], memory, readOnly, queue, wait } = given
  return {
    set: Object.fromEntries(set.map((text) => readSetting(text, '--set', 'threshold=10mJy'))),
    cache: cacheOption(given),
    threads: threadsOption(given),
    firstPlane: wholeOption('--first-plane', given.firstPlane),
    memory,
    remote: remoteOption(given),
    readOnly,
    queue,
    wait,
    folder: dirname(path),
    graph: path,
  }
}
