// From a place in a compiled graph back to the user's files.
import { SourceMap, type SourceMapping } from 'node:module'
import { dirname, resolve } from 'node:path'
import type { CompiledGraph } from './compile-graph.ts'

export interface SourcePlace {
  readonly path: string
  /** The whole file's, as it was compiled. */
  readonly text: string
  /** Counted from 1. */
  readonly line: number
  /** From the start of the line, and from the start of the text. */
  readonly column: number
  readonly offset: number
}

/** The line and column of the compiled code are counted from 0. */
export function sourceAt(graph: CompiledGraph, line: number, column: number): SourcePlace | undefined {
  const payload = JSON.parse(graph.map)
  const entry = new SourceMap(payload).findEntry(line, column) as Partial<SourceMapping>
  const { originalSource, originalLine, originalColumn = 0 } = entry
  if (originalSource === undefined || originalLine === undefined) return undefined
  const text: string = payload.sourcesContent[payload.sources.indexOf(originalSource)]
  const path = resolve(dirname(graph.path), decodeURIComponent(originalSource.replace(/%(?![\dA-F]{2})/gi, '%25')))
  const before = [...text.matchAll(/\r\n|[\r\n\u2028\u2029]/g)][originalLine - 1]
  const offset = (before ? before.index + before[0].length : 0) + originalColumn
  return { path, text, line: originalLine + 1, column: originalColumn, offset }
}
