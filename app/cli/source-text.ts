// Reads a program's text, however an editor saved it.
import { isUtf8 } from 'node:buffer'
import { readFileSync, statSync } from 'node:fs'
import { relative } from 'node:path'
import { GraphError } from '../../graph/core/errors.ts'

export interface SourceKind {
  readonly noun: string
  readonly language: string
  readonly example: string
  readonly mostBytes: number
}

export const GRAPH_FILE: SourceKind = { noun: 'graph file', language: 'TypeScript', example: 'co.ts', mostBytes: 64e6 }

/** A path as the user would type it from the current folder. */
export function shownPath(path: string): string {
  const near = relative(process.cwd(), path)
  return near === '' || near.startsWith('..') ? path : near
}

/** UTF-16 shows in the first two bytes. A line that is not UTF-8 is read as Western European, and spoils no other. */
function decode(bytes: Buffer): string {
  const [first, second] = bytes
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0))
    return new TextDecoder('utf-16le').decode(bytes)
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder('utf-16be').decode(bytes)
  if (isUtf8(bytes)) return new TextDecoder().decode(bytes)
  return bytes.toString('latin1').replace(/[^\n]+/g, (text) => {
    const line = Buffer.from(text, 'latin1')
    return new TextDecoder(isUtf8(line) ? 'utf-8' : 'windows-1252').decode(line)
  })
}

/** @param typed The path as the user gave it. */
export function readSource(
  path: string,
  { noun, language, example, mostBytes }: SourceKind,
  typed: string = shownPath(path),
): string {
  const refusal = (problem: string): GraphError =>
    new GraphError(`${shownPath(path)} ${problem}. Give a ${noun}, such as ${example}.`)
  try {
    const stats = statSync(path)
    if (!stats.isFile()) throw refusal(stats.isDirectory() ? 'is a folder' : 'is not a plain file')
    if (stats.size > mostBytes) throw refusal(`is too large to be a program, at over ${mostBytes / 1e6} MB`)
    const text = decode(readFileSync(path))
    if (text.includes('\0') || text.startsWith('SIMPLE  =')) throw refusal(`holds data, not ${language}`)
    return text
  } catch (error) {
    if (error instanceof GraphError) throw error
    const { code } = error as NodeJS.ErrnoException
    throw new GraphError(
      `The ${noun} ${typed} ${code === 'ENOENT' || code === 'ENOTDIR' ? 'does not exist' : `cannot be read (${code})`}.`,
    )
  }
}
