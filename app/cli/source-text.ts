// Reads a program's text, however an editor saved it.
import { readFileSync, statSync } from 'node:fs'
import { relative } from 'node:path'
import { GraphError } from '../../graph/core/errors.ts'
import { decodeText, UNMARKED_UTF16 } from '../../system/text.ts'

export interface SourceKind {
  readonly noun: string
  readonly language: string
  readonly example: string
  readonly maxBytes: number
}

export const GRAPH_FILE: SourceKind = { noun: 'graph file', language: 'TypeScript', example: 'co.ts', maxBytes: 64e6 }

/** A path as the user would type it from the current folder. */
export function shownPath(path: string): string {
  const near = relative(process.cwd(), path)
  return near === '' || near.startsWith('..') ? path : near
}

/** @param typed The path as the user gave it. */
export function readSource(
  path: string,
  { noun, language, example, maxBytes }: SourceKind,
  typed: string = shownPath(path),
): string {
  const refusal = (problem: string): GraphError =>
    new GraphError(`${shownPath(path)} ${problem}. Give a ${noun}, such as ${example}.`)
  try {
    const stats = statSync(path)
    if (!stats.isFile()) throw refusal(stats.isDirectory() ? 'is a folder' : 'is not a plain file')
    if (stats.size > maxBytes) throw refusal(`is too large to be a program, at over ${maxBytes / 1e6} MB`)
    const text = decodeText(readFileSync(path))
    if (text === undefined) throw refusal(`holds data, not ${language}, or is ${UNMARKED_UTF16}`)
    return text
  } catch (error) {
    if (error instanceof GraphError) throw error
    const { code } = error as NodeJS.ErrnoException
    throw new GraphError(
      `The ${noun} ${typed} ${code === 'ENOENT' || code === 'ENOTDIR' ? 'does not exist' : `cannot be read (${code})`}.`,
    )
  }
}
